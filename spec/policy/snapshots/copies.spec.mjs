import { expect } from 'chai';
import { createView } from 'selfview';
import { defineModel } from 'selfview/policy';
import { Entity, strict } from '../../support/policies.mjs';

class Box extends Entity {}
class Doc extends Entity {}

const isOpen = (_, doc) => !doc.secret;
const [doc, secret] = [(id) => new Doc({ id }), (id) => new Doc({ id, secret: true })];

/** A policy that shows all of a box, and the id of each document that is not secret. */
const boxes = (visibleIf = isOpen, visible = { '*': true }) =>
  strict()
    .rule(Box, { visible })
    .rule(Doc, { visibleIf, visible: { id: true } });

/** A lazy query, which can be awaited or looped over. */
const query = () => ({
  then: (resolve) => resolve({ count: 1 }),
  async *[Symbol.asyncIterator]() {
    yield 'row';
  },
});

for (const way of ['snapshot', 'snapshotAsync']) {
  const copyOf = async (value, policy = boxes()) => (await policy[way](new Box({ value }), {})).value;

  describe(`the values in a copy by ${way}`, () => {
    it('have no function at the root', async () => {
      expect(await boxes()[way](() => 1, {})).to.equal(undefined);
    });

    it('have no entry of a Map whose value is a function', async () => {
      expect(await copyOf(new Map(Object.entries({ a: 1, run() {} })))).to.deep.equal(new Map([['a', 1]]));
    });

    it('have no entry of a Map whose key is a hidden row', async () => {
      const map = new Map([secret(1), doc(2)].map((key) => [key, 'note']));
      expect([...(await copyOf(map))]).to.deep.equal([[{ id: 2 }, 'note']]);
    });

    it('have nothing for a promise of a hidden row', async () => {
      expect(await copyOf(Promise.resolve(secret(1)))).to.equal(undefined);
    });

    it('have bytes of their own', async () => {
      const bytes = Uint8Array.of(1, 2);
      const copy = await copyOf(bytes);
      bytes[0] = 9;
      expect(copy).to.deep.equal(Uint8Array.of(1, 2));
    });

    it('have the primitive of a value object', async () => {
      expect(await copyOf(new URL('https://a.test/'))).to.equal('https://a.test/');
    });

    it('have the primitive of a view of one', async () => {
      expect(await copyOf(createView(5))).to.equal(5);
    });

    it('have what the overrides of a view give', async () => {
      expect(await copyOf(createView(doc(1), { id: 7 }))).to.deep.equal({ id: 7 });
    });

    it('follow the rule of a subclass of Date', async () => {
      class Holiday extends Date {
        name = 'May Day';
      }
      const policy = boxes().rule(Holiday, { visible: { name: true } });
      expect(await copyOf(new Holiday(0), policy)).to.deep.equal({ name: 'May Day' });
    });

    it('follow the rule of a value object, and the dotted keys that reach it', async () => {
      class Money extends Entity {
        toJSON() {
          return `${this.amount} at ${this.margin}`;
        }
      }
      const policy = boxes(isOpen, { value: true, 'value.margin': false }).rule(Money, {
        visible: { amount: true, margin: true },
      });
      expect(await copyOf(new Money({ amount: 5, margin: 2 }), policy)).to.deep.equal({ amount: 5 });
    });

    it('follow the rule of a row that has a then method', async () => {
      const row = Object.assign(doc(1), { then: (resolve) => resolve('awaited') });
      expect(await copyOf([row])).to.deep.equal([{ id: 1 }]);
    });

    it('keep the keys of a row that are named like those of a list', async () => {
      expect(await copyOf(new Box({ 0: 'a', length: 3 }))).to.deep.equal({ 0: 'a', length: 3 });
    });

    it('keep a symbol key that the rule lists', async () => {
      const tag = Symbol('tag');
      const policy = boxes(isOpen, { id: true, [tag]: true });
      expect((await policy[way](new Box({ id: 1, [tag]: 't' }), {}))[tag]).to.equal('t');
    });
  });

  describe(`an object that ${way} meets twice`, () => {
    it('is copied by the model of each relation', async () => {
      const [Post, Full, Brief] = ['Post', 'Full', 'Brief'].map((name) => defineModel(name, { json: [] }));
      const policy = strict()
        .rule(Post, { visible: { owner: true, author: true }, relations: { owner: Full, author: Brief } })
        .rule(Full, { visible: { name: true, email: true } })
        .rule(Brief, { visible: { name: true } });
      const user = { name: 'Ann', email: 'a@a.test' };
      const copy = await policy[way]({ owner: user, author: user }, {}, { as: Post });
      expect(copy).to.deep.equal({ owner: user, author: { name: 'Ann' } });
    });

    it('is copied by the dotted keys of each place', async () => {
      const shared = { a: 1, b: 2 };
      const policy = boxes(isOpen, { 'left.a': true, 'right.b': true });
      const copy = await policy[way](new Box({ left: shared, right: shared }), {});
      expect(copy).to.deep.equal({ left: { a: 1 }, right: { b: 2 } });
    });
  });

  describe(`a list with a rule in a copy by ${way}`, () => {
    class Page extends Array {}
    const rowsOf = async (visible, ...rows) => [...(await copyOf(Page.from(rows), boxes().rule(Page, { visible })))];

    it('lacks a row whose index the rule denies', async () => {
      expect(await rowsOf({ 0: false }, doc(1), doc(2))).to.deep.equal([{ id: 2 }]);
    });

    it('has each visible row once where * covers its keys', async () => {
      expect(await rowsOf({ '*': true }, secret(1), doc(2))).to.deep.equal([{ id: 2 }]);
    });

    it('does not count hidden rows where the rule lists length', async () => {
      expect(await rowsOf({ length: true }, secret(1), doc(2))).to.deep.equal([{ id: 2 }]);
    });
  });
}

describe('a copy that has to wait', () => {
  const copyOf = async (value, policy = boxes()) => (await policy.snapshotAsync(new Box({ value }), {})).value;
  // The first row's answer comes later than the second's.
  const slowFirst = () => boxes((_, { id }) => id === 2 || Promise.resolve(true));

  for (const [name, collect] of Object.entries({
    list: (rows) => rows,
    Set: (rows) => new Set(rows),
    Map: (rows) => new Map(rows.map((row) => [row.id, row])),
  })) {
    it(`keeps the order of a ${name}`, async () => {
      const copy = await copyOf(collect([doc(1), doc(2)]), slowFirst());
      expect([...copy.values()]).to.deep.equal([{ id: 1 }, { id: 2 }]);
    });
  }

  it('has the result of each promise', async () => {
    expect(await copyOf([Promise.resolve(1), Promise.resolve(2)])).to.deep.equal([1, 2]);
  });

  it('awaits a query, and does not loop over it', async () => {
    expect(await copyOf(query())).to.deep.equal({ count: 1 });
  });

  it('has the items of an async iterable', async () => {
    expect(await copyOf(query()[Symbol.asyncIterator]())).to.deep.equal(['row']);
  });

  it('runs a getter once', async () => {
    let reads = 0;
    class Report {
      text = 'a';
      get total() {
        return ++reads;
      }
    }
    await copyOf(new Report(), boxes().rule(Report, { visible: { total: true, text: async () => true } }));
    expect(reads).to.equal(1);
  });
});

describe('a copy that cannot wait', () => {
  it('has an empty list for a query that is async iterable', () => {
    expect(boxes().snapshot(new Box({ rows: query() }), {})).to.deep.equal({ rows: [] });
  });
});

describe('the JSON of a part of a strict view', () => {
  it('lacks what the dotted keys above it hide', () => {
    const view = boxes(isOpen, { 'settings.theme': true }).view(new Box({ settings: { theme: 'a', token: 't' } }), {});
    expect(JSON.stringify(view.settings)).to.equal('{"theme":"a"}');
  });

  it('follows the model of a plain row', () => {
    const User = defineModel('User', { json: [] });
    const policy = strict().rule(User, { visible: { name: true } });
    const [user] = policy.view([{ name: 'Ann', hash: 'h' }], {}, { as: User });
    expect(user.toJSON()).to.deep.equal({ name: 'Ann' });
  });
});
