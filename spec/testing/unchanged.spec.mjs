import { expect } from 'chai';
import { calls, clearCalls, createDouble, doubleClass, formatCalls } from 'selfview/testing';
import { sleep } from '../support/helpers.mjs';
import { node, program } from '../support/processes.mjs';

const STUBS = {
  'a literal': () => ({
    cost(count) {
      return super.cost(count) + 1;
    },
  }),
  'a mixin': () => (Base) =>
    class extends Base {
      cost(count) {
        return super.cost(count) + 1;
      }
    },
};

for (const [form, stubs] of Object.entries(STUBS)) {
  describe(`super in ${form} of doubleClass`, () => {
    const traced = (object, key) => {
      const fn = object[key];
      object[key] = (count) => fn.call(object, count);
    };
    const CLASSES = {
      'an arrow field': class {
        #price;
        cost = (count) => count * this.#price;
        constructor(price) {
          this.#price = price;
        }
      },
      'a field over a method': class {
        constructor(price) {
          this.cost = (count) => count * price;
        }
        cost() {
          return 0;
        }
      },
      'a bound method': class {
        constructor(price) {
          this.price = price;
          this.cost = this.cost.bind(this);
        }
        cost(count) {
          return count * this.price;
        }
      },
      'a method that the constructor wraps': class {
        constructor(price) {
          this.price = price;
          this.cost = (
            (fn) => (count) =>
              fn.call(this, count)
          )(this.cost);
        }
        cost(count) {
          return count * this.price;
        }
      },
    };
    for (const [kind, Class] of Object.entries(CLASSES)) {
      it(`reaches ${kind}, of each instance`, () => {
        const Double = doubleClass(Class, stubs());
        expect([new Double(3), new Double(5)].map((meter) => meter.cost(2))).to.deep.equal([7, 11]);
      });
    }

    it('ends where a helper has wrapped the method', () => {
      class Meter {
        constructor() {
          traced(this, 'cost');
        }
        cost(count) {
          return count;
        }
      }
      expect(new (doubleClass(Meter, stubs()))().cost(2)).to.be.within(3, 4);
    });
  });
}

const MAKERS = {
  createDouble: (Class) => createDouble(new Class()),
  doubleClass: (Class) => new (doubleClass(Class))(),
};
for (const [name, make] of Object.entries(MAKERS)) {
  describe(`${name} changes nothing`, () => {
    it('of a promise that the object has kept', () => {
      class Jobs {
        #open = new Set();
        #start() {
          const job = Promise.resolve();
          this.#open.add(job);
          return job;
        }
        run() {
          return this.#start();
        }
        cancel(job) {
          return this.#open.delete(job);
        }
      }
      const jobs = make(Jobs);
      expect(jobs.cancel(jobs.run())).to.equal(true);
    });

    it('of a function that the class compares on another instance', () => {
      const fallback = () => {};
      class App {
        onError = fallback;
        onExit = fallback;
        isPlain({ onError }) {
          return onError === fallback;
        }
        static isPlain(app) {
          return app.onExit === fallback;
        }
      }
      expect(new App().isPlain(make(App))).to.equal(true);
      expect(App.isPlain(make(App))).to.equal(true);
    });
  });
}

describe('a record', () => {
  for (const cleared of ['instance', 'Double']) {
    it(`lets go of its arguments when the ${cleared} is cleared`, () => {
      const code = `import { clearCalls, doubleClass } from 'selfview/testing';
        const Double = doubleClass(class { echo(value) { return value; } });
        const instance = new Double();
        const argument = new WeakRef(instance.echo({}));
        const isAlive = async () => { await new Promise(setImmediate); gc(); return argument.deref() !== undefined; };
        const before = await isAlive();
        clearCalls(${cleared});
        console.log(before, await isAlive(), typeof instance, typeof Double);`;
      expect(node(program(code, '--expose-gc'))).to.match(/^true false/);
    });
  }

  it('lists the keys of a large object only once', () => {
    let listings = 0;
    const rows = Object.fromEntries(Array.from({ length: 500 }, (_, at) => [`k${at}`, at]));
    const counted = new Proxy(rows, { ownKeys: () => (listings++, Reflect.ownKeys(rows)) });
    const double = createDouble({ take() {} });
    for (let call = 0; call < 10; call++) double.take(counted);
    expect(listings).to.equal(1);
    expect(formatCalls(double)).to.match(/k5: 5, … 494 more.*\n.*k5: 5, … more/);
  });

  it('shows a large object anew once its first keys are gone', () => {
    const rows = Object.fromEntries(Array.from({ length: 500 }, (_, at) => [`k${at}`, at]));
    const double = createDouble({ take() {} });
    double.take(rows);
    clearCalls(double);
    delete rows.k0;
    double.take(rows);
    expect(formatCalls(double)).to.include('take({k1: 1');
  });

  it('has a method that was added after the first call', async () => {
    class Plugins {
      #names = [];
      run() {
        return this.#names.map((name) => this[name]());
      }
      use(name) {
        this.#names.push(name);
      }
    }
    const real = new Plugins();
    const double = createDouble(real);
    double.run();
    real.own = () => {};
    Plugins.prototype.shared = () => {};
    for (const key of ['own', 'shared']) real.use(key);
    await sleep();
    double.run();
    expect(calls(double).map(({ key }) => key)).to.deep.equal(['run', 'run', 'own', 'shared']);
  });
});
