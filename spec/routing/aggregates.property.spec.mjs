import { expect } from 'chai';
import fc from 'fast-check';
import { createView } from 'selfview';
import { createDouble, restoreDoubles } from 'selfview/testing';
import { KEEPERS, MAKERS, PRELUDE, teamSource } from '../support/spellings.mjs';

const USERS = {
  'live views': (team, overrides) => createView(team, overrides),
  'fixed views': (team, overrides) => createView(team, overrides, { shape: 'fixed' }),
  'deep views': (team, overrides) => createView(team, overrides, { deep: true }),
  doubles: createDouble,
};

describe('an aggregate that several users change', () => {
  afterEach(restoreDoubles);
  const oneOf = (table) => fc.constantFrom(...Object.keys(table));
  const hirers = fc.array(fc.nat(2), { minLength: 1, maxLength: 4 });

  for (const [kind, viewOf] of Object.entries(USERS)) {
    it(`gives each of their ${kind} what a subclass would give, however it is spelled`, () => {
      const holds = async (maker, keeper, order) => {
        const team = new (new Function(`${PRELUDE} return ${teamSource(maker, keeper)}`)())();
        // A user's bonus is their position, and the original comes first.
        const users = [team, ...[1, 2].map((bonus) => viewOf(team, { bonus: () => bonus }))];
        for (const user of order) await users[user].hire();
        expect(users.map((user) => [...user.payroll()])).to.deep.equal(
          [0, 1, 2].map((bonus) => order.map(() => bonus)),
        );
      };
      return fc.assert(fc.asyncProperty(oneOf(MAKERS), oneOf(KEEPERS), hirers, holds), { seed: 33, numRuns: 250 });
    });
  }
});
