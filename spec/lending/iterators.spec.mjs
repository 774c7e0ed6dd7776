import { expect } from 'chai';
import { createView } from 'selfview';
import { Account, labelled } from '../support/classes.mjs';
import { hasAsyncContext, sleep } from '../support/helpers.mjs';

/** What a lent member gives, if it returns what `make` builds around a function that asks the original. */
function resultOf(make) {
  const account = new Account();
  const made = make(() => ({ value: account.label(), done: false }));
  return { made, given: createView(account, labelled('fake')).visit(() => made) };
}

function itself() {
  return this;
}

describe('an iterator that a lent member returns', () => {
  const STEPPED = {
    'is written as a literal': (next) => ({ next, [Symbol.iterator]: itself }),
    'is written as a literal, for an async loop': (next) => ({ next, [Symbol.asyncIterator]: itself }),
    'inherits the methods of a generator': (next) => Object.create({ next, throw: next, [Symbol.iterator]: itself }),
    'is an iterator helper': (next) =>
      Object.create({ next, [Symbol.iterator]: itself, [Symbol.toStringTag]: 'Iterator Helper' }),
  };
  for (const [kind, make] of Object.entries(STEPPED)) {
    it(`has the overrides at each step if it ${kind}`, () => {
      const { given } = resultOf(make);
      expect([given.next().value, given.next().value]).to.deep.equal(['fake', 'fake']);
    });
  }

  const UNTOUCHED = {
    'the iterator of an array': () => [1, 2].values(),
    'a page with a method named next': () => ({ next: () => 2 }),
    'a list whose next is data': () => ({ next: 2, [Symbol.iterator]: () => [].values() }),
    'an observer with next and throw': () => Object.create({ next() {}, throw() {} }),
  };
  for (const [kind, make] of Object.entries(UNTOUCHED)) {
    it(`comes as it is if it is ${kind}`, () => {
      const { made, given } = resultOf(make);
      expect(given).to.equal(made);
    });
  }

  it('has the overrides in a loop, though it answers Symbol.iterator from its closure', () => {
    const { given } = resultOf((next) => {
      const compiled = { next, [Symbol.iterator]: () => compiled };
      return compiled;
    });
    const [first] = given;
    expect(first).to.equal('fake');
  });

  it('gains no method that it lacks', () => {
    const { given } = resultOf((next) => ({ next, [Symbol.iterator]: itself }));
    expect(['return', 'throw', Symbol.asyncIterator].filter((key) => key in given)).to.deep.equal([]);
  });

  it('needs no more than next, if the member is Symbol.iterator', () => {
    class Shelf {
      #step = 0;
      label() {}
      [Symbol.iterator]() {
        return { next: () => ({ value: this.#step++ === 0 ? this.label() : this, done: this.#step > 2 }) };
      }
    }
    const view = createView(new Shelf(), labelled('fake'));
    expect([...view]).to.have.ordered.members(['fake', view]);
  });
});

if (hasAsyncContext) {
  describe('a step of an async iterator', () => {
    /** `begun` has an entry for each step that has begun, by which the spec settles it. */
    function stream() {
      const begun = [];
      const { given } = resultOf(() => ({
        next: () => new Promise((resolve, reject) => begun.push({ resolve, reject })),
        [Symbol.asyncIterator]: itself,
      }));
      return { given, begun };
    }

    it('waits for each one that was asked for before it', async () => {
      const { given, begun } = stream();
      const steps = [given.next(), given.next()];
      expect(begun).to.have.length(1);
      begun[0].resolve({ value: 1 });
      await sleep();
      steps.push(given.next());
      expect(begun).to.have.length(2);
      begun[1].resolve({ value: 2 });
      await sleep();
      begun[2].resolve({ value: 3 });
      expect(await Promise.all(steps)).to.deep.equal([{ value: 1 }, { value: 2 }, { value: 3 }]);
    });

    it('begins at once when none is pending', async () => {
      const { given, begun } = stream();
      const first = given.next();
      begun[0].resolve({});
      await first;
      const second = given.next();
      expect(begun).to.have.length(2);
      begun[1].resolve({});
      await second;
    });

    it('runs though the one before it has failed', async () => {
      const { given, begun } = stream();
      const steps = Promise.allSettled([given.next(), given.next()]);
      begun[0].reject(new Error('lost'));
      await sleep();
      begun[1].resolve({});
      expect((await steps).map(({ status }) => status)).to.deep.equal(['rejected', 'fulfilled']);
    });
  });
}
