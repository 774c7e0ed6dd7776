// What the functions of selfview/policy refuse to take, and what they say then.
import { expect } from 'chai';
import { createView } from 'selfview';
import { assign, can, defineModel, definePolicy, viewerOf, visibleTo } from 'selfview/policy';
import { refused, rejected } from '../../support/helpers.mjs';
import { Entity, strict } from '../../support/policies.mjs';

describe('definePolicy', () => {
  it('takes only true or false for strict', () => {
    expect(refused(() => definePolicy({ strict: 'yes' }), 'INVALID_OPTION', /'yes'/).member).to.equal('strict');
  });

  for (const name of ['changes', 'changesAsync', 'newRow', 'newRowAsync', 'explain']) {
    it(`gives an open policy whose ${name} asks for a strict one`, async () => {
      const call = async () => definePolicy()[name]({}, {}, {});
      const error = await rejected(call(), 'INVALID_OPTION', new RegExp(`${name}\\(\\).*strict: true`));
      expect(error.member).to.equal('strict');
    });
  }
});

describe('defineModel', () => {
  for (const [title, name] of Object.entries({ 'no name': undefined, 'an empty name': '', 'a class': Entity })) {
    it(`refuses ${title}`, () => void refused(() => defineModel(name), 'INVALID_RULE', /defineModel\(\).*name/));
  }
});

describe('policy.rule', () => {
  for (const [title, type] of Object.entries({ 'a predicate': () => true, 'a name': 'User', nothing: undefined })) {
    it(`refuses ${title} in place of a class`, () => {
      refused(() => strict().rule(type, {}), 'INVALID_RULE', /class or a model.*ruleWhen/);
    });
  }

  const BAD_RULES = {
    'a misspelt part': [{ visibel: { a: true } }, 'visibel', /'visibel'.*visibleIf, visible/],
    'a visibleIf that is text': [{ visibleIf: 'admin' }, 'visibleIf', /'admin'.*'visibleIf'/],
    'a permission that is text': [{ writable: { a: 'admin' } }, 'a', /'admin'.*'a'.*true, false/],
    "a mask for '*'": [{ visible: { '*': false }, masks: { '*': () => '' } }, '*', /mask.*one key/],
    "a path from '*' under creatable": [{ creatable: { '*.a': true } }, '*.a', /creatable/],
    'a pattern under accepts': [{ accepts: { a: /x/ } }, 'a', /accepts for 'a'.*Standard Schema/],
  };
  for (const [title, [rule, member, words]] of Object.entries(BAD_RULES)) {
    it(`refuses ${title}, and adds nothing of that rule`, () => {
      const policy = strict().rule(Entity, { visible: { a: true } });
      const add = () => policy.rule(Entity, { visible: { b: true }, ...rule });
      expect(refused(add, 'INVALID_RULE', words).member).to.equal(member);
      expect(policy.snapshot(new Entity({ a: 1, b: 2 }), {})).to.deep.equal({ a: 1 });
    });
  }

  for (const [title, rule] of Object.entries({ nothing: undefined, true: true, 'a function': () => ({}) })) {
    it(`refuses ${title} in place of a rule`, () => {
      refused(() => strict().rule(Entity, rule), 'INVALID_RULE', /a rule.*plain object/);
    });
  }

  it('takes a mask for a key that an earlier rule lists', () => {
    const policy = strict()
      .rule(Entity, { visible: { pin: false } })
      .rule(Entity, { masks: { pin: () => '****' } });
    expect(policy.snapshot(new Entity({ pin: 1234 }), {})).to.deep.equal({ pin: '****' });
  });

  it("takes a class's static json for no list of columns", () => {
    class Order extends Entity {
      static json = ['buyer'];
    }
    const Buyer = defineModel('Buyer');
    const policy = strict()
      .rule(Buyer, { visible: { name: true } })
      .rule(Order, { visible: { buyer: true }, relations: { buyer: Buyer } });
    expect(policy.snapshot(new Order({ buyer: { name: 'Ann', pin: 1 } }), {})).to.eql({ buyer: { name: 'Ann' } });
  });
});

describe('the option as', () => {
  const setUp = () => {
    const User = defineModel('User');
    return { User, policy: strict().rule(User, { visible: { name: true } }) };
  };
  const circular = (User) => {
    const shape = { user: User };
    return Object.assign(shape, { next: { page: shape } });
  };
  const BAD = {
    'a name': () => 'User',
    null: () => null,
    'an empty shape': () => ({}),
    'a list of models': (User) => [User],
    'an instance': (User) => new Entity({ user: User }),
    'a shape with false': (User) => ({ user: User, total: false }),
    'a shape that holds itself': circular,
  };
  for (const [title, make] of Object.entries(BAD)) {
    it(`cannot be ${title}`, () => {
      const { User, policy } = setUp();
      const error = refused(() => policy.snapshot({}, {}, { as: make(User) }), 'INVALID_OPTION', /model.*shape/);
      expect(error.member).to.equal('as');
    });
  }

  it('cannot be a model without a rule', () => {
    const show = () => strict().snapshot([], {}, { as: defineModel('Post') });
    expect(refused(show, 'NO_RULE', /Post.*policy\.rule/).member).to.equal('as');
  });

  it('is suggested for a model that is given as the options', () => {
    const { User, policy } = setUp();
    expect(refused(() => policy.snapshot({}, {}, User), 'INVALID_OPTION', /as: User/).member).to.equal('options');
  });

  it('is suggested with the first model of a shape that fits nothing', () => {
    const { User, policy } = setUp();
    const show = (as) => () => policy.snapshot({ name: 'Ann' }, {}, { as });
    refused(show({ total: true, items: User }), 'NO_RULE', /as: User/);
    refused(show({ total: true }), 'NO_RULE', /as: Model/);
  });
});

describe("a function that takes a policy's view", () => {
  const CALLS = {
    viewerOf: (value) => viewerOf(value),
    can: (value) => can(value, 'read', 'a'),
    assign: (value) => assign(value, { a: 2 }),
  };
  for (const [name, call] of Object.entries(CALLS)) {
    it(`${name} refuses an original, and a view that no policy made`, () => {
      const row = { a: 1 };
      const words = new RegExp(`${name}\\(\\).*policy\\.view`);
      refused(() => call(row), 'NOT_A_VIEW', words);
      refused(() => call(createView(row, {})), 'NOT_A_VIEW', words);
      expect(row).to.deep.equal({ a: 1 });
    });
  }
});

describe('a decorator', () => {
  it('refuses what is no permission', () => {
    refused(() => visibleTo('admin'), 'INVALID_RULE', /'admin' as a permission/);
  });

  it('refuses a class', () => {
    const context = { kind: 'class', name: 'Entity', metadata: {} };
    expect(refused(() => visibleTo(true)(Entity, context), 'INVALID_RULE', /policy\.rule/).member).to.equal('Entity');
  });

  it('refuses to be applied to a prototype without a key', () => {
    class Row {}
    refused(() => visibleTo(true)(Row.prototype), 'INVALID_RULE', /instance member/);
  });
});
