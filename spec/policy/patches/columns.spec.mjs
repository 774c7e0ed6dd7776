import { expect } from 'chai';
import { assign, defineModel } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';
import { Entity, readOut, strict } from '../../support/policies.mjs';
import { member, tasks } from '../../support/tasks.mjs';

class Post extends Entity {}
class User extends Entity {}

const open = (...keys) => {
  const listed = Object.fromEntries(keys.map((key) => [key, true]));
  return { visible: listed, writable: listed };
};

function expectRefusal(changes, row, patch, key, words) {
  const before = readOut(row);
  expect(refused(() => changes(row, member, patch), 'WRITE_REFUSED', words).member).to.equal(key);
  expect(readOut(row)).to.deep.equal(before);
}

describe('the columns of changes, and related rows', () => {
  function posts(rule) {
    const policy = strict()
      .rule(Post, { ...open('title', 'author'), ...rule })
      .rule(User, open('name', 'pinned'));
    return (...args) => policy.changes(...args);
  }
  const RELATED = { relations: { author: User } };

  const CASES = {
    'null for a relation without rows': [RELATED, () => [], () => null],
    'a list for a relation that is null': [RELATED, () => null, () => []],
    'an entity for a key that is null': [{}, () => null, () => new User({ name: 'Ann' })],
    'null in place of an entity': [{}, () => new User({ name: 'Ann' }), () => null],
  };
  for (const [title, [rule, stored, sent]] of Object.entries(CASES)) {
    it(`refuses ${title}`, () => {
      expectRefusal(posts(rule), new Post({ author: stored() }), { author: sent() }, 'author', /related row/);
    });
  }

  it('refuses a change that comes back to the row through a related row', () => {
    const post = new Post({ title: 'Eggs' });
    post.author = new User({ pinned: post });
    const patch = { author: { pinned: { title: 'Ham' } } };
    expect(refused(() => posts()(post, member, patch), 'WRITE_REFUSED', /related row/).member).to.equal('title');
    expect(post.title).to.equal('Eggs');
  });

  it('gives a number for a relation that holds its id', () => {
    expect(posts(RELATED)(new Post({ author: 1 }), member, { author: 2 })).to.deep.equal({ author: 2 });
  });

  it('names itself when it is given a list of rows', () => {
    refused(() => posts()([new Post({})], member, {}), 'INVALID_TARGET', /changes\(\) takes one row/);
  });
});

describe('the columns of changes, where a value could be an operator', () => {
  it('gives a list for a column that was not selected', () => {
    expect(tasks(open('tags')).changes({}, member, { tags: ['a'] })).to.deep.equal({ tags: ['a'] });
  });

  const ANY = { visible: { '*': true }, writable: { '*': true } };
  const patch = { meta: { theme: 'dark' } };

  it("takes an object for a null column that one of its class's rules names", () => {
    const policy = strict().rule(Post, ANY).rule(Post, open('meta'));
    expect(policy.changes(new Post({ meta: null }), member, patch)).to.deep.equal(patch);
  });

  const visible = { '*': true, 'meta.theme': true };
  const RULES = {
    it: [{ visible, writable: { meta: true } }, { ...ANY, visible: { '*': true, 'meta.size': true } }, { other: 1 }],
    'its parts': [{ visible, writable: { '*': true } }, ANY, { theme: 'dark' }],
  };
  for (const [named, [ofModel, ofClass, meta]] of Object.entries(RULES)) {
    it(`takes an object for a null column of an entity if only the model names ${named}`, () => {
      const Model = defineModel('Post');
      const policy = strict().rule(Model, ofModel).rule(Post, ofClass);
      expect(policy.changes(new Post({ meta: null }), member, { meta }, { as: Model })).to.deep.equal({ meta });
    });
  }
});

describe('one object that a patch sends for two columns', () => {
  it('is refused for the one that is not writable', () => {
    const { changes } = tasks({ ...open('tags', 'roles'), writable: { tags: true } });
    const list = ['admin'];
    expectRefusal(changes, { tags: null, roles: null }, { tags: list, roles: list }, 'roles', /writable/);
  });

  it('is refused for the one that takes no objects', () => {
    const { view } = tasks(open('meta', 'owner'));
    const [row, list] = [{ meta: null, owner: null }, [{ id: 1 }]];
    const patch = (given, viewer, body) => assign(view(given, viewer), body);
    expectRefusal(patch, row, { meta: list, owner: list }, 'owner', /needs a rule/);
  });

  it('is merged into an item with an id, and replaces the part of an item without one', () => {
    const { changes } = tasks(open('meta', 'meta.style.color'));
    const [stored, style] = [{ color: 'red', size: 1 }, { color: 'blue' }];
    const row = { meta: [{ id: 1, style: stored }, { style: stored }] };
    expect(changes(row, member, { meta: [{ id: 1, style }, { style }] })).to.deep.equal({
      meta: [{ id: 1, style: { color: 'blue', size: 1 } }, { style: { color: 'blue' } }],
    });
  });
});

describe('the depth of a patched column', () => {
  const nested = (levels, leaf) => Array.from({ length: levels }).reduce((inner) => ({ in: inner }), leaf);
  const changes = (...args) =>
    strict()
      .rule(Post, open('in'))
      .changes(...args);

  it('may be 256 levels', () => {
    expect(changes(new Post(nested(256, 1)), member, nested(256, 2))).to.deep.equal(nested(256, 2));
  });

  it('may not be 257 levels', () => {
    expectRefusal(changes, new Post(nested(257, 1)), nested(257, 2), 'in', /deep/);
  });
});
