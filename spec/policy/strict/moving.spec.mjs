import { expect } from 'chai';
import { assign, defineModel, definePolicy } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';
import { Entity, strict } from '../../support/policies.mjs';

class Post extends Entity {}
class User extends Entity {}

describe('a related row that is moved', () => {
  function post(fields) {
    const [Author, Admin] = [defineModel('Author', { json: [] }), defineModel('Admin', { json: [] })];
    const Row = defineModel('Row', { json: ['tags', 'notes'] });
    const writable = { tags: true, notes: true, admins: true, editors: true };
    const policy = strict()
      .rule(Author, { visible: { name: true } })
      .rule(Admin, { visible: { '*': true } })
      .rule(Row, { visible: { '*': true }, writable, relations: { author: Author, editors: Author, admins: Admin } });
    const row = { author: { name: 'Ann', hash: 'x1' }, ...fields };
    return { policy, row, options: { as: Row }, view: policy.view(row, {}, { as: Row }) };
  }

  for (const [key, what] of Object.entries({ tags: 'a JSON list', admins: 'the rows of a wider model' })) {
    it(`is refused by ${what}, which would show its hidden columns`, () => {
      const { row, view } = post({ [key]: [] });
      expect(refused(() => view[key].push(view.author), 'WRITE_REFUSED').member).to.equal('push');
      expect(row[key]).to.deep.equal([]);
    });
  }

  it('is taken by the rows of its own model', () => {
    const { row, view } = post({ editors: [] });
    view.editors.push(view.author);
    expect(row.editors[0]).to.equal(row.author);
  });

  const STORES = {
    'the key of a Map': (view) => view.notes.set(view.author, 1),
    'the value of a Map, beside a spare argument': (view) => view.notes.set(1, view.author, 0),
  };
  for (const [title, store] of Object.entries(STORES)) {
    it(`is refused as ${title}`, () => {
      const { row, view } = post({ notes: new Map() });
      expect(refused(() => store(view), 'WRITE_REFUSED').member).to.equal('set');
      expect(row.notes.size).to.equal(0);
    });
  }

  const SENDS = {
    'a second view': ({ policy, row, options }, notes) => (policy.view(row, {}, options).notes = notes),
    changes: ({ policy, row, options }, notes) => policy.changes(row, {}, { notes }, options),
  };
  for (const [way, send] of Object.entries(SENDS)) {
    it(`is refused in a JSON column by ${way}`, () => {
      const made = post({ notes: {} });
      expect(refused(() => send(made, { by: made.view.author }), 'WRITE_REFUSED').member).to.equal('notes');
      expect(made.row.notes).to.deep.equal({});
    });
  }

  it('is taken from a second view by the rows of its own model', () => {
    const { policy, row, options, view } = post({ editors: [] });
    view.editors = [policy.view(row, {}, options).author];
    expect(row.editors[0]).to.equal(row.author);
  });

  it('leaves a Map free to take other objects as keys', () => {
    const [key, { row, view }] = [{ id: 1 }, post({ notes: new Map() })];
    view.notes.set(key, 1);
    expect(row.notes.get(key)).to.equal(1);
  });
});

describe('a Set whose items have a read-only part', () => {
  for (const isStrict of [true, false]) {
    it(`judges the item, and not a spare argument, under ${isStrict ? 'a strict' : 'an open'} policy`, () => {
      const rule = { visible: { items: true }, writable: { items: true, 'items.lock': false } };
      const post = new Post({ items: new Set() });
      const view = definePolicy({ strict: isStrict }).rule(Post, rule).view(post, {});
      expect(refused(() => view.items.add({ lock: 1 }, {}), 'WRITE_REFUSED').member).to.equal('add');
      expect(post.items.size).to.equal(0);
    });
  }
});

describe('an entity that is moved to another key', () => {
  const Brief = defineModel('Brief', { json: [] });

  function post(rule) {
    const policy = strict()
      .rule(User, { visible: { '*': true } })
      .rule(Brief, { visible: { name: true } })
      .rule(Post, { ...rule, writable: { pinned: true } });
    const row = new Post({ author: new User({ name: 'Ann', email: 'a@a.test' }), pinned: null });
    return { row, view: policy.view(row, {}) };
  }

  const MOVES = {
    'a write': (view) => (view.pinned = view.author),
    assign: (view) => assign(view, { pinned: view.author }),
  };
  const NARROWED = {
    'dotted keys': { visible: { 'author.name': true, pinned: true } },
    'a model': { visible: { author: true, pinned: true }, relations: { author: Brief } },
  };
  for (const [way, move] of Object.entries(MOVES)) {
    for (const [by, rule] of Object.entries(NARROWED)) {
      it(`by ${way} is refused if that would show what ${by} hid`, () => {
        const { row, view } = post(rule);
        expect(refused(() => move(view), 'WRITE_REFUSED').member).to.equal('pinned');
        expect(row.pinned).to.equal(null);
      });
    }

    it(`by ${way} is taken if both keys show the same of it`, () => {
      const { row, view } = post({ visible: { 'author.name': true, 'pinned.name': true } });
      move(view);
      expect(row.pinned).to.equal(row.author);
    });

    it(`by ${way} is taken if only the rule of its class had a say`, () => {
      const { row, view } = post({ visible: { author: true, 'pinned.name': true }, relations: { author: User } });
      move(view);
      expect(row.pinned).to.equal(row.author);
    });
  }
});
