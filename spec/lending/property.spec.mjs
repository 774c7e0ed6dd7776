import { expect } from 'chai';
import fc from 'fast-check';
import { ViewError, createView, revoke, runWith } from 'selfview';
import { LIARS } from '../support/liars.mjs';

// One original has views and loans. Its twin gets the same operations, and never has a view.

const OVERRIDE = 'override';
class Thing {
  #turns = 0;
  a = 1;
  b = 2;
  name() {
    return 'real';
  }
  async wait(gate) {
    this.#turns++;
    await gate;
    return [this.a, this.name];
  }
}
const plain = () => ({ a: 1, b: 2, name: Thing.prototype.name });
const ORIGINALS = {
  'an instance': () => new Thing(),
  'a plain object': plain,
  'an array': () => Object.assign([1, 2], plain()),
  'a frozen object': () => Object.freeze(new Thing()),
  'a Proxy': () => new Proxy(plain(), {}),
  'a Proxy whose trap has the members': () => {
    const members = { name: Thing.prototype.name };
    return new Proxy({ a: 1, b: 2 }, { get: (target, key) => (key in target ? target[key] : members[key]) });
  },
};

const KEYS = ['a', 'b', 'c', 'name', '0', 'length'];
const OVERRIDDEN = ['a', 'c', 'name'];
const getter = () => 'got';
const DESCRIPTORS = [
  { value: 7, writable: true, enumerable: true, configurable: true },
  { value: 8, writable: false, enumerable: true, configurable: true },
  { value: 9, writable: false, enumerable: false, configurable: false },
  { get: getter, set: undefined, enumerable: true, configurable: true },
  { get: getter, set: undefined, enumerable: false, configurable: false },
];
const ATTRIBUTES = [{ enumerable: false }, { writable: false }, { configurable: false }];

/** A refused write may throw as it does in strict code, since a dispatch's setter cannot return false. */
function assigns(object, key, value) {
  try {
    return Reflect.set(object, key, value);
  } catch (error) {
    if (error instanceof TypeError && /^Cannot (assign|delete)/.test(error.message)) return false;
    throw error;
  }
}

const OPERATIONS = {
  get: (object, key) => object[key],
  set: (object, key, n) => assigns(object, key, n),
  setThroughProxy: (object, key, n) => assigns(new Proxy(object, {}), key, n),
  define: (object, key, n) => Reflect.defineProperty(object, key, DESCRIPTORS[n % DESCRIPTORS.length]),
  restrict: (object, key, n) => Reflect.defineProperty(object, key, ATTRIBUTES[n % ATTRIBUTES.length]),
  remove: (object, key) => Reflect.deleteProperty(object, key),
  inspect: (object, key) => void [key in object, { ...object }, Object.getOwnPropertyDescriptors(object)],
  ask: (object) => void [Object.isFrozen(object), Object.getPrototypeOf(object)],
  close: (object, _, n) => void [Object.freeze, Object.seal, Object.preventExtensions][n % 3](object),
};

const stepArb = (kinds) =>
  fc.record({ kind: fc.constantFrom(...kinds), on: fc.nat(3), key: fc.constantFrom(...KEYS), n: fc.nat(5) });

/** The original, a view, a view of that and a lifetime view, with the loans that are in flight. */
function sceneOf(original) {
  const overrides = { a: OVERRIDE, c: OVERRIDE, name: () => OVERRIDE };
  const view = createView(original, overrides);
  const subjects = [
    original,
    view,
    createView(view, { a: OVERRIDE }),
    createView(original, overrides, { lend: 'lifetime' }),
  ];
  const calls = [];
  let exclusive;
  return {
    subjects,
    isExclusive: () => exclusive !== undefined,
    lend({ on, n }) {
      const subject = subjects[on || 1];
      const { promise, resolve } = withResolvers();
      if (n === 0) exclusive ??= createView(original, overrides, { lend: 'exclusive' });
      else
        calls.push({
          resolve,
          done: n === 1 && 'wait' in subject ? subject.wait(promise) : runWith(subject, () => promise),
        });
    },
    async settle() {
      if (exclusive) revoke(exclusive);
      exclusive = undefined;
      const { resolve, done } = calls.shift() ?? {};
      resolve?.();
      await done;
    },
    async end() {
      do await this.settle();
      while (calls.length > 0);
      revoke(subjects[3]);
    },
  };
}

function withResolvers() {
  let resolve;
  return { promise: new Promise((done) => (resolve = done)), resolve };
}

/** A refusal is a fair outcome. An error about a Proxy's invariants is not. */
async function unlessRefused(action) {
  try {
    await action();
  } catch (error) {
    const isRefusal = error instanceof ViewError || /returned falsish|^Cannot (freeze|seal|delete)/.test(error.message);
    if (!isRefusal) throw error;
  }
}

const stateOf = (object) => ({
  prototype: Object.getPrototypeOf(object),
  values: KEYS.map((key) => object[key]),
  descriptors: Object.getOwnPropertyDescriptors(object),
});

for (const [name, make] of Object.entries(ORIGINALS)) {
  describe(`${name} under random operations and loans`, () => {
    const options = { seed: 19, numRuns: 150 };
    const stepsArb = (kinds) => fc.array(stepArb([...kinds, 'lend', 'lend', 'settle']), { maxLength: 25, size: 'max' });

    it('serves direct callers as its twin does, and ends equal to that', async () => {
      const check = async (steps) => {
        const [original, twin] = [make(), make()];
        const scene = sceneOf(original);
        for (const step of steps) {
          const { kind, key, n } = step;
          // A view keeps an accessor that is defined through it, as it keeps a spy.
          const on = kind === 'define' ? 0 : step.on;
          if (kind in scene) await unlessRefused(() => scene[kind](step));
          // What is done to an overridden key stays in the view, and an exclusive loan is for every caller.
          else if (OVERRIDDEN.includes(key) && (on > 0 || scene.isExclusive())) continue;
          else expect(OPERATIONS[kind](scene.subjects[on], key, n)).to.equal(OPERATIONS[kind](twin, key, n));
          if (!scene.isExclusive()) expect(stateOf(original).values).to.deep.equal(stateOf(twin).values);
        }
        await scene.end();
        expect(stateOf(original)).to.deep.equal(stateOf(twin));
      };
      const kinds = ['get', 'set', 'setThroughProxy', 'define', 'remove', 'inspect', 'ask'];
      await fc.assert(fc.asyncProperty(stepsArb(kinds), check), options);
    });

    it('breaks no invariant of a Proxy, and gives direct callers no override', async () => {
      const check = async (steps) => {
        const scene = sceneOf(make());
        for (const step of steps) {
          const { kind, on, key, n } = step;
          await unlessRefused(() => (kind in scene ? scene[kind](step) : OPERATIONS[kind](scene.subjects[on], key, n)));
          if (!scene.isExclusive()) expect(stateOf(scene.subjects[0]).values).not.to.include(OVERRIDE);
        }
        await unlessRefused(() => scene.end());
      };
      await fc.assert(fc.asyncProperty(stepsArb(Object.keys(OPERATIONS)), check), options);
    });
  });
}

for (const [name, wrap] of Object.entries(LIARS)) {
  describe(`a Proxy that ${name}, under random operations and loans`, () => {
    it('has the same data behind it as its twin', async () => {
      const check = async (steps) => {
        const raws = [plain(), plain()];
        const [original, twin] = raws.map(wrap);
        const scene = sceneOf(original);
        for (const step of steps) {
          const { kind, on, key, n } = step;
          if (kind in scene) await unlessRefused(() => scene[kind](step));
          else if (!OVERRIDDEN.includes(key) || (on === 0 && !scene.isExclusive())) {
            expect(OPERATIONS[kind](scene.subjects[on], key, n)).to.equal(OPERATIONS[kind](twin, key, n));
          }
        }
        await scene.end();
        expect(stateOf(raws[0])).to.deep.equal(stateOf(raws[1]));
      };
      const stepsArb = fc.array(stepArb(['get', 'set', 'inspect', 'ask', 'lend', 'settle']), {
        maxLength: 25,
        size: 'max',
      });
      await fc.assert(fc.asyncProperty(stepsArb, check), { seed: 26, numRuns: 150 });
    });
  });
}
