// What passes between a viewer and an object's own code: results, callbacks, promises and iterators.
import { expect } from 'chai';
import { createView } from 'selfview';
import { can, definePolicy } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';
import { Entity } from '../../support/policies.mjs';

class Note extends Entity {}

class Desk extends Entity {
  settings = { theme: 'dark' };
  listeners = new Set();
  get address() {
    return { city: 'Oslo' };
  }
  give() {
    return this.result;
  }
  visit(callback, key) {
    return callback.call(this.context, this[key]);
  }
  on(listener) {
    this.listeners.add(listener);
  }
  off(listener) {
    return this.listeners.delete(listener);
  }
  firstListener() {
    return [...this.listeners][0];
  }
  wrap() {
    return { desk: this };
  }
}

const note = (id, isHidden = false) => new Note({ id, isHidden, secret: 'SECRET' });

function policyOf(strict) {
  return definePolicy({ strict })
    .rule(Note, { visibleIf: (_, { isHidden }) => !isHidden, visible: { id: true, isHidden: false, secret: false } })
    .rule(Desk, {
      visible: { '*': true, address: true },
      writable: { kept: true },
      callable: { give: true, visit: true, on: true, off: true, firstListener: true },
    });
}

for (const strict of [true, false]) {
  const kind = strict ? 'a strict' : 'an open';
  const see = (desk) => policyOf(strict).view(desk, {});

  describe(`a callable method under ${kind} policy`, () => {
    it('has the name and the length of the real one', () => {
      const { visit } = see(new Desk());
      expect([visit.name, visit.length]).to.deep.equal(['visit', 2]);
    });

    it('gives a read-only result', () => {
      const desk = new Desk({ result: { theme: 'dark' } });
      expect(refused(() => (see(desk).give().theme = 'light'), 'WRITE_REFUSED').member).to.equal('theme');
      expect(desk.result.theme).to.equal('dark');
    });

    it('gives read-only arguments to a callback', () => {
      const desk = new Desk();
      const write = () => see(desk).visit((settings) => (settings.theme = 'light'), 'settings');
      expect(refused(write, 'WRITE_REFUSED').member).to.equal('theme');
      expect(desk.settings.theme).to.equal('dark');
    });

    it('gives a callback a view as this', () => {
      let seen;
      see(new Desk({ context: note(1) })).visit(function () {
        seen = { ...this };
      });
      expect(seen).to.deep.equal({ id: 1 });
    });

    it('needs no rule for the this of an arrow function', () => {
      expect(see(new Desk({ context: new Entity() })).visit(() => 'called')).to.equal('called');
    });

    it('removes a listener that it gave out', () => {
      const view = see(new Desk());
      view.on(() => {});
      expect(view.off(view.firstListener())).to.equal(true);
    });
  });

  describe(`a view of a primitive under ${kind} policy`, () => {
    it('is read as it is, with its overrides', () => {
      const title = createView('desk', { shout: () => 'DESK' });
      expect(see(new Desk({ title })).title.shout()).to.equal('DESK');
    });

    it('is stored as it is', () => {
      const [desk, title] = [new Desk(), createView('desk', { shout: () => 'DESK' })];
      see(desk).kept = title;
      expect(desk.kept).to.equal(title);
    });
  });

  describe(`what a write stores under ${kind} policy`, () => {
    it('is the original of a plain view', () => {
      const [desk, row] = [new Desk(), note(1)];
      see(desk).kept = createView(row);
      expect(desk.kept).to.equal(row);
    });

    it('is the very view that the graph held', () => {
      const desk = new Desk({ row: createView(note(1), { id: 2 }) });
      const view = see(desk);
      view.kept = view.row;
      expect(desk.kept).to.equal(desk.row);
    });

    it('is the very list that the graph held, with the views in it', () => {
      const desk = new Desk({ rows: [createView(note(1))] });
      const view = see(desk);
      view.kept = view.rows;
      expect(desk.kept).to.equal(desk.rows);
    });

    it('is the very view that a method gave', () => {
      const row = createView(note(1));
      const desk = new Desk({ result: createView(new Note({ row })) });
      const view = see(desk);
      view.kept = view.give();
      expect(desk.kept).to.equal(desk.result);
      expect(desk.result.row).to.equal(row);
    });
  });

  describe(`can() along the results of getters under ${kind} policy`, () => {
    it('follows a path through a getter of the class', () => {
      expect(can(see(new Desk()), 'read', 'address.city')).to.equal(true);
    });

    it('says no for a path through a missing key', () => {
      expect(can(see(new Desk()), 'read', 'phone.number')).to.equal(false);
      expect(can(see(new Desk()), 'read', '.address')).to.equal(false);
    });

    it('takes a key of the object whole, dot included', () => {
      const { versions } = see(new Desk({ versions: { 'app.web': 1 } }));
      expect(can(versions, 'read', 'app.web')).to.equal(true);
    });

    it('takes a symbol that the object lacks', () => {
      expect(can(see(new Desk()), 'call', Symbol.iterator)).to.equal(false);
    });
  });
}

describe('the result of a method that ran on the view of an open policy', () => {
  it('is stored with originals in place of its views', () => {
    const desk = new Desk();
    const view = policyOf(false).view(desk, {});
    view.kept = view.wrap();
    expect(desk.kept.desk).to.equal(desk);
  });

  it('is stored with originals in place of the views deep inside it', () => {
    class Shelf extends Desk {
      pack() {
        return { box: { notes: [this.note] } };
      }
    }
    const shelf = new Shelf({ note: note(1) });
    const view = policyOf(false).view(shelf, {});
    view.kept = view.pack().box;
    expect(shelf.kept.notes[0]).to.equal(shelf.note);
  });
});

describe('promises and iterators under a strict policy', () => {
  const see = (value) => policyOf(true).view(value, {});
  const given = (result) => JSON.stringify([...see(new Desk({ result })).give()]);

  it('may be the root of a view', async () => {
    expect({ ...(await see(Promise.resolve(note(1)))) }).to.deep.equal({ id: 1 });
  });

  it("leave out a Map's entry whose value is hidden", () => {
    const map = new Map([note(1, true), note(2)].map((row) => [row.id, row]));
    expect(given(map.entries())).to.equal('[[2,{"id":2}]]');
    expect(given(map.values())).to.equal('[{"id":2}]');
  });

  it("leave out a Set's entry that is hidden", () => {
    expect(given(new Set([note(1, true), note(2)]).entries())).to.equal('[[{"id":2},{"id":2}]]');
  });

  it('keep a batch that has a hidden row, without that row', () => {
    expect(given([[note(1, true), note(2)]].values())).to.equal('[[{"id":2}]]');
  });
});
