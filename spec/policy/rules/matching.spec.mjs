// Which rules an object has.
import { expect } from 'chai';
import { defineModel, definePolicy, visibleTo } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';
import { Entity, strict } from '../../support/policies.mjs';

describe('the rule of a class', () => {
  it('is for the objects that its own Symbol.hasInstance accepts', () => {
    class Card {
      static [Symbol.hasInstance] = (object) => 'pin' in object;
    }
    const policy = definePolicy().rule(Card, { visible: { '*': false, id: true } });
    const rows = [
      { id: 1, pin: 1234 },
      { id: 2, name: 'Ann' },
    ];
    expect(policy.snapshot(rows, {})).to.deep.equal([{ id: 1 }, { id: 2, name: 'Ann' }]);
  });

  it('has a decorator that was applied after the policy was first used', () => {
    class Card extends Entity {}
    const policy = definePolicy();
    const card = new Card({ pin: 1234 });
    expect(policy.snapshot(card, {})).to.deep.equal({ pin: 1234 });
    visibleTo(false)(Card.prototype, 'pin');
    expect(policy.snapshot(card, {})).to.deep.equal({});
  });

  it('keeps a key hidden that a later rule allows', () => {
    const policy = definePolicy()
      .rule(Entity, { visible: { pin: false } })
      .rule(Entity, { visible: { pin: true } });
    expect(policy.snapshot(new Entity({ pin: 1234 }), {})).to.deep.equal({});
  });

  it('keeps a backing field hidden, though it shows the getter', () => {
    class Card {
      _pin = 1234;
      get pin() {
        return '****';
      }
    }
    const policy = definePolicy().rule(Card, { visible: { _pin: false, pin: true } });
    expect(policy.view(new Card(), {})._pin).to.equal(undefined);
  });

  it('stays with a plain row that is reached again by another way', () => {
    class User {}
    const user = { name: 'Ann', pin: 1234 };
    user.team = { lead: user };
    const policy = definePolicy().rule(User, { visible: { pin: false } });
    expect(policy.view(user, {}, { as: User }).team.lead.pin).to.equal(undefined);
    expect(policy.snapshot(user, {}, { as: User }).team.lead).to.have.keys('name', 'team');
  });

  it('lends its overrides to an entity, and so does a model that is named for it', () => {
    class Doc {
      get title() {
        return this.prefix() + this.suffix();
      }
      prefix() {}
      suffix() {}
    }
    const Brief = defineModel('Brief');
    const policy = strict()
      .rule(Doc, { visible: { title: true }, overrides: { prefix: () => 'a' } })
      .rule(Brief, { visible: { title: true }, overrides: { suffix: () => 'b' } });
    expect(policy.snapshot(new Doc(), {}, { as: Brief })).to.deep.equal({ title: 'ab' });
  });

  it('narrows nothing in an open policy, where as names it for an entity that has another', () => {
    class User {}
    const policy = definePolicy()
      .rule(User, { visible: { name: true } })
      .rule(Entity, { visible: { pin: false } });
    expect(policy.snapshot(new Entity({ name: 'Ann', pin: 1 }), {}, { as: User })).to.deep.equal({ name: 'Ann' });
  });
});

describe('ruleWhen', () => {
  it('gives each object the rules of just the predicates that accept it', () => {
    const policy = strict()
      .ruleWhen((row) => row.kind === 'user', { visible: { name: true } })
      .ruleWhen((row) => row.kind === 'post', { visible: { title: true } });
    const rows = ['user', 'post'].map((kind) => ({ kind, name: 'Ann', title: 'Eggs' }));
    expect(policy.snapshot(rows, {})).to.deep.equal([{ name: 'Ann' }, { title: 'Eggs' }]);
  });

  it('takes over no date, Map or Set in a strict policy', () => {
    const policy = strict().ruleWhen(() => true, { visible: { '*': true } });
    const row = { at: new Date(5), byId: new Map([[1, 'a']]), tags: new Set(['a']) };
    expect(policy.snapshot(row, {})).to.deep.equal(row);
  });

  it('is not asked about a function', () => {
    const asked = [];
    const policy = definePolicy().ruleWhen((object) => void asked.push(typeof object), { visibleIf: false });
    expect(policy.view({ double: (n) => n * 2 }, {}).double(2)).to.equal(4);
    expect(asked).to.not.include('function');
  });

  it('refuses a callable method that was read while its predicate still accepted the object', () => {
    const door = new Entity({ isMine: true, open: () => 'opened' });
    const policy = definePolicy().ruleWhen((object) => object.isMine, { callable: { open: true } });
    const { open } = policy.view(door, {});
    expect(open()).to.equal('opened');
    door.isMine = false;
    expect(refused(open, 'CALL_REFUSED').member).to.equal('open');
  });

  it('fails closed if its predicate throws', () => {
    const policy = definePolicy().ruleWhen((row) => row.owner.id === 1, { visible: { pin: false } });
    const error = refused(() => policy.snapshot(new Entity({ pin: 1 }), {}), 'RULE_FAILED', /Entity threw/);
    expect(error.cause).to.be.instanceOf(TypeError);
  });
});

describe('the rule of a model', () => {
  it('is needed where a relation names the model', () => {
    const policy = strict().rule(Entity, { visible: { owner: true }, relations: { owner: defineModel('User') } });
    refused(() => policy.snapshot(new Entity({ owner: { pin: 1 } }), {}), 'NO_RULE', /User.*policy\.rule/);
  });

  it('is for a plain row even where Object has a rule', () => {
    const User = defineModel('User', { json: [] });
    const policy = strict()
      .rule(Object, { visible: { total: true } })
      .rule(User, { visible: { name: true } });
    expect(policy.snapshot({ name: 'Ann', total: 1 }, {}, { as: User })).to.deep.equal({ name: 'Ann' });
  });

  it('does not follow a row to a key that names no model', () => {
    const [User, Post] = [defineModel('User', { json: [] }), defineModel('Post', { json: [] })];
    const policy = strict()
      .rule(User, { visible: { name: true } })
      .rule(Post, { visible: { author: true, editor: true }, relations: { author: User } });
    const user = { name: 'Ann' };
    const error = refused(() => policy.snapshot({ author: user, editor: user }, {}, { as: Post }), 'NO_RULE');
    expect(error.member).to.equal('editor');
  });

  it('shows no mask for a column that an entity lacks, and asks no permission for it', () => {
    const User = defineModel('User');
    const rule = { visible: { name: true, email: (_, user) => user.email.endsWith('.test') } };
    const policy = strict()
      .rule(Entity, { visible: { name: true, email: true } })
      .rule(User, { ...rule, masks: { email: () => '***' } });
    expect(policy.snapshot(new Entity({ name: 'Ann' }), {}, { as: User })).to.deep.equal({ name: 'Ann' });
  });
});

describe('two models that are named for one row', () => {
  /** The author of a post is named as one by the post's rule, and as the other by a dotted key from above. */
  function setUp([first, second], options = []) {
    const [First, Second] = [defineModel('First', options[0]), defineModel('Second', options[1])];
    const Post = defineModel('Post');
    const policy = strict()
      .rule(First, { visible: { name: true, meta: true }, ...first })
      .rule(Second, { visible: { name: true, meta: true }, ...second })
      .rule(Post, { visible: { author: true }, relations: { author: First } })
      .rule(Entity, { visible: { post: true }, relations: { post: Post, 'post.author': Second } });
    return { policy, show: (author) => policy.snapshot(new Entity({ post: { author } }), {}).post };
  }

  for (const [title, rules] of Object.entries({ first: [{ visibleIf: false }], second: [{}, { visibleIf: false }] })) {
    it(`hide it if the ${title} does`, () => void expect(setUp(rules).show({ name: 'Ann' })).to.deep.equal({}));

    it(`hide an entity with a rule of its own if the ${title} does`, () => {
      class Author {
        name = 'Ann';
      }
      const { policy, show } = setUp(rules);
      policy.rule(Author, { visible: { name: true } });
      expect(show(new Author())).to.deep.equal({});
    });
  }

  it('take a column for JSON only if both list it', () => {
    const author = { meta: { a: 1 } };
    expect(setUp([], [{ json: ['meta'] }, { json: ['meta'] }]).show(author)).to.deep.equal({ author });
    refused(() => setUp([], [{ json: ['meta'] }, { json: [] }]).show(author), 'NO_RULE', /meta/);
  });
});

describe('a shape', () => {
  function setUp() {
    const Post = defineModel('Post', { json: [] });
    const policy = strict().rule(Post, { visibleIf: (_, post) => !post.draft, visible: { id: true } });
    return { policy, options: { as: { posts: Post } } };
  }
  const draft = { id: 1, draft: true };
  const HOLDERS = {
    'a list that also has a null': () => [draft, null],
    'a Map': () => new Map([['a', draft]]),
    "an ORM's collection": () =>
      new (class Collection {
        *[Symbol.iterator]() {
          yield draft;
        }
      })(),
  };
  for (const [title, make] of Object.entries(HOLDERS)) {
    it(`leaves out an item whose only row is hidden, in ${title}`, () => {
      const { policy, options } = setUp();
      expect(policy.snapshot([{ posts: make(), cursor: 1 }], {}, options)).to.deep.equal([]);
    });
  }

  it('makes the object that it describes read-only', () => {
    const { policy, options } = setUp();
    const page = { posts: [], cursor: 1 };
    const seen = policy.view(page, {}, options);
    expect(refused(() => (seen.cursor = 2), 'WRITE_REFUSED').member).to.equal('cursor');
    expect(page.cursor).to.equal(1);
  });
});
