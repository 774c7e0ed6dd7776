// Rows that reach a viewer late, or by a collection's rarer members.
import { expect } from 'chai';
import { assign, can, definePolicy } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';

class Note {
  secret = 's';
  constructor(id, draft = false) {
    Object.assign(this, { id, draft });
  }
}
const notes = () => [new Note(1), new Note(2, true), new Note(3)];

class Desk {
  later = Promise.resolve(notes());
  byId = new Map(notes().map((note) => [note.id, note]));
  tags = new Set(['a', 'b']);
  place = { city: 'Ely', floor: 2 };
  async *stream() {
    yield* notes();
  }
  // eslint-disable-next-line require-yield
  *failing() {
    throw Object.assign(new Error('sync'), { note: new Note(1) });
  }
  async *failingLater() {
    yield* this.failing();
  }
}

const allow = (...keys) => Object.fromEntries(keys.map((key) => [key, true]));

for (const strict of [true, false]) {
  describe(`the contents of ${strict ? 'a strict' : 'an open'} policy's values`, () => {
    const policy = definePolicy({ strict })
      .rule(Note, { visible: { id: true, draft: false, secret: false }, visibleIf: (_, note) => !note.draft })
      .rule(Desk, {
        visible: allow('later', 'byId', 'tags', 'place'),
        writable: { byId: true, tags: false, place: false },
        callable: allow('stream', 'failing', 'failingLater'),
      });
    const shown = [{ id: 1 }, { id: 3 }];

    it('are filtered in the promise that a snapshot holds', async () => {
      expect(await policy.snapshot(new Desk(), {}).later).to.deep.equal(shown);
    });

    it('are filtered in an async iterator', async () => {
      const given = [];
      for await (const note of policy.view(new Desk(), {}).stream()) given.push({ ...note });
      expect(given).to.deep.equal(shown);
    });

    it("are filtered in an iterator's error", async () => {
      const view = policy.view(new Desk(), {});
      const failures = [async () => view.failing().next(), () => view.failingLater().next()];
      for (const fail of failures) expect({ ...(await fail().catch((error) => error)).note }).to.deep.equal({ id: 1 });
    });

    it('pass assign unchanged, in any order of keys, and no other way', () => {
      const view = policy.view(new Desk(), {});
      assign(view, { place: { floor: 2, city: 'Ely' } });
      const cycle = { city: 'Ely' };
      cycle.floor = cycle;
      for (const place of [{ city: 'Ely', floor: 3 }, cycle]) refused(() => assign(view, { place }), 'WRITE_REFUSED');
      expect({ ...view.place }).to.deep.equal({ city: 'Ely', floor: 2 });
    });

    it('take no dotted key that leads out of the data', () => {
      const hook = () => Desk;
      class Shelf {
        place = { city: 'Ely' };
        rows = [{}];
        hook = hook;
        tidy() {
          return this.place;
        }
      }
      Shelf.prototype.schema = {};
      const all = { '*': true, schema: true };
      const view = definePolicy({ strict }).rule(Shelf, { visible: all, writable: all }).view(new Shelf(), {});
      const ways = [
        '__proto__',
        'place.__proto__',
        'rows.__proto__',
        'rows.0.__proto__',
        'constructor',
        'constructor.prototype',
        'tidy',
        'hook',
        'schema',
      ];
      for (const key of ways.map((way) => `${way}.marked`)) {
        expect(can(view, 'write', key), key).to.equal(false);
        refused(() => assign(view, { 'place.city': 'Rye', [key]: true }), 'WRITE_REFUSED');
      }
      const shared = [{}, [], Shelf, Shelf.prototype, Shelf.prototype.tidy, Shelf.prototype.schema, hook];
      expect(shared.filter((object) => 'marked' in object)).to.deep.equal([]);
      expect(view.place.city).to.equal('Ely');
      expect(assign(view, { 'place.city': 'Rye' }).place.city).to.equal('Rye');
    });

    it('take a dotted key into an inherited value, where a rule goes there', () => {
      class Shelf {}
      Shelf.prototype.settings = { size: 1 };
      const listed = allow('settings.size');
      assign(definePolicy({ strict }).rule(Shelf, { visible: listed, writable: listed }).view(new Shelf(), {}), {
        'settings.size': 2,
      });
      expect(Shelf.prototype.settings).to.deep.equal({ size: 2 });
    });

    if ('union' in Set.prototype)
      it('combine as sets do', () => {
        expect([...policy.view(new Desk(), {}).tags.union(new Set(['c']))]).to.deep.equal(['a', 'b', 'c']);
      });

    if ('getOrInsert' in Map.prototype)
      it('keep a hidden row from getOrInsert', () => {
        const desk = new Desk();
        const { byId } = policy.view(desk, {});
        expect({ ...byId.getOrInsertComputed(4, (id) => new Note(id)) }).to.deep.equal({ id: 4 });
        refused(() => byId.getOrInsert(2, new Note(9)), 'WRITE_REFUSED');
        expect(desk.byId.get(2).id).to.equal(2);
      });
  });
}

describe('a query that a method gives behind an open policy', () => {
  class Query {
    runs = 0;
    constructor(find) {
      this.find = find;
    }
    exec() {
      this.runs++;
      return this.find();
    }
    then(done, fail) {
      return this.exec().then(done, fail);
    }
    async *[Symbol.asyncIterator]() {
      yield* await this.exec();
    }
    catch(fail) {
      return this.exec().catch(fail);
    }
  }
  class Store {
    all() {
      return new Query(async () => notes());
    }
    none() {
      return new Query(async () => {
        throw Object.assign(new Error('no'), { note: new Note(1) });
      });
    }
  }

  for (const callable of [{}, allow('all', 'none')]) {
    it(`runs when it is awaited, and gives views, ${callable.all ? 'from a listed method' : 'from an unlisted one'}`, async () => {
      const store = definePolicy()
        .rule(Store, { callable })
        .rule(Note, { visible: { draft: false, secret: false }, visibleIf: (_, note) => !note.draft })
        .view(new Store(), {});
      const query = store.all();
      expect(query.runs).to.equal(0);
      expect(query.finally).to.equal(undefined);
      expect((await query).map((note) => ({ ...note }))).to.deep.equal([{ id: 1 }, { id: 3 }]);
      const looped = [];
      for await (const note of query) looped.push(note.id);
      expect(query.runs).to.equal(2);
      expect(looped).to.deep.equal([1, 3]);
      expect(await store.none().catch((error) => ({ ...error.note }))).to.deep.equal({ id: 1 });
    });
  }
});

describe('a cursor behind an open policy that hides rows', () => {
  const policy = definePolicy().rule(Note, {
    visible: { draft: false, secret: false },
    visibleIf: (_, note) => !note.draft,
  });
  const shown = [{ id: 1 }, { id: 3 }];
  const copy = (note) => note && { ...note };

  class Cursor {
    name = 'notes';
    #rest = notes();
    async next() {
      return this.#rest.shift();
    }
    close() {
      return this.#rest.splice(0).length;
    }
    async *[Symbol.asyncIterator]() {
      while (this.#rest.length > 0) yield this.next();
    }
  }

  it('keeps its members', async () => {
    const { cursor, feed } = policy.view(
      { cursor: new Cursor(), feed: { title: 'news', async *[Symbol.asyncIterator]() {} } },
      {},
    );
    expect(cursor instanceof Cursor).to.equal(true);
    expect(cursor.name).to.equal('notes');
    expect(feed.title).to.equal('news');
    expect(copy(await cursor.next())).to.deep.equal({ id: 1 });
    expect(await cursor.next()).to.equal(undefined);
    expect(cursor.close()).to.equal(1);
  });

  it('leaves hidden rows out of a loop, at the root too', async () => {
    for (const cursor of [policy.view({ cursor: new Cursor() }, {}).cursor, policy.view(new Cursor(), {})]) {
      const given = [];
      for await (const note of cursor) given.push(copy(note));
      expect(given).to.deep.equal(shown);
    }
  });

  it('leaves them out of each step of a class that only iterates, and of a loop over one that does more', () => {
    class Steps {
      #rest = notes().values();
      next() {
        return this.#rest.next();
      }
      [Symbol.iterator]() {
        return this;
      }
    }
    class Pages extends Steps {
      size() {
        return 20;
      }
    }
    const { steps, pages } = policy.view({ steps: new Steps(), pages: new Pages() }, {});
    expect([steps.next().value, steps.next().value].map(copy)).to.deep.equal(shown);
    expect(pages.size()).to.equal(20);
    expect([...pages].map(copy)).to.deep.equal(shown);
  });
});
