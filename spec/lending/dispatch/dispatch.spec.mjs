import { expect } from 'chai';
import { createView, revoke, runWith } from 'selfview';
import { expectShape, refused } from '../../support/helpers.mjs';
import { node, program } from '../../support/processes.mjs';

/** Runs an action, as another caller, while a loan is in flight. */
async function beside(view, action) {
  const inFlight = runWith(view, async () => {});
  action();
  await inFlight;
}

describe('beside a loan in flight, other code can', () => {
  let room, view;
  beforeEach(() => {
    room = { heat: 20 };
    view = createView(room, { heat: 99, extra: 1 });
  });

  it('write through its own Proxy of the original', async () => {
    await beside(view, () => Object.assign(new Proxy(room, {}), { heat: 21, extra: 2 }));
    expectShape(room, { heat: 21, extra: 2 });
  });

  it('write to an object that inherits from the original', async () => {
    const descendant = Object.create(room);
    await beside(view, () => (descendant.heat = 21));
    expect(descendant.heat).to.equal(21);
    expectShape(room, { heat: 20 });
  });

  it('write to a copy that it made from the descriptors', async () => {
    let copy;
    await beside(view, () => {
      copy = Object.defineProperties({}, Object.getOwnPropertyDescriptors(room));
      copy.heat = 21;
    });
    expect(copy.heat).to.equal(21);
    expectShape(room, { heat: 20 });
  });

  for (const attributes of [{ enumerable: false }, { writable: false }]) {
    it(`define ${JSON.stringify(attributes)}`, async () => {
      await beside(view, () => Object.defineProperty(room, 'heat', attributes));
      expectShape(room, Object.defineProperty({ heat: 20 }, 'heat', attributes));
    });
  }

  it('define the field as undefined', async () => {
    await beside(view, () => Object.defineProperty(room, 'heat', { value: undefined, writable: true }));
    expectShape(room, { heat: undefined });
  });

  it('seal the original, and still write to it', async () => {
    await beside(view, () => Object.seal(room));
    room.heat = 21;
    expect({ ...room }).to.deep.equal({ heat: 21 });
  });

  it('read a getter that replaces itself', async () => {
    const lazy = {
      get size() {
        return Object.defineProperty(this, 'size', { value: 1 }).size;
      },
    };
    const inFlight = runWith(createView(lazy, { size: 5 }), () => Promise.resolve().then(() => lazy.size));
    expect(lazy.size).to.equal(1);
    expect(await inFlight).to.equal(5);
  });

  it('lend the original with another copy of the package', () => {
    const code = `const require = (await import('node:module')).createRequire(process.cwd() + '/');
      const load = () => (Object.keys(require.cache).forEach((file) => delete require.cache[file]), require('selfview'));
      const [room, one, two] = [{ heat: 20 }, load(), load()];
      const ask = ({ createView, runWith }, heat, wait) =>
        runWith(createView(room, { heat, extra: 1 }), () => new Promise((done) => setTimeout(done, wait)).then(() => room.heat));
      const answers = [ask(one, 1, 1), ask(two, 2, 20), ask(one, 3, 10), room.heat++];
      console.log(JSON.stringify([await Promise.all(answers), Reflect.ownKeys(room), Object.getOwnPropertyDescriptor(room, 'heat').value]));`;
    expect(JSON.parse(node(program(code)))).to.deep.equal([[1, 2, 3, 20], ['heat'], 21]);
  });
});

describe('runWith reaches', () => {
  class Mailer {
    #from;
    constructor(from) {
      this.#from = from;
    }
    sign() {
      return 'real';
    }
    send() {
      return `from ${this.#from}`;
    }
  }
  const overrides = {
    sign: () => 'fake',
    send() {
      return `${super.send()}, ${this.sign()}`;
    },
  };

  it('a Proxy of the original', () => {
    const service = { sign: () => 'real', send: () => 'sent' };
    expect(runWith(createView(service, overrides), () => new Proxy(service, {}).send())).to.equal('sent, fake');
  });

  it('the instances of a lent prototype, with super', () => {
    expect(runWith(createView(Mailer.prototype, overrides), () => new Mailer('Ann').send())).to.equal('from Ann, fake');
  });

  it('the views of those instances', () => {
    const action = () => createView(new Mailer('Ann')).send();
    expect(runWith(createView(Mailer.prototype, overrides), action)).to.equal('from Ann, fake');
  });

  it('the global object', () => {
    expect(runWith(createView(globalThis, { escape: () => 'fake' }), () => escape('a'))).to.equal('fake');
    expect(escape('a')).to.equal('a');
  });
});

describe('an original that is a Proxy', () => {
  const members = { find: () => 'real' };
  const fake = { find: () => 'fake' };

  it('serves other callers during a loan, and is whole after it', async () => {
    const client = new Proxy({}, { get: (target, key) => (key in target ? target[key] : members[key]) });
    const inFlight = runWith(createView(client, fake), () => Promise.resolve().then(() => client.find()));
    expect(client.find()).to.equal('real');
    expect(await inFlight).to.equal('fake');
    expect(Reflect.ownKeys(client)).to.deep.equal([]);
  });

  const CLOSED = {
    'never asks its target': { get: (_, key) => members[key] },
    'refuses deletions': { get: (target, key) => target[key] ?? members[key], deleteProperty: () => false },
    'ignores definitions': { get: (target, key) => target[key] ?? members[key], defineProperty: () => true },
  };
  for (const [title, handler] of Object.entries(CLOSED)) {
    it(`is refused if it ${title}`, () => {
      const client = new Proxy({}, handler);
      refused(() => runWith(createView(client, fake), expect.fail), 'LOAN_IMPOSSIBLE', /'find'/);
      expect(Reflect.ownKeys(client)).to.deep.equal([]);
    });
  }
});

describe('a loan', () => {
  it('does not make an array longer', () => {
    const list = [1];
    refused(() => runWith(createView(list, { 5: 'x' }), expect.fail), 'LOAN_IMPOSSIBLE');
    expect(list).to.deep.equal([1]);
  });

  it('leaves nothing after a stack overflow at any point of a call (slow)', async () => {
    class Dial {
      #turns = 0;
      level = 1;
      turn() {
        return this.level + this.#turns;
      }
    }
    const dial = new Dial();
    const view = createView(dial, { level: 2 });
    let overflows = 0;
    // Each frame, from the deepest up, tries the call with a little more room.
    function descend() {
      try {
        return descend();
      } catch {
        overflows++;
        return view.turn();
      }
    }
    expect(descend()).to.equal(2);
    await null;
    expect(overflows).to.be.above(5);
    expectShape(dial, new Dial());
  });

  it('that is exclusive binds an override of a method which a closure binds', () => {
    function Timer() {
      const self = this;
      this.beat = function () {
        return Timer.prototype.beat.apply(self, arguments);
      };
    }
    Timer.prototype.beat = () => 1;
    const timer = new Timer();
    const overrides = {
      beat() {
        return super.beat() + 1;
      },
    };
    const view = createView(timer, overrides, { lend: 'exclusive' });
    const { beat } = timer;
    expect(beat()).to.equal(2);
    revoke(view);
  });
});
