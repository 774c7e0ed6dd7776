import { inspect } from 'node:util';
import { createMongoAbility } from '@casl/ability';
import { expect } from 'chai';
import { instanceToPlain } from 'class-transformer';
import DataLoader from 'dataloader';
import { buildSchema, graphql } from 'graphql';
import cloneDeep from 'lodash/cloneDeep.js';
import mongoose from 'mongoose';
import pino from 'pino';
import { original, revoke } from 'selfview';
import { assign, definePolicy } from 'selfview/policy';
import { SECRET, ann, orms, queryBuilders } from '../support/databases.mjs';
import { refused } from '../../support/helpers.mjs';

const visibleIf = (_, member) => !member.draft;
const sent = (value) => JSON.parse(JSON.stringify(value));
const attempt = async (action) => {
  try {
    return await action();
  } catch (error) {
    return error.message;
  }
};

/** The ordinary ways of showing a team. Each ORM has only some of the last four methods. */
function waysToShow(team) {
  const [member] = team.members;
  const logged = (value) => {
    let line;
    pino(
      {},
      {
        write(text) {
          line = text;
        },
      },
    ).info(value);
    return line;
  };
  return {
    json: () => team,
    print: () => inspect(team, { depth: 9 }),
    text: () => `${member}`,
    spread: () => ({ ...member }),
    all: () => [...team.members].map(({ name }) => name),
    clone: () => ({ ...cloneDeep(member) }),
    log: () => logged(member),
    serialiser: () => instanceToPlain(member),
    get: () => member.get?.('salary'),
    plain: () => member.get?.({ plain: true }),
    toObject: () => member.toObject?.(),
    previous: () => member.previous?.('hash'),
  };
}

/** The names of the ways that give a secret away, and of those that throw. */
async function tryShowing(team) {
  const [leaking, throwing] = [[], []];
  for (const [name, way] of Object.entries(waysToShow(team))) {
    try {
      if (SECRET.test(JSON.stringify(await way()))) leaking.push(name);
    } catch (error) {
      (SECRET.test(error.message) ? leaking : throwing).push(name);
    }
  }
  return { leaking, throwing };
}

/** Expects a view to give no secret away, by the same ways that find the secrets of its unguarded original. */
async function expectNoLeak(view) {
  const [unguarded, guarded] = [await tryShowing(original(view)), await tryShowing(view)];
  expect(unguarded.leaking).to.include.members(['json', 'print', 'all', 'log']);
  expect(guarded.leaking).to.deep.equal([]);
  // lodash runs an ORM's setters on its copy, and they throw without the inner store that a strict view leaves out.
  expect([...unguarded.throwing, 'clone']).to.include.members(guarded.throwing);
}

for (const [name, open] of Object.entries(orms)) {
  describe(`a policy over ${name}`, () => {
    let orm, team;
    beforeEach(async () => {
      orm = await open();
      team = await orm.load();
    });
    afterEach(() => orm.close());

    const strict = () =>
      definePolicy({ strict: true })
        .rule(orm.Team, { visible: { name: true, members: true } })
        .rule(orm.Member, {
          visibleIf,
          visible: { name: true, role: true, hash: false },
          masks: { hash: () => '***' },
          writable: { name: true },
        });
    const lenient = () =>
      definePolicy().rule(orm.Member, {
        visibleIf,
        visible: { salary: false, hash: false },
        writable: { role: false },
      });

    it('sends just what a strict one lists', async () => {
      const expected = { name: 'T', members: [{ name: 'Ann', role: 'user', hash: '***' }] };
      expect(sent(strict().view(team, {}))).to.deep.equal(expected);
      expect(strict().snapshot(team, {})).to.deep.equal(expected);
      expect(await strict().snapshotAsync(team, {})).to.deep.equal(expected);
      await expectNoLeak(strict().view(team, {}));
    });

    it("lets a strict one's '*' cover the columns, and none of the ORM's own", () => {
      const policy = definePolicy({ strict: true }).rule(orm.Member, {
        visible: { '*': true, hash: false, team: false },
      });
      const keys = Object.keys(policy.view([...team.members][0], {})).filter((key) => !/^(id|teamId)$/.test(key));
      expect(keys).to.have.members(['name', 'role', 'salary', 'draft']);
    });

    it('saves what a strict one allows, and nothing else', async () => {
      const [member] = strict().view(team, {}).members;
      refused(() => assign(member, { name: 'Eve', role: 'admin' }), 'WRITE_REFUSED', /'role'/);
      assign(member, { ...sent(member), name: 'Anne' });
      expect(['update', 'set', 'increment', 'destroy', '$query', 'save'].filter((key) => key in member)).to.deep.equal(
        [],
      );
      await orm.save(original(member));
      expect(await orm.stored()).to.deep.equal({ ...ann, name: 'Anne' });
    });

    it('shows what an open one hides by no ordinary way', async () => {
      const seen = lenient().view(team, {});
      expect(sent(seen).members.map((member) => member.name)).to.deep.equal(['Ann']);
      expect(sent(lenient().snapshot(team, {}))).to.deep.equal(sent(seen));
      await expectNoLeak(seen);
    });

    it('saves no column that an open one refuses or hides, even where the ORM is given the view', async () => {
      const [member] = lenient().view(team, {}).members;
      for (const setter of ['update', 'set', '$set']) await attempt(() => member[setter]({ role: 'admin' }));
      member.name = 'Anne';
      await attempt(() => orm.save(member));
      await orm.save(original(member));
      expect(await orm.stored()).to.deep.equal({ ...ann, name: 'Anne' });
    });

    it("serves an open one's allow-list", () => {
      const only = (...keys) => ({ visible: { '*': false, ...Object.fromEntries(keys.map((key) => [key, true])) } });
      const seen = definePolicy().rule(orm.Team, only('name', 'members')).rule(orm.Member, only('role')).view(team, {});
      expect(sent(seen)).to.deep.equal({ name: 'T', members: [{ role: 'user' }, { role: 'user' }] });
    });

    it('changes no answer where it is empty', async () => {
      const seen = definePolicy().view(team, {});
      expect(sent(seen)).to.deep.equal(sent(team));
      const [member] = seen.members;
      member.name = 'Anne';
      await orm.save(member);
      expect(await orm.stored()).to.deep.equal({ ...ann, name: 'Anne' });
    });
  });
}

if (process.env.MONGOD) {
  describe('an open policy over Mongoose on MongoDB', () => {
    let Member, close;
    beforeEach(async () => ({ Member, close } = await orms['Mongoose on MongoDB']()));
    afterEach(() => close());

    it("saves many views at once, and leaves the driver's pool sound when they end", async () => {
      const policy = definePolicy().rule(Member, { visibleIf, visible: { salary: false } });
      const members = await Member.insertMany(Array(20).fill({ name: 'old', salary: 5 }));
      const views = members.map((member) => policy.view(member, {}));
      await Promise.all(views.map((view) => Object.assign(view, { name: 'new' }).save()));
      views.forEach((view) => revoke(view));
      const rows = await Promise.all(members.map(({ id }) => Member.findById(id, '-_id name salary').lean()));
      expect(rows).to.deep.equal(Array(20).fill({ name: 'new', salary: 5 }));
    });

    it('runs the queries that a document gives, listed or not', async () => {
      const policy = definePolicy().rule(Member, {
        visible: { salary: false },
        callable: { save: true, updateOne: true },
      });
      const view = policy.view(new Member({ name: 'old', salary: 5 }), {});
      const row = () => Member.findById(original(view).id, '-_id name salary').lean();
      await view.save();
      await view.updateOne({ name: 'new' });
      expect(await row()).to.deep.equal({ name: 'new', salary: 5 });
      await view.deleteOne();
      expect(await row()).to.equal(null);
    });
  });
}

describe('a strict policy', () => {
  class Member {}
  for (const [name, load] of Object.entries(queryBuilders)) {
    it(`gives the rows of ${name} the rules of a class`, async () => {
      const policy = definePolicy({ strict: true }).rule(Member, { visibleIf, visible: { id: true, name: true } });
      const rows = await load();
      refused(() => policy.snapshot(rows, {}), 'NO_RULE', /as: Class/);
      expect(policy.snapshot(rows, {}, { as: Member })).to.deep.equal([{ id: 1, name: 'Ann' }]);
      expect(sent(policy.view(rows, {}, { as: Member }))).to.deep.equal([{ id: 1, name: 'Ann' }]);
    });
  }

  it("serves Mongoose's ids, nested paths and lists", () => {
    const Shop = new mongoose.Mongoose().model('Shop', { tags: [String], address: { city: String, street: String } });
    const shop = Shop.hydrate({
      _id: new mongoose.Types.ObjectId(),
      tags: ['a'],
      address: { city: 'Ely', street: 'SECRET' },
    });
    const keys = { tags: true, 'address.city': true };
    const seen = definePolicy({ strict: true })
      .rule(Shop, { visible: { _id: true, ...keys }, writable: keys })
      .view(shop, {});
    seen.tags.push('b');
    assign(seen, { address: { city: 'Rye' } });
    expect(sent(seen)).to.deep.equal({ _id: shop.id, tags: ['a', 'b'], address: { city: 'Rye' } });
    expect(shop.directModifiedPaths()).to.deep.equal(['tags', 'address.city']);
    expect(shop.address.street).to.equal('SECRET');
  });

  it('lets CASL answer for each key and row', () => {
    const ability = createMongoAbility([
      { action: 'read', subject: 'Member', fields: ['name'], conditions: { draft: 0 } },
    ]);
    const policy = definePolicy({ strict: true }).rule(Member, {
      visibleIf: (can, member) => can.can('read', member),
      visible: { '*': (can, member, key) => can.can('read', member, key) },
    });
    expect(
      policy.snapshot(
        [ann, { draft: 1 }].map((row) => Object.assign(new Member(), row)),
        ability,
      ),
    ).to.deep.equal([{ name: 'Ann' }]);
  });

  it('serves GraphQL resolvers, with one batch of a DataLoader for each depth', async () => {
    const batches = [];
    const loader = new DataLoader(async (ids) => {
      batches.push(ids);
      return ids.map((id) => id % 2 === 1);
    });
    const member = (id, reports = []) => Object.assign(new Member(), { id, salary: id * 10, reports });
    const members = [member(1, [member(3)]), member(2, [member(4)])];
    const policy = definePolicy({ strict: true }).rule(Member, {
      visible: { id: true, reports: true, salary: (_, { id }) => loader.load(id) },
    });
    const atOnce = definePolicy({ strict: true }).rule(Member, { visible: { id: true, salary: false } });
    const schema = buildSchema(
      'type Member { id: Int, salary: Int, reports: [Member] } type Query { members: [Member], live: [Member] }',
    );
    const rootValue = { members: () => policy.snapshotAsync(members, {}), live: () => atOnce.view(members, {}) };
    expect(
      sent(
        await graphql({ schema, rootValue, source: '{ members { salary reports { salary } } live { id salary } }' }),
      ),
    ).to.deep.equal({
      data: {
        members: [
          { salary: 10, reports: [{ salary: 30 }] },
          { salary: null, reports: [{ salary: null }] },
        ],
        live: [
          { id: 1, salary: null },
          { id: 2, salary: null },
        ],
      },
    });
    expect(batches).to.deep.equal([
      [1, 2],
      [3, 4],
    ]);
  });
});
