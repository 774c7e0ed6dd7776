import { expect } from 'chai';
import { createView, original, runWith } from 'selfview';
import { expectShape, refused } from '../support/helpers.mjs';

const lend = (object, overrides, action = () => {}) => runWith(createView(object, overrides), action);

/** What an object has for a key while that is overridden with 99. */
const readLent = (object, key) => lend(object, { [key]: 99 }, () => object[key]);

const expectNoLoan = (object, key) =>
  expect(refused(() => readLent(object, key), 'LOAN_IMPOSSIBLE').member).to.equal(key);

const fields = (count) => Object.fromEntries(Array.from({ length: count }, (_, index) => [`field${index}`, index]));

function refuse() {
  throw new Error('read-only store');
}

describe('a store that is a Proxy', () => {
  const settings = { rate: 2 };
  const MEMBERS = {
    'a field': { value: 1, writable: true },
    'a getter of a constant': { get: () => 1 },
    'a getter that reads both this and its closure': {
      get() {
        return this.count * settings.rate;
      },
    },
  };
  for (const [title, descriptor] of Object.entries(MEMBERS)) {
    it(`has ${title} lent`, () => {
      const make = () => Object.defineProperty({ count: 1 }, 'total', { ...descriptor, configurable: true });
      const raw = make();
      expect(readLent(new Proxy(raw, {}), 'total')).to.equal(99);
      expectShape(raw, make());
    });
  }

  it('has no getter lent that reads only its closure, as an ordinary object has', () => {
    const raw = {
      get rate() {
        return settings.rate;
      },
    };
    expectNoLoan(new Proxy(raw, {}), 'rate');
    expect(readLent(raw, 'rate')).to.equal(99);
  });

  it('is lent again after a loan in which a lent key was deleted', () => {
    const store = new Proxy({ count: 1 }, {});
    lend(store, { extra: 1 });
    lend(store, { count: 2 }, () => delete store.count);
    expect(readLent(store, 'extra')).to.equal(99);
  });

  const KEY_LISTS = { 'refuses to list its keys': refuse, 'lists a key that it does not describe': () => ['remote'] };
  for (const [title, ownKeys] of Object.entries(KEY_LISTS)) {
    it(`is lent if it ${title}`, () => {
      expect(readLent(new Proxy({ count: 1 }, { ownKeys }), 'count')).to.equal(99);
    });
  }

  it('is not read whole for a loan', () => {
    const asked = new Set();
    const store = new Proxy(fields(200), {
      getOwnPropertyDescriptor: (target, key) => asked.add(key) && Reflect.getOwnPropertyDescriptor(target, key),
    });
    expect(readLent(store, 'field0')).to.equal(99);
    expect(asked.size).to.be.below(50);
  });
});

describe('a store that makes up a new getter for one of its fields each time', () => {
  const storeOf = (raw) =>
    new Proxy(raw, {
      getOwnPropertyDescriptor(target, key) {
        if (key !== 'count') return Reflect.getOwnPropertyDescriptor(target, key);
        return {
          get() {
            return this[key];
          },
          enumerable: true,
          configurable: true,
        };
      },
    });

  it('refuses a loan of any key', () => {
    const raw = { count: 1 };
    expectNoLoan(storeOf(raw), 'extra');
    expectShape(raw, { count: 1 });
  });

  it('refuses a loan of that field, however many others it has', () => {
    const raw = { count: 1, ...fields(50) };
    expectNoLoan(storeOf(raw), 'count');
    expectShape(raw, { count: 1, ...fields(50) });
  });
});

describe('a store whose traps pass their target as the receiver', () => {
  let raw, store;
  beforeEach(() => {
    raw = { count: 1 };
    store = new Proxy(raw, {
      get: (target, key) => target[key],
      set: (target, key, value) => Reflect.set(target, key, value),
    });
  });

  it('has its own behaviour while an override runs', () => {
    const overrides = {
      get count() {
        return original(this).count + 10;
      },
    };
    expect(lend(store, overrides, () => store.count)).to.equal(11);
  });

  it('leaves a write to a mask in the view', () => {
    const view = createView(store, { count: 99 });
    runWith(view, () => (store.count = 100));
    expect(view.count).to.equal(100);
    expectShape(raw, { count: 1 });
  });
});

describe('a store that refuses deletions', () => {
  it('by throwing is not given a key', () => {
    const raw = {};
    expectNoLoan(new Proxy(raw, { deleteProperty: refuse }), 'extra');
    expectShape(raw, {});
  });

  for (const [title, answer] of Object.entries({ throwing: refuse, 'answering false': () => false })) {
    it(`by ${title}, but only for keys that it has, shows a view no key that a loan added`, () => {
      const store = new Proxy({}, { deleteProperty: (target, key) => !(key in target) || answer() });
      lend(store, { extra: 1 });
      expect(store.extra).to.equal(undefined);
      expect(Reflect.ownKeys(createView(store))).to.deep.equal([]);
    });
  }
});

describe('a stack overflow in the trap of a store', () => {
  let raw, store, isStackFull;
  beforeEach(() => {
    raw = { count: 1 };
    isStackFull = false;
    store = new Proxy(raw, {
      defineProperty(target, key, descriptor) {
        if (isStackFull) throw new RangeError('Maximum call stack size exceeded');
        return Reflect.defineProperty(target, key, descriptor);
      },
    });
  });

  it('is thrown on, and not taken for a refusal', () => {
    isStackFull = true;
    expect(() => lend(store, { extra: 1 }, expect.fail)).to.throw(RangeError);
    expectShape(raw, { count: 1 });
  });

  it('at the end of a loan leaves the store whole once the running code is done', async () => {
    expect(() => lend(store, { count: 99 }, () => (isStackFull = true))).to.throw(RangeError);
    isStackFull = false;
    await null;
    expectShape(raw, { count: 1 });
  });
});

describe('a lent Proxy that passes its target as the receiver', () => {
  class Counter {
    #count = 1;
    get count() {
      return this.#count;
    }
    set count(count) {
      this.#count = count;
    }
  }

  it('lets other callers read and write private state by its accessors', async () => {
    const proxy = new Proxy(new Counter(), {
      get: (target, key) => target[key],
      set: (target, key, value) => Reflect.set(target, key, value),
    });
    const call = runWith(createView(proxy, { count: 9 }), async () => {});
    proxy.count += 1;
    expect(proxy.count).to.equal(2);
    await call;
  });
});
