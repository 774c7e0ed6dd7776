import { expect } from 'chai';
import { createView, revoke } from 'selfview';
import { createDouble } from 'selfview/testing';
import { cases } from './cases.mjs';

/** The model: the object itself, given the overrides as a subclass would give them. */
function subclassed(object, overrides) {
  const between = Object.create(Object.getPrototypeOf(object));
  for (const key of Reflect.ownKeys(overrides).filter((name) => Object.hasOwn(object, name))) {
    Object.defineProperty(between, key, Object.getOwnPropertyDescriptor(object, key));
    delete object[key];
  }
  return Object.setPrototypeOf(object, Object.setPrototypeOf(overrides, between));
}

async function outcome({ make, overrides, run, state }, wrap) {
  const [object, notes] = [make(), []];
  const result = await run(wrap(object, overrides(notes)));
  return { result, notes: [...notes], state: state?.(object) };
}

const ways = {
  'a live view': createView,
  'a fixed view': (object, overrides, options) => createView(object, overrides, { ...options, shape: 'fixed' }),
  'a double': createDouble,
};

for (const [title, testCase] of Object.entries(cases)) {
  describe(title, () => {
    it('has an override that makes a difference', async () => {
      expect(await outcome(testCase, subclassed)).not.to.deep.equal(await outcome(testCase, (object) => object));
    });

    for (const [way, make] of Object.entries(ways).filter(
      ([name]) => !(testCase.liveOnly && name === 'a fixed view'),
    )) {
      it(`acts through ${way} as a subclass would`, async () => {
        let real, view, prototype;
        const actual = await outcome(testCase, (object, overrides) => {
          [real, prototype] = [object, Object.getPrototypeOf(object)];
          return (view = make(object, overrides, testCase.options));
        });
        revoke(view);
        expect(actual).to.deep.equal(await outcome(testCase, subclassed));
        expect(Object.getPrototypeOf(real)).to.equal(prototype);
      });
    }
  });
}
