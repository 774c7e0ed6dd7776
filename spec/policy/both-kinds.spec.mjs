// What both kinds of policy do alike.
import { expect } from 'chai';
import { isView } from 'selfview';
import { assign, can, definePolicy } from 'selfview/policy';
import { refused, sleep } from '../support/helpers.mjs';

class Post {
  address = { city: 'Ely', street: 'Secret Lane' };
  lines = [{ text: 'a', cost: 5 }];
  email = 'ann@a.test';
  at = new Date(0);
  title = 'old';
  constructor(id, draft = false) {
    Object.assign(this, { id, draft });
  }
  set rank(rank) {
    if (rank < 0) throw new RangeError('no');
  }
  get size() {
    return 1;
  }
  cost() {
    return this.lines[0].cost;
  }
  erase() {}
}
class Blog {
  constructor(posts) {
    Object.assign(this, {
      posts,
      last: posts.at(-1),
      byId: new Map(posts.map((post) => [post.id, post])),
      set: new Set(posts),
    });
  }
}
const makeBlog = () => new Blog([new Post(1), new Post(2, true), new Post(3), new Post(4, true)]);
const ids = (posts) => [...posts].map(({ id }) => id);
const sent = (value) => JSON.parse(JSON.stringify(value));

for (const strict of [false, true]) {
  const policy = definePolicy({ strict })
    .rule(Blog, { visible: { '*': true }, writable: { '*': true } })
    .rule(Post, {
      visibleIf: (_, post) => !post.draft,
      visible: {
        '*': (_user, _post, key) => key !== 'draft',
        email: false,
        'address.street': false,
        'lines.cost': false,
      },
      masks: { email: (_, post) => `${post.email[0]}***`, 'address.street': () => '…' },
      writable: {
        '*': false,
        title: true,
        rank: true,
        size: true,
        'address.city': true,
        lines: true,
        'lines.cost': false,
      },
      callable: { cost: true, erase: false },
    });
  const expected = {
    address: { city: 'Ely', street: '…' },
    lines: [{ text: 'a' }],
    email: 'a***',
    at: new Date(0),
    title: 'old',
    id: 1,
  };

  describe(`${strict ? 'a strict' : 'an open'} policy`, () => {
    it('shows masks and follows dotted keys, by every path', () => {
      const seen = policy.view(new Post(1), {});
      expect(sent(seen)).to.deep.equal(sent(expected));
      expect(sent({ ...seen })).to.deep.equal(sent(expected));
      expect(sent(Object.getOwnPropertyDescriptor(seen, 'email').value)).to.equal('a***');
      expect(policy.snapshot(new Post(1), {})).to.deep.equal(expected);
      expect(['email', 'address.city', 'address.street', 'draft.x'].map((key) => can(seen, 'read', key))).to.deep.equal(
        [false, true, false, false],
      );
    });

    it('opens the way to a dotted key, and no more', () => {
      const narrow = definePolicy({ strict }).rule(Post, {
        visible: { '*': false, 'address.city': true, 'email.host': true, 'lines.cost': false },
      });
      expect(sent(narrow.view(new Post(1), {}))).to.deep.equal({ address: { city: 'Ely' } });
      expect(narrow.snapshot(new Post(1), {})).to.deep.equal({ address: { city: 'Ely' } });
    });

    it('trusts a callable method, and refuses a denied one', () => {
      const seen = policy.view(new Post(1), {});
      expect(seen.cost()).to.equal(5);
      expect(seen.cost.name).to.equal('cost');
      expect(can(seen, 'call', 'cost')).to.equal(true);
      expect(can(seen, 'call', 'erase')).to.equal(false);
      refused(() => seen.erase(), 'CALL_REFUSED', /'erase' of Post/);
    });

    it('leaves rows out', () => {
      const seen = policy.view(makeBlog(), {});
      const visited = [];
      seen.byId.forEach((post, id) => visited.push(post.id + id));
      expect(ids(seen.posts)).to.deep.equal([1, 3]);
      expect(ids(seen.set)).to.deep.equal([1, 3]);
      expect(ids(seen.byId.values())).to.deep.equal([1, 3]);
      expect([...seen.byId.keys()]).to.deep.equal([1, 3]);
      expect(visited).to.deep.equal([2, 6]);
      expect(seen.posts.length).to.equal(2);
      expect(seen.posts[1].id).to.equal(3);
      expect(Object.keys(seen.posts)).to.deep.equal(['0', '1']);
      expect(seen.byId.size).to.equal(2);
      expect(seen.byId.has(2)).to.equal(false);
      expect(seen.byId.get(2)).to.equal(undefined);
      expect(seen.set.has(seen.posts[0])).to.equal(true);
      expect(seen.last).to.equal(undefined);
      expect(Object.keys(seen)).to.deep.equal(['posts', 'byId', 'set']);
      expect(policy.snapshot(makeBlog(), {}).byId).to.deep.equal(
        new Map([
          [1, expected],
          [3, { ...expected, id: 3 }],
        ]),
      );
      refused(() => policy.snapshot(new Post(2, true), {}), 'NOT_VISIBLE');
    });

    it('asks about a long list a few times for each row, and shows no row that has just been hidden', async () => {
      let asked = 0;
      const posts = Array.from({ length: 1000 }, (_, id) => new Post(id, id % 2 === 1));
      const seen = definePolicy({ strict })
        .rule(Post, { visibleIf: (_, post) => ++asked && !post.draft, visible: { id: true } })
        .view(posts, {});
      expect(seen.map(({ id }) => id).length).to.equal(500);
      expect(asked < 10_000).to.equal(true);
      posts[0].draft = true;
      expect(seen[0].id).to.equal(2);
      posts[1].draft = false;
      await sleep();
      expect(seen[0].id).to.equal(1);
    });

    it('keeps the rows that it leaves out, or refuses the write', () => {
      const blog = makeBlog();
      const seen = policy.view(blog, {});
      const changes = [
        () => seen.posts.pop(),
        () => seen.posts.sort(),
        () => {
          seen.posts[0] = null;
        },
        () => {
          seen.posts.length = 0;
        },
        () => {
          seen.posts = [];
        },
        () => seen.set.clear(),
        () => seen.byId.set(2, null),
        () => assign(seen, { posts: [] }),
      ];
      for (const change of changes) refused(change, 'WRITE_REFUSED', /rows/);
      expect(seen.posts.push(new Post(5))).to.equal(3);
      expect(seen.byId.delete(2)).to.equal(false);
      expect(seen.byId.delete(1)).to.equal(true);
      expect(seen.set.add(seen.posts[2]).size).to.equal(3);
      expect(ids(blog.posts)).to.deep.equal([1, 2, 3, 4, 5]);
      expect([...blog.byId.keys()]).to.deep.equal([2, 3, 4]);
      expect([...blog.set].some(isView)).to.equal(false);
    });

    it('guards a dotted key against a write from above', () => {
      const post = new Post(1);
      const seen = policy.view(post, {});
      for (const change of [
        () => {
          seen.address = {};
        },
        () => {
          seen.address.street = '';
        },
        () => {
          seen.lines = [];
        },
        () => seen.lines.push({ cost: 0 }),
      ])
        refused(change, 'WRITE_REFUSED');
      refused(
        () => {
          seen.address.street = '';
        },
        'WRITE_REFUSED',
        /'street' of the Object in 'address' of Post/,
      );
      seen.address.city = 'Rye';
      seen.lines.push({ text: 'b' });
      expect(post.address).to.deep.equal({ city: 'Rye', street: 'Secret Lane' });
      expect(post.lines).to.deep.equal([{ text: 'a', cost: 5 }, { text: 'b' }]);
    });

    it('assigns all of a patch or none of it', () => {
      const post = new Post(1);
      const seen = policy.view(post, {});
      const refusals = [
        { id: 2 },
        { email: post.email },
        { draft: false },
        { address: { street: 'Secret Lane' } },
        { constructor: 1 },
        { cost: 1 },
        { 'email.x': 1 },
        JSON.parse('{"__proto__":{}}'),
      ];
      for (const patch of refusals)
        expect(refused(() => assign(seen, { title: 'new', ...patch }), 'WRITE_REFUSED').message).not.to.match(
          /Secret|ann@/,
        );
      refused(() => assign(seen, { title: 'new', size: 2 }), 'READ_ONLY');
      expect(() => assign(seen, { rank: -1, title: 'new' })).to.throw(RangeError);
      expect(post).to.deep.equal(new Post(1));
      expect(assign(seen, { ...sent(seen), title: 'new', 'address.city': 'Rye' })).to.equal(seen);
      expect(post).to.deep.equal(
        Object.assign(new Post(1), { title: 'new', address: { city: 'Rye', street: 'Secret Lane' } }),
      );
    });

    it('copies cycles, odd keys and a chain of 100,000 (slow)', async () => {
      class Link {
        next = null;
      }
      const chains = definePolicy({ strict }).rule(Link, { visible: { next: true } });
      const ring = new Link();
      ring.next = JSON.parse('{"__proto__": 1}');
      ring.next.ring = ring;
      const copy = chains.snapshot(ring, {});
      expect(copy.next.ring === copy).to.equal(true);
      expect(Object.keys(copy.next)).to.deep.equal(['__proto__', 'ring']);
      const chain = Array.from({ length: 100_000 }).reduce((next) => Object.assign(new Link(), { next }), null);
      for (const snapshot of [chains.snapshot(chain, {}), await chains.snapshotAsync(chain, {})]) {
        let length = 0;
        for (let link = snapshot; link !== null; link = link.next) length++;
        expect(length).to.equal(100_000);
      }
    });

    it('waits in snapshotAsync for permissions, masks and lazy data, and fails closed', async () => {
      class Lazy {
        id = 1;
        secret = 2;
        post = Promise.resolve(new Post(3));
        toJSON() {
          return { id: this.id.toFixed(), secret: this.secret, post: this.post };
        }
      }
      const later = (value) => async () => value;
      const patient = definePolicy({ strict })
        .rule(Lazy, {
          visibleIf: later(true),
          visible: { id: later(true), secret: later(false), post: true },
          masks: { secret: later('*') },
        })
        .rule(Post, { visibleIf: async (_, post) => !post.draft, visible: { '*': false, id: true } });
      expect(await patient.snapshotAsync([new Lazy(), new Post(2, true)], {})).to.deep.equal([
        { id: strict ? 1 : '1', secret: '*', post: { id: 3 } },
      ]);
      refused(() => patient.snapshot(new Lazy(), {}), 'RULE_FAILED', /snapshotAsync/);
      const broken = definePolicy({ strict }).rule(Post, { visible: { id: () => Promise.reject(new Error('down')) } });
      const codes = [broken.snapshotAsync(new Post(1), {}), patient.snapshotAsync(new Post(2, true), {})].map(
        (promise) => promise.catch(({ code }) => code),
      );
      expect(await Promise.all(codes)).to.deep.equal(['RULE_FAILED', 'NOT_VISIBLE']);
    });

    it('refuses bad input', () => {
      for (const rule of [
        { masks: { email: () => '' } },
        { visible: { id: true }, masks: { id: '' } },
        { visibleIf: 1 },
        { callable: ['cost'] },
      ]) {
        refused(() => definePolicy({ strict }).rule(Post, rule), 'INVALID_RULE');
      }
      const seen = policy.view(new Post(1), {});
      const options = [
        () => definePolicy({ strikt: true }),
        () => definePolicy({ strict: 1 }),
        () => policy.view([], {}, { sa: Post }),
        () => policy.snapshot([], {}, { as: 1 }),
        () => can(seen, 'see', 'id'),
        () => assign(seen, null),
      ];
      for (const action of options) refused(action, 'INVALID_OPTION');
      refused(() => policy.view([], {}, { as: Date }), 'NO_RULE');
      refused(() => can({}, 'read', 'id'), 'NOT_A_VIEW');
    });
  });
}

describe('an open policy', () => {
  class Row {
    _pin = 1234;
    __tags__ = ['a'];
    data = { name: 'Ann', role: 'user', salary: 9000 };
    get pin() {
      return this._pin;
    }
    get role() {
      return this.data.role;
    }
    get salary() {
      return this.data.salary;
    }
    set(key, value) {
      this.data[key] = value;
    }
  }
  const policy = definePolicy().rule(Row, {
    visible: { pin: false, tags: false, salary: false },
    masks: { pin: () => '****' },
    writable: { role: false },
  });

  it('follows a key into backing fields and stores', () => {
    const row = new Row();
    const seen = policy.view(row, {});
    expect(sent(seen)).to.deep.equal({ _pin: '****', data: { name: 'Ann', role: 'user' } });
    expect(policy.snapshot(row, {})).to.deep.equal({ _pin: '****', data: { name: 'Ann', role: 'user' } });
    for (const change of [
      () => seen.set('role', 'admin'),
      () => seen.set('salary', null),
      () => {
        seen._pin = 0;
      },
      () => {
        seen.data = { role: 'user' };
      },
    ])
      refused(change, 'WRITE_REFUSED');
    seen.set('role', 'user');
    seen.set('name', 'Anne');
    expect(row.data).to.deep.equal({ name: 'Anne', role: 'user', salary: 9000 });
  });

  it('changes no answer of code that compares a method', () => {
    class Step {
      empty() {}
      busy() {
        return sleep();
      }
      async isStock() {
        await null;
        return this.busy === Step.prototype.busy;
      }
      isPlain() {
        return this.busy === Step.prototype.busy;
      }
    }
    const seen = definePolicy().view(new Step(), {});
    expect(seen.empty === Step.prototype.empty).to.equal(true);
    expect(seen.isPlain()).to.equal(true);
    return seen.isStock().then((answer) => expect(answer).to.equal(true));
  });
});
