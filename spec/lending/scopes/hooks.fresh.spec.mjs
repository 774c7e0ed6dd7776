import { AsyncLocalStorage } from 'node:async_hooks';
import { expect } from 'chai';
import { Account, labelled } from '../../support/classes.mjs';
import { Client } from '../../support/clients.mjs';
import { installClock } from '../../support/clock.mjs';
import { expectShape } from '../../support/helpers.mjs';
import { idle, loadIn, loadWatched, withValue } from '../fresh.mjs';

const remind = (subject) => new Promise((done) => subject.remind(done));

describe('the async hooks, which slow every promise,', () => {
  it('go off each time that no loan is left', async () => {
    const { createView, hooks } = loadWatched();
    const view = createView(new Account(), labelled('fake'));
    for (let round = 0; round < 2; round++) {
      expect(await view.slow()).to.equal('fake:7');
      await idle();
      expect(hooks.on.size).to.equal(0);
    }
  });

  it('stay on between calls that follow each other, since switching costs more than a call', () => {
    const { createView, hooks } = loadWatched();
    createView(new Account(), labelled('fake')).report();
    expect(hooks.on.size).to.be.above(0);
  });

  it('stay on for a call that begins just after the last has ended', async () => {
    const { createView } = loadWatched();
    const account = new Account();
    const view = createView(account, labelled('fake'));
    view.report();
    expect(await view.visit(() => idle().then(() => account.label()))).to.equal('fake');
  });

  it('go off after calls of doubles, one inside the other', async () => {
    const { createDouble, hooks } = loadWatched();
    const [outer, inner] = [new Account(), new Account()].map((account) => createDouble(account, labelled('stub')));
    outer.visit(() => inner.visit(() => {}));
    await idle();
    expect(hooks.on.size).to.equal(0);
  });

  it('stay off for a callback that a stub has kept, once the loan has ended', async () => {
    class Feed extends Account {
      #topic = 'news';
      subscribe() {}
      start() {
        this.subscribe(this.#topic, () => this.label());
      }
    }
    const { calls, createDouble, restoreDoubles, hooks } = loadWatched();
    const double = createDouble(new Feed(), { ...labelled('stub'), subscribe() {} });
    double.start();
    const [, callback] = calls(double, 'subscribe')[0].args;
    expect(callback()).to.equal('stub');
    restoreDoubles();
    await idle();
    expect(callback()).to.equal('real');
    expect(hooks.on.size).to.equal(0);
  });

  it('stay off for a fake timer that fires once the loan has ended', async () => {
    const { createDouble, restoreDoubles, hooks } = loadWatched();
    const clock = installClock();
    const reminded = remind(createDouble(new Account(), labelled('stub')));
    restoreDoubles();
    clock.restore();
    await idle();
    clock.tick(1);
    expect(await reminded).to.equal('real:7');
    expect(hooks.on.size).to.equal(0);
  });
});

describe('where the runtime reports the work that a call leaves, as Node does, a double', () => {
  it('keeps no loan after its very first call, if that leaves none', () => {
    const account = new Account();
    loadWatched()
      .createDouble(account, labelled('stub'))
      .visit(() => {});
    expectShape(account, new Account());
  });

  it('keeps its loan for a timer that it sets after a call of another double', async () => {
    const { createDouble, restoreDoubles } = loadWatched();
    const account = new Account();
    const reminded = new Promise((done) => {
      createDouble(account, labelled('outer')).visit(() => {
        createDouble(new Account(), labelled('inner')).visit(() => {});
        account.remind(done);
      });
    });
    expect(await reminded.finally(restoreDoubles)).to.equal('outer:7');
  });
});

describe('where the runtime never calls a hook, as Bun and Deno do not, a double', () => {
  it('keeps its loan for a timer all the same', async () => {
    const { createDouble, restoreDoubles } = loadWatched({ createHook: () => ({ enable() {}, disable() {} }) });
    expect(await remind(createDouble(new Account(), labelled('stub'))).finally(restoreDoubles)).to.equal('stub:7');
  });
});

describe('where the async context cannot be switched off, as in workerd, a view', () => {
  it('works after an idle moment, and throws nothing in that', async () => {
    class Storage extends AsyncLocalStorage {
      disable() {
        super.disable();
        throw new Error('not implemented');
      }
    }
    const view = loadWatched({ AsyncLocalStorage: Storage }).createView(new Account(), labelled('fake'));
    view.report();
    await idle();
    expect(await view.slow()).to.equal('fake:7');
  });
});

/** For each runtime: runs an action there, with the package. */
const WITHOUT_CONTEXT = {
  'in a browser': (action) => action(loadIn(undefined)),
  "with a bundler's shim for process": (action) => action(loadIn({ env: {} })),
  "in a runtime that has none of Node's modules": (action) => action(loadIn({ getBuiltinModule() {} })),
  'under zone.js': (action) => withValue(globalThis, 'Promise', class extends Promise {}, () => action(loadWatched())),
};

for (const [where, inRuntime] of Object.entries(WITHOUT_CONTEXT)) {
  describe(`a loan ${where}`, () => {
    it('holds for the synchronous part of its call, before and after an inner one', () =>
      inRuntime(({ createView }) => {
        const account = new Account();
        const [ann, ben] = ['ann', 'ben'].map((name) => createView(account, labelled(name)));
        const reports = ann.visit(() => [account.report(), ben.report(), account.report()]);
        expect(reports).to.deep.equal(['ann:7', 'ben:7', 'ann:7']);
        expectShape(account, new Account());
      }));

    it('is refused for an async member that could miss an override', () =>
      inRuntime(({ createView, ViewError }) => {
        const account = new Account();
        const refusal = expect(() => createView(account, labelled('fake')).slow()).to.throw(ViewError);
        refusal.that.includes({ code: 'NO_ASYNC_CONTEXT', member: 'slow' });
        expectShape(account, new Account());
      }));

    it('is made for the call of a part', () =>
      inRuntime(({ createView }) => {
        expect(createView(new Client(), { user: () => 'Ann' }, { deep: true }).refunds.whoAmI()).to.equal('Ann');
      }));
  });
}

describe('a loan in a browser', () => {
  for (const step of ['next', 'return', 'throw']) {
    it(`is made for the ${step} of a generator`, () => {
      class Ledger extends Account {
        #line = 0;
        *entries() {
          try {
            yield ++this.#line;
          } finally {
            yield this.label();
          }
        }
      }
      const entries = loadIn(undefined).createView(new Ledger(), labelled('fake')).entries();
      entries.next();
      expect(entries[step]().value).to.equal('fake');
    });
  }
});

describe('a loan under zone.js', () => {
  it('switches no async hooks on', () => {
    const { createView, hooks } = loadWatched();
    const view = createView(new Account(), labelled('fake'));
    withValue(globalThis, 'Promise', class extends Promise {}, () => view.report());
    expect(hooks.on.size).to.equal(0);
  });
});
