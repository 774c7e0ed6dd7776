import { expect } from 'chai';
import { createView } from 'selfview';
import { assign, defineModel } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';
import { Entity, readOut, strict } from '../../support/policies.mjs';
import { member, tasks } from '../../support/tasks.mjs';

const ALL = { '*': true };
const ISO = '2030-01-31T12:00:00.000Z';

/** A value as a title has it. */
function print(value) {
  if (typeof value === 'string') return `'${value}'`;
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return Object.is(value, -0) ? '-0' : String(value);
  if (Array.isArray(value)) return `[${value.map(print).join(', ')}]`;
  if (value.constructor !== Object) return `a ${value.constructor.name}`;
  const parts = Object.entries(value).map(([key, part]) => `${key}: ${print(part)}`);
  return `{ ${parts.join(', ')} }`;
}

class Money {
  constructor(text) {
    this.text = text;
  }
  toJSON() {
    return this.text;
  }
}

/** An entity of which all is visible and writable, unless the rule says otherwise. */
function entity(fields, rule) {
  class Row extends Entity {}
  const policy = strict().rule(Row, { visible: ALL, writable: ALL, ...rule });
  const row = new Row(fields);
  const patch = (body) => assign(policy.view(row, member), body);
  function refuses(body, key, words, code = 'WRITE_REFUSED') {
    const before = readOut(row);
    expect(refused(() => patch(body), code, words).member).to.equal(key);
    expect(readOut(row)).to.deep.equal(before);
  }
  return { policy, row, patch, refuses, changes: (body) => policy.changes(row, member, body) };
}

describe('a patch with several keys for one object', () => {
  const address = () => entity({ address: { city: 'Rye', zip: '1', street: 'High' } });

  for (const body of [
    { 'address.city': 'Ely', 'address.zip': '2' },
    { address: { city: 'Ely' }, 'address.zip': '2' },
    { 'address.zip': '2', address: { city: 'Ely' } },
  ]) {
    it(`merges all of ${print(body)}`, () => {
      expect(address().changes(body)).to.deep.equal({ address: { city: 'Ely', zip: '2', street: 'High' } });
    });
  }

  for (const whole of [null, 'Ely', ['Ely']]) {
    it(`is refused if it has both ${print(whole)} and a part of that`, () => {
      const body = { address: whole, 'address.zip': '2' };
      address().refuses(body, 'address.zip', /'address'.*'address\.zip'/, 'INVALID_OPTION');
    });
  }
});

describe('a primitive that a client sends back', () => {
  for (const [value, sent] of [
    [-0, 0],
    [NaN, NaN],
    [NaN, null],
    [Infinity, null],
    [5n, '5'],
    [5n, 5],
  ]) {
    it(`is no change if ${print(value)} comes as ${print(sent)}`, () => {
      expect(entity({ value }).changes({ value: sent })).to.deep.equal({});
    });
  }

  for (const [value, sent] of [
    [5, null],
    [NaN, 5],
    [5, '5'],
    ['5', 5],
    [true, 'true'],
    [5n, '6'],
    [5n, [5]],
  ]) {
    it(`is a change if ${print(value)} comes as ${print(sent)}`, () => {
      entity({ value }, { writable: {} }).refuses({ value: sent }, 'value', /writable/);
    });
  }
});

describe('data that a client sends back as JSON', () => {
  for (const [name, extra] of Object.entries({ 'is undefined': undefined, 'holds a function': () => 1 })) {
    it(`does not remove a key that ${name}`, () => {
      expect(entity({ data: { a: 1, extra } }).changes({ data: { a: 1 } })).to.deep.equal({});
    });
  }

  for (const [name, make] of Object.entries({ Map: () => new Map([['a', 1]]), Set: () => new Set(['a']) })) {
    it(`is no change if a ${name} comes as {}`, () => {
      expect(entity({ data: make() }).changes({ data: {} })).to.deep.equal({});
    });

    for (const sent of [{ a: 2 }, 5, ISO, new Date(0)]) {
      it(`does not destroy a ${name} by ${print(sent)}`, () => {
        entity({ data: make() }).refuses({ data: sent }, 'data', /instance of its class/);
      });
    }
  }
});

describe('what a patch may have for a column with a JSON value', () => {
  const changes = (meta, sent) =>
    tasks({ visible: { meta: true }, writable: { meta: true } }).changes({ meta }, member, { meta: sent });
  const nested = (leaf) => Array.from({ length: 300 }).reduce((below) => ({ below }), leaf);

  for (const [meta, sent] of [
    [{ n: 5n }, { n: '5' }],
    [{ a: 1, b: undefined }, { a: 1 }],
    [{ a: 1, b: Math.max }, { a: 1 }],
    [{ a: 1, b: Symbol('b') }, { a: 1 }],
    [{ list: ['a', undefined] }, { list: ['a', null] }],
    [{ list: [1, 2] }, { list: [1, 2] }],
  ]) {
    it(`is no change if ${print(meta)} comes as ${print(sent)}`, () => {
      expect(changes(meta, sent)).to.deep.equal({});
    });
  }

  for (const [meta, sent] of [
    [{ list: [1, 2] }, { list: [1, 3] }],
    [{ list: ['a'] }, { list: ['b'] }],
    [
      { 0: 'a', x: 1 },
      { 0: 'a', y: 1 },
    ],
  ]) {
    it(`is a change if ${print(meta)} comes as ${print(sent)}`, () => {
      expect(changes(meta, sent)).to.deep.equal({ meta: sent });
    });
  }

  it('is refused, and not passed over, if it differs only below the depth limit', () => {
    expect(refused(() => changes(nested(1), nested(2)), 'WRITE_REFUSED', /levels deep/).member).to.equal('meta');
  });
});

describe('what a patch may have for a date, a value object or an instance', () => {
  for (const sent of ['item 1', '2030-02-31', '2030-13-01', 5, ['2030-01-31'], new Uint8Array(1)]) {
    it(`is not ${print(sent)} for a date`, () => {
      entity({ due: new Date(0) }).refuses({ due: sent }, 'due', /ISO text/);
    });
  }

  it('is text for a value object, which changes passes on', () => {
    expect(entity({ price: new Money('1.00') }).changes({ price: '9.99' })).to.deep.equal({ price: '9.99' });
  });

  it('is null for a value object', () => {
    const { row, patch } = entity({ price: new Money('1.00') });
    patch({ price: null });
    expect(row.price).to.equal(null);
  });

  it('is not plain data for a value object', () => {
    entity({ price: new Money('1.00') }).refuses({ price: { text: '9.99' } }, 'price', /instance of its class/);
  });

  it('is not an instance of another class for a write-only instance', () => {
    class Vault extends Entity {}
    const { refuses } = entity({ vault: new Vault({ key: 'k' }) }, { visible: {} });
    refuses({ vault: new Entity({ key: 'x' }) }, 'vault', /does not see/);
  });

  it('is an instance of the same class, which takes the place of the old one', () => {
    const { row, patch } = entity({ address: new Entity({ city: 'Rye' }) }, { visible: { 'address.*': true } });
    const address = new Entity({ city: 'Ely' });
    patch({ address });
    expect(row.address).to.equal(address);
  });

  it('is the view of a related row, whatever that row holds', () => {
    const [Team, User] = [defineModel('Team', { json: [] }), defineModel('User', { json: [] })];
    const policy = strict()
      .rule(Team, { visible: ALL, writable: { lead: true }, relations: { lead: User, deputy: User } })
      .rule(User, { visible: ALL });
    const team = { lead: null, deputy: { name: 'Ann', withoutRule: {} } };
    const view = policy.view(team, member, { as: Team });
    assign(view, { lead: view.deputy });
    expect(team.lead).to.equal(team.deputy);
  });
});

describe('a DTO for a part of a row', () => {
  it('is refused if dotted keys name only some of its keys', () => {
    const { refuses } = entity(
      { settings: { theme: 'dark' } },
      { writable: { settings: true, 'settings.theme': true } },
    );
    refuses({ settings: new Entity({ theme: 'light', sql: 'now()' }) }, 'settings', /instance of a class/);
  });

  it('is merged if one of the rules that reach it names its keys', () => {
    class User extends Entity {}
    const user = new User({ settings: { theme: 'dark', token: 't' } });
    const { policy, patch } = entity({ user }, { visible: { user: true, 'user.settings.token': false } });
    policy.rule(User, { visible: ALL, writable: { 'settings.theme': true } });
    patch({ user: { settings: new Entity({ theme: 'light' }) } });
    expect(user.settings).to.deep.equal({ theme: 'light', token: 't' });
  });
});

describe('the object that is given as a patch', () => {
  class WithMethod extends Entity {
    validate() {}
  }
  class WithGetter extends WithMethod {
    get body() {
      return { title: 'b' };
    }
  }

  for (const [name, make, words] of [
    ['a promise', () => Promise.resolve({ title: 'b' }), /Promise.*forget await/],
    ['an error', () => new Error('no body'), /Error.*object of keys/],
    ['a date', () => new Date(0), /Date.*object of keys/],
    ['an instance that has its data behind getters', () => new WithGetter(), /WithGetter/],
    ['a number', () => 42, /42/],
    ['null', () => null, /null/],
  ]) {
    it(`may not be ${name}`, () => {
      const { changes } = entity({ title: 'a' });
      expect(refused(() => changes(make()), 'INVALID_OPTION', words).member).to.equal('patch');
    });
  }

  for (const [name, make, expected] of [
    ['a DTO that has only methods', () => new WithMethod(), {}],
    ['a DTO that has fields and a getter', () => new WithGetter({ title: 'b' }), { title: 'b' }],
    ['plain data with a tag', () => ({ [Symbol.toStringTag]: 'Body', title: 'b' }), { title: 'b' }],
    ['a view that shows no key', () => createView(new WithGetter()), {}],
  ]) {
    it(`may be ${name}`, () => {
      expect(entity({ title: 'a' }).changes(make())).to.deep.equal(expected);
    });
  }
});
