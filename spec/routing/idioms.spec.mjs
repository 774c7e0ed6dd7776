// Idioms that each need one fact of lib/source/facts.ts, which no other spec of this package needs.
import { expect } from 'chai';
import { createView, explain } from 'selfview';
import { createDouble, restoreDoubles } from 'selfview/testing';
import { refused, sleep } from '../support/helpers.mjs';

const placeOf = (view, key) => explain(view).find((entry) => entry.key === key).runsOn;

describe('a view', () => {
  it('runs an override that reads only a variable outside the loan of the method that called it', () => {
    class Till {
      #coins = 1;
      rate() {
        return 1;
      }
      total() {
        return this.#coins * this.rate();
      }
    }
    const till = new Till();
    const realRate = { valueOf: () => till.rate() };
    const view = createView(till, {
      rate: () => realRate * 10,
    });
    expect(view.total()).to.equal(10);
  });

  it('gives its overrides to a bound function that its class has handed to a child', () => {
    class Timer {
      #tick;
      set(tick) {
        this.#tick = tick;
      }
      fire() {
        return this.#tick();
      }
    }
    class Clock {
      timer = new Timer();
      prepare() {
        this.tick = () => this.sound();
      }
      start() {
        this.timer.set(this.tick);
      }
      sound() {
        return 'tick';
      }
      ring() {
        return this.timer.fire();
      }
    }
    const clock = new Clock();
    clock.prepare();
    clock.start();
    expect(createView(clock, { sound: () => 'tock' }).ring()).to.equal('tock');
  });

  it('passes for its original where a method looks up its argument in a store', () => {
    const amounts = new WeakMap();
    const stateOf = (money) => amounts.get(money);
    const register = (money, state) => amounts.set(money, state);
    class Money {
      constructor(cents) {
        register(this, { cents });
      }
      equals(other) {
        return stateOf(this).cents === stateOf(other).cents;
      }
    }
    expect(createView(new Money(5)).equals(createView(new Money(5)))).to.equal(true);
  });

  it('runs a method of a literal on itself, though that uses a helper', () => {
    const text = { upper: (name) => name.toUpperCase() };
    const user = {
      name: 'Ann',
      shout() {
        return text.upper(this.name);
      },
    };
    expect(createView(Object.freeze(user), { name: 'Bob' }).shout()).to.equal('BOB');
    expect(placeOf(createView(user), 'shout')).to.equal('view');
  });

  it('gives its overrides to a query that a helper has built over this', () => {
    class Query {
      run() {
        return this.table.name();
      }
    }
    const queries = { prepare: (query, options) => Object.assign(query, options) };
    class Table {
      #reads = 0;
      name() {
        return 'real';
      }
      select() {
        this.#reads++;
        const query = new Query();
        queries.prepare(query, { table: this });
        return query;
      }
    }
    const query = createView(new Table(), { name: () => 'view' }).select();
    expect(query.run()).to.equal('view');
  });

  it('refuses a frozen original whose method gives this to a helper, which may use an override', () => {
    const describeTill = (till) => till.label();
    class Till {
      #coins = 1;
      label() {
        return 'real';
      }
      report() {
        return `${this.#coins} ${describeTill(this)}`;
      }
    }
    const view = createView(Object.freeze(new Till()), { label: () => 'view' });
    refused(() => view.report(), 'LOAN_IMPOSSIBLE');
  });
});

describe('a double', () => {
  it('registers the very function that an object without a class has', () => {
    const listeners = new Set();
    const widget = {
      onClick() {},
      attach() {
        listeners.add(this.onClick);
      },
    };
    const { onClick } = widget;
    createDouble(widget).attach();
    restoreDoubles();
    expect(listeners.has(onClick)).to.equal(true);
  });

  it('lets the rejection of an async stub be reported where nobody handles it', async () => {
    const listeners = process.listeners('unhandledRejection');
    const reasons = [];
    process.removeAllListeners('unhandledRejection').on('unhandledRejection', (reason) => reasons.push(reason));
    try {
      void createDouble(
        { send() {} },
        {
          async send() {
            throw 'lost';
          },
        },
        { lend: 'never' },
      ).send();
      await sleep(1);
    } finally {
      process.removeAllListeners('unhandledRejection');
      for (const listener of listeners) process.on('unhandledRejection', listener);
    }
    expect(reasons).to.deep.equal(['lost']);
  });
});
