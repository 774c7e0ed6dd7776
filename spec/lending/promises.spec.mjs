import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import { createView } from 'selfview';
import { createDouble, formatCalls, restoreDoubles } from 'selfview/testing';
import { Account, labelled } from '../support/classes.mjs';
import { expectShape } from '../support/helpers.mjs';
import { withValue } from './fresh.mjs';

describe('a promise that a lent member returns', () => {
  it('keeps the loan until it settles, if it is of another realm', async () => {
    const account = new Account();
    const later = runInNewContext('async (action) => { await null; return action(); }');
    const view = createView(account, labelled('fake'));
    expect(await view.visit(() => later(() => account.label()))).to.equal('fake');
    expectShape(account, new Account());
  });

  function then() {
    throw new Error('started');
  }
  const tagged = { then, [Symbol.toStringTag]: 'Promise' };
  const LOOKALIKES = {
    "a library's class that is named Promise": () =>
      new (class Promise {
        then() {
          then();
        }
      })(),
    'a query that has the tag of a promise': () => {
      class Query {}
      Object.assign(Query.prototype, tagged);
      return new Query();
    },
    'an object of no class that inherits that tag': () => Object.create(tagged),
  };
  for (const [kind, make] of Object.entries(LOOKALIKES)) {
    it(`is not started if it is ${kind}`, () => {
      const thenable = make();
      expect(createView(new Account(), labelled('fake')).visit(() => thenable)).to.equal(thenable);
    });
  }
});

describe('a promise of a library that replaces the global one, as zone.js does,', () => {
  afterEach(restoreDoubles);

  /** Each promise has its own state in a field. */
  class ZonePromise extends Promise {
    state = { promise: this };
  }
  function load() {
    const double = createDouble({ load: () => new Promise((resolve) => resolve(7)) });
    return { double, promise: withValue(globalThis, 'Promise', ZonePromise, () => double.load()) };
  }

  it('is recorded with what it has come to', async () => {
    const { double, promise } = load();
    await promise;
    expect(formatCalls(double, { settled: true })).to.include('resolved to 7');
  });

  it('keeps its own state', () => {
    const { promise } = load();
    expect(promise.state.promise).to.equal(promise);
  });
});
