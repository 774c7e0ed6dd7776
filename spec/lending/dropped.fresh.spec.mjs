import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import { Account, labelled } from '../support/classes.mjs';
import { expectShape, sleep } from '../support/helpers.mjs';
import { idle, loadWatched } from './fresh.mjs';

setFlagsFromString('--expose-gc');
const gc = runInNewContext('gc');

/** Collects garbage until a condition holds. */
async function collectUntil(isDone) {
  for (let round = 0; round < 10 && !isDone(); round++) {
    await idle();
    gc();
    await idle();
  }
  expect(isDone()).to.equal(true);
}

const leaveWork = () => void Promise.resolve().then(Boolean);

describe('a loan that nothing can reach', () => {
  it('gives the original back, if it is that of a double', async () => {
    const { createDouble } = loadWatched();
    const account = new Account();
    (() => createDouble(account, labelled('stub')).visit(leaveWork))();
    expect(Object.hasOwn(account, 'label')).to.equal(true);
    await collectUntil(() => !Object.hasOwn(account, 'label'));
    expectShape(account, new Account());
  });

  it('is ended by restoreDoubles at once, in the moment after it is collected', async () => {
    const { createDouble, restoreDoubles } = loadWatched();
    const account = new Account();
    (() => createDouble(account, labelled('stub')).visit(leaveWork))();
    await idle();
    gc();
    restoreDoubles();
    expectShape(account, new Account());
  });

  it('is not ended again after restoreDoubles, at the cost of the next test', async () => {
    const { createDouble, restoreDoubles } = loadWatched();
    const account = new Account();
    (() => createDouble(account, labelled('dropped')).visit(leaveWork))();
    await idle();
    gc();
    restoreDoubles();
    const later = () => sleep(10).then(() => account.label());
    expect(await createDouble(account, labelled('next')).visit(later)).to.equal('next');
  });

  it('lets the async hooks go off, though its original is gone too', async () => {
    const { createView, hooks } = loadWatched();
    (() => createView(new Account(), labelled('fake'), { lend: 'lifetime' }).report())();
    await collectUntil(() => hooks.on.size === 0);
  });

  it('is still ended by revoke, if its call never settles', async () => {
    const { createView, revoke } = loadWatched();
    const account = new Account();
    const view = createView(account, labelled('fake'));
    const call = new WeakRef(view.visit(() => new Promise(() => {})));
    await collectUntil(() => call.deref() === undefined);
    revoke(view);
    expectShape(account, new Account());
  });

  it('is not ended a second time, at the cost of another, if it was revoked', async () => {
    const { createView, revoke } = loadWatched();
    const account = new Account();
    const dropped = (() => {
      const view = createView(account, labelled('dropped'), { lend: 'lifetime' });
      view.report();
      revoke(view);
      return new WeakRef(view);
    })();
    const collected = collectUntil(() => dropped.deref() === undefined);
    const view = createView(account, labelled('fake'));
    expect(await view.visit(() => collected.then(() => account.label()))).to.equal('fake');
  });

  it('does not trouble the work of other doubles, or restoreDoubles, in the moment after it is collected', async () => {
    const { createDouble, restoreDoubles } = loadWatched();
    const account = new Account();
    let proceed, label;
    const gate = new Promise((resolve) => (proceed = resolve));
    createDouble(account, labelled('ended')).visit(() => void (label = gate.then(() => account.label())));
    restoreDoubles();
    (() => createDouble(account, labelled('dropped')).visit(leaveWork))();
    await idle();
    gc();
    proceed();
    expect(await label).to.equal('real');
    expect(restoreDoubles).not.to.throw();
  });
});

describe("the loan for an SDK's own promise that nobody awaits", () => {
  class Sdk {
    orders = { create: () => (leaveWork(), { then: (done) => done(this.user()) }) };
    user() {}
  }

  it('serves its work although the promise has been collected', async () => {
    let proceed, user;
    const gate = new Promise((resolve) => (proceed = resolve));
    const sdk = {
      user() {},
      send() {
        user = gate.then(() => this.user());
        return { then() {} };
      },
    };
    (() =>
      void loadWatched()
        .createView(sdk, { user: () => 'Ann' }, { deep: true })
        .send())();
    for (let round = 0; round < 3; round++) await idle().then(() => gc());
    proceed();
    expect(await user).to.equal('Ann');
  });

  it('ends although the original keeps the result', async () => {
    const sdk = {
      user() {},
      log: new (class {
        add() {
          return (leaveWork(), this);
        }
      })(),
    };
    const view = loadWatched().createView(sdk, { user: () => 'Ann' }, { deep: true });
    const isLent = () => Object.getOwnPropertyDescriptor(sdk, 'user').get !== undefined;
    (() => void view.log.add())();
    expect(isLent()).to.equal(true);
    await collectUntil(() => !isLent());
  });

  it('ends once that promise is collected', async () => {
    const sdk = new Sdk();
    const view = loadWatched().createView(sdk, { user: () => 'Ann' }, { deep: true });
    (() => void view.orders.create())();
    expect(Object.hasOwn(sdk, 'user')).to.equal(true);
    await collectUntil(() => !Object.hasOwn(sdk, 'user'));
  });
});
