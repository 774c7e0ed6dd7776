import { AsyncResource } from 'node:async_hooks';
import { expect } from 'chai';
import { createView, revoke, runWith } from 'selfview';
import { createDouble, restoreDoubles } from 'selfview/testing';
import { Account, labelled } from '../../support/classes.mjs';

describe('loans that are nested', () => {
  const threeAccounts = () => [new Account(), new Account(), new Account()];
  /** Runs an action inside a loan for each pair of an original and a label, the first outermost. */
  const within = (pairs, action) =>
    pairs.reduceRight(
      (inner, [account, name]) =>
        () =>
          runWith(createView(account, labelled(name)), inner),
      action,
    )();

  for (const [at, place] of ['outermost', 'middle', 'innermost'].entries()) {
    it(`stay in force when the ${place} original is lent again`, () => {
      const accounts = threeAccounts();
      const labels = () => accounts.map((account) => account.label());
      const pairs = accounts.map((account) => [account, 'first']);
      const [during, after] = within(pairs, () => [within([[accounts[at], 'again']], labels), labels()]);
      expect(during).to.deep.equal(accounts.map((_, index) => (index === at ? 'again' : 'first')));
      expect(after).to.deep.equal(['first', 'first', 'first']);
    });
  }

  it("give super to an override that is reached again, inside another original's loan", () => {
    class Node {
      constructor(child) {
        this.child = child;
      }
      draw() {
        return 'node';
      }
    }
    const other = createView(new Account(), labelled('other'));
    const framed = createView(Node.prototype, {
      draw() {
        return `${super.draw()}(${runWith(other, () => this.child?.draw() ?? '')})`;
      },
    });
    expect(runWith(framed, () => new Node(new Node()).draw())).to.equal('node(node())');
  });

  it('do not reach a function that was bound to its async context before them', () => {
    const account = new Account();
    const bound = AsyncResource.bind(() => account.label());
    expect(within([[account, 'fake']], bound)).to.equal('real');
  });
});

describe('the work that an ended loan has left', () => {
  afterEach(restoreDoubles);

  /** A function that asks the original for its label, in the async context of a call through a subject. */
  const leftBy = (subject, account) => {
    let ask;
    subject.visit(() => void (ask = AsyncResource.bind(() => account.label())));
    return ask;
  };

  it('gets an exclusive view, as every caller does', () => {
    const account = new Account();
    const ask = leftBy(createView(account, labelled('ended')), account);
    const exclusive = createView(account, labelled('exclusive'), { lend: 'exclusive' });
    expect(ask()).to.equal('exclusive');
    revoke(exclusive);
  });

  it('gets each stub of the double in flight, though its latest call needed only one', () => {
    class Savings extends Account {
      #rate = 2;
      get interest() {
        return this.round(this.#rate);
      }
    }
    const account = new Savings();
    const ask = leftBy(createDouble(account, labelled('ended')), account);
    restoreDoubles();
    const double = createDouble(account, { ...labelled('second'), round: () => 0 });
    void double.visit(() => new Promise(() => {}));
    expect(double.interest).to.equal(0);
    expect(ask()).to.equal('second');
  });

  it('gets no double whose call in flight is on another object', () => {
    const account = new Account();
    const ask = leftBy(createDouble(account, labelled('ended')), account);
    restoreDoubles();
    leftBy(createDouble(account, labelled('settled')), account);
    void createDouble(new Account(), labelled('other')).visit(() => new Promise(() => {}));
    expect(ask()).to.equal('real');
  });
});
