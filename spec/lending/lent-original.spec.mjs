import { expect } from 'chai';
import { createView, hidden, revoke, runWith } from 'selfview';
import { expectShape, refused, warm } from '../support/helpers.mjs';

class Room {
  heat = 20;
  guests = 0;
  get size() {
    return 12;
  }
  name() {
    return 'real';
  }
}

class Hall {
  name() {
    return 'hall';
  }
}

const lend = (object, overrides, action = () => {}) => runWith(createView(object, overrides), action);
const lendExclusively = (object, overrides) => createView(object, overrides, { lend: 'exclusive' });

describe('an original during a loan', () => {
  it('has no further key for a method of its own', () => {
    const room = { name: () => 'real' };
    expect(lend(room, { name: () => 'fake' }, () => Reflect.ownKeys(room))).to.deep.equal(['name']);
  });

  it('keeps a key that is not lent as data, when a view writes to it', () => {
    const room = new Room();
    lend(room, { heat: 99 }, () => {
      createView(room).guests = 2;
      expect(Object.getOwnPropertyDescriptor(room, 'guests').value).to.equal(2);
    });
  });

  it('may have no prototype', () => {
    const table = Object.create(null);
    expect(lend(table, { extra: 1 }, () => table.extra)).to.equal(1);
    expectShape(table, Object.create(null));
  });

  it('has none of its getters run by the loan', () => {
    let reads = 0;
    class Meter {
      get next() {
        return ++reads;
      }
    }
    lend(new Meter(), { next: 0 });
    expect(reads).to.equal(0);
  });
});

describe('another view of a lent original', () => {
  it('has the keys of the original, and none that the loan adds', () => {
    const room = new Room();
    const other = createView(room);
    const has = () => ['heat', 'guests', 'name', 'extra'].filter((key) => key in other);
    expect(lend(room, { heat: 99, extra: 1 }, has)).to.deep.equal(['heat', 'guests', 'name']);
  });

  it('has the keys that only the trap of a Proxy tells of', () => {
    const store = new Proxy({ heat: 20 }, { has: (target, key) => key === 'remote' || key in target });
    expect(lend(store, { heat: 99 }, () => 'remote' in createView(store))).to.equal(true);
  });

  it('gets the real value of an inherited getter, however often it has read that', () => {
    const room = new Room();
    const other = createView(room);
    warm(() => other.size);
    expect(lend(room, { size: 99 }, () => other.size)).to.equal(12);
  });

  it('has the same prototypes under an exclusive loan as without', () => {
    const room = new Room();
    const prototypesOf = (object) => (object === null ? [] : [object, ...prototypesOf(Object.getPrototypeOf(object))]);
    const overrides = { heat: 5 };
    const before = prototypesOf(Object.getPrototypeOf(createView(room, overrides)));
    const fake = lendExclusively(room, { name: () => 'fake' });
    const during = prototypesOf(Object.getPrototypeOf(createView(room, overrides)));
    revoke(fake);
    expect(during).to.have.ordered.members(before);
  });
});

describe('an original after its loans', () => {
  for (const order of ['abc', 'bac', 'cba']) {
    it(`is whole once the lifetime views a, b and c are revoked in the order ${order}`, () => {
      const room = new Room();
      const views = {};
      for (const name of 'abc') {
        views[name] = createView(room, { heat: name }, { lend: 'lifetime', runOn: { name: 'original' } });
        views[name].name();
      }
      for (const name of order) revoke(views[name]);
      expectShape(room, new Room());
    });
  }

  it('can be frozen through a view, while another object is still lent', () => {
    const room = new Room();
    lend(room, { heat: 99 });
    lend(new Room(), { heat: 99 }, () => Object.freeze(createView(room)));
    expect(Object.isFrozen(room)).to.equal(true);
  });

  it('is whole if a subscriber of a store ends the loan in the middle of a write', () => {
    let subscriber;
    const raw = new Room();
    const store = new Proxy(raw, {
      set(target, key, value) {
        target[key] = value;
        subscriber();
        return true;
      },
    });
    const view = createView(store, { heat: 99 }, { lend: 'lifetime', runOn: { name: 'original' } });
    view.name();
    subscriber = () => revoke(view);
    createView(store).heat = 21;
    expectShape(raw, Object.assign(new Room(), { heat: 21 }));
  });

  it('lists a field again that an exclusive loan hid', () => {
    const room = new Room();
    revoke(lendExclusively(room, { heat: hidden }));
    expectShape(room, new Room());
  });
});

describe('an original that gets another prototype under an exclusive loan', () => {
  let room, fake;
  beforeEach(() => {
    room = new Room();
    fake = lendExclusively(room, { name: () => 'fake' });
    Object.setPrototypeOf(room, Hall.prototype);
  });

  it('keeps that after the loan', () => {
    revoke(fake);
    expect(Object.getPrototypeOf(room)).to.equal(Hall.prototype);
  });

  it('keeps that if the view gains an override', () => {
    fake.toString = () => 'fake';
    revoke(fake);
    expect(Object.getPrototypeOf(room)).to.equal(Hall.prototype);
  });
});

describe('an object and a Proxy of it, both lent exclusively', () => {
  let room, inner, outer;
  beforeEach(() => {
    room = new Room();
    inner = lendExclusively(room, { name: () => 'inner' });
    outer = lendExclusively(new Proxy(room, {}), { size: 99 });
  });
  afterEach(() => {
    [inner, outer].forEach(revoke);
    expectShape(room, new Room());
  });

  it('keep the later loan when the earlier one ends', () => {
    revoke(inner);
    expect(room.name()).to.equal('real');
    expect(room.size).to.equal(99);
  });

  it('keep the earlier loan when the later one ends', () => {
    revoke(outer);
    expect(room.name()).to.equal('inner');
    expect(room.size).to.equal(12);
  });
});

describe('a loan on an array', () => {
  for (const key of ['3', '10']) {
    it(`is refused for the index ${key} of three items`, () => {
      const list = [1, 2, 3];
      expect(refused(() => lend(list, { [key]: 'x' }, expect.fail), 'LOAN_IMPOSSIBLE').member).to.equal(key);
      expectShape(list, [1, 2, 3]);
    });
  }

  const KEYS = { 'a hole': 1, 'a symbol': Symbol('mark'), 'a number that is no index': '1e3' };
  for (const [title, key] of Object.entries(KEYS)) {
    it(`is made for ${title}`, () => {
      const list = new Array(3);
      expect(lend(list, { [key]: 'x' }, () => list[key])).to.equal('x');
      expectShape(list, new Array(3));
    });
  }

  it('is made for any index of an object that merely has a length', () => {
    const page = { length: 0 };
    expect(lend(page, { 5: 'x' }, () => page[5])).to.equal('x');
    expectShape(page, { length: 0 });
  });
});

describe('super in an override that is called on another object', () => {
  it('is not affected by a loan elsewhere', () => {
    const { name } = createView(new Room(), {
      name() {
        return `${super.toString()}!`;
      },
    });
    const elsewhere = lendExclusively(new Hall(), { name: () => 'fake' });
    try {
      expect(name.call({})).to.equal('[object Object]!');
    } finally {
      revoke(elsewhere);
    }
  });
});
