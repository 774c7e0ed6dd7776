import { expect } from 'chai';
import { createView } from 'selfview';
import { KEEPERS, MAKERS, PRELUDE, teamSource } from '../../support/spellings.mjs';
import { forEachBuild } from './builds.mjs';

// Each maker meets one keeper. The last keeper has one list for all teams, so it is used once.
const keepers = Object.keys(KEEPERS);
const PAIRS = Object.keys(MAKERS).map((maker, at) => [
  maker,
  keepers.at((at - 1) % (at === 0 ? 2 : keepers.length - 1)),
]);
const source = `${PRELUDE} export const teams = [${PAIRS.map((pair) => teamSource(...pair))}];`;

forEachBuild('aggregates', source, (built) => {
  it("keep no user's view in a child", async () => {
    const wrong = [];
    for (const [at, Team] of built.teams.entries()) {
      // For ES5, Babel moves the body of an async method where it cannot be read. The limits name that.
      if (/apply\(this, ?arguments\)/.test(Team.prototype.hire)) continue;
      const team = new Team();
      const [ann, bob] = [1, 2].map((bonus) => createView(team, { bonus: () => bonus }));
      await ann.hire();
      const pay = [team, ann, bob].map((user) => user.payroll()).join();
      if (pay !== '0,1,2') wrong.push(`${PAIRS[at].join(' and ')}: ${pay}`);
    }
    expect(wrong).to.deep.equal([]);
  });
});
