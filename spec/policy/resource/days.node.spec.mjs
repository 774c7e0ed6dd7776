import { inspect } from 'node:util';
import { expect } from 'chai';
import { strict } from '../../support/policies.mjs';
import { node, program } from '../../support/processes.mjs';

describe('a day without a time, west of Greenwich,', () => {
  function dayAfter(old) {
    const code = `import { defineModel, definePolicy } from 'selfview/policy';
      const Row = defineModel('Row', { json: [] });
      const policy = definePolicy({ strict: true }).rule(Row, { visible: { born: true }, writable: { born: true } });
      console.log(policy.changes({ born: ${old} }, {}, { born: '1990-06-15' }, { as: Row }).born?.toJSON());`;
    return node(program(code), { env: { ...process.env, TZ: 'America/New_York' } }).trim();
  }

  it('is local midnight in place of one', () =>
    expect(dayAfter('new Date(1980, 1, 3)')).to.equal('1990-06-15T04:00:00.000Z'));
  it("is UTC's in place of any other time", () => expect(dayAfter('new Date(0)')).to.equal('1990-06-15T00:00:00.000Z'));
  it('is no change if it is the stored day', () => expect(dayAfter('new Date(1990, 5, 15)')).to.equal('undefined'));
});

describe('an entity without a rule, whose JSON is its id,', () => {
  it('prints only that', () => {
    class Account {
      id = 7;
      hash = 'secret';
      toJSON() {
        return this.id;
      }
    }
    class Order {
      account = new Account();
    }
    expect(
      inspect(
        strict()
          .rule(Order, { visible: { account: true } })
          .view(new Order(), {}),
      ),
    ).to.equal('Order { account: 7 }');
  });
});
