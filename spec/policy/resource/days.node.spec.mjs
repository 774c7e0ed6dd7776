import { inspect } from 'node:util';
import { expect } from 'chai';
import { strict } from '../../support/policies.mjs';
import { node, program } from '../../support/processes.mjs';

describe('a day without a time', () => {
  function dayAfter(old, { TZ = 'America/New_York', accepts = '{}' } = {}) {
    const code = `import { defineModel, definePolicy } from 'selfview/policy';
      import { z } from 'zod';
      const Row = defineModel('Row', { json: [] });
      const rule = { visible: { born: true }, writable: { born: true }, accepts: ${accepts} };
      const policy = definePolicy({ strict: true }).rule(Row, rule);
      console.log(policy.changes({ born: ${old} }, {}, { born: '1990-06-15' }, { as: Row }).born?.toJSON());`;
    return node(program(code), { env: { ...process.env, TZ } }).trim();
  }

  it('is local midnight in place of one', () =>
    expect(dayAfter('new Date(1980, 1, 3)')).to.equal('1990-06-15T04:00:00.000Z'));
  it("is UTC's in place of any other time", () => expect(dayAfter('new Date(0)')).to.equal('1990-06-15T00:00:00.000Z'));
  it('lies in that day by both conventions, in place of a midnight that is both', () =>
    expect(dayAfter('new Date(1980, 0, 3)', { TZ: 'Europe/London' })).to.equal('1990-06-15T00:00:00.000Z'));
  it('keeps the convention through a schema that makes a date of it', () =>
    expect(dayAfter('new Date(1980, 1, 3)', { accepts: '{ born: z.coerce.date() }' })).to.equal(
      '1990-06-15T04:00:00.000Z',
    ));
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
