import { expect } from 'chai';
import { defineModel, definePolicy } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';
import { forEachBuild } from '../routing/builds.mjs';
import * as written from './fixture.mjs';

const READERS = ['constructor', 'cents', 'list', 'format', 'plus', 'toJSON'];
const writersOf = (Class) => Object.getOwnPropertyNames(Class.prototype).filter((key) => !READERS.includes(key));

/** An open policy refuses only the writes that it sees in the method itself. */
const MAY_BE_UNSEEN = ['callPrivateMethod', 'usePrivateSetter', 'returnConstant', 'assignAsync', 'replaceByFunction'];

const Item = defineModel('Item', { json: [] });
const strictView = (price, writable = {}) =>
  definePolicy({ strict: true })
    .rule(Item, { visible: { price: true }, writable })
    .view({ price }, {}, { as: Item }).price;

class Order {
  constructor(price) {
    this.price = price;
  }
}
const openView = (price, writable = { price: false }) =>
  definePolicy().rule(Order, { writable }).view(new Order(price), {}).price;

forEachBuild('private state under a policy', new URL('fixture.mjs', import.meta.url), (built) => {
  for (const [policy, viewOf] of Object.entries({ 'a strict': strictView, 'an open': openView })) {
    for (const name of ['Money', 'MappedMoney']) {
      describe(`${name} under ${policy} policy`, () => {
        for (const key of writersOf(written[name]).filter(
          (key) => viewOf === strictView || !MAY_BE_UNSEEN.includes(key),
        )) {
          it(`refuses ${key} if it is read-only`, () => {
            refused(() => viewOf(new built[name]())[key](5), 'WRITE_REFUSED');
          });
        }

        it('runs a method that reads', () => {
          expect(viewOf(new built[name]()).format()).to.equal('$1001');
        });

        it('runs a method that makes a new value', () => {
          expect(viewOf(new built[name]()).plus(new built[name](1)).format()).to.equal('$1011');
        });
      });
    }

    it(`is changed where ${policy} policy allows it`, () => {
      const money = new built.Money();
      viewOf(money, { price: true }).subtract(5);
      expect(money.cents).to.equal(95);
    });
  }

  const viewWith = (Class, writable) => definePolicy().rule(Class, { writable }).view(new Class(), {});

  it('is not changed behind a getter that an open policy makes read-only', () => {
    refused(() => viewWith(built.Money, { cents: false }).subtract(5), 'WRITE_REFUSED');
  });

  it('is changed beside a getter that an open policy makes read-only', () => {
    const view = viewWith(built.Money, { cents: false });
    view.assignToPart(5);
    expect(view.list).to.equal('5');
  });

  it("is not changed by a collection's method that an open policy names", () => {
    refused(() => viewWith(built.Tags, { add: false }).add('a'), 'WRITE_REFUSED');
  });
});
