import { expect } from 'chai';
import { createView, revoke, runWith } from 'selfview';
import { calls, createDouble, formatCalls, partial } from 'selfview/testing';
import { expectShape, refused } from '../support/helpers.mjs';
import { Outbox } from '../support/outbox.mjs';
import { node, program } from '../support/processes.mjs';

const sending = (text) => ({ send: () => text });
const reportOf = (subject, key) => new Promise((report) => subject[key](report));

describe("a double's stubs", () => {
  for (const key of ['debounce', 'retry', 'forget']) {
    it(`hold for the work that ${key}() leaves behind`, async () => {
      expect(await reportOf(createDouble(new Outbox(), sending('stub')), key)).to.equal('stub');
    });
  }

  it('hold for the work that a setter leaves behind', async () => {
    const double = createDouble(new Outbox(), sending('stub'));
    expect(await new Promise((report) => (double.target = report))).to.equal('stub');
  });

  it('hold for the work that super leaves behind', async () => {
    const stubs = {
      ...sending('stub'),
      debounce(report) {
        super.debounce(report);
      },
    };
    expect(await reportOf(createDouble(new Outbox(), stubs), 'debounce')).to.equal('stub');
  });

  it('hold for the work that runWith leaves behind, on a prototype', async () => {
    class Local extends Outbox {}
    const double = createDouble(Local.prototype, sending('stub'));
    expect(await new Promise((report) => runWith(double, () => new Local().debounce(report)))).to.equal('stub');
  });

  it('stay apart from other doubles and from direct callers', async () => {
    const real = new Outbox();
    const subjects = [createDouble(real, sending('one')), real, createDouble(real, sending('two'))];
    expect(await Promise.all(subjects.map((each) => reportOf(each, 'forget')))).to.deep.equal(['one', 'real', 'two']);
  });

  it('hold where no source shows the way to the real object', () => {
    const hooks = new Map();
    const real = new (class {
      send() {}
      run() {
        return hooks.get('run')();
      }
    })();
    hooks.set('run', () => real.send());
    expect(createDouble(real, sending('stub')).run()).to.equal('stub');
  });

  it('hold for a part that the object reaches by a private field', () => {
    class App {
      #outbox = new Outbox();
      get outbox() {
        return this.#outbox;
      }
      run() {
        return this.#outbox.send();
      }
    }
    expect(createDouble(new App(), { outbox: partial(sending('stub')) }).run()).to.equal('stub');
  });

  it('hold for a callback that a stub was given, and that the test calls later', () => {
    class Feed {
      #topic = 'news';
      send() {}
      subscribe() {}
      start() {
        this.subscribe(this.#topic, () => this.send());
      }
    }
    const double = createDouble(new Feed(), { ...sending('stub'), subscribe() {} });
    double.start();
    expect(calls(double, 'subscribe')[0].args[1]()).to.equal('stub');
  });

  it("end with the call, given lend: 'call'", async () => {
    expect(await reportOf(createDouble(new Outbox(), sending('stub'), { lend: 'call' }), 'debounce')).to.equal('real');
  });

  it('hold on the global object, for one piece of work', async () => {
    const double = createDouble(globalThis, { fetch: async () => 'stub' });
    const { fetch: real } = globalThis;
    const inFlight = runWith(double, async () => fetch(await 'data:,'));
    expect(globalThis.fetch).to.equal(real);
    expect(await inFlight).to.equal('stub');
    expect(calls(double, 'fetch')).to.have.length(1);
    revoke(double);
  });
});

describe('the real object of a double', () => {
  it('is untouched after a call that leaves no work', () => {
    const real = Object.assign(new Outbox(), { run: () => String(real.send()) });
    const { run } = real;
    createDouble(real, sending('stub')).run();
    expectShape(real, Object.assign(new Outbox(), { run }));
  });

  it('equals what it was while work is left, and is untouched after revoke', async () => {
    const real = new Outbox();
    const double = createDouble(real, sending('stub'));
    await reportOf(double, 'debounce');
    expect(real).to.deep.equal(new Outbox());
    revoke(double);
    expectShape(real, new Outbox());
  });

  it('can be frozen through the double', async () => {
    const real = new Outbox();
    const double = createDouble(real, sending('stub'));
    await reportOf(double, 'debounce');
    Object.freeze(double);
    expectShape(real, new Outbox());
  });
});

describe('where no loan is possible, a double points to doubleClass', () => {
  it('for a frozen object with private state', () => {
    const double = createDouble(Object.freeze(new Outbox()), sending('stub'));
    refused(() => double.debounce(expect.fail), 'LOAN_IMPOSSIBLE', /doubleClass/);
  });

  it('for a frozen object whose child holds it', () => {
    class Shop {
      clerk = { shop: this, ask: () => this.send() };
      send() {}
      serve() {
        return this.clerk.ask();
      }
    }
    refused(() => createDouble(Object.freeze(new Shop()), sending('stub')).serve(), 'LOAN_IMPOSSIBLE', /doubleClass/);
  });

  it('for a timer without an async context', () => {
    const code = `delete process.getBuiltinModule;
      const { createDouble } = await import('selfview/testing');
      const { Outbox } = await import('./spec/support/outbox.mjs');
      try { createDouble(new Outbox(), { send() {} }).debounce(console.log); } catch (error) { console.log(error.code, error.message); }`;
    expect(node(program(code))).to.match(/^NO_ASYNC_CONTEXT.*doubleClass/);
  });
});

describe('recursion', () => {
  class Open {
    down(left) {
      return left === 0 ? String(0) : this.down(left - 1);
    }
  }
  class Private {
    #steps = 0;
    down(left) {
      this.#steps++;
      return left === 0 ? String(0) : this.down(left - 1);
    }
  }
  for (const [Class, depth] of [
    [Open, 2000],
    [Private, 1000],
  ]) {
    it(`goes ${depth} deep through a double of ${Class.name}`, () => {
      expect(createDouble(new Class()).down(depth)).to.equal('0');
    });
  }

  it('leaves the record usable after an overflow', () => {
    const double = createDouble(createView(new Private()));
    expect(() => double.down(-1)).to.throw(RangeError);
    double.down(0);
    expect(calls(double).at(-1).depth).to.equal(0);
  });
});

describe('formatCalls', () => {
  const SHOWN = [
    [new URL('https://a.test/b'), "URL('https://a.test/b')"],
    [new URLSearchParams('a=1'), "URLSearchParams('a=1')"],
    [new Headers({ accept: 'x' }), "Headers {'accept' => 'x'}"],
    [new Blob(['ab']), 'size: 2'],
    [new Request('https://a.test/'), "Request {method: 'GET', url: 'https://a.test/'"],
    [new ArrayBuffer(2), 'ArrayBuffer {byteLength: 2'],
    [Object(5), "Number('5')"],
  ];
  for (const [value, text] of SHOWN) {
    it(`shows the content of a ${value.constructor.name}`, () => {
      const double = createDouble({ take() {} });
      double.take(value);
      expect(formatCalls(double)).to.include(text);
    });
  }
});
