import { expect } from 'chai';
import { defineModel } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';
import { Entity, READS, strict } from '../../support/policies.mjs';
import { isAdmin, member, tasks } from '../../support/tasks.mjs';

/** A policy with one rule for Entity for each `visible`. */
const showing = (...visibles) => visibles.reduce((policy, visible) => policy.rule(Entity, { visible }), strict());

/** A view of a post whose author has a model too. */
function viewOfPost(row, postRule, userRule) {
  const [Post, User] = ['Post', 'User'].map((name) => defineModel(name, { json: ['settings'] }));
  const policy = strict()
    .rule(Post, { ...postRule, relations: { author: User } })
    .rule(User, userRule);
  return policy.view(row, member, { as: Post });
}

const card = () => ({ last4: '4242', pin: '1234' });
const seenCard = () => ({ last4: '4242' });

/** Each case gives the `visible` of each rule, the fields of a row, and what the viewer sees. */
const CASES = {
  'a named part beats a star': () => [
    [{ 'meta.*': false, 'meta.a': true }],
    { meta: { a: 1, b: 2 } },
    { meta: { a: 1 } },
  ],
  'a named part beats the key above': () => [
    [{ meta: false, 'meta.a': true }],
    { meta: { a: 1, b: 2 } },
    { meta: { a: 1 } },
  ],
  'a named part does not beat the star of another rule': () => [
    [{ 'meta.*': false, 'meta.b': true }, { 'meta.a': true }],
    { meta: { a: 1, b: 2 } },
    { meta: { b: 2 } },
  ],
  'a named part does not open a key that another rule hides': () => [
    [{ meta: false }, { 'meta.a': true }],
    { meta: { a: 1 } },
    {},
  ],
  'a yes does not beat the no of another rule': () => [[{ a: true }, { a: isAdmin }], { a: 1 }, {}],
  'the star of one rule has no say on an internal key': () => [
    [{ '*': false }, { _id: true }],
    { _id: 1, a: 2 },
    { _id: 1 },
  ],
  'a key may end in a question mark': () => [[{ 'done?': true }], { 'done?': true }, { 'done?': true }],
  'a column without a value has no parts to show': () => [[{ 'meta.a': true }], { meta: undefined }, {}],
  'a star stands for the index of a list': () => [
    [{ cards: true, 'cards.*.pin': false }],
    { cards: [card(), card()] },
    { cards: [seenCard(), seenCard()] },
  ],
  'a path with a star and one without both pass through a list': () => [
    [{ cards: true, 'cards.*.pin': false, 'cards.cvv': false }],
    { cards: [{ ...card(), cvv: 1 }] },
    { cards: [seenCard()] },
  ],
  'two stars stand for the indexes of a list in a list': () => [
    [{ cards: true, 'cards.*.*.pin': false }],
    { cards: [[card()]] },
    { cards: [[seenCard()]] },
  ],
  'paths may have their stars at different lists': () => [
    [{ users: true, 'users.cards.*.pin': false, 'users.*.cards.cvv': false }],
    { users: [{ cards: [{ ...card(), cvv: 1 }] }] },
    { users: [{ cards: [seenCard()] }] },
  ],
  'a named step does not stand for an index': () => [
    [{ cards: true, 'cards.spare.pin': false }],
    { cards: [{ ...card(), spare: card() }] },
    { cards: [{ ...card(), spare: seenCard() }] },
  ],
  'an index names nothing in a Map that lacks it': () => [
    [{ cards: true, 'cards.0': false }],
    { cards: new Map([[1, card()]]) },
    { cards: new Map([[1, card()]]) },
  ],
  'a path passes through a Map whose keys are objects': () => [
    [{ cards: true, 'cards.*.pin': false }],
    { cards: new Map([[Object.assign(Object.create(null), { id: 1 }), card()]]) },
    { cards: new Map([[{ id: 1 }, seenCard()]]) },
  ],
  'a star does not name the key * of a Map': () => [
    [{ cards: true, 'cards.*.pin': false }],
    { cards: new Map([['*', card()]]) },
    { cards: new Map([['*', seenCard()]]) },
  ],
};

for (const [way, read] of Object.entries(READS)) {
  describe(`which path decides, for ${way}`, () => {
    for (const [title, make] of Object.entries(CASES)) {
      it(title, async () => {
        const [visibles, fields, seen] = make();
        expect(await read(showing(...visibles), new Entity(fields), member)).to.deep.equal(seen);
      });
    }
  });
}

describe('the reach of a path', () => {
  it('ends in a list that holds itself', () => {
    const cards = [card()];
    cards.push(cards);
    const inner = showing({ cards: true, 'cards.*.pin': false }).snapshot(new Entity({ cards }), member).cards[1];
    expect(inner[0]).to.deep.equal(seenCard());
    expect(inner[1]).to.equal(inner);
  });

  it('takes in a number that is the key of a plain object', () => {
    const { changes } = tasks({ visible: { meta: true }, writable: { 'meta.2024': true } });
    const row = { meta: { 2023: 1, 2024: 1 } };
    expect(changes(row, member, { meta: { 2024: 2 } })).to.deep.equal({ meta: { 2023: 1, 2024: 2 } });
  });

  it('takes in a symbol that a rule names', () => {
    const tag = Symbol('tag');
    expect(showing({ [tag]: true }).view(new Entity({ [tag]: 1 }), member)[tag]).to.equal(1);
  });

  it('leaves out a symbol of a related row, if it ends in a star', () => {
    const tag = Symbol('tag');
    const view = viewOfPost({ author: { [tag]: 1 } }, { visible: { 'author.*': true } }, { visible: { [tag]: true } });
    expect(view.author[tag]).to.equal(undefined);
  });

  for (const path of ['*', '*.name']) {
    it(`leaves out internals, for ${path}`, () => {
      const view = showing({ [path]: true }).view(new Entity({ doc: { name: 'a' }, _doc: { name: 'a' } }), member);
      expect(view.doc.name).to.equal('a');
      expect(view._doc).to.equal(undefined);
    });
  }

  it('shows nothing from under writable, and runs no getter', () => {
    let calls = 0;
    const row = Object.defineProperty(new Entity(), 'meta', { get: () => ({ a: ++calls }) });
    const view = strict()
      .rule(Entity, { writable: { 'meta.a': true } })
      .view(row, member);
    expect(view.meta).to.equal(undefined);
    expect(calls).to.equal(0);
  });

  it("leaves a related row's writes to its own rule, if it is only under visible", () => {
    const row = { author: { name: 'Ann' } };
    const post = { visible: { 'author.name': true }, writable: { title: true } };
    viewOfPost(row, post, { visible: { name: true }, writable: { name: true } }).author.name = 'Anna';
    expect(row.author.name).to.equal('Anna');
  });

  it("ends at its last key, though the related row's own paths go on", () => {
    const post = { visible: { 'author.*': (_, __, key) => ['author.*', 'author.settings'].includes(key) } };
    const row = { author: { settings: { theme: 'dark', token: 't' } } };
    const view = viewOfPost(row, post, { visible: { 'settings.theme': true } });
    expect({ ...view.author.settings }).to.deep.equal({ theme: 'dark' });
  });
});

describe('a permission that could not change the answer', () => {
  const unasked = () => expect.fail('asked');

  it('is not asked about a read that an earlier rule denies', () => {
    expect(showing({ '*': false }, { '*': unasked }).snapshot(new Entity({ a: 1 }), member)).to.deep.equal({});
  });

  it('is not asked about a write that an earlier rule denies', () => {
    const { policy, Task, changes } = tasks({ visible: { title: true }, writable: { title: false } });
    policy.rule(Task, { writable: { title: unasked } });
    expect(refused(() => changes({ title: 'a' }, member, { title: 'b' }), 'WRITE_REFUSED').member).to.equal('title');
  });

  it('is not asked about a part that the viewer does not read', () => {
    const view = showing({ meta: () => true, 'meta.b': unasked }).view(new Entity({ meta: { a: 1, b: 2 } }), member);
    expect(view.meta.a).to.equal(1);
  });
});

describe('text where dotted keys reach', () => {
  const HIDING = {
    '*.*': '{"token":"t"}',
    '*.keys.*': '{"keys":{"a":"t"}}',
    'meta.*.token': new Map([['a', '{"token":"t"}']]),
  };

  for (const [path, meta] of Object.entries(HIDING)) {
    it(`is refused if it is JSON that ${path} may hide a part of`, () => {
      const policy = showing({ meta: true, [path]: false });
      expect(refused(() => policy.snapshot(new Entity({ meta }), member), 'NO_RULE').member).to.equal('meta');
    });
  }

  it('is shown if a star opens all of its parts', () => {
    const fields = { meta: '{"a":1}' };
    expect(showing({ meta: true, 'meta.*': true }).snapshot(new Entity(fields), member)).to.deep.equal(fields);
  });

  it('is replaced if the viewer sees all of its parts', () => {
    const row = { meta: '{"a":1}' };
    tasks({ visible: { meta: true, 'meta.a': true }, writable: { meta: true } }).view(row, member).meta = null;
    expect(row).to.deep.equal({ meta: null });
  });

  it('is replaced under a write-only key that only a star reaches', () => {
    const { changes } = tasks({ visible: { '*.token': false }, writable: { password: true } });
    expect(changes({ password: 'old' }, member, { password: 'new' })).to.deep.equal({ password: 'new' });
  });

  it('fills a column that was not selected, if only a star reaches it', () => {
    const { changes } = tasks({ visible: { title: true, '*.token': false }, writable: { title: true } });
    expect(changes({}, member, { title: 'Eggs' })).to.deep.equal({ title: 'Eggs' });
  });
});
