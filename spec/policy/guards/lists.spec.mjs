// An array in a policy's view.
import { expect } from 'chai';
import { isView } from 'selfview';
import { can, definePolicy } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';
import { Entity, strict as strictPolicy } from '../../support/policies.mjs';

class Board extends Entity {}
class Note extends Entity {}
class Page extends Array {
  total = 7;
  cursor = 'SECRET';
}

const note = (id, isHidden = false) => new Note({ id, isHidden, secret: 'SECRET' });
const notes = (count, ...hidden) => Array.from({ length: count }, (_, id) => note(id, hidden.includes(id)));
const idsOf = (list) => Array.from({ length: list.length }, (_, at) => list[at].id);

function withNotes(policy, asked = []) {
  const visibleIf = (_, { id, isHidden }) => asked.push(id) && !isHidden;
  return policy.rule(Note, { visibleIf, visible: { id: true, isHidden: false, secret: false } });
}

function listIn(policy, items, { visible, writable } = {}) {
  policy.rule(Board, { visible: { items: true, ...visible }, writable: { items: true, ...writable } });
  return policy.view(new Board({ items }), {}).items;
}

function expectRefused(rows, change, member, words) {
  const before = [...rows];
  expect(refused(change, 'WRITE_REFUSED', words).member).to.equal(member);
  expect(rows).to.have.ordered.members(before);
}

for (const strict of [true, false]) {
  const kind = strict ? 'a strict' : 'an open';
  const see = (rows, asked) => listIn(withNotes(definePolicy({ strict }), asked), rows);
  const seeLocked = (rows) => listIn(definePolicy({ strict }), rows, { writable: { 'items.lock': false } });

  describe(`reading a list under ${kind} policy`, () => {
    it('gives nothing past the last visible row', () => {
      const list = see(notes(3, 0));
      expect(list[2]).to.equal(undefined);
      expect([0, 1, 2, 'map'].map((key) => key in list)).to.deep.equal([true, true, false, true]);
      expect([1, 2, 'map'].map((key) => Object.hasOwn(list, key))).to.deep.equal([true, false, false]);
    });

    it('describes its length as that of the visible rows', () => {
      const length = Object.getOwnPropertyDescriptor(see(notes(3, 0)), 'length');
      expect(length).to.deep.equal(Object.getOwnPropertyDescriptor([1, 2], 'length'));
    });

    it('numbers its entries without gaps', () => {
      const entries = Array.from(see(notes(3, 1)).entries(), ([at, { id }]) => `${at}:${id}`);
      expect(entries).to.deep.equal(['0:0', '1:2']);
    });

    for (const method of ['values', 'entries'])
      it(`skips no row in ${method}() when an earlier row becomes hidden`, () => {
        const [rows, seen] = [notes(3), []];
        for (const step of see(rows)[method]()) {
          seen.push((method === 'entries' ? step[1] : step).id);
          rows[0].isHidden = true;
        }
        expect(seen).to.deep.equal([0, 1, 2]);
      });

    it('finds a visible row by its view or its original, and no hidden one', () => {
      const rows = notes(3, 0);
      const list = see(rows);
      expect([list[1], rows[2], rows[0], 'text'].map((row) => list.indexOf(row))).to.deep.equal([1, 1, -1, -1]);
      expect(list.includes(rows[1], 1)).to.equal(false);
    });

    it('finds plain data by its original', () => {
      const rows = [{ id: 0 }, { id: 1 }];
      expect(seeLocked(rows).lastIndexOf(rows[1])).to.equal(1);
    });

    it('lists no key for a hole', () => {
      const rows = Object.assign([], { 0: { id: 0 }, 2: { id: 2 } });
      expect(Reflect.ownKeys(seeLocked(rows))).to.deep.equal(['0', '2', 'length']);
    });

    it('touches no other row where no row can be hidden', () => {
      let reads = 0;
      const rows = Object.defineProperty([{ id: 0 }], 1, { get: () => ({ id: ++reads }), enumerable: true });
      const list = seeLocked(rows);
      reads = 0;
      expect(list[0].id).to.equal(0);
      expect(reads).to.equal(0);
    });
  });

  describe(`changing a list under ${kind} policy`, () => {
    it('gives views to the comparison of a sort', () => {
      const [rows, secrets] = [notes(3), new Set()];
      see(rows).sort((a, b) => secrets.add(a.secret).add(b.secret) && b.id - a.id);
      expect(idsOf(rows)).to.deep.equal([2, 1, 0]);
      expect([...secrets]).to.deep.equal([undefined]);
    });

    it('sorts without a comparison', () => {
      const tags = ['b', 'c', 'a'];
      see(tags).sort();
      expect(tags).to.deep.equal(['a', 'b', 'c']);
    });

    it('stores a function as it is given', () => {
      const hooks = [];
      see(hooks).push(idsOf);
      expect(hooks).to.have.members([idsOf]);
    });

    it('gives the same view back from reverse', () => {
      const list = seeLocked([{ id: 0, lock: 1 }, { id: 1 }]);
      expect(list.reverse()).to.equal(list);
    });

    it('gives views of the rows that it takes out', () => {
      const list = see(notes(3));
      const taken = list.splice(0, 2);
      expect(isView(taken)).to.equal(false);
      expect([...taken, list.pop()].map((row) => ({ ...row }))).to.deep.equal([{ id: 0 }, { id: 1 }, { id: 2 }]);
    });

    const ADDITIONS = [
      ['push', (list, row) => list.push(row, { id: 8 })],
      ['splice', (list, row) => list.splice(0, 0, row)],
      ['fill', (list, row) => list.fill(row, 0, 1)],
    ];
    for (const [method, add] of ADDITIONS) {
      it(`takes a new item by ${method}`, () => {
        const rows = [{ id: 0 }];
        add(seeLocked(rows), { id: 9 });
        expect(idsOf(rows)).to.include(9);
      });

      it(`refuses an item with a read-only part in ${method}`, () => {
        const rows = [{ id: 0 }];
        const words = new RegExp(`call '${method}'.*'lock'`);
        expectRefused(rows, () => add(seeLocked(rows), { id: 9, lock: 1 }), method, words);
      });
    }

    it('takes one of its own items again, read-only parts included', () => {
      const rows = [{ id: 0, lock: 1 }];
      const list = seeLocked(rows);
      list[0] = list.at(0);
      list.push(list[0]);
      expect(rows).to.have.ordered.members([rows[0], rows[0]]);
    });
  });

  describe(`a long list under ${kind} policy`, () => {
    it('is never out of date with 32 rows', () => {
      const rows = notes(32);
      const list = see(rows);
      expect(list.length).to.equal(32);
      rows[0].isHidden = true;
      expect(list.length).to.equal(31);
    });

    it('asks about each row a few times in a loop by index', () => {
      const asked = [];
      expect(idsOf(see(notes(40, 3), asked))).to.have.length(39);
      expect(asked.length).to.be.below(40 * 6);
    });

    it('gives nothing for a last row that has just become hidden', () => {
      const rows = notes(40);
      const list = see(rows);
      expect(list.length).to.equal(40);
      rows[39].isHidden = true;
      expect(list[39]).to.equal(undefined);
    });

    it('refuses to pop a row that has just become hidden', () => {
      const rows = notes(40);
      const list = see(rows);
      expect(list.length).to.equal(40);
      rows[39].isHidden = true;
      expectRefused(rows, () => list.pop(), 'pop', /does not see/);
    });

    const CHANGES = [
      ['a push', [3], (list) => list.push(note(40), note(41, true), note(42))],
      ['a push of nothing', [3], (list) => list.push()],
      ['an unshift', [3], (list) => list.unshift(note(40))],
      ['an unshift of a hidden row', [], (list) => list.unshift(note(40, true))],
      ['a pop', [], (list) => list.pop()],
    ];
    for (const [title, hidden, change] of CHANGES)
      it(`is up to date right after ${title}`, () => {
        const rows = notes(40, ...hidden);
        const list = see(rows);
        expect(list.length).to.equal(40 - hidden.length);
        change(list);
        expect(idsOf(list)).to.deep.equal(idsOf(rows.filter((row) => !row.isHidden)));
      });
  });
}

describe('a list of plain data under a strict policy', () => {
  const seeLocked = (rows) => listIn(strictPolicy(), rows, { writable: { 'items.lock': false } });

  const REMOVALS = [
    ['pop', (list) => list.pop()],
    ['splice', (list) => list.splice(1, 1)],
    ['copyWithin', (list) => list.copyWithin(1, 0)],
    ['length', (list) => (list.length = 1)],
  ];
  for (const [member, remove] of REMOVALS) {
    it(`keeps an item with a read-only part from ${member}`, () => {
      const rows = [{ id: 0 }, { id: 1, lock: 1 }];
      expectRefused(rows, () => remove(seeLocked(rows)), member, /'lock'/);
    });

    it(`lets ${member} take out an item beside one with a read-only part`, () => {
      const rows = [{ id: 0, lock: 1 }, { id: 1 }];
      remove(seeLocked(rows));
      expect(idsOf(rows)).not.to.include(1);
    });
  }

  it('checks every item that a splice takes out', () => {
    const rows = [{ id: 0, lock: 1 }, { id: 1 }];
    expectRefused(rows, () => seeLocked(rows).splice(0, 2), 'splice', /'lock'/);
  });

  it('takes a pop when it is empty', () => {
    expect(seeLocked([]).pop()).to.equal(undefined);
  });

  it('refuses data whose hidden parts it would show', () => {
    const board = new Board({ items: [], login: { name: 'Ann', token: 'SECRET' } });
    const rule = { visible: { items: true, 'login.name': true }, writable: { items: true } };
    const view = strictPolicy().rule(Board, rule).view(board, {});
    expectRefused(board.items, () => view.items.push(1, view.login), 'push', /does not see/);
  });

  it('shows no function among its items', () => {
    expect([...seeLocked([{ id: 0 }, () => 'SECRET'])][1]).to.equal(undefined);
  });

  it('has no key that the language does not give it', () => {
    const list = seeLocked(Object.assign([], { cursor: 'SECRET' }));
    expect('cursor' in list).to.equal(false);
    expect(Reflect.ownKeys(list)).to.deep.equal(['length']);
  });

  const ANSWERS = [
    ['read', 0, true],
    ['read', 2, false],
    ['read', 'length', true],
    ['call', 'map', true],
    ['call', 'length', false],
    ['write', 0, true],
    ['write', 1, false],
    ['write', 'length', false],
    ['write', 'id', true],
    ['write', 'lock', false],
  ];
  for (const [action, key, answer] of ANSWERS)
    it(`says that the viewer can${answer ? '' : 'not'} ${action} ${key}`, () => {
      expect(can(seeLocked([{ id: 0 }, { id: 1, lock: 1 }]), action, key)).to.equal(answer);
    });

  it('lets a key of its items be read, and not written, when it has none', () => {
    expect(['read', 'write', 'call'].map((action) => can(seeLocked([]), action, 'id'))).to.eql([true, false, false]);
  });

  it('lets a key of its items be read only if every item does', () => {
    const see = (rows) => listIn(withNotes(strictPolicy()), rows);
    expect(can(see([{ secret: 1 }]), 'read', 'secret')).to.equal(true);
    expect(can(see([{ secret: 1 }, note(1)]), 'read', 'secret')).to.equal(false);
    expect(can(see([{ secret: 1 }, null]), 'read', 'secret')).to.equal(false);
  });
});

describe('an Array subclass in a view', () => {
  const see = (page, rule) => listIn(strictPolicy().rule(Page, { visible: { total: true }, ...rule }), page);

  it('has its rows and its listed keys', () => {
    const page = see(Page.of('a', 'b'));
    expect({ ...page }).to.deep.equal({ 0: 'a', 1: 'b', total: 7 });
    expect(['total', 'cursor'].map((key) => key in page)).to.deep.equal([true, false]);
    expect(['total', 'cursor', 0].map((key) => can(page, 'read', key))).to.deep.equal([true, false, true]);
  });

  it('does not take a key with a digit for a row', () => {
    const real = Object.assign(Page.of('a'), { top10: true, '2nd': 'b' });
    const page = see(real, { visible: { top10: true, '2nd': true } });
    expect({ ...page }).to.deep.equal({ 0: 'a', top10: true, '2nd': 'b' });
  });

  it('refuses a method of arrays that its own rule denies', () => {
    const page = see(Page.of('a', 'b'), { callable: { join: false } });
    expect(refused(() => page.join(), 'CALL_REFUSED').member).to.equal('join');
    expect(page.at(1)).to.equal('b');
  });

  it('leaves out the rows that its own rule denies', () => {
    const page = see(Page.of('a', 'b', 'c'), { visible: { '*': (_, __, key) => key !== '1' && key !== 'cursor' } });
    expect([...page]).to.deep.equal(['a', 'c']);
    expect(Reflect.ownKeys(page)).to.deep.equal(['0', '1', 'length', 'total']);
  });

  it('has no rows once it is hidden', () => {
    const real = Page.of('a');
    const page = see(real, { visibleIf: (_, { total }) => total > 0 });
    real.total = 0;
    expect([...page]).to.deep.equal([]);
  });

  it('takes a write to a writable key', () => {
    const real = Page.of('a');
    see(real, { writable: { total: true } }).total = 8;
    expect(real.total).to.equal(8);
  });

  it('keeps the data in its rows read-only', () => {
    const real = Page.of({ id: 0 });
    expect(refused(() => (see(real)[0].id = 1), 'WRITE_REFUSED').member).to.equal('id');
    expect(real[0].id).to.equal(0);
  });

  it('keeps its class under an open policy', () => {
    expect(listIn(withNotes(definePolicy()), Page.of(note(0))).constructor).to.equal(Page);
  });
});
