import { expect } from 'chai';
import { createView, defineView, hidden, isView, original, revoke } from 'selfview';
import { refused } from '../support/helpers.mjs';
import { kinds } from '../support/values.mjs';

const Noted = defineView({
  describe() {
    return `noted: ${this.note}`;
  },
});
const tag = (value) => Object.prototype.toString.call(value);

describe('a view of any value', () => {
  for (const [kind, [make, use]] of Object.entries(kinds)) {
    it(`acts as a ${kind} does, and has its own members`, async () => {
      const value = make();
      const view = Noted(value, { note: kind });
      expect(await use(view)).to.deep.equal(await use(make()));
      expect(await use(createView(Noted(make()), { more: 1 }))).to.deep.equal(await use(make()));
      expect(view.describe()).to.equal(`noted: ${kind}`);
      expect(view instanceof Noted).to.equal(true);
      expect(isView(view)).to.equal(true);
      expect(tag(view)).to.deep.equal(tag(value));
      expect(original(view)).to.equal(value);
      expect(view.constructor).to.equal(value.constructor);
      expect('note' in Object(value)).to.equal(false);
      expect('describe' in Object(value)).to.equal(false);
      revoke(view);
      refused(() => view.describe(), 'REVOKED');
    });
  }

  it("shares a built-in's state", () => {
    const [map, date, bytes] = [new Map(), new Date(0), new Uint8Array(1)];
    Noted(map).set(1, 2);
    Noted(date).setTime(5);
    Noted(bytes)[0] = 9;
    expect(map.get(1)).to.equal(2);
    expect(+date).to.equal(5);
    expect(bytes[0]).to.equal(9);
  });

  it("reaches overrides where the language's generic methods call back", async () => {
    const day = createView(new Date(0), {
      toISOString() {
        return super.toISOString().slice(0, 10);
      },
    });
    const anyCase = createView(/a/, {
      exec(text) {
        return super.exec(text.toLowerCase());
      },
    });
    const spaced = createView([1, 2], {
      join() {
        return super.join(' ');
      },
    });
    const rescued = createView(Promise.resolve(1), {
      then(done) {
        return super.then(() => done?.(2) ?? 2);
      },
    });
    const named = createView(new Error('no'), { name: 'Oops' });
    const short = createView([1, 2, 3], {
      get length() {
        return 2;
      },
    });
    expect(JSON.stringify(day)).to.equal('"1970-01-01"');
    expect(anyCase.test('A')).to.equal(true);
    expect(`${spaced}`).to.equal('1 2');
    expect(await rescued.catch()).to.equal(2);
    expect(`${named}`).to.equal('Oops: no');
    expect([...short]).to.deep.equal([1, 2]);
    expect(Object.getOwnPropertyDescriptor(short, 'length').value).to.equal(2);
  });

  it('stores a view that a collection is given', () => {
    const [map, item] = [new Map(), Noted(new Map())];
    Noted(map).set('item', item);
    expect(map.get('item')).to.equal(item);
  });

  it('reaches static overrides from static methods and from new.target', () => {
    class Model {
      constructor() {
        this.table = new.target.table();
      }
      static table() {
        return 'rows';
      }
      static query() {
        return `from ${this.table()}`;
      }
      static named() {
        return `in ${Model.table()}`;
      }
    }
    const Archive = createView(Model, {
      table() {
        return `old_${super.table()}`;
      },
    });
    class Sub extends Archive {}
    expect(Archive.query()).to.equal('from old_rows');
    expect(Archive.named()).to.equal('in old_rows');
    expect(Sub.query()).to.equal('from old_rows');
    expect(new Archive().table).to.equal('old_rows');
    expect(Model.query()).to.equal('from rows');
    expect(Model.named()).to.equal('in rows');
  });
});

describe('a view of a primitive', () => {
  it('is a real box, with one layer for each type', () => {
    const [five, six, text] = [5, 6, 'a'].map((value) => Noted(value, { note: 1 }));
    expect(Number.prototype.valueOf.call(five)).to.equal(5);
    expect(Object.getPrototypeOf(five)).to.equal(Object.getPrototypeOf(six)).and.not.equal(Object.getPrototypeOf(text));
    expect(Object.getPrototypeOf(Object.getPrototypeOf(five))).to.equal(Number.prototype);
  });

  it('has locals, values, super, hidden members and mixins', () => {
    const price = createView(5, {
      unit: '€',
      toString() {
        return super.toFixed(2) + this.unit;
      },
      toExponential: hidden,
      none: hidden,
    });
    price.unit = '$';
    const counted = createView(
      'ab',
      (Base) =>
        class extends Base {
          reads = 0;
          at(index) {
            this.reads++;
            return super.at(index);
          }
        },
    );
    expect(`${price}`).to.equal('5.00$');
    expect(price + 1).to.equal(6);
    expect(price.toExponential).to.equal(undefined);
    expect('none' in price).to.equal(false);
    expect(Object.keys(price)).to.deep.equal([]);
    expect(counted.at(1)).to.equal('b');
    expect(counted.reads).to.equal(1);
    expect(Object.keys(counted)).to.deep.equal(['0', '1']);
  });

  it('no longer computes once it is revoked', () => {
    const five = Noted(5);
    revoke(five);
    refused(() => five + 1, 'REVOKED');
  });
});
