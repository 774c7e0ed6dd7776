import { expect } from 'chai';
import { revoke, runWith } from 'selfview';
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
