import { expect } from 'chai';
import { createView, revoke } from 'selfview';
import { createDouble, restoreDoubles } from 'selfview/testing';
import { Account, labelled } from '../support/classes.mjs';
import { expectShape, sleep } from '../support/helpers.mjs';
import { withValue } from './fresh.mjs';

const remind = (subject) => new Promise((done) => subject.remind(done));

describe('the loan of a call', () => {
  it('serves the timer of an inner call through the same view', async () => {
    const view = createView(new Account(), labelled('fake'));
    expect(await view.visit(() => remind(view))).to.equal('fake:7');
  });

  it('does not serve the timer of another call through the same view', async () => {
    const view = createView(new Account(), labelled('fake'));
    const reminded = remind(view);
    expect(await view.visit(() => reminded)).to.equal('real:7');
  });

  it('does not serve an inner call through another view', () => {
    const account = new Account();
    const [ann, ben] = ['ann', 'ben'].map((name) => createView(account, labelled(name)));
    expect(ann.visit(() => [ben.report(), account.report()])).to.deep.equal(['ben:7', 'ann:7']);
  });

  it('goes on when another view of the original is revoked', async () => {
    const account = new Account();
    const [ann, ben] = ['ann', 'ben'].map((name) => createView(account, labelled(name)));
    const inFlight = ann.slow();
    revoke(ben);
    expect(await inFlight).to.equal('ann:7');
  });
});

describe('a loan that outlives its call', () => {
  afterEach(restoreDoubles);

  it('stays ended if the call itself ends it, after it has set a timer', async () => {
    const account = new Account();
    const reminded = [];
    createDouble(account, labelled('stub')).visit(() => {
      reminded.push(remind(account));
      restoreDoubles();
    });
    expectShape(account, new Account());
    expect(await reminded[0]).to.equal('real:7');
  });

  it('ends at revoke where there is no FinalizationRegistry, as on Hermes', () => {
    const account = new Account();
    const view = createView(account, labelled('fake'), { lend: 'lifetime' });
    withValue(globalThis, 'FinalizationRegistry', undefined, () => {
      expect(view.report()).to.equal('fake:7');
      revoke(view);
    });
    expectShape(account, new Account());
  });
});

describe("the loan for an SDK's own promise", () => {
  class Request {
    #response;
    constructor(response) {
      this.#response = response;
    }
    then(...handlers) {
      return this.#response.then(...handlers);
    }
  }
  class Orders {
    constructor(client) {
      this.client = client;
    }
    create() {
      return new Request(sleep().then(() => this.client.user()));
    }
  }
  class Sdk {
    orders = new Orders(this);
    user() {
      return 'nobody';
    }
  }
  const asAnn = (sdk) => createView(sdk, { user: () => 'Ann' }, { deep: true });

  it('serves the work that runs before that is awaited', async () => {
    const request = asAnn(new Sdk()).orders.create();
    await sleep();
    expect(await request).to.equal('Ann');
  });

  it('ends once that has been awaited', async () => {
    const sdk = new Sdk();
    await asAnn(sdk).orders.create();
    expect(Reflect.ownKeys(sdk)).to.deep.equal(['orders']);
  });
});
