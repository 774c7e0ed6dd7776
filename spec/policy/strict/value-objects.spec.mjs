import { expect } from 'chai';
import { assign, can } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';
import { Entity, strict } from '../../support/policies.mjs';

const descriptorOf = Object.getOwnPropertyDescriptor;
const isEditor = (viewer) => viewer.edits;

/** The view of a value under a key that editors may write. */
function held(value, viewer = { edits: false }, rule = { writable: { value: isEditor } }) {
  class Order extends Entity {}
  const policy = strict().rule(Order, { visible: { value: true }, ...rule });
  return policy.view(new Order({ value }), viewer).value;
}
const editable = (value) => held(value, { edits: true });
const ALWAYS = { writable: { value: true } };
const JUDGED = { ...ALWAYS, accepts: { value: () => true } };

class Money {
  cents = 500n;
  note = null;
  since = new Date(5);
  bytes = Uint8Array.of(1);
  digits = [5];
  rates = new Map([['EUR', 1]]);
  tags = new Set(['net']);
  unit = { code: 'USD' };
  get label() {
    return `${this.cents} ${this.unit.code}`;
  }
  plus(cents) {
    return this.cents + cents;
  }
  same() {
    return this;
  }
  // Only a trial can tell whether this changes anything.
  edit(change) {
    change(this);
    return this;
  }
  atLeast(cents) {
    if (this.cents < cents) this.cents = cents;
    return this.cents;
  }
  toJSON() {
    return [this.label, +this.since, ...this.bytes, ...this.digits, ...this.rates, ...this.tags].join();
  }
}

describe("a date in a strict policy's view", () => {
  it('changes the original while its key is writable', () => {
    const date = new Date(0);
    const seen = editable(date);
    expect(seen.setUTCFullYear(1971)).to.equal(Date.UTC(1971));
    expect(date.getTime()).to.equal(Date.UTC(1971));
    expect(seen).to.deep.equal(date);
  });

  it('stops changing the original when the viewer loses the permission', () => {
    const [date, viewer] = [new Date(0), { edits: true }];
    const seen = held(date, viewer);
    viewer.edits = false;
    seen.setTime(9);
    expect(date.getTime()).to.equal(0);
  });

  for (const [what, rule] of Object.entries({ 'is not writable': {}, 'is under accepts': JUDGED })) {
    it(`is a plain copy if its key ${what}`, () => {
      const date = new Date(0);
      const seen = held(date, {}, rule);
      seen.setTime(9);
      expect(date.getTime()).to.equal(0);
      expect(Reflect.ownKeys(seen)).to.deep.equal([]);
    });
  }

  it('is the original if its key is always writable', () => {
    const date = new Date(0);
    expect(held(date, {}, ALWAYS)).to.equal(date);
  });
});

describe("bytes in a strict policy's view", () => {
  const fails = () => {
    throw new Error('no session');
  };
  for (const [what, rule, expected] of [
    ['change the original if their key is writable', { writable: { value: () => true } }, 9],
    ['are a copy if their key is not writable', { writable: { value: () => false } }, 1],
    ['are a copy if their key is under accepts', JUDGED, 1],
    ['are a copy if the permission to write throws', { writable: { value: fails } }, 1],
  ]) {
    it(what, () => {
      const bytes = Uint8Array.of(1, 2);
      const seen = held(bytes, {}, rule);
      expect([...seen]).to.deep.equal([1, 2]);
      seen[0] = 9;
      expect(bytes[0]).to.equal(expected);
    });
  }
});

describe("a value object in a strict policy's view", () => {
  it('shows its fields, getters and class', () => {
    const seen = held(new Money());
    expect(seen.cents).to.equal(500n);
    expect(seen.note).to.equal(null);
    expect(seen.label).to.equal('500 USD');
    expect(seen.constructor).to.equal(Money);
  });

  it('shows a constructor that is a plain function', () => {
    function decimal() {
      return Object.create({ constructor: decimal, toJSON: () => '1' });
    }
    expect(held(decimal()).constructor).to.equal(decimal);
  });

  it('lists the keys that the original lists', () => {
    const money = Object.defineProperties(new Money(), { cache: { value: 1 }, length: { value: 2, enumerable: true } });
    const seen = held(money);
    expect(Object.keys(seen)).to.deep.equal(Object.keys(money));
    expect(Object.hasOwn(seen, 'missing')).to.equal(false);
    expect(Object.entries(seen.digits)).to.deep.equal([['0', 5]]);
    expect(descriptorOf(seen.digits, 'length')).to.include({ value: 1, configurable: false });
  });

  it('describes its fields as the original does', () => {
    const money = Object.assign(new Money(), { length: 2 });
    const seen = held(money);
    for (const key of ['cents', 'length']) expect(descriptorOf(seen, key)).to.deep.equal(descriptorOf(money, key));
    expect(descriptorOf(seen.digits, 0)).to.deep.equal(descriptorOf(money.digits, 0));
  });

  it('gives real copies of its dates and bytes', () => {
    const money = new Money();
    const { since, bytes } = held(money);
    expect(structuredClone({ since, bytes })).to.deep.equal({ since: new Date(5), bytes: Uint8Array.of(1) });
    since.setTime(9);
    bytes[0] = 9;
    expect(money).to.deep.equal(new Money());
  });

  for (const [what, change, member, words] of [
    ['a write', (money) => (money.cents = 1n), 'cents', /write 'cents' of the Money in 'value'/],
    ['a delete', (money) => delete money.note, 'note', /delete 'note'/],
    ['a call that changes it', (money) => money.atLeast(900n), 'atLeast', /call 'atLeast'/],
    ['a write to a part', (money) => (money.unit.code = 'EUR'), 'code'],
    ['a write to a part from a descriptor', (money) => (descriptorOf(money, 'unit').value.code = 'EUR'), 'code'],
    ['a push to its list', (money) => money.digits.push(1), 'push'],
    ['a new entry in its Map', (money) => money.rates.set('GBP', 2), 'set'],
    ['a new item in its Set', (money) => money.tags.add('gross'), 'add'],
    ['a call that changes its date', (money) => money.edit(({ since }) => since.setTime(9)), 'edit'],
    ['a call that changes its bytes', (money) => money.edit(({ bytes }) => bytes.fill(9)), 'edit'],
    ['a call that changes its list', (money) => money.edit(({ digits }) => digits.push(1)), 'edit'],
    ['a call that changes its Map', (money) => money.edit(({ rates }) => rates.clear()), 'edit'],
    ['a call that changes its Set', (money) => money.edit(({ tags }) => tags.clear()), 'edit'],
  ]) {
    it(`refuses ${what} unless its key is writable`, () => {
      const money = new Money();
      expect(refused(() => change(held(money)), 'WRITE_REFUSED', words).member).to.equal(member);
      expect(money).to.deep.equal(new Money());
    });

    it(`takes ${what} once if its key is writable`, () => {
      const [money, expected] = [new Money(), new Money()];
      change(editable(money));
      change(expected);
      expect(money).to.deep.equal(expected);
    });
  }

  it('runs a method that leaves it as it is', () => {
    const seen = held(new Money());
    expect(seen.plus(1n)).to.equal(501n);
    expect(seen.atLeast(1n)).to.equal(500n);
    expect(seen.rates.get('EUR')).to.equal(1);
    expect(seen.digits.concat(6)).to.deep.equal([5, 6]);
  });

  it('runs such a method though it has a getter of its own', () => {
    const money = Object.defineProperty(new Money(), 'sign', { get: () => 1 });
    expect(held(money).atLeast(1n)).to.equal(500n);
  });

  it('gives the view for a method that returns this', () => {
    const seen = held(new Money());
    expect(seen.same()).to.equal(seen);
  });

  it('tells a change to a part that holds a bigint from a read', () => {
    const money = Object.assign(new Money(), { digits: [5n] });
    const { digits } = held(money);
    expect(refused(() => digits.fill(6n), 'WRITE_REFUSED').member).to.equal('fill');
    expect(money.digits).to.deep.equal([5n]);
    expect(digits.includes(5n)).to.equal(true);
  });

  it('keeps a promise usable by its methods', async () => {
    const seen = held(Object.assign(new Money(), { ready: Promise.resolve(1) }));
    let ready;
    seen.edit((money) => (ready = money.ready));
    expect(await ready).to.equal(1);
  });

  it('is replaced whole if its key is under accepts', () => {
    const money = new Money();
    expect(refused(() => (held(money, {}, JUDGED).cents = 1n), 'WRITE_REFUSED', /accepts/).member).to.equal('cents');
    expect(money.cents).to.equal(500n);
  });

  it('refuses a patch and a definition even if its key is writable', () => {
    const money = new Money();
    const seen = editable(money);
    const patch = () => assign(seen, { cents: 1n });
    expect(refused(patch, 'WRITE_REFUSED', /write 'cents'.*value object/).member).to.equal('cents');
    const define = () => Object.defineProperty(seen, 'cents', { writable: false });
    expect(refused(define, 'WRITE_REFUSED', /every viewer/).member).to.equal('cents');
    expect(money).to.deep.equal(new Money());
  });

  it('answers can by the permission of its key', () => {
    expect(can(held(new Money()), 'read', 'cents')).to.equal(true);
    expect(can(held(new Money()), 'call', 'plus')).to.equal(true);
    expect(can(held(new Money()), 'write', 'cents')).to.equal(false);
    expect(can(editable(new Money()), 'write', 'cents')).to.equal(true);
  });

  it('follows no path into what its class shares', () => {
    class Price extends Money {}
    Price.prototype.defaults = { scale: 2 };
    expect(can(editable(new Price()), 'write', 'defaults.scale')).to.equal(false);
  });
});

describe('a value object that cannot be copied', () => {
  class Base {
    toJSON() {
      return this.state();
    }
  }
  class Tally extends Base {
    #count = 1;
    #marks = [];
    #names = new Map();
    #cache;
    unit = 'kg';
    state() {
      return `${this.#count} ${this.unit} ${this.#marks}`;
    }
    nameOf(key) {
      return this.#names.get(key) ?? this.fallback ?? 'none';
    }
    add(count) {
      return this.#count + count;
    }
    bump() {
      this.#count++;
    }
    bumpTwice() {
      this.bump();
      this.bump();
    }
    mark() {
      this.#marks.push(this.#names.get('x') ?? 'x');
    }
    convert() {
      this.unit = 'lb';
    }
    toString() {
      return (this.#cache ??= 'text');
    }
    [Symbol.toPrimitive]() {
      return (this.#cache ??= 'text');
    }
  }

  class Recount extends Tally {
    bump() {
      super.bump();
    }
  }
  class LastRecount extends Recount {}

  /** What a compiler makes of a class with a `#count`. */
  function compiled() {
    const counts = new WeakMap();
    const __privateGet = (object, store) => store.get(object);
    const __privateSet = (object, store, value) => store.set(object, value);
    class Compiled extends Base {
      constructor() {
        super();
        counts.set(this, 1);
      }
      state() {
        return `${__privateGet(this, counts)}`;
      }
      bump() {
        __privateSet(this, counts, __privateGet(this, counts) + 1);
      }
    }
    return new Compiled();
  }

  class Plain extends Base {
    count = 1;
    state() {
      return `${this.count}`;
    }
    bump() {
      this.count = 2;
    }
  }
  function bound() {
    const value = new Plain();
    return Object.assign(value, { bump: value.bump.bind(value) });
  }
  function cyclic() {
    const value = new Plain();
    return Object.assign(value, { root: value });
  }

  for (const [what, make, method] of [
    ['assigns a private field', () => new Tally(), 'bump'],
    ['calls one that does', () => new Tally(), 'bumpTwice'],
    ['calls one that does by super', () => new LastRecount(), 'bump'],
    ['pushes to a private list', () => new Tally(), 'mark'],
    ['assigns a public field', () => new Tally(), 'convert'],
    ['assigns a compiled private field', compiled, 'bump'],
    ['is bound to the original', bound, 'bump'],
    ['changes a value with a cycle', cyclic, 'bump'],
  ]) {
    it(`needs a writable key for a method that ${what}`, () => {
      const [value, expected] = [make(), make()];
      expect(held(value).state()).to.equal(expected.state());
      expect(refused(() => held(value)[method](), 'WRITE_REFUSED').member).to.equal(method);
      expect(value.state()).to.equal(expected.state());
      editable(value)[method]();
      expected[method]();
      expect(value.state()).to.equal(expected.state());
    });
  }

  it('runs a method that only reads, whatever its name', () => {
    const seen = held(new Tally());
    expect(seen.add(2)).to.equal(3);
    expect(seen.nameOf('x')).to.equal('none');
  });

  it('runs a method that gives this and a constant to a check', () => {
    const RULES = {};
    const checks = { check: (value, rules, name) => name in rules };
    class Checked extends Tally {
      #limit = 5;
      limit() {
        checks.check(this, RULES, 'limit');
        return this.#limit;
      }
    }
    expect(held(new Checked()).limit()).to.equal(5);
  });

  it('needs a writable key for a method that fills a store which no constructor sets up', () => {
    const counts = new WeakMap();
    const put = (value, store, count) => store.set(value, count);
    class Lazy extends Base {
      state() {
        return counts.get(this);
      }
      bump() {
        put(this, counts, 2);
      }
    }
    const value = new Lazy();
    counts.set(value, 1);
    refused(() => held(value).bump(), 'WRITE_REFUSED');
  });

  it('runs a conversion that fills a private cache', () => {
    class Cached extends Tally {
      #json;
      toJSON() {
        return (this.#json ??= 'json');
      }
    }
    const seen = held(new Cached());
    expect(seen.toString()).to.equal('text');
    expect(`${seen}`).to.equal('text');
    expect(JSON.stringify(seen)).to.equal('"json"');
  });

  it('runs a method that reads private state which toJSON leaves out', () => {
    class Scaled extends Plain {
      #scale = 2;
      scaled() {
        return this.count * this.#scale;
      }
    }
    class Wrapper extends Plain {
      inner = new Scaled();
      scaled() {
        return this.inner.scaled();
      }
    }
    expect(held(new Scaled()).scaled()).to.equal(2);
    expect(held(new Wrapper()).scaled()).to.equal(2);
  });

  it('goes by the name of a method on a part that is like a collection', () => {
    const url = new URL('https://a.test/?page=1');
    const { searchParams } = held(url);
    expect(searchParams.get('page')).to.equal('1');
    expect(refused(() => searchParams.append('page', '2'), 'WRITE_REFUSED').member).to.equal('append');
    expect(url.search).to.equal('?page=1');
  });
});

describe('a method that changes a field which the JSON of a value object leaves out', () => {
  class Item extends Entity {}
  class Price {
    note = 'old';
    annotate(note) {
      this.note = note;
    }
    toJSON() {
      return 5;
    }
  }

  for (const [mayWrite, note] of [
    [true, 'new'],
    [false, 'old'],
  ]) {
    it(`${mayWrite ? 'changes' : 'leaves'} the original if the permission to write is ${mayWrite}`, () => {
      const item = new Item({ price: new Price() });
      const policy = strict().rule(Item, { visible: { price: true }, writable: { price: () => mayWrite } });
      policy.view(item, {}).price.annotate('new');
      expect(item.price.note).to.equal(note);
    });
  }
});
