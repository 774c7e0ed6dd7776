import { expect } from 'chai';
import { assign, can, defineModel, definePolicy } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';

const User = defineModel('User');
const Post = defineModel('Post');
const strict = () => definePolicy({ strict: true });
const policy = strict()
  .rule(User, {
    visible: { name: true, email: (viewer, user) => viewer.id === user.id, posts: true, 'settings.theme': true },
    masks: { email: () => '***' },
    relations: { posts: Post },
  })
  .rule(Post, {
    visibleIf: (_, post) => !post.draft,
    visible: { title: true, author: true, extra: true },
    relations: { author: User },
  });
const ann = () => ({ id: 1, name: 'Ann', email: 'a@x', hash: 'H' });
const post = (more) => ({ title: 'T', draft: false, ...more });
const guest = { id: 0 };

const WAYS = {
  snapshot: async (rules, ...args) => rules.snapshot(...args),
  snapshotAsync: (rules, ...args) => rules.snapshotAsync(...args),
  view: async (rules, ...args) => JSON.parse(JSON.stringify(rules.view(...args))),
};

for (const [way, show] of Object.entries(WAYS)) {
  describe(`a model's rows, by ${way}`, () => {
    const failure = (...args) => show(...args).then(expect.fail, (error) => error);

    it('gives a related row its own rule', async () => {
      expect(await show(policy, post({ author: ann() }), guest, { as: Post })).to.deep.equal({
        title: 'T',
        author: { name: 'Ann', email: '***' },
      });
    });

    it('leaves a hidden row out of a related list', async () => {
      const user = { ...ann(), posts: [post({ draft: true }), post()] };
      expect((await show(policy, user, guest, { as: User })).posts).to.deep.equal([{ title: 'T' }]);
    });

    it('leaves out a column that was not selected, with its mask', async () => {
      expect(await show(policy, { name: 'Ann' }, guest, { as: User })).to.deep.equal({ name: 'Ann' });
    });

    it('refuses a permission that reads a column which was not selected', async () => {
      const error = await failure(policy, { title: 'T' }, guest, { as: Post });
      expect(error.code).to.equal('RULE_FAILED');
      expect(error.message).to.match(/'draft' of a Post row.*Select/);
    });

    it('lets a permission ask for a column with in', async () => {
      const asking = strict().rule(Post, { visibleIf: (_, row) => !('draft' in row), visible: { title: true } });
      expect(await show(asking, { title: 'T' }, guest, { as: Post })).to.deep.equal({ title: 'T' });
    });

    it('refuses a plain object under a key with no relation and no dotted key', async () => {
      const error = await failure(policy, post({ extra: [ann()] }), guest, { as: Post });
      expect(error.code).to.equal('NO_RULE');
      expect(error.message).to.match(/'extra' of Post.*relations/);
    });

    it('shows the listed parts of a JSON column', async () => {
      const user = { settings: { theme: 'dark', token: 'S' } };
      expect(await show(policy, user, guest, { as: User })).to.deep.equal({ settings: { theme: 'dark' } });
    });

    it('keeps the primitives of a shape', async () => {
      expect(await show(policy, { items: [post()], total: 7 }, guest, { as: { items: Post } })).to.deep.equal({
        items: [{ title: 'T' }],
        total: 7,
      });
    });

    it('refuses a plain object that a shape does not describe', async () => {
      const error = await failure(policy, [{ posts: post(), users: ann() }], guest, { as: { posts: Post } });
      expect(error.code).to.equal('NO_RULE');
    });

    it('takes * for any one key in a path', async () => {
      const rules = strict().rule(User, { visible: { 'logins.*': true, 'logins.*.token': false } });
      expect(await show(rules, { logins: { web: { at: 1, token: 'S' } } }, guest, { as: User })).to.deep.equal({
        logins: { web: { at: 1 } },
      });
    });

    it('takes any text for a key', async () => {
      const row = JSON.parse('{ "\\"); throw 1; //\\n": 1, "__proto__": 2 }');
      for (const key of Object.keys(row)) {
        const rules = strict().rule(User, { visible: { [key]: true } });
        expect(Object.entries(await show(rules, row, guest, { as: User }))).to.deep.equal([[key, row[key]]]);
      }
    });

    it('takes an empty list for no', async () => {
      const rules = strict().rule(User, { visible: { name: () => [], id: () => ['admin'] } });
      expect(await show(rules, ann(), guest, { as: User })).to.deep.equal({ id: 1 });
    });

    it("does not let '*' show a key that toJSON blanks", async () => {
      class Account {
        name = 'Ann';
        hash = 'H';
        toJSON() {
          return { ...this, hash: undefined };
        }
      }
      const rules = strict().rule(Account, { visible: { '*': true } });
      expect(await show(rules, new Account(), guest)).to.deep.equal({ name: 'Ann' });
    });
  });
}

describe('a bad rule', () => {
  it('with a relation that is no model or class is refused', () => {
    refused(() => strict().rule(User, { relations: { posts: 'Post' } }), 'INVALID_RULE', /'posts'/);
  });

  for (const path of ['a[0].b', 'a.**', 'a..b', 'tok*n']) {
    it(`with the path ${path} is refused`, () => {
      refused(() => strict().rule(User, { visible: { [path]: false } }), 'INVALID_RULE', /path/);
    });
  }

  it('for a model in an open policy is refused', () => {
    refused(() => definePolicy().rule(User, {}), 'INVALID_RULE', /strict/);
  });
});

describe('what a strict policy reads', () => {
  class Box {
    constructor(fields) {
      Object.assign(this, fields);
    }
  }

  it('has the rows of an async iterable', async () => {
    async function* rows() {
      yield post();
      yield post({ draft: true });
    }
    expect(await policy.snapshotAsync(rows(), guest, { as: Post })).to.deep.equal([{ title: 'T' }]);
  });

  it('awaits a lazy query', async () => {
    const query = { then: (resolve) => resolve([post()]) };
    expect(await policy.snapshotAsync(query, guest, { as: Post })).to.deep.equal([{ title: 'T' }]);
  });

  it('has the rows and the keys of an Array subclass with a rule', () => {
    class Page extends Array {
      total = 9;
    }
    const copy = strict()
      .rule(Page, { visible: { total: true } })
      .snapshot(Page.of('a'), guest);
    expect({ ...copy }).to.deep.equal({ 0: 'a', total: 9 });
  });

  it('asks visibleIf a few times for each row of a loop that awaits', async () => {
    let asked = 0;
    const rules = strict().rule(Box, { visibleIf: () => ++asked > 0 });
    const rows = Array.from({ length: 300 }, () => new Box());
    for (const row of rules.view(rows, guest)) await row;
    expect(asked).to.be.within(300, 3000);
  });

  it("calls toJSON a few times for a spread under '*'", () => {
    let calls = 0;
    class Wide extends Box {
      toJSON() {
        calls++;
        return { ...this };
      }
    }
    const wide = new Wide(Object.fromEntries(Array.from({ length: 100 }, (_, at) => [`key${at}`, at])));
    const rules = strict().rule(Wide, { visible: { '*': true } });
    expect({ ...rules.view(wide, guest) }).to.deep.equal({ ...wide });
    expect(calls).to.be.below(5);
  });

  it('asks no writable permission for a date', () => {
    const rules = strict().rule(Box, { visible: { at: true }, writable: { at: async () => true } });
    expect(rules.view(new Box({ at: new Date(5) }), guest).at.getTime()).to.equal(5);
  });

  it('agrees with can on a getter whose result is hidden', () => {
    class Shelf {
      get first() {
        return new Box();
      }
    }
    const rules = strict()
      .rule(Box, { visibleIf: false })
      .rule(Shelf, { visible: { first: true } });
    expect(can(rules.view(new Shelf(), guest), 'read', 'first')).to.equal(false);
  });

  describe('a value object', () => {
    class Money {
      cents = 5;
      add(cents) {
        this.cents += cents;
      }
      toJSON() {
        return `${this.cents}c`;
      }
    }
    const open = (writable) => {
      const box = new Box({ price: new Money() });
      const rules = strict().rule(Box, { visible: { price: true }, writable: { price: () => writable } });
      return { box, view: rules.view(box, guest) };
    };

    it('cannot be changed under a read-only key', () => {
      const { box, view } = open(false);
      refused(() => view.price.add(1), 'WRITE_REFUSED');
      expect(box.price.cents).to.equal(5);
    });

    it('can be changed under a writable key', () => {
      const { box, view } = open(true);
      view.price.add(1);
      expect(box.price.cents).to.equal(6);
    });

    it('is not replaced by text', () => {
      refused(() => assign(open(true).view, { price: '9c' }), 'WRITE_REFUSED', /'price' of Box.*instance/);
    });
  });

  it('makes a part read-only as soon as the permission changes', () => {
    const viewer = { mayWrite: true };
    const rules = strict().rule(Box, { visible: { tags: true }, writable: { tags: (each) => each.mayWrite } });
    const { tags } = rules.view(new Box({ tags: [] }), viewer);
    tags.push('a');
    viewer.mayWrite = false;
    refused(() => tags.push('b'), 'WRITE_REFUSED');
  });

  it('lets no item with a protected part be popped', () => {
    const rules = strict().rule(Box, { visible: { cards: true }, writable: { cards: true, 'cards.pin': false } });
    refused(() => rules.view(new Box({ cards: [{ pin: 1 }] }), guest).cards.pop(), 'WRITE_REFUSED');
  });
});
