import { expect } from 'chai';
import { can, defineModel } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';
import { Entity, READS, strict } from '../../support/policies.mjs';
import { admin, isAdmin, member, tasks } from '../../support/tasks.mjs';

const mayEdit = (viewer) => viewer.mayEdit;

/** A post whose author has a model too. */
function posts(postRule, userRule) {
  const [Post, User] = ['Post', 'User'].map((name) => defineModel(name, { json: ['settings'] }));
  const policy = strict()
    .rule(Post, { ...postRule, relations: { author: User } })
    .rule(User, userRule);
  return { policy, as: { as: Post } };
}

/** An entity that has the rule of its class and that of a model. */
function narrowed(classRule, modelRule, fields, options) {
  class Row extends Entity {
    greet() {
      return 'hello';
    }
  }
  const Model = defineModel('Model', options);
  return { policy: strict().rule(Row, classRule).rule(Model, modelRule), row: new Row(fields), as: { as: Model } };
}

function expectRefusal(write, key, row) {
  const before = JSON.stringify(row);
  expect(refused(write, 'WRITE_REFUSED').member).to.equal(key);
  expect(JSON.stringify(row)).to.equal(before);
}

describe('the keys that count as data under a strict policy', () => {
  for (const [way, read] of Object.entries(READS)) {
    it(`include those of JSON that begin with _ or $, for ${way}`, async () => {
      const { policy, as } = tasks({ visible: { meta: true } });
      const row = { meta: { _id: 1, $ref: 'a' } };
      expect(await read(policy, row, member, as)).to.deep.equal(row);
    });

    it(`include a column that is a getter, not enumerable, or known only to a Proxy, for ${way}`, async () => {
      const { policy, as } = tasks({ visible: { title: true } });
      class Loaded {
        get title() {
          return 'Eggs';
        }
      }
      const lazy = new Proxy(new Entity(), { get: (target, key) => (key === 'title' ? 'Eggs' : target[key]) });
      for (const row of [new Loaded(), Object.defineProperty({}, 'title', { value: 'Eggs' }), lazy])
        expect(await read(policy, row, member, as)).to.deep.equal({ title: 'Eggs' });
    });

    it(`never include the prototype, for ${way}`, async () => {
      const policy = strict().rule(Entity, { visible: { id: true, ['__proto__']: true } });
      expect(Object.keys(await read(policy, new Entity({ id: 1 }), member))).to.deep.equal(['id']);
    });
  }

  for (const visible of [{ meta: true }, { meta: true, 'meta.token': false }]) {
    it(`leave out what JSON would leave out of a column, under ${Object.keys(visible)}`, () => {
      const tag = Symbol('tag');
      const row = { meta: Object.defineProperty({ a: 1, [tag]: 't' }, 'cache', { value: 'c' }) };
      const { meta } = tasks({ visible }).view(row, member);
      expect(can(meta, 'read', 'a')).to.equal(true);
      expect(meta.cache).to.equal(undefined);
      expect(meta[tag]).to.equal(undefined);
    });
  }

  it('cost one call of toJSON for a whole patch', () => {
    let calls = 0;
    class Doc extends Entity {
      toJSON() {
        calls++;
        return { ...this };
      }
    }
    const policy = strict().rule(Doc, { visible: { '*': true }, writable: { '*': true } });
    expect(policy.changes(new Doc({ a: 1, b: 1 }), member, { a: 2, b: 2 })).to.deep.equal({ a: 2, b: 2 });
    expect(calls).to.equal(1);
  });

  it('leave the prototype of writable JSON out of reach', () => {
    const row = { meta: {} };
    const { meta } = tasks({ visible: { meta: true }, writable: { meta: true } }).view(row, member);
    expectRefusal(() => (meta.__proto__ = { isAdmin: true }), '__proto__', row);
    expect(row.meta.isAdmin).to.equal(undefined);
  });

  it('are read-only below a key of JSON that is named __proto__', () => {
    const row = { meta: JSON.parse('{ "__proto__": { "a": 1 } }') };
    const { meta } = tasks({ visible: { meta: true }, writable: { meta: true } }).view(row, member);
    expectRefusal(() => (meta.__proto__.a = 2), 'a', row);
  });
});

describe('an entity with both a class rule and a model', () => {
  it('has a method that both let the viewer call', () => {
    const { policy, row, as } = narrowed({ callable: { greet: true } }, { callable: { greet: isAdmin } });
    expect(policy.view(row, admin, as).greet()).to.equal('hello');
    expect(refused(() => policy.view(row, member, as).greet(), 'CALL_REFUSED').member).to.equal('greet');
  });

  it('holds JSON where either reaches into a column', () => {
    const fields = { meta: { a: 1, b: 2 } };
    const { policy, row, as } = narrowed({ visible: { meta: true } }, { visible: { 'meta.a': true } }, fields);
    expect(policy.snapshot(row, member, as)).to.deep.equal({ meta: { a: 1 } });
  });

  it('shows no mask for a key that the model only lets the viewer write', () => {
    const masked = { visible: { meta: false }, masks: { meta: () => '***' } };
    const { policy, row, as } = narrowed(masked, { writable: { 'meta.a': true } }, { meta: { a: 1 } });
    expect(policy.snapshot(row, member, as)).to.deep.equal({});
  });

  it('shows the mask of a column of which the model lists only parts', () => {
    const masked = { visible: { meta: isAdmin }, masks: { meta: () => '***' } };
    const { policy, row, as } = narrowed(masked, { visible: { 'meta.a': true } }, { meta: { a: 1, b: 2 } });
    expect(policy.snapshot(row, member, as)).to.deep.equal({ meta: '***' });
    expect(policy.snapshot(row, admin, as)).to.deep.equal({ meta: { a: 1 } });
  });

  it('is refused if either names one item of a list', () => {
    const limited = { visible: { cards: true, 'cards.0.pin': false } };
    const { policy, row, as } = narrowed({ visible: { cards: true } }, limited, { cards: [{ pin: '1234' }] });
    expect(refused(() => policy.snapshot(row, member, as), 'NO_RULE', /one of its items/).member).to.equal('cards');
  });

  it("does not put a column's mask in place of a part that the model hides", () => {
    const masked = { visible: { meta: isAdmin }, masks: { meta: () => '***' } };
    const fields = { meta: { a: 1, 'b.c': 2, token: 't' } };
    const { policy, row, as } = narrowed(masked, { visible: { meta: true, 'meta.token': false } }, fields);
    expect(policy.snapshot(row, admin, as)).to.deep.equal({ meta: { a: 1, 'b.c': 2 } });
  });

  it('shows a key with a dot in a column that only the model reaches into', () => {
    const fields = { meta: { 'a.b': 1, token: 't' } };
    const limited = { visible: { meta: true, 'meta.token': false } };
    const { policy, row, as } = narrowed({ visible: { meta: true } }, limited, fields);
    expect(policy.snapshot(row, member, as)).to.deep.equal({ meta: { 'a.b': 1 } });
  });

  it('gives accepts the whole column, though the model reaches into it', () => {
    const open = { visible: { meta: true }, writable: { meta: true } };
    const checked = { ...open, accepts: { meta: (_, meta) => meta.a > 0 } };
    const limited = { ...open, visible: { 'meta.a': true } };
    const { policy, row, as } = narrowed(checked, limited, { meta: { a: 1 } });
    expect(policy.changes(row, member, { meta: { a: 2 } }, as)).to.deep.equal({ meta: { a: 2 } });
  });

  it('keeps JSON text of which only the model hides a part', () => {
    const open = { visible: { meta: true }, writable: { meta: true } };
    const limited = { ...open, visible: { meta: true, 'meta.token': false } };
    const { policy, row, as } = narrowed(open, limited, { meta: '{"token":"t"}' });
    expectRefusal(() => (policy.view(row, member, as).meta = null), 'meta', row);
  });

  it('is explained as writable in part only if both allow a part', () => {
    const { policy, row, as } = narrowed({ writable: { 'meta.a': true } }, { writable: { 'meta.a': isAdmin } });
    row.meta = { a: 1 };
    const writeOf = (viewer) => policy.explain(row, viewer, as).find(({ key }) => key === 'meta').write;
    expect([admin, member].map(writeOf)).to.deep.equal(['allowed', 'denied']);
  });

  it('takes no write to its JSON once the model hides it', () => {
    const open = { visible: { meta: true }, writable: { meta: true } };
    const hiding = { ...open, visibleIf: (_, { isGone }) => !isGone };
    const { policy, row, as } = narrowed(open, hiding, { isGone: false, meta: { a: 1 } }, { json: ['meta'] });
    const { meta } = policy.view(row, member, as);
    meta.a = 2;
    row.isGone = true;
    expectRefusal(() => (meta.a = 3), 'a', row);
  });
});

describe('the mask of a key, beside other rules', () => {
  const masks = { 'author.email': () => '***' };
  const user = { visible: { email: true }, writable: { email: true } };

  it('may be given by the row above', () => {
    const { policy, as } = posts({ visible: { author: true, 'author.email': false }, masks }, user);
    const row = { author: { email: 'a@a.test' } };
    const { author } = policy.view(row, member, as);
    expect(author.email).to.equal('***');
    author.email = '***';
    expect(row.author.email).to.equal('a@a.test');
  });

  it('is a value like any other to a viewer who sees the key', () => {
    const { view } = tasks({ visible: { pin: isAdmin }, writable: { pin: true }, masks: { pin: () => 'none' } });
    const row = { pin: '1234' };
    view(row, admin).pin = 'none';
    expect(row.pin).to.equal('none');
  });

  it('is shown though a second rule does not mention the key', () => {
    const { policy, Task, snapshot } = tasks({ visible: { '*': false }, masks: { pin: () => '***' } });
    policy.rule(Task, { visible: { id: true } });
    expect(snapshot({ pin: '1234' }, member)).to.deep.equal({ pin: '***' });
  });

  it('is not looked for on a write to a key without one, so visible is not asked', () => {
    let calls = 0;
    const row = { title: 'Eggs' };
    tasks({ visible: { title: () => ++calls }, writable: { title: true } }).view(row, member).title = 'Ham';
    expect(row.title).to.equal('Ham');
    expect(calls).to.equal(0);
  });
});

describe('the explanation of a dotted key into a related row', () => {
  function explained(key, postRule, userRule) {
    const { policy, as } = posts(postRule, userRule);
    const row = { author: { name: 'Ann', email: 'a@a.test', settings: { theme: 'dark' } } };
    return policy.explain(row, member, as).find((entry) => entry.key === key);
  }

  it('says unlisted for a read that the row above does not list', () => {
    const post = { visible: { 'author.name': true }, accepts: { 'author.email': () => true } };
    expect(explained('author.email', post, { visible: { name: true, email: true } }).read).to.equal('unlisted');
  });

  it("leaves a write to the related row's own rule", () => {
    const user = { visible: { name: true }, writable: { name: true } };
    expect(explained('author.name', { visible: { 'author.name': true } }, user).write).to.equal('allowed');
  });

  it("leaves a write of a part to the related row's own rule", () => {
    const user = { visible: { settings: true }, writable: { 'settings.theme': true } };
    expect(explained('author.settings', { visible: { 'author.settings': true } }, user).write).to.equal('allowed');
  });

  it('says unlisted for a write where a dotted key only forbids', () => {
    const post = { visible: { author: true }, writable: { '*.email': false } };
    expect(explained('author', post, { visible: { name: true } }).write).to.equal('unlisted');
  });
});

describe('a part of a row that was read earlier', () => {
  it('follows the permission of its column at any depth', () => {
    const [row, viewer] = [{ meta: { inner: { a: 1 } } }, { mayEdit: true }];
    const { inner } = tasks({ visible: { meta: true }, writable: { meta: mayEdit } }).view(row, viewer).meta;
    inner.a = 2;
    viewer.mayEdit = false;
    expectRefusal(() => (inner.a = 3), 'a', row);
  });

  it('follows a permission of one rule where another says true', () => {
    const [row, viewer] = [{ meta: { a: 1 } }, { mayEdit: true }];
    const { policy, Task, view } = tasks({ visible: { meta: true }, writable: { meta: true } });
    policy.rule(Task, { writable: { meta: mayEdit } });
    const { meta } = view(row, viewer);
    viewer.mayEdit = false;
    expectRefusal(() => (meta.a = 2), 'a', row);
  });

  it("is read-only once '*' no longer covers its column", () => {
    const row = { meta: { inner: { a: 1 } } };
    const { inner } = tasks({ visible: { 'meta.inner': true }, writable: { '*': true } }).view(row, member).meta;
    inner.a = 2;
    Object.defineProperty(row, 'meta', { enumerable: false });
    expectRefusal(() => (inner.a = 3), 'a', row.meta);
  });

  it('is the same view when it is read again', () => {
    const view = tasks({ visible: { meta: true }, writable: { meta: isAdmin } }).view({ meta: {} }, admin);
    expect(view.meta).to.equal(view.meta);
  });

  it('is the same date when it is read again, if it is always writable', () => {
    const row = { due: new Date(0), meta: { at: new Date(0) } };
    const view = tasks({ visible: { '*': true }, writable: { '*': true, 'meta.at': true } }).view(row, member);
    expect(view.due).to.equal(view.due);
    expect(view.meta.at).to.equal(view.meta.at);
  });

  it('does not change in place at any depth below a key under accepts', () => {
    const row = { meta: { a: 1, inner: { b: 1 } } };
    const rule = { visible: { meta: true }, writable: { meta: true }, accepts: { meta: () => true } };
    const { meta } = tasks(rule).view(row, member);
    expectRefusal(() => (meta.a = 2), 'a', row);
    expectRefusal(() => (meta.inner.b = 2), 'b', row);
  });
});
