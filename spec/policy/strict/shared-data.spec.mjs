import { expect } from 'chai';
import { assign, defineModel } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';
import { Entity, READS, strict } from '../../support/policies.mjs';
import { admin, isAdmin, member, tasks } from '../../support/tasks.mjs';

const ALL = { '*': true };
const models = (...names) => names.map((name) => defineModel(name, { json: ['meta'] }));

function expectRefusal(write, key, row) {
  const before = JSON.stringify(row);
  expect(refused(write, 'WRITE_REFUSED').member).to.equal(key);
  expect(JSON.stringify(row)).to.equal(before);
}

for (const [way, read] of Object.entries(READS)) {
  describe(`data that is reached twice, read by ${way}`, () => {
    const [full, brief] = [{ id: 1, name: 'Ann' }, { id: 1 }];

    function users() {
      const [Pair, Full, Brief] = models('Pair', 'Full', 'Brief');
      const policy = strict()
        .rule(Full, { visible: ALL })
        .rule(Brief, { visible: { id: true } });
      return { policy, Pair, Full, Brief };
    }

    it('follows the relation of each key', async () => {
      const { policy, Pair, Full, Brief } = users();
      policy.rule(Pair, { visible: ALL, relations: { a: Full, b: Brief } });
      const list = [{ ...full }];
      expect(await read(policy, { a: list, b: list }, member, { as: Pair })).to.deep.equal({ a: [full], b: [brief] });
    });

    it('follows the shape of each key', async () => {
      const { policy, Full, Brief } = users();
      const join = { user: { ...full } };
      const seen = await read(policy, { a: join, b: join }, member, { as: { a: { user: Full }, b: { user: Brief } } });
      expect(seen).to.deep.equal({ a: { user: full }, b: { user: brief } });
    });

    for (const [order, narrow, wide] of [
      ['first', 'a', 'b'],
      ['second', 'b', 'a'],
    ]) {
      it(`follows a further model that is named only for the ${order} key`, async () => {
        const { policy, Pair, Full, Brief } = users();
        const [Team] = models('Team');
        policy
          .rule(Pair, { visible: ALL, relations: { a: Team, b: Team, [`${narrow}.users`]: Brief } })
          .rule(Team, { visible: ALL, relations: { users: Full } });
        const list = [{ ...full }];
        const seen = await read(policy, { a: { users: list }, b: { users: list } }, member, { as: Pair });
        expect(seen).to.deep.equal({ [narrow]: { users: [brief] }, [wide]: { users: [full] } });
      });
    }

    it('follows the dotted keys of each model of its row', async () => {
      const [Pair, A, B] = models('Pair', 'A', 'B');
      const policy = strict()
        .rule(Pair, { visible: ALL, relations: { a: A, b: B } })
        .rule(A, { visible: { 'meta.x': true } })
        .rule(B, { visible: { 'meta.y': true } });
      const row = { meta: { x: 1, y: 2 } };
      const seen = await read(policy, { a: row, b: row }, member, { as: Pair });
      expect(seen).to.deep.equal({ a: { meta: { x: 1 } }, b: { meta: { y: 2 } } });
    });

    it('follows the dotted keys from above, beside those of its own row', async () => {
      const [Pair, User] = models('Pair', 'User');
      const policy = strict()
        .rule(Pair, { visible: { 'a.meta.x': true, 'b.meta.y': true }, relations: { a: User, b: User } })
        .rule(User, { visible: { meta: true, 'meta.token': false } });
      const row = { meta: { x: 1, y: 2, token: 't' } };
      const seen = await read(policy, { a: row, b: row }, member, { as: Pair });
      expect(seen).to.deep.equal({ a: { meta: { x: 1 } }, b: { meta: { y: 2 } } });
    });

    it('follows the paths of each depth in a list', async () => {
      const policy = strict().rule(Entity, { visible: { cards: true, 'cards.*.*.pin': false } });
      const card = { last4: '4242', pin: '1234' };
      const { cards } = await read(policy, new Entity({ cards: [card, [card]] }), member);
      expect(cards[1]).to.deep.equal([{ last4: '4242' }]);
    });
  });
}

describe('plain data that two keys share', () => {
  const rules = {
    'another permission': { writable: { mine: isAdmin, theirs: () => false } },
    'no permission': { writable: { mine: isAdmin } },
    'a check under accepts': { writable: { mine: true, theirs: true }, accepts: { theirs: () => false } },
  };

  for (const [title, rule] of Object.entries(rules)) {
    function setUp() {
      const shared = { a: 1 };
      const row = { mine: shared, theirs: shared };
      return { row, ...tasks({ visible: { '*': true }, ...rule }, { json: ['mine', 'theirs'] }) };
    }

    it(`is read-only in a view through the key with ${title}`, () => {
      const { row, view } = setUp();
      const { mine, theirs } = view(row, admin);
      mine.a = 2;
      expectRefusal(() => (theirs.a = 3), 'a', row);
    });

    it(`is judged again in a patch for the key with ${title}`, () => {
      const shared = { a: 1 };
      const row = new Entity({ mine: shared, theirs: shared });
      const view = strict()
        .rule(Entity, { visible: { '*': true }, ...rule })
        .view(row, admin);
      const sent = { a: 2 };
      expectRefusal(() => assign(view, { mine: sent, theirs: sent }), 'theirs', row);
    });
  }

  it('is judged again in a patch for the key that a dotted key goes into', () => {
    const [shared, sent] = [{ a: 1 }, { a: 2 }];
    const row = new Entity({ mine: shared, theirs: shared });
    const policy = strict().rule(Entity, { visible: { '*': true }, writable: { '*': true, 'theirs.a': false } });
    expectRefusal(() => assign(policy.view(row, admin), { mine: sent, theirs: sent }), 'a', row);
  });

  it('is judged for each row that holds it', () => {
    const [meta, sent] = [{ a: 1 }, { meta: { a: 2 } }];
    const row = new Entity({ mine: new Entity({ id: 2, meta }), theirs: new Entity({ id: 9, meta }) });
    const policy = strict().rule(Entity, {
      visible: { '*': true },
      writable: { meta: (viewer, { id }) => viewer.id === id },
    });
    expectRefusal(() => assign(policy.view(row, admin), { mine: sent, theirs: sent }), 'meta', row);
  });

  it('is judged for each model of the row that holds it', () => {
    const [Pair, Open, Closed] = ['Pair', 'Open', 'Closed'].map((name) => defineModel(name, { json: ['meta'] }));
    const policy = strict()
      .rule(Pair, { visible: { '*': true }, relations: { open: Open, closed: Closed } })
      .rule(Open, { visible: { meta: true }, writable: { meta: () => true } })
      .rule(Closed, { visible: { meta: true }, writable: { meta: () => false } });
    const row = { meta: { a: 1 } };
    const { open, closed } = policy.view({ open: row, closed: row }, member, { as: Pair });
    open.meta.a = 2;
    expectRefusal(() => (closed.meta.a = 3), 'a', row);
  });
});

describe('data with a hidden part', () => {
  it('cannot be moved to the same key of a row that would show that part', () => {
    const policy = strict().rule(Entity, {
      visible: { meta: true, 'meta.token': (viewer, { id }) => viewer.id === id },
      writable: { meta: true },
    });
    const rows = [new Entity({ id: member.id, meta: null }), new Entity({ id: 9, meta: { token: 't' } })];
    const [mine, theirs] = policy.view(rows, member);
    expectRefusal(() => (mine.meta = theirs.meta), 'meta', rows);
  });
});
