import { expect } from 'chai';
import { createView, runWith } from 'selfview';
import { assign, definePolicy } from 'selfview/policy';
import { refused } from '../support/helpers.mjs';
import { LIARS } from '../support/liars.mjs';

for (const [name, wrap] of Object.entries(LIARS)) {
  describe(`a Proxy that ${name}`, () => {
    let raw, store, before;
    beforeEach(() => {
      raw = {
        count: 1,
        rate: 2,
        total() {
          return this.count * this.rate;
        },
      };
      store = wrap(raw);
      before = Object.getOwnPropertyDescriptors(raw);
    });
    afterEach(() => expect(Object.getOwnPropertyDescriptors(raw)).to.deep.equal(before));

    it('is read through a view', () => {
      expect(createView(store, { rate: 10 }).total()).to.equal(10);
    });

    it('refuses runWith', () => {
      refused(() => runWith(createView(store, { rate: 10 }), expect.fail), 'LOAN_IMPOSSIBLE', /'rate'/);
    });

    it('refuses an exclusive loan', () => {
      refused(() => createView(store, { rate: 10 }, { lend: 'exclusive' }), 'LOAN_IMPOSSIBLE');
    });

    it('keeps its data when a patch is taken back', () => {
      Object.defineProperty(raw, 'age', {
        set() {
          expect.fail('too old');
        },
        configurable: true,
      });
      before = Object.getOwnPropertyDescriptors(raw);
      const policy = definePolicy({ strict: true }).ruleWhen((object) => object === store, { writable: { age: true } });
      expect(() => assign(policy.view(store, {}), { age: 200 })).to.throw('too old');
    });
  });
}

describe('a Proxy that shows only afterwards that it ignores deletions', () => {
  it('keeps a dispatch that passes every access on, and is not lent again', () => {
    class Till {
      fee() {
        return 1;
      }
    }
    const till = new Proxy(new Till(), { deleteProperty: () => true });
    const lend = (object, action) => runWith(createView(object, { fee: () => 2 }), action);
    lend(till, () => {});
    expect(lend(new Till(), () => till.fee())).to.equal(1);
    refused(() => lend(till, () => {}), 'LOAN_IMPOSSIBLE');
  });
});

describe('an honest Proxy', () => {
  it('has a getter of its own lent', () => {
    const store = new Proxy(
      {
        count: 1,
        get twice() {
          return this.count * 2;
        },
      },
      {},
    );
    expect(runWith(createView(store, { twice: 5 }), () => store.twice)).to.equal(5);
  });
});
