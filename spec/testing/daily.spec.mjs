import { expect } from 'chai';
import { createView, revoke, runWith } from 'selfview';
import { calls, clearCalls, createDouble, formatCalls, partial, unusedStubs } from 'selfview/testing';
import { Account } from '../support/classes.mjs';
import { endLoanIfKept, expectShape, refused, sleep } from '../support/helpers.mjs';

class Resource {
  #client;
  constructor(client) {
    this.#client = this.client = client;
  }
  create(name) {
    return this.client.post(`create ${name}`);
  }
  list() {
    return this.#client.post('list');
  }
  later(done) {
    setTimeout(() => done(this.client.post('later')));
  }
}
class Client {
  #posts = 0;
  api = { customers: new Resource(this) };
  post(what) {
    return `real ${what}`;
  }
  signUp(name) {
    this.#posts++;
    return this.api.customers.create(name);
  }
}
const stubs = () => ({
  post: (what) => `stub ${what}`,
  api: partial({ customers: partial({ create: (name) => `made ${name}` }) }),
});
const keysOf = (double) => calls(double).map(({ key }) => key);

describe('partial', () => {
  for (const shape of ['live', 'fixed']) {
    it(`stubs one member of a part, whose other members see the outer stubs (${shape})`, async () => {
      const client = new Client();
      const double = createDouble(client, stubs(), { shape });
      const { customers } = double.api;
      expect(double.signUp('Ann')).to.equal('made Ann');
      expect(customers.list()).to.equal('stub list');
      expect(await new Promise((done) => customers.later(done))).to.equal('stub later');
      expect(client.signUp('Ann')).to.equal('real create Ann');
      expect(customers === double.api.customers).to.equal(true);
      expect(Object.keys(client)).to.deep.equal(['api']);
      expect(keysOf(double)).to.deep.equal([
        'signUp',
        'api.customers.create',
        'api.customers.list',
        'post',
        'api.customers.later',
        'post',
      ]);
      expect(keysOf(customers)).to.deep.equal(['create', 'list', 'later']);
      expect(calls(double, 'api.customers.create')[0].args).to.deep.equal(['Ann']);
      expect(formatCalls(double.api).split('\n')[0]).to.equal("  customers.create('Ann') → 'made Ann'");
    });
  }

  it('follows a part that is replaced, and ends with its whole', () => {
    const client = new Client();
    const double = createDouble(client, stubs());
    const before = double.api;
    double.api = { customers: new Resource(client), more: 1 };
    expect(double.api.more).to.equal(1);
    expect(client.api.more).to.equal(1);
    expect(double.signUp('Ann')).to.equal('made Ann');
    revoke(double);
    refused(() => before.customers, 'REVOKED');
  });

  it('is checked when the double is made, and is refused anywhere else', () => {
    refused(
      () => createDouble(new Client(), { api: partial({ customers: partial({ craete() {} }) }) }),
      'UNKNOWN_MEMBER',
      /mean 'create'/,
    );
    refused(() => createDouble({ api: null }, { api: partial({}) }), 'INVALID_TARGET', /'api'/);
    refused(() => calls(createDouble(new Client(), stubs()), 'api.customers.lsit'), 'UNKNOWN_MEMBER', /mean 'list'/);
    refused(() => createView(new Client(), stubs()).signUp(), 'INVALID_OVERRIDES', /partial/);
    refused(() => partial(5), 'INVALID_OVERRIDES');
  });
});

describe("a double's record", () => {
  it('tells the stubs that were never called, and can be emptied', () => {
    const double = createDouble(new Client(), stubs());
    expect(unusedStubs(double)).to.deep.equal(['post', 'api.customers.create']);
    double.signUp('Ann');
    clearCalls(double.api);
    expect(keysOf(double)).to.deep.equal(['signUp']);
    clearCalls(double);
    expect(calls(double)).to.deep.equal([]);
    expect(unusedStubs(double)).to.deep.equal(['post']);
  });

  it('has what other code does with the real object, under an exclusive loan or runWith', () => {
    const client = new Client();
    const passing = createDouble(client, stubs());
    expect(runWith(passing, () => client.signUp('Ann'))).to.equal('made Ann');
    const exclusive = createDouble(client, stubs(), { lend: 'exclusive' });
    expect(client.signUp('Ann')).to.equal('made Ann');
    revoke(exclusive);
    expect([passing, exclusive].map(keysOf)).to.deep.equal(Array(2).fill(['signUp', 'api.customers.create']));
    expect(client.signUp('Ann')).to.equal('real create Ann');
    endLoanIfKept(passing);
    expect(Reflect.ownKeys(client)).to.deep.equal(['api']);
    expect(formatCalls(exclusive).length > 0).to.equal(true);
  });

  it('has no call that was made to show a value', () => {
    const double = createDouble(JSON, {}, { lend: 'exclusive' });
    try {
      JSON.stringify('a');
    } finally {
      revoke(double);
    }
    expect(keysOf(double)).to.deep.equal(['stringify']);
  });

  it('has the calls to a function, and to a bound method that is handed on', () => {
    const add = createDouble(
      {
        add(a, b) {
          return a + b;
        },
      }.add,
    );
    add.call(null, 1, 2);
    expect(formatCalls(add)).to.equal('add(1, 2) → 3');
    const twice = (fn) => [fn(), fn()];
    class Job {
      #runs = 0;
      constructor() {
        this.step = this.step.bind(this);
      }
      step() {}
      run() {
        this.#runs++;
        twice(this.step);
      }
      listen(bus) {
        bus.push(this.onTick);
      }
      onTick = () => this.step();
    }
    const [job, bus] = [createDouble(new Job()), []];
    job.run();
    job.listen(bus);
    bus[0]();
    expect(keysOf(job)).to.deep.equal(['run', 'step', 'step', 'listen', 'onTick', 'step']);
  });

  it('shows arguments as they were given, and what each promise came to', async () => {
    const double = createDouble({
      drain(batch) {
        batch.length = 0;
      },
      async book(seats) {
        if (seats > 1) throw new Error('sold out');
        return seats;
      },
      hang: () => new Promise(() => {}),
    });
    double.drain([4, 5]);
    void double.hang();
    await Promise.allSettled([double.book(1), double.book(2)]);
    expect(formatCalls(double, { settled: true }).split('\n')).to.deep.equal([
      'drain([4, 5]) → undefined',
      'hang() is pending',
      'book(1) resolved to 1',
      "book(2) rejected with Error('sold out')",
    ]);
    expect(formatCalls(double).split('\n').at(-1)).to.equal('book(2) → Promise');
    refused(() => formatCalls(double, { setled: true }), 'INVALID_OPTION');
  });
});

describe('a double without stubs', () => {
  it('changes no answer', async () => {
    const [fallback, kept] = [() => 500, sleep()];
    class Site extends Account {
      #hits = 0;
      onError = fallback;
      hook() {}
      isStock() {
        return this.onError === fallback && this.hook === Site.prototype.hook;
      }
      isStill() {
        return this.#isStock();
      }
      #isStock() {
        return ++this.#hits && this.onError === fallback;
      }
      ready() {
        return kept;
      }
      async setHandler(handler) {
        await null;
        this.onError = handler;
      }
      shut() {
        this.hook = () => 'shut';
      }
    }
    const site = new Site();
    const double = createDouble(site);
    expect(double.isStock()).to.equal(true);
    expect(double.isStill()).to.equal(true);
    expect(double.ready() === kept).to.equal(true);
    await double.setHandler(Math.abs);
    double.shut();
    expect(site.onError).to.equal(Math.abs);
    expect(site.hook()).to.equal('shut');
    const account = new Account();
    revoke(createDouble(account, {}, { lend: 'exclusive' }));
    expectShape(account, new Account());
  });
});
