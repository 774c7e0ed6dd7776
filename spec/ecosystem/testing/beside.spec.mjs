import { fn as vitestFn, isMockFunction, resetAllMocks } from '@vitest/spy';
import { expect } from 'chai';
import { ModuleMocker } from 'jest-mock';
import { createDouble, restoreDoubles } from 'selfview/testing';
import sinon from 'sinon';
import { mock } from 'node:test';
import { refused } from '../../support/helpers.mjs';

class Shop {
  now() {
    return 1;
  }
  mail() {
    return 'real';
  }
  total() {
    return 600;
  }
}

describe('an exclusive double', () => {
  afterEach(restoreDoubles);
  const SHOPS = { 'an instance': () => new Shop(), 'a plain object': () => ({ now: () => 1, mail: () => 'real' }) };

  for (const [kind, make] of Object.entries(SHOPS)) {
    it(`leaves the other methods of ${kind} to sinon.stub`, () => {
      const shop = make();
      createDouble(shop, { now: () => 0 }, { lend: 'exclusive' });
      const stub = sinon.stub(shop, 'mail').returns('stub');
      const during = shop.mail();
      restoreDoubles();
      stub.restore();
      expect([during, shop.mail()]).to.deep.equal(['stub', 'real']);
    });
  }

  it("shows Vitest's matchers a mock on the real object", () => {
    const shop = new Shop();
    createDouble(shop, { mail: vitestFn() }, { lend: 'exclusive' });
    expect(isMockFunction(shop.mail)).to.equal(true);
  });
});

const jest = new ModuleMocker(globalThis);
const RESETS = {
  'jest.resetAllMocks': [jest.fn.bind(jest), () => jest.resetAllMocks()],
  'jest.restoreAllMocks': [jest.fn.bind(jest), () => jest.restoreAllMocks()],
  'vi.resetAllMocks': [vitestFn, resetAllMocks],
  'sinon.reset': [sinon.spy, () => sinon.reset()],
  'sinon.restore': [sinon.spy, () => sinon.restore()],
  'mock.reset': [mock.fn, () => mock.reset()],
};

for (const [name, [spy, reset]] of Object.entries(RESETS)) {
  describe(`a double with the option spy, after ${name}`, () => {
    let shop;
    beforeEach(() => {
      shop = createDouble(new Shop(), {}, { spy, real: ['total'] });
      void [shop.total, shop.mail];
      reset();
    });

    it('runs the real code', () => expect(shop.total()).to.equal(600));

    it('still has the option real', () => {
      refused(() => shop.mail(), 'NOT_STUBBED');
    });
  });
}
