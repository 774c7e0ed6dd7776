import { mock } from 'node:test';
import { expect } from 'chai';
import { calls, createDouble, doubleClass, partial } from 'selfview/testing';
import { refused } from '../support/helpers.mjs';

class Shop {
  #price = 3;
  bank = { pay: () => 'real', refund: () => 'real' };
  total(count) {
    return count * this.#price;
  }
  mail() {
    return 'real';
  }
  sell(count) {
    return this.mail(this.total(count + 0 * this.#price));
  }
}
const MAKERS = {
  createDouble: (...args) => createDouble(new Shop(), ...args),
  doubleClass: (...args) => new (doubleClass(Shop, ...args))(),
};

for (const [name, make] of Object.entries(MAKERS)) {
  describe(`the option real of ${name}`, () => {
    it('lets the named methods and the stubs run', () => {
      expect(make({ mail: (total) => total }, { real: ['sell', 'total'] }).sell(2)).to.equal(6);
    });

    it('refuses an internal call to any other', () => {
      expect(refused(() => make({}, { real: ['sell', 'total'] }).sell(2), 'NOT_STUBBED').member).to.equal('mail');
    });

    it("covers a part's methods by dotted keys", () => {
      const { bank } = make({ bank: partial({}) }, { real: ['bank.pay'] });
      expect(bank.pay()).to.equal('real');
      refused(() => bank.refund(), 'NOT_STUBBED', /'bank.refund'/);
    });

    it('refuses an unknown name', () => void refused(() => make({}, { real: ['sel'] }), 'UNKNOWN_MEMBER', /'sell'/));

    it('refuses what is no list', () => void refused(() => make({}, { real: 'sell' }), 'INVALID_OPTION', /list/));
  });

  describe(`the option spy of ${name}`, () => {
    it("gives internal calls to the runner's mock", () => {
      const shop = make({}, { spy: mock.fn });
      shop.sell(2);
      expect(shop.mail.mock.calls[0].arguments).to.deep.equal([6]);
    });

    it('lets a mock stand in for a method that may not run', () => {
      const shop = make({}, { spy: mock.fn, real: ['sell', 'total'] });
      shop.mail.mock.mockImplementationOnce(() => 'once');
      expect(shop.sell(1)).to.equal('once');
      expect(calls(shop, 'mail')[0].value).to.equal('once');
      refused(() => shop.sell(1), 'NOT_STUBBED');
    });

    it('keeps a stub that is a mock', () => {
      const mail = mock.fn();
      expect(make({ mail }, { spy: mock.fn }).mail.mock).to.equal(mail.mock);
    });

    for (const spy of [true, () => 1]) {
      it(`refuses ${spy}`, () => void refused(() => make({}, { spy }), 'INVALID_OPTION', /vi\.fn/));
    }
  });
}

describe('a class of doubles', () => {
  it('takes a name under real for a part that is injected later', () => {
    class Till {
      bank;
    }
    const till = new (doubleClass(Till, { bank: partial({}) }, { real: ['bank.pay'] }))();
    till.bank = new Shop().bank;
    expect(till.bank.pay()).to.equal('real');
    refused(() => till.bank.refund(), 'NOT_STUBBED');
  });

  it('gives each instance its own mocks', () => {
    const Double = doubleClass(Shop, {}, { spy: mock.fn });
    new Double().mail();
    expect(new Double().mail.mock.calls).to.deep.equal([]);
  });
});
