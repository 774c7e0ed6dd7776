import { expect } from 'chai';
import { defineModel } from 'selfview/policy';
import { refused, rejected } from '../../support/helpers.mjs';
import { Entity, READS, strict } from '../../support/policies.mjs';
import { member, tasks } from '../../support/tasks.mjs';

/** It has no rule. Like a nested path in Mongoose, it has internals, and keeps a part behind a getter. */
class Address {
  street = 'High St';
  _id = 7;
  $parent = 'internal';
  get city() {
    return 'Leeds';
  }
}

class Page extends Array {}

const withAddress = () => new Entity({ address: new Address() });

for (const [way, read] of Object.entries(READS)) {
  describe(`an instance without a rule, read by ${way}`, () => {
    const seen = (rule) => read(strict().rule(Entity, rule), withAddress(), member);

    it('has the parts that dotted keys list, a getter included', async () => {
      const visible = { 'address.city': true, 'address.street': false };
      expect(await seen({ visible })).to.deep.equal({ address: { city: 'Leeds' } });
    });

    it('has its data and no internals under a star', async () => {
      expect(await seen({ visible: { 'address.*': true } })).to.deep.equal({ address: { street: 'High St' } });
    });

    it('has an internal key that one of two rules names', async () => {
      const Model = defineModel('Model');
      const policy = strict()
        .rule(Entity, { visible: { 'address.*': true } })
        .rule(Model, { visible: { 'address._id': true } });
      expect(await read(policy, withAddress(), member, { as: Model })).to.deep.equal({ address: { _id: 7 } });
    });

    for (const [title, rule] of Object.entries({
      'only hide parts': { visible: { address: true, 'address.street': false } },
      'are only under writable': { visible: { address: true }, writable: { 'address.street': true } },
    })) {
      it(`is refused if the dotted keys ${title}`, async () => {
        expect((await rejected(seen(rule), 'NO_RULE', /'address\.\*' in visible/)).member).to.equal('address');
      });
    }
  });

  describe(`a plain object in a model without json, read by ${way}`, () => {
    function seen(rule) {
      const { policy, as } = tasks(rule, {});
      return read(policy, { owner: { name: 'Ann', hash: 'x1' } }, member, as);
    }

    it('is JSON if a path with a star lists a part of it', async () => {
      expect(await seen({ visible: { '*.name': true } })).to.deep.equal({ owner: { name: 'Ann' } });
    });

    for (const [title, rule] of Object.entries({
      'a path with a star only hides a part': { visible: { '*': true, '*.token': false } },
      'a path is only under writable': { visible: { owner: true }, writable: { 'owner.name': true } },
    })) {
      it(`is refused if ${title}`, async () => {
        expect((await rejected(seen(rule), 'NO_RULE')).member).to.equal('owner');
      });
    }
  });
}

describe('the internals of an instance that a star reaches', () => {
  it('cannot be read by name', () => {
    const policy = strict().rule(Entity, { visible: { 'address.*': true } });
    expect(policy.view(withAddress(), member).address.$parent).to.equal(undefined);
  });
});

describe('an Array subclass with a rule, under a key', () => {
  function setUp(pageRule, visible) {
    const Item = defineModel('Item', { json: [] });
    const policy = strict()
      .rule(Entity, { visible, relations: { page: Item } })
      .rule(Page, pageRule)
      .rule(Item, { visible: { id: true } });
    const page = Object.assign(Page.of({ id: 1, hash: 'x1' }, { id: 2, hash: 'x2' }), { total: 9, sql: 'select' });
    return { policy, row: new Entity({ page }) };
  }

  for (const way of ['snapshot', 'view']) {
    it(`has its listed keys and its related rows in a ${way}`, () => {
      const { policy, row } = setUp({ visible: { total: true } }, { page: true });
      const { page } = policy[way](row, member);
      expect(JSON.stringify(page)).to.equal('[{"id":1},{"id":2}]');
      expect(Object.keys(page)).to.deep.equal(['0', '1', 'total']);
    });

    it(`leaves a row that its own rule denies out of a ${way}`, () => {
      const pageRule = { visible: { '*': (_, __, key) => key !== '1' } };
      const { policy, row } = setUp(pageRule, { page: true, 'page.sql': false });
      expect([...policy[way](row, member).page].map(({ id }) => id)).to.deep.equal([1]);
    });
  }
});

describe('an instance with a rule, where a complete shape describes it', () => {
  it('keeps its other keys to itself, and is not refused for them', () => {
    const { policy, Task } = tasks({ visible: { id: true } });
    policy.rule(Entity, { visible: { items: true, total: true } });
    const page = new Entity({ items: [{ id: 1, hash: 'x1' }], total: 1, sql: 'select' });
    const as = { items: Task, total: true };
    expect(policy.snapshot(page, member, { as })).to.deep.equal({ items: [{ id: 1 }], total: 1 });
  });
});

describe('the place that NO_RULE names', () => {
  /** Each case gives a value, its option `as`, the error's member, and words of its message. */
  const CASES = {
    'the option, for a root that does not fit its shape': (Task) => [
      { id: 1 },
      { items: Task, total: true },
      'as',
      /the object: .*'items', 'total'/,
    ],
    'the key, for an object that does not fit an inner shape': (Task) => [
      { page: { id: 1 } },
      { page: { items: Task } },
      'page',
      /in 'page'/,
    ],
    'the key, for a plain object that a shape leaves out': (Task) => [
      { items: [], extra: {} },
      { items: Task },
      'extra',
      /in 'extra': /,
    ],
    'the key of the list, for an item': (Task) => [{ owners: [{}] }, Task, 'owners', /in 'owners' of Task/],
    'nothing, for a root instance': () => [new Address(), undefined, undefined, /the Address: .*rule\(Address, …\)\.$/],
    'the option, for an id in place of a row': (Task) => [[1], Task, 'as', /a Task row/],
    'the option, for an id in place of a join': (Task) => [[1], { task: Task }, 'as', /object of the shape/],
  };

  for (const [title, make] of Object.entries(CASES)) {
    it(`is ${title}`, () => {
      const { policy, Task } = tasks({ visible: { owners: true } });
      const [value, as, key, words] = make(Task);
      expect(refused(() => policy.snapshot(value, member, { as }), 'NO_RULE', words).member).to.equal(key);
    });
  }
});
