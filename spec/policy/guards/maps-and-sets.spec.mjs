// A Map or a Set in a policy's view.
import { expect } from 'chai';
import { can, definePolicy } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';
import { Entity } from '../../support/policies.mjs';

class Board extends Entity {}
class Note extends Entity {}

const note = (id, isHidden = false) => new Note({ id, isHidden, secret: 'SECRET' });
const byId = (...rows) => new Map(rows.map((row) => [row.id, row]));

function itemsIn(policy, items, writable) {
  policy.rule(Board, { visible: { items: true }, writable: { items: true, ...writable } });
  return policy.view(new Board({ items }), {}).items;
}

function expectRefused(real, change, member, words) {
  const before = [...real.values()];
  expect(refused(change, 'WRITE_REFUSED', words).member).to.equal(member);
  expect([...real.values()]).to.have.ordered.members(before);
}

/** Runs an action with the methods of newer runtimes, and takes those away again that this one lacks. */
function withPolyfills({ prototype }, methods, action) {
  const missing = Object.keys(methods).filter((name) => !(name in prototype));
  for (const name of missing) Object.defineProperty(prototype, name, { value: methods[name], configurable: true });
  try {
    action();
  } finally {
    for (const name of missing) delete prototype[name];
  }
}

const UPSERTS = {
  getOrInsert(key, value) {
    return this.getOrInsertComputed(key, () => value);
  },
  getOrInsertComputed(key, compute) {
    return (this.has(key) ? this : this.set(key, compute(key))).get(key);
  },
};

function union(other) {
  return new Set([...this, ...other.keys()]);
}

for (const strict of [true, false]) {
  const kind = strict ? 'a strict' : 'an open';
  const rule = { visibleIf: (_, { isHidden }) => !isHidden, visible: { id: true, isHidden: false, secret: false } };
  const see = (items) => itemsIn(definePolicy({ strict }).rule(Note, rule), items);
  const seeLocked = (items) => itemsIn(definePolicy({ strict }), items, { 'items.lock': false });

  describe(`reading a Map or a Set under ${kind} policy`, () => {
    it('finds a visible key by its original, and no hidden one', () => {
      const keys = [note(0), note(1, true)];
      const map = see(new Map(keys.map((key) => [key, 'x'])));
      expect(keys.map((key) => map.has(key))).to.deep.equal([true, false]);
      expect(keys.map((key) => map.get(key))).to.deep.equal(['x', undefined]);
    });

    for (const method of ['keys', 'values', 'entries'])
      it(`leaves out of ${method}() a row that becomes hidden during the loop`, () => {
        const real = byId(note(0), note(1));
        const steps = see(real)[method]();
        steps.next();
        real.get(1).isHidden = true;
        expect(steps.next().done).to.equal(true);
      });

    it('gives pairs as the entries of a Set', () => {
      expect([...see(new Set(['a'])).entries()]).to.deep.equal([['a', 'a']]);
    });

    it('gives its view to the callback of forEach', () => {
      const [map, seen] = [see(byId(note(0), note(1, true))), []];
      map.forEach((row, id, whole) => seen.push([{ ...row }, id, whole === map]));
      expect(seen).to.deep.equal([[{ id: 0 }, 0, true]]);
    });

    for (const Class of [Map, Set]) {
      it(`has the class and the tag of a ${Class.name}`, () => {
        const view = see(new Class());
        expect(view.constructor).to.equal(Class);
        expect(view[Symbol.toStringTag]).to.equal(Class.name);
      });

      it(`has the members of a ${Class.name}, and no own keys`, () => {
        const view = see(new Class());
        expect(['size', 'has', 'length'].map((key) => key in view)).to.deep.equal([true, true, false]);
        expect(Object.hasOwn(view, 'size')).to.equal(false);
        expect(Reflect.ownKeys(view)).to.deep.equal([]);
      });
    }

    it('combines only the visible rows with another Set', () =>
      withPolyfills(Set, { union }, () => {
        const all = see(new Set([note(0), note(1, true)])).union(new Set([{ id: 2 }]));
        expect(Array.from(all, (row) => ({ ...row }))).to.deep.equal([{ id: 0 }, { id: 2 }]);
      }));
  });

  describe(`changing a Map or a Set under ${kind} policy`, () => {
    it('gives its view back from set and add, so that calls chain', () => {
      const [realMap, realSet] = [new Map(), new Set()];
      const [map, set] = [see(realMap), see(realSet)];
      expect(map.set('a', 1)).to.equal(map);
      expect(set.add('a')).to.equal(set);
      expect([...realMap, ...realSet]).to.deep.equal([['a', 1], 'a']);
    });

    it('deletes a visible row, and treats a hidden one as missing', () => {
      const real = byId(note(0), note(1, true));
      expect([0, 1, 2].map((id) => see(real).delete(id))).to.deep.equal([true, false, false]);
      expect([...real.keys()]).to.deep.equal([1]);
    });

    it('is cleared if no row is hidden', () => {
      const real = byId(note(0));
      see(real).clear();
      expect(real.size).to.equal(0);
    });

    it('takes a new item where dotted keys guard its parts', () => {
      const real = new Set();
      seeLocked(real).add({ id: 0 });
      expect([...real]).to.deep.equal([{ id: 0 }]);
    });

    it('takes a new entry where dotted keys guard the parts of its value', () => {
      const real = new Map();
      seeLocked(real).set('a', { id: 0 });
      expect([...real]).to.deep.equal([['a', { id: 0 }]]);
    });

    it('deletes nothing for an item that it lacks, whatever its parts', () => {
      expect(seeLocked(new Set()).delete({ lock: 1 })).to.equal(false);
    });

    it('refuses an item with a read-only part', () => {
      const real = new Set();
      expectRefused(real, () => seeLocked(real).add({ lock: 1 }), 'add', /'lock'/);
    });

    it('deletes by a key of text where dotted keys guard the parts of its items', () => {
      const real = byId({ id: 'a' });
      expect(['a', 'b'].map((id) => seeLocked(real).delete(id))).to.deep.equal([true, false]);
    });

    const INSERTS = {
      getOrInsert: (map, id) => map.getOrInsert(id, note(id + 10)),
      getOrInsertComputed: (map, id) => map.getOrInsertComputed(id, (key) => note(key + 10)),
    };
    for (const [method, insert] of Object.entries(INSERTS)) {
      it(`inserts only a missing row by ${method}, and gives a view`, () =>
        withPolyfills(Map, UPSERTS, () => {
          const real = byId(note(0));
          expect([0, 1].map((id) => ({ ...insert(see(real), id) }))).to.deep.equal([{ id: 0 }, { id: 11 }]);
          expect([...real.values()]).to.deep.equal([note(0), note(11)]);
        }));

      it(`keeps a hidden row from ${method}`, () =>
        withPolyfills(Map, UPSERTS, () => {
          const real = byId(note(0, true));
          expectRefused(real, () => insert(see(real), 0), 'set', /does not see/);
        }));
    }
  });
}

describe('a Map or a Set of plain data under a strict policy', () => {
  const seeLocked = (items) => itemsIn(definePolicy({ strict: true }), items, { 'items.lock': false });

  for (const [method, ...args] of [['clear'], ['delete', 'a']])
    it(`keeps an item with a read-only part from ${method}`, () => {
      const real = byId({ id: 'a', lock: 1 });
      expectRefused(real, () => seeLocked(real)[method](...args), method, /'lock'/);
    });

  it('replaces a number under a key that no dotted key names', () => {
    const real = new Map([['a', 1]]);
    seeLocked(real).set('a', 2);
    expect(real.get('a')).to.equal(2);
  });

  it('refuses text as an item of a Set, since it may encode a read-only part', () => {
    const real = new Set();
    expectRefused(real, () => seeLocked(real).add('lock=1'), 'add', /cannot enter/);
  });

  it('refuses a write to a property, which would set no entry', () => {
    const real = new Map();
    expectRefused(real, () => (seeLocked(real).a = 1), 'a');
    expect(Object.keys(real)).to.deep.equal([]);
  });

  it('answers can() for its members and for the keys of its items', () => {
    const map = seeLocked(byId({ id: 'a', lock: 1 }));
    expect(['get', 'size'].map((key) => can(map, 'call', key))).to.deep.equal([true, false]);
    expect(['id', 'lock'].map((key) => can(map, 'write', key))).to.deep.equal([true, false]);
  });
});
