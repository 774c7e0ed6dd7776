import { Readable } from 'node:stream';
import { inspect } from 'node:util';
import { expect } from 'chai';
import { assign, can, defineModel, definePolicy } from 'selfview/policy';
import { refused, rejected } from '../../support/helpers.mjs';
import { Entity, KINDS, PATCHES, READS, WRITES, strict } from '../../support/policies.mjs';

// One table of slips, run over every way to read and to write, and over every way for a row to find its rule.

const [Post, Brief] = [defineModel('Post'), defineModel('Brief')];
class Author extends Entity {
  greet() {
    return this.bio;
  }
}
class Wrapped {
  constructor(text) {
    this.text = text;
  }
  toJSON() {
    return this.text;
  }
}
class Raw {
  constructor(sql) {
    this.sql = sql;
  }
}
class Settings extends Map {}

const base = () =>
  strict()
    .rule(Post, { visibleIf: (_, post) => !post.draft, visible: { title: true }, writable: { title: true } })
    .rule(Author, {
      visible: { _id: true, name: true, bio: true, email: false, home: true },
      masks: { email: () => '***' },
      writable: { name: true, bio: true },
      callable: { greet: true },
    })
    .rule(Brief, {
      visibleIf: (_, { name }) => name !== 'gone',
      visible: { name: true, hash: true },
      writable: { name: true, hash: true },
    });

const author = (more) => new Author({ _id: 1, name: 'Ann', bio: 'long', email: 'SECRET', hash: 'SECRET', ...more });
const TEXT = JSON.stringify({ theme: 'dark', token: 'SECRET' });
const hasRole = (role) => (viewer) => viewer.role === role;
const HIDES_TOKEN = { visible: { x: true, 'x.token': false } };
const SHOWS_THEME = { visible: { 'x.theme': true } };
const HIDES_ANY_TOKEN = { visible: { '*': true, '*.token': false } };
const POSTS = { visible: { x: true }, relations: { x: Post } };
const print = (value) => inspect(value, { depth: null });

/** The rule, the value of the row's key `x`, and the code and the words of the refusal. */
const REFUSED_READS = {
  'JSON text with a hidden key': [HIDES_TOKEN, TEXT, 'NO_RULE', /text in 'x' of \w+.*JSON text/],
  'other text under a path': [HIDES_TOKEN, 'token=>SECRET', 'NO_RULE'],
  'JSON text with one listed key': [SHOWS_THEME, TEXT, 'NO_RULE'],
  'JSON text under a path that begins with *': [HIDES_ANY_TOKEN, ` [${TEXT}]`, 'NO_RULE'],
  'JSON text that is encoded twice': [HIDES_ANY_TOKEN, JSON.stringify(TEXT), 'NO_RULE'],
  'JSON text in a value object, under *': [HIDES_ANY_TOKEN, new Wrapped(TEXT), 'NO_RULE'],
  'JSON text whose keys a permission tells apart': [
    { visible: { x: true, 'x.*': (_, __, key) => key !== 'x.token' } },
    TEXT,
    'NO_RULE',
  ],
  'JSON text further down': [{ visible: { 'x.*': true, 'x.*.token': false } }, { web: TEXT }, 'NO_RULE', /'x.web'/],
  'a value object': [HIDES_TOKEN, new Wrapped(TEXT), 'NO_RULE', /Wrapped in 'x'/],
  bytes: [HIDES_TOKEN, Buffer.from(TEXT), 'NO_RULE', /Buffer in 'x'/],
  'a list of JSON texts': [HIDES_TOKEN, [TEXT], 'NO_RULE'],
  'a list of pairs': [SHOWS_THEME, [['token', 'SECRET']], 'NO_RULE', /list of pairs/],
  'a list of tuples of numbers': [HIDES_TOKEN, [[1, 2]], 'NO_RULE', /number in 'x'/],
  'text after an object in a list': [SHOWS_THEME, [{}, 'SECRET'], 'NO_RULE'],
  'a Set of texts': [SHOWS_THEME, new Set(['SECRET']), 'NO_RULE'],
  'an iterable of pairs': [HIDES_TOKEN, new URLSearchParams('token=SECRET'), 'NO_RULE'],
  'a Map with a hidden key': [
    HIDES_TOKEN,
    new Map([['token', { is: 'SECRET' }]]),
    'NO_RULE',
    /Map in 'x'.*plain object/,
  ],
  'a Map with a hidden number for a key': [{ visible: { x: true, 'x.7': false } }, new Map([[7, {}]]), 'NO_RULE'],
  'a Map subclass with an unlisted key': [SHOWS_THEME, new Settings([['token', 'SECRET']]), 'NO_RULE'],
  'a Map whose keys a permission tells apart': [
    { visible: { 'x.*': (_, __, key) => key !== 'x.token' } },
    new Map([['token', 'SECRET']]),
    'NO_RULE',
  ],
  'a path with an index': [
    { visible: { 'x.*': true, 'x.0.pin': false } },
    [{ pin: 'SECRET' }],
    'NO_RULE',
    /\* for an index/,
  ],
  'JSON text under a relation': [POSTS, TEXT, 'NO_RULE', /'x' of \w+.*Post row.*JSON text/],
  'JSON text above a relation': [{ visible: { x: true }, relations: { 'x.post': Post } }, TEXT, 'NO_RULE'],
  'a row as an array under a relation': [POSTS, [[7, 9000]], 'NO_RULE', /Post row.*arrays/],
  'a row as a Map under a relation': [POSTS, new Map([['hash', 'SECRET']]), 'NO_RULE'],
  'a value object under a relation': [POSTS, new Wrapped(TEXT), 'NO_RULE'],
  'an entity under a model that has no rule': [
    { visible: { x: true }, relations: { x: defineModel('Bare') } },
    author(),
    'NO_RULE',
    /Bare/,
  ],
  'a permission that was not called': [
    { visible: { x: hasRole } },
    'SECRET',
    'RULE_FAILED',
    /'x' of \w+ returned a function/,
  ],
  'a visibleIf that was not called': [{ visibleIf: hasRole, visible: { x: true } }, 'SECRET', 'RULE_FAILED'],
};

/** The rule, the value of the row's key `x`, and what the viewer gets there. */
const READS_THAT_PASS = {
  'an answer that is not allowed': [{ visible: { x: () => ({ allowed: false }) } }, 'SECRET', undefined],
  'a failed parse for an answer': [{ visible: { x: () => ({ success: false }) } }, 'SECRET', undefined],
  'an error for an answer': [{ visible: { x: () => new Error('no') } }, 'SECRET', undefined],
  'another object for an answer': [{ visible: { x: () => ({ allowed: true }) } }, 1, 1],
  'a number under a path': [HIDES_TOKEN, 5, 5],
  'a date under a path': [HIDES_TOKEN, new Date(5), new Date(5)],
  'empty text under a path': [HIDES_TOKEN, '', ''],
  'a number of which a part is listed': [SHOWS_THEME, 5, undefined],
  'a list of texts of which a part is listed': [SHOWS_THEME, ['SECRET'], undefined],
  'JSON text of which the viewer may see all': [
    { visible: { x: true, 'x.token': () => true } },
    '{"token":1}',
    '{"token":1}',
  ],
  'JSON text whose paths are only for writing': [
    { visible: { x: true }, writable: { 'x.a': false } },
    '{"a":1}',
    '{"a":1}',
  ],
  'a name under *': [HIDES_ANY_TOKEN, '{Ann', '{Ann'],
  'other JSON text under *': [HIDES_ANY_TOKEN, '{"a":1}', '{"a":1}'],
  'JSON text of which * lists a part': [{ visible: { '*.a': true } }, TEXT, undefined],
  'a list of names under *': [HIDES_ANY_TOKEN, ['a', 'b'], ['a', 'b']],
  'a Map that * covers': [
    { visible: { 'x.*': () => true, 'x.token': false } },
    new Map([['a', 'b']]),
    new Map([['a', 'b']]),
  ],
  'the objects in a Map': [HIDES_TOKEN, new Map([['web', { token: 'SECRET' }]]), new Map([['web', {}]])],
  'a list of lists of objects': [SHOWS_THEME, [[{ theme: 1, token: 'SECRET' }]], [[{ theme: 1 }]]],
  'a number for a related row': [POSTS, 7, 7],
  'related rows in a Map': [POSTS, new Map([['a', { title: 'T', draft: false }]]), new Map([['a', { title: 'T' }]])],
  'an entity under a model': [{ visible: { x: true }, relations: { x: Brief } }, author(), { name: 'Ann' }],
  'an entity that the model hides': [
    { visible: { x: true }, relations: { x: Brief } },
    author({ name: 'gone' }),
    undefined,
  ],
  'an entity under its base class': [
    { visible: { x: true }, relations: { x: Entity } },
    new Author({ bio: 'b' }),
    { bio: 'b' },
  ],
  'an entity under a dotted key': [{ visible: { 'x.name': true } }, author(), { name: 'Ann' }],
  'an entity under *': [{ visible: { 'x.*': true } }, author(), { _id: 1, name: 'Ann', bio: 'long', email: '***' }],
  "an entity's data under a dotted key": [
    { visible: { 'x.home.city': true } },
    author({ home: { city: 'Rye', street: 'SECRET' } }),
    { home: { city: 'Rye' } },
  ],
  'a related row under a dotted key': [
    { visible: { 'x.name': true }, relations: { x: Brief } },
    { name: 'Ann', hash: 'SECRET' },
    { name: 'Ann' },
  ],
};

const GUARDS_ROLE = { visible: { 'x.*': true, x: true }, writable: { x: true, 'x.role': false } };
const JUDGES_THEME = {
  visible: { x: true, 'x.*': true },
  writable: { x: true },
  accepts: { 'x.theme': (_, theme) => theme === 'dark' },
};
const MAY_LOSE_TOKEN = { ...SHOWS_THEME, writable: { x: true } };
const MASKS_PIN = { visible: { 'x.*': true, 'x.pin': false }, masks: { 'x.pin': () => '****' }, writable: { x: true } };
const ADMIN = '{"role":"admin"}';

/** The rule, the value of the row's key `x`, the value that is sent for it, and the words of the refusal. */
const REFUSED_WRITES = {
  'null over a hidden row': [{ ...POSTS, writable: { x: true } }, { draft: true }, null],
  'JSON text with a guarded key': [GUARDS_ROLE, null, ADMIN, /'x' of \w+.*JSON text/],
  'JSON text over an object': [GUARDS_ROLE, {}, ADMIN],
  'JSON text in a list': [GUARDS_ROLE, [], [ADMIN]],
  'a list of pairs with a guarded key': [GUARDS_ROLE, null, [['role', 'admin']]],
  'a Map with a guarded key': [GUARDS_ROLE, null, new Map([['role', {}]])],
  'a value object with a guarded key': [GUARDS_ROLE, null, new Wrapped(ADMIN)],
  "an ORM's raw SQL": [GUARDS_ROLE, {}, new Raw(ADMIN)],
  'null over JSON text with a guarded key': [GUARDS_ROLE, ADMIN, null],
  'an object over JSON text': [GUARDS_ROLE, ADMIN, { theme: 'dark' }],
  'a list with a guarded index': [
    { visible: { 'x.*': true }, writable: { x: true, 'x.0.ok': false } },
    null,
    [{ ok: true }],
    /index/,
  ],
  'an edit of a list with a guarded index': [
    { visible: { x: true }, writable: { x: true, 'x.0.ok': false } },
    [{ ok: false }],
    [{ ok: true }],
    /index/,
  ],
  'JSON text with a judged key': [JUDGES_THEME, null, '{"theme":"junk"}'],
  'null above a judged key': [JUDGES_THEME, { theme: 'dark' }, null, /'theme'.*accept/],
  'a judged key with a dot added': [JUDGES_THEME, {}, { 'theme.x': 'junk' }, /accept/],
  'a key with dots, past * under accepts': [
    { ...JUDGES_THEME, accepts: { 'x.*': () => false } },
    {},
    { 'a.b': 1 },
    /accept/,
  ],
  'a writable key with a dot added': [{ ...SHOWS_THEME, writable: { 'x.theme': true } }, {}, { 'theme.x': 1 }],
  'texts in a list that * judges': [{ ...JUDGES_THEME, accepts: { 'x.*': () => false } }, [], ['a']],
  'JSON text under a relation': [{ ...POSTS, writable: { x: true } }, null, '{"title":"T"}'],
  'null over a hidden part': [MAY_LOSE_TOKEN, { theme: 'dark', token: 'SECRET' }, null, /lose/],
  'null over the hidden parts of items': [MAY_LOSE_TOKEN, [{ token: 'SECRET' }], null, /lose/],
  'an object over JSON text with a hidden part': [
    { ...HIDES_TOKEN, writable: { x: true } },
    TEXT,
    { theme: 'light' },
    /lose/,
  ],
  'a right guess at JSON text with a hidden part': [{ ...HIDES_TOKEN, writable: { x: true } }, TEXT, TEXT, /lose/],
  'a copy of an item without its hidden part': [MAY_LOSE_TOKEN, [{ theme: 'a', token: 'SECRET' }], [{ theme: 'b' }]],
  'a mask in a new item': [MASKS_PIN, [], [{ pin: '****' }], /mask/],
  'an edit of a mask': [
    { visible: { x: false }, masks: { x: () => ({ city: '?' }) }, writable: { x: true } },
    { city: 'SECRET' },
    { city: '?', zip: 1 },
    /mask/,
  ],
  'a failed parse under accepts': [
    { writable: { x: true }, accepts: { x: () => ({ success: false }) } },
    1,
    2,
    /accept/,
  ],
  'an answer that is not allowed': [{ writable: { x: () => ({ allowed: false }) } }, 1, 2],
  'a key of an entity that its model leaves out': [
    { visible: { x: true }, relations: { x: Brief } },
    author(),
    { bio: 'b' },
  ],
  'a key of a model that its entity leaves out': [
    { visible: { x: true }, relations: { x: Brief } },
    author(),
    { hash: 'h' },
  ],
  'a key of an entity that dotted keys leave out': [
    { visible: { x: true }, writable: { 'x.name': true } },
    author(),
    { bio: 'b' },
  ],
  "a dotted key that an entity's own rule leaves out": [
    { visible: { x: true }, writable: { 'x.home.city': true } },
    author({ home: { city: 'a' } }),
    { home: { city: 'b' } },
  ],
  'raw data with a guarded key over a child': [
    { visible: { x: true }, writable: { x: true } },
    author(),
    { hash: 'h' },
  ],
};

const ANY = { '*': true };
/** The same for `changes` alone, whose result goes to an ORM. */
const OPERATORS = {
  'for a number': [{ visible: { x: true }, writable: { x: true } }, 1, { increment: 5 }],
  'for a number that the viewer does not see': [{ writable: { x: true } }, 1, { increment: 5 }],
  'for text that dotted keys reach': [{ visible: { x: true, 'x.*': true }, writable: ANY }, 'a', { set: 'b' }],
  'for an empty list': [{ visible: { 'x.title': true }, writable: ANY }, [], { deleteMany: {} }],
  'for a list of texts': [{ visible: { x: true }, writable: { x: true } }, ['a'], { push: 'b' }],
  'for a null that only * makes writable': [{ visible: { x: true }, writable: ANY }, null, { increment: 5 }],
  'for a null relation that dotted keys show': [
    { visible: { 'x.name': true }, writable: ANY },
    null,
    { name: 'a', connect: {} },
  ],
  'for a null that a path from * reaches': [
    { visible: { '*': true, '*.*': true }, writable: ANY },
    null,
    { connect: {} },
  ],
};

/** The rule, a body, and two values of `x` that look the same to the viewer. */
const ALIKE = {
  'an object for a hidden date': [{}, { x: {} }, null, new Date(0)],
  'a dotted key into a hidden value': [{}, { 'x.a': 1 }, null, { a: 1 }],
  'a hidden part': [SHOWS_THEME, { x: { token: {} } }, {}, { token: 1 }],
  'an item that may have hidden parts': [
    SHOWS_THEME,
    { x: [{ theme: 'b' }] },
    [{ theme: 'a' }],
    [{ theme: 'a', token: 1 }],
  ],
  'a list that may have hidden rows': [POSTS, { x: [{ title: 'T' }] }, [], [{ draft: true }]],
  'a loss beside a forbidden key': [MAY_LOSE_TOKEN, { x: null, y: 1 }, {}, { token: 1 }],
  'the name of a hidden part': [
    { ...SHOWS_THEME, writable: { x: true, 'x.*': false } },
    { x: [] },
    [{ a: 1 }],
    [{ b: 1 }],
  ],
};

for (const [kind, bind] of Object.entries(KINDS)) {
  const open = (rule, x) => {
    const policy = base();
    return { policy, ...bind(policy, rule, { x }) };
  };

  for (const [way, read] of Object.entries(READS)) {
    describe(`${way}, for ${kind}`, () => {
      const show = (rule, x, viewer = {}) => {
        const { policy, row, options } = open(rule, x);
        return read(policy, row, viewer, options);
      };

      for (const [slip, [rule, x, code, words]] of Object.entries(REFUSED_READS)) {
        it(`refuses ${slip}`, async () => {
          expect((await rejected(show(rule, x), code, words)).message).not.to.match(/SECRET|token/);
        });
      }

      for (const [title, [rule, x, seen]] of Object.entries(READS_THAT_PASS)) {
        it(`shows just what is allowed of ${title}`, async () => expect((await show(rule, x)).x).to.deep.equal(seen));
      }

      it('never judges a promise of the viewer', async () => {
        const result = show({ visible: { x: (viewer) => !viewer.banned } }, 1, Promise.resolve({ banned: true }));
        if (way === 'snapshotAsync') expect(await result).to.deep.equal({});
        else expect((await rejected(result, 'INVALID_OPTION', /await/)).member).to.equal('viewer');
      });
    });
  }

  describe(`can, for ${kind}`, () => {
    const ask = (rule, x, ...question) => {
      const { policy, row, options } = open(rule, x);
      return can(policy.view(row, {}, options), ...question);
    };

    it('may not read text with a hidden part', () => expect(ask(HIDES_TOKEN, TEXT, 'read', 'x')).to.equal(false));
    it('may read an object with a hidden part', () =>
      expect(ask(HIDES_TOKEN, { token: 1 }, 'read', 'x')).to.equal(true));
    it('may not write text with a guarded part', () => expect(ask(GUARDS_ROLE, ADMIN, 'write', 'x')).to.equal(false));
    for (const [action, key, expected] of [
      ['read', 'x.title', true],
      ['read', 'x.draft', false],
      ['write', 'x.title', true],
    ]) {
      it(`says ${expected} to ${action} ${key} through a list`, () =>
        expect(ask(POSTS, [{ title: 'T', draft: false }], action, key)).to.equal(expected));
    }
    it('may write above a hidden part', () => expect(ask(MAY_LOSE_TOKEN, { token: 1 }, 'write', 'x')).to.equal(true));

    for (const [title, rule, expected] of [
      ['its own rule', { visible: { x: true } }, true],
      ['a model', { visible: { x: true }, relations: { x: Brief } }, false],
      ['dotted keys', { visible: { 'x.name': true }, writable: { 'x.name': true } }, false],
      ['dotted keys that only forbid', { visible: { x: true, 'x.name': false }, writable: { 'x.name': false } }, true],
    ]) {
      for (const [action, key] of [
        ['read', 'x.bio'],
        ['write', 'x.bio'],
        ['call', 'x.greet'],
      ]) {
        it(`says ${expected} to ${action} for an entity under ${title}`, () =>
          expect(ask(rule, author(), action, key)).to.equal(expected));
      }
    }
  });

  for (const [way, write] of Object.entries(WRITES)) {
    describe(`a write by ${way}, for ${kind}`, () => {
      async function refusal(rule, x, body, code = 'WRITE_REFUSED', words = /./) {
        const { policy, row, options } = open(rule, x);
        const before = print(row);
        const error = await rejected(write(policy, row, {}, body, options), code, words);
        expect(print(row)).to.equal(before);
        return error;
      }

      const slips = { ...REFUSED_WRITES, ...(way.startsWith('changes') && OPERATORS) };
      for (const [slip, [rule, x, sent, words]] of Object.entries(slips)) {
        it(`refuses ${slip in OPERATORS ? `an operator ${slip}` : slip}`, async () => {
          const error = await refusal(rule, x, { x: sent }, 'WRITE_REFUSED', words);
          expect(error.message).not.to.match(/SECRET|token/);
        });
      }

      it('refuses a permission that was not called', () =>
        refusal({ writable: { x: hasRole } }, 1, { x: 2 }, 'RULE_FAILED'));

      it('takes a mask for no change', async () => {
        const { policy, row, options } = open(
          { visible: { x: false }, masks: { x: () => '*' }, writable: { x: true }, accepts: { x: () => false } },
          '4242',
        );
        await write(policy, row, {}, { x: '*' }, options);
        expect(row.x).to.equal('4242');
      });

      it('writes a hidden part that is sent', async () => {
        const { policy, row, options } = open(MAY_LOSE_TOKEN, { theme: 'a', token: 'old' });
        await write(policy, row, {}, { x: { theme: 'a', token: 'new' } }, options);
        expect(row.x).to.deep.equal({ theme: 'a', token: 'new' });
      });

      it('lets an item go with its hidden parts', async () => {
        const { policy, row, options } = open(MAY_LOSE_TOKEN, [{ theme: 'a', token: 1 }]);
        await write(policy, row, {}, { x: [] }, options);
        expect(row.x).to.deep.equal([]);
      });

      it('stores a key with dots that * covers', async () => {
        const { policy, row, options } = open({ visible: { 'x.*': true }, writable: { x: true } }, {});
        await write(policy, row, {}, { x: { 'a.test': 1 } }, options);
        expect(row.x).to.deep.equal({ 'a.test': 1 });
      });

      it('never judges a promise of the viewer', async () => {
        const { policy, row, options } = open({ writable: { x: (viewer) => !viewer.banned } }, 1);
        const code = way === 'changesAsync' ? 'WRITE_REFUSED' : 'INVALID_OPTION';
        await rejected(write(policy, row, Promise.resolve({ banned: true }), { x: 2 }, options), code);
      });

      if (!(way in PATCHES)) return;

      for (const [title, [rule, body, ...values]] of Object.entries(ALIKE)) {
        it(`refuses alike ${title}`, async () => {
          const [first, second] = await Promise.all(values.map((x) => refusal(rule, x, body)));
          expect(first.message).to.equal(second.message);
        });
      }

      class Query {
        get name() {
          return 'Eve';
        }
      }
      for (const body of [
        Promise.resolve({}),
        new Request('http://127.0.0.1/'),
        new FormData(),
        new Blob(),
        Readable.from([]),
        new ReadableStream(),
        new Query(),
      ]) {
        const { name } = body.constructor;
        it(`refuses a ${name} for a patch`, async () => {
          expect((await refusal({}, 1, body, 'INVALID_OPTION', new RegExp(`this ${name} `))).member).to.equal('patch');
        });
      }

      it('refuses a value that nobody awaited', () =>
        refusal({ writable: { x: true } }, null, { x: Promise.resolve(1) }, 'WRITE_REFUSED', /await/));

      it('merges a DTO whose keys a rule names', async () => {
        const { policy, row, options } = open(MAY_LOSE_TOKEN, { theme: 'a', token: 1 });
        await write(policy, row, {}, { x: new Entity({ theme: 'b', unset: undefined }) }, options);
        expect(row.x).to.deep.equal({ theme: 'b', token: 1 });
      });

      for (const x of [null, { a: 1 }]) {
        const rule = { visible: { 'x.*': true }, writable: { x: true } };
        it(`does not merge another instance into ${print(x)}`, () =>
          refusal(rule, x, { x: new Raw('1') }, 'WRITE_REFUSED', /instance/));

        it(`does not read an instance without keys as {}, for ${print(x)}`, async () => {
          const nothing = new Entity();
          if (way === 'assign') return refusal(rule, x, { x: nothing }, 'WRITE_REFUSED', /instance/);
          const { policy, row, options } = open(rule, x);
          expect((await write(policy, row, {}, { x: nothing }, options)).x).to.equal(nothing);
        });
      }
    });
  }

  describe(`changes, for ${kind}`, () => {
    const change = (rule, x, body) => {
      const { policy, row, options } = open(rule, x);
      return policy.changes(row, {}, body, options);
    };

    it('takes no part of a column that is undefined', () => {
      refused(() => change(MAY_LOSE_TOKEN, undefined, { x: { theme: 1 } }), 'WRITE_REFUSED', /Select/);
    });

    it('keeps the hidden parts where it is given a view', () => {
      const { policy, row, options } = open(MAY_LOSE_TOKEN, { token: 1 });
      const changes = policy.changes(policy.view(row, {}, options), {}, { x: { theme: 2 } }, options);
      expect(changes).to.deep.equal({ x: { token: 1, theme: 2 } });
    });

    it('takes no operator for a column that was not selected', () => {
      refused(() => change({ writable: { y: true } }, 1, { y: { set: 1 } }), 'WRITE_REFUSED', /'y' of/);
    });

    for (const [title, rule] of Object.entries({
      'dotted keys cover': { visible: { 'x.a': true }, writable: ANY },
      '* covers': { visible: { 'x.*': true }, writable: ANY },
      'writable names': { visible: { 'x.b': true }, writable: { x: true } },
    })) {
      it(`fills a null column that ${title}`, () =>
        expect(change(rule, null, { x: { a: 1 } })).to.deep.equal({ x: { a: 1 } }));
    }
  });

  describe(`a change in place, for ${kind}`, () => {
    for (const [slip, [rule, x, change]] of Object.entries({
      'a spread without the hidden part': [MAY_LOSE_TOKEN, { token: 1 }, (view) => (view.x = { ...view.x })],
      'a spread with a mask in it': [MASKS_PIN, { pin: 1 }, (view) => (view.x = { ...view.x })],
      'a spread of a child': [
        { visible: { x: true }, writable: { x: true } },
        author(),
        (view) => (view.x = { ...view.x }),
      ],
      'a spread of each child': [
        { visible: { x: true }, writable: { x: true } },
        [author()],
        (view) => (view.x = view.x.map((each) => ({ ...each }))),
      ],
      'a spread of one item': [MAY_LOSE_TOKEN, [{ token: 1 }], (view) => (view.x[0] = { ...view.x[0] })],
      'a spread of one value of a Map': [
        MAY_LOSE_TOKEN,
        new Map([['a', { token: 1 }]]),
        (view) => view.x.set('a', { ...view.x.get('a') }),
      ],
      'a deletion above a hidden part': [MAY_LOSE_TOKEN, { token: 1 }, (view) => delete view.x],
      'a pushed mask': [MASKS_PIN, [{ pin: 1 }], (view) => view.x.push({ ...view.x[0] })],
      'a move of hidden parts to where they would be shown': [
        { visible: { 'x.*': true, 'x.a.token': false }, writable: { x: true } },
        { a: { token: 1 } },
        (view) => (view.x.b = { copy: view.x.a }),
      ],
      'a path for a key': [{ writable: { 'x.theme': true } }, {}, (view) => (view['x.theme'] = 1)],
      'pushed JSON text': [GUARDS_ROLE, [], (view) => view.x.push(ADMIN)],
      'a guarded key of a Map': [GUARDS_ROLE, new Map(), (view) => view.x.set('role', {})],
    })) {
      it(`refuses ${slip}`, () => {
        const { policy, row, options } = open(rule, x);
        const before = print(row);
        refused(() => change(policy.view(row, {}, options)), 'WRITE_REFUSED');
        expect(print(row)).to.equal(before);
      });
    }

    it('takes positions and counts for no items', () => {
      const { policy, row, options } = open(GUARDS_ROLE, [{ a: 1 }, { a: 2 }]);
      policy.view(row, {}, options).x.splice(0, 1, { a: 3 });
      expect(row.x).to.deep.equal([{ a: 3 }, { a: 2 }]);
    });

    it('keeps the items that a filter keeps', () => {
      const { policy, row, options } = open(MAY_LOSE_TOKEN, [
        { theme: 'a', token: 1 },
        { theme: 'b', token: 2 },
      ]);
      const view = policy.view(row, {}, options);
      view.x = view.x.filter(({ theme }) => theme === 'b');
      expect(row.x).to.deep.equal([{ theme: 'b', token: 2 }]);
    });

    it('refuses a Map that has gained a hidden key', () => {
      const { policy, row, options } = open(HIDES_TOKEN, new Map());
      const { x } = policy.view(row, {}, options);
      row.x.set('token', {});
      refused(() => x.get('token'), 'NO_RULE');
    });
  });
}

for (const [way, read] of Object.entries(READS)) {
  describe(`a shape or a model for the root, by ${way}`, () => {
    const show = (value, as) => read(base(), value, {}, { as });
    const [post, draft] = [
      { title: 'T', draft: false },
      { title: 'SECRET', draft: true },
    ];

    for (const [slip, [value, as, words]] of Object.entries({
      'a model in braces': [draft, { Post }, /\('Post'\).*Did you mean \{ as: Post \}/],
      'a model in braces, for an entity': [author(), { Brief }, /as: Brief/],
      'the shape of a page, for a list': [[draft], { items: Post }, /as: Post/],
      'a shape that is too deep': [{ data: draft }, { data: { post: Post } }, /in 'data'.*\{ data: Post \}/],
      'rows as arrays': [[[1, 'SECRET']], Post, /arrays/],
      'one row as an array': [[1, 'SECRET'], Post, /arrays/],
      'arrays for a shape': [[[1, 'SECRET']], { posts: Post }, /shape/],
      'JSON text in a shape': [{ items: JSON.stringify([draft]) }, { items: Post }, /JSON text/],
    })) {
      it(`refuses ${slip}`, async () => {
        expect((await rejected(show(value, as), 'NO_RULE', words)).message).not.to.match(/SECRET|draft/);
      });
    }

    for (const [title, [value, as, seen]] of Object.entries({
      'an empty object': [{}, { items: Post }, {}],
      'an object with some keys of its shape': [
        { a: null, n: 1 },
        { a: Post, b: Post },
        { a: null, n: 1 },
      ],
      'the edge of a hidden row': [
        [{ node: draft, cursor: 'SECRET' }, { node: null }],
        { node: Post },
        [{ node: null }],
      ],
      'a hidden row in a nested shape': [[{ a: { node: draft }, cursor: 'SECRET' }], { a: { node: Post } }, []],
      'a group of hidden rows': [[{ posts: [draft], tag: 'SECRET' }], { posts: Post }, []],
      'a join with one visible row': [[{ a: draft, b: post }], { a: Post, b: Post }, [{ b: { title: 'T' } }]],
      'a page of hidden rows': [{ items: [draft], total: 1 }, { items: Post }, { items: [], total: 1 }],
      'an entity under a model': [author(), Brief, { name: 'Ann' }],
    })) {
      it(`shows just what is allowed of ${title}`, async () => expect(await show(value, as)).to.deep.equal(seen));
    }

    it('applies both models that are named for one row', async () => {
      const [Book, Wide] = [defineModel('Book'), defineModel('Wide')];
      const policy = base()
        .rule(Wide, { visible: { name: true, bio: true } })
        .rule(Book, { visible: { x: true }, relations: { x: Wide } })
        .rule(Post, { visible: { book: true }, relations: { book: Book, 'book.x': Brief } });
      const seen = await read(policy, { draft: false, book: { x: { ...author() } } }, {}, { as: Post });
      expect(seen).to.deep.equal({ book: { x: { name: 'Ann' } } });
    });

    it("hides a join's flat column of a related row, unless a rule spells it out", async () => {
      const policy = base().rule(Post, { visible: { '*': true, 'x.name': true }, relations: { x: Brief } });
      const seen = await read(policy, { draft: false, 'x.name': 'Ann', 'x.bio': 'SECRET' }, {}, { as: Post });
      expect(seen).to.deep.equal({ draft: false, 'x.name': 'Ann' });
    });
  });
}

describe('a model', () => {
  it('refuses a permission that reads a declared field which was not selected', () => {
    refused(() => base().snapshot(new Entity({ draft: undefined }), {}, { as: Post }), 'RULE_FAILED', /'draft'/);
  });

  it('tells a permission that such a field is not there', () => {
    const policy = strict().rule(Post, { visible: { title: (_, post) => !('draft' in post) } });
    expect(policy.snapshot(new Entity({ title: 'T', draft: undefined }), {}, { as: Post })).to.deep.equal({
      title: 'T',
    });
  });

  it('takes no rows by assign for a relation that was not loaded', () => {
    const view = base()
      .rule(Brief, { ...POSTS, writable: { x: true } })
      .view({ name: 'a' }, {}, { as: Brief });
    refused(() => assign(view, { x: [] }), 'WRITE_REFUSED', /Select/);
  });

  it('is named where it stands for the options', () => {
    refused(() => base().snapshot({}, {}, Post), 'INVALID_OPTION', /\{ as: Post \}/);
  });
});

describe('a value that comes later', () => {
  const show = (x) => {
    const policy = base();
    const { row, options } = KINDS['a model'](policy, HIDES_TOKEN, { x });
    return [policy, row, {}, options];
  };

  it('is refused by snapshotAsync', () => rejected(READS.snapshotAsync(...show(Promise.resolve(TEXT))), 'NO_RULE'));

  it('is refused by a view', () => {
    const [policy, ...args] = show(Promise.resolve(TEXT));
    return rejected(policy.view(...args).x, 'NO_RULE');
  });
});

describe('changesAsync', () => {
  it('asks accepts nothing for a viewer who may not write', async () => {
    const asked = [];
    const policy = strict().rule(Post, {
      writable: { title: async () => false },
      accepts: { title: (_, title) => asked.push(title) },
    });
    await rejected(policy.changesAsync({ title: 'a' }, {}, { title: 'b' }, { as: Post }), 'WRITE_REFUSED');
    expect(asked).to.deep.equal([]);
  });

  it('asks accepts about each item of a Set', () => {
    const policy = strict().rule(Entity, { writable: { x: true }, accepts: { 'x.n': async (_, n) => n < 2 } });
    const body = { x: new Set([{ n: 1 }, { n: 2 }]) };
    return rejected(policy.changesAsync(new Entity({ x: new Set() }), {}, body), 'WRITE_REFUSED', /accept/);
  });

  it('says so for a row that nobody awaited', () =>
    rejected(base().changesAsync(Promise.resolve({}), {}, {}, { as: Post }), 'INVALID_TARGET', /await/));
});

describe('an open policy', () => {
  it('still takes any truthy answer for yes', () => {
    const policy = definePolicy().rule(Entity, { visible: { a: hasRole, b: () => ({ allowed: false }) } });
    expect(policy.snapshot(new Entity({ a: 1, b: 2 }), Promise.resolve())).to.deep.equal({ a: 1, b: 2 });
  });

  it('still takes any object for a patch', () => {
    const view = definePolicy().view(new Entity(), {});
    expect(assign(view, new Blob())).to.equal(view);
  });
});
