import { expect } from 'chai';
import { createView, revoke, runWith } from 'selfview';
import { Account, labelled } from '../support/classes.mjs';
import { expectShape, forEachShape, hasAsyncContext, refused, sleep } from '../support/helpers.mjs';

forEachShape('runWith', (view) => {
  it('nests, returns what the action returns, and restores the original after a throw', () => {
    const [one, two] = [new Account(), new Account()];
    const both = () => `${one.report()} ${two.title()}`;
    expect(runWith(view(one, labelled('ann')), () => runWith(view(two, labelled('bob')), both))).to.equal(
      'ann:7 <bob>',
    );
    expect(() =>
      runWith(view(one, labelled('ann')), () => {
        throw new RangeError(one.label());
      }),
    ).to.throw(RangeError, 'ann');
    expectShape(one, new Account());
  });

  it('follows what the action replaces in the view, and ends at revoke', () => {
    const account = new Account();
    const fake = view(account);
    runWith(fake, () => {
      fake.label = () => 'late';
      expect(account.report()).to.equal('late:7');
      revoke(fake);
      expectShape(account, new Account());
    });
  });

  it('has nothing to add to an exclusive loan', () => {
    const account = new Account();
    expect(runWith(view(account, labelled('fake'), { lend: 'exclusive' }), () => account.label())).to.equal('fake');
  });

  it('refuses what it cannot lend, before the action runs', () => {
    const action = () => expect.fail('it ran');
    refused(() => runWith({}, action), 'NOT_A_VIEW');
    refused(() => runWith(view({}), 5), 'INVALID_OPTION', /function/);
    refused(() => runWith(view(Object.freeze(new Account()), labelled('fake')), action), 'LOAN_IMPOSSIBLE', /'label'/);
    refused(() => runWith(view({}, {}, { lend: 'never' }), action), 'LOAN_IMPOSSIBLE', /never/);
    refused(() => runWith(view(5), action), 'LOAN_IMPOSSIBLE', /primitive/);
  });

  if (hasAsyncContext) {
    it('gives the overrides to all that one action awaits, and to no other', async () => {
      const account = new Account();
      const work = async () =>
        [account.label(), await account.slow(2), await sleep().then(() => account.title())].join();
      const answers = await Promise.all([
        runWith(view(account, labelled('ann')), work),
        work(),
        runWith(view(account, labelled('bob')), work),
      ]);
      expect(answers).to.deep.equal(['ann,ann:7,<ann>', 'real,real:7,<real>', 'bob,bob:7,<bob>']);
      expectShape(account, new Account());
    });

    it('starts a lazy thenable within the loan', async () => {
      const account = new Account();
      expect(await runWith(view(account, labelled('ann')), () => ({ then: (done) => done(account.label()) }))).to.equal(
        'ann',
      );
    });
  } else {
    it('refuses an action that goes on after it returns', () => {
      const account = new Account();
      for (const action of [async () => expect.fail('it ran'), () => sleep()])
        refused(() => runWith(view(account, labelled('ann')), action), 'NO_ASYNC_CONTEXT', /exclusive/);
      expectShape(account, new Account());
    });
  }
});

describe('runWith and a list of views', () => {
  const named = () => ({ who: () => 'real' });
  const as = (name, object) => createView(object, { who: () => name });

  it('lends all of them', () => {
    const [db, log] = [named(), named()];
    expect(runWith([as('ann', db), as('bob', log)], () => db.who() + log.who())).to.equal('annbob');
  });

  it('runs the action if the list is empty', () => expect(runWith([], () => 7)).to.equal(7));

  it('takes a view of an array for one view', () => {
    const list = [1];
    expect(runWith(createView(list, { join: () => 'ann' }), () => list.join())).to.equal('ann');
  });

  const BAD = {
    NOT_A_VIEW: named,
    LOAN_IMPOSSIBLE: () => as('ann', Object.freeze(named())),
    INVALID_OPTION: (db) => as('bob', db),
  };
  for (const [code, second] of Object.entries(BAD)) {
    it(`refuses with ${code} before it lends any`, () => {
      let changes = 0;
      const db = new Proxy(named(), { defineProperty: (...args) => ++changes && Reflect.defineProperty(...args) });
      refused(() => runWith([as('ann', db), second(db)], () => {}), code);
      expect(changes).to.equal(0);
    });
  }
});

forEachShape('a view of an instance whose prototype is lent', (view) => {
  class Shop {
    tax() {
      return 1;
    }
    get rate() {
      return this.tax();
    }
    set rate(rate) {
      this.last = rate;
    }
  }
  class Kiosk extends Shop {
    last = 0;
  }
  const doubled = {
    get rate() {
      return 2;
    },
    set rate(rate) {
      this.last = 2 * rate;
    },
  };

  for (const { name, prototype } of [Shop, Kiosk]) {
    it(`reads the override of a getter that ${name} lends`, () => {
      expect(runWith(createView(prototype, doubled), () => view(new Kiosk()).rate)).to.equal(2);
    });

    it(`writes by the override of a setter that ${name} lends`, () => {
      const kiosk = new Kiosk();
      runWith(createView(prototype, doubled), () => (view(kiosk).rate = 4));
      expect(kiosk.last).to.equal(8);
    });

    if (!hasAsyncContext) continue;
    it(`keeps its own overrides in a getter while ${name} is lent to another caller`, async () => {
      const other = runWith(createView(prototype, doubled), sleep);
      const { rate } = view(new Kiosk(), { tax: () => 7 });
      await other;
      expect(rate).to.equal(7);
    });
  }
});
