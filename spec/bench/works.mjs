// What is timed, and who does it. Each contender gets a process of its own, so that none spoils another's type feedback.
import { extend } from 'proxy-extend';
import { createView } from 'selfview';
import { spies, spyOn } from 'tinyspy';

class Order {
  constructor(units) { Object.assign(this, { units, price: 2, tax: 1, edits: 0, lines: [1, 2, 3, 4, 5, 6, 7, 8] }); }
  fee() { return this.units + 1; }
  quote() { return this.fee() + this.price + this.tax; }
  edit() { return (this.edits = (this.edits + 1) & 1023); }
  total() {
    let sum = 0;
    for (let line = 0; line < this.lines.length; line++) sum += this.lines[line] * this.price + this.fee();
    return sum;
  }
}
class FlatFeeOrder extends Order { fee() { return 2; } }
class Till {
  #coins = 1;
  fee() { return 1; }
  coins() { return this.#coins; }
  total() { return this.fee() + this.#coins; }
}
const flatFee = { fee() { return 2; } };
const frozenFlatFee = Object.freeze({ ...flatFee });

export const contenders = {
  live: (object, overrides = flatFee) => createView(object, overrides),
  'live, frozen overrides': (object) => createView(object, frozenFlatFee),
  fixed: (object) => createView(object, flatFee, { shape: 'fixed' }),
  subclass: ({ units }) => new FlatFeeOrder(units),
  'bare Proxy': (object) => new Proxy(object, { get: (target, key, self) => (Object.hasOwn(flatFee, key) ? flatFee[key] : Reflect.get(target, key, self)) }),
  'forwarding Proxy': (object) => new Proxy(object, {
    get(target, key) {
      const value = (Object.hasOwn(flatFee, key) ? flatFee : target)[key];
      return typeof value === 'function' ? value.bind(target) : value;
    },
  }),
  'proxy-extend': (object, overrides = flatFee) => extend(object, overrides),
  tinyspy: (object) => ({
    total() {
      const spy = spyOn(object, 'fee', flatFee.fee);
      const total = object.total();
      spy.restore();
      spies.clear();
      return total;
    },
  }),
  'never lent': (object) => object,
  'after loans': afterLoans(flatFee),
  'after loans with a mask': afterLoans({ ...flatFee, note: 'masked' }),
};

/** The original itself, after a number of loans that differs from one original to the next. */
function afterLoans(overrides) {
  let loans = 0;
  return (object) => {
    const view = createView(object, overrides);
    for (let left = ++loans; left > 0; left--) view.total();
    return object;
  };
}

export const order = (id) => new Order(id);
const till = () => new Till();

/** For each work: how to make an original, and one step, given its view. `cell` holds the original, and keeps a new view alive. */
export const works = {
  read: [order, (view) => view.units],
  call: [order, (view) => view.quote()],
  loop: [order, (view) => view.total()],
  write: [order, (view) => view.edit()],
  JSON: [order, (view) => JSON.stringify(view).length],
  create: [order, (_, cell, wrap) => { cell.kept = wrap(cell.object); return 1; }],
  'create inline, call': [order, (_, cell, wrap) => wrap(cell.object, { fee() { return cell.id; } }).quote()],
  'Map.get': [(id) => new Map([['id', id]]), (view) => view.get('id')],
  '#private read': [till, (view) => view.coins()],
  'lent call': [till, (view) => view.total()],
  'original, direct call': [() => Object.assign(till(), { note: '' }), (object) => object.total()],
};

/** [work, ours, theirs, the highest ratio aimed at] */
export const races = [
  ['call', 'fixed', 'subclass', 2],
  ['loop', 'fixed', 'subclass', 2],
  ['write', 'fixed', 'subclass', 2],
  ['read', 'live', 'bare Proxy', 1.1],
  ['call', 'live', 'bare Proxy', 1.1],
  ['loop', 'live', 'bare Proxy', 1.1],
  ['write', 'live', 'bare Proxy', 0.6],
  ['JSON', 'live', 'bare Proxy', 2],
  ['create', 'live', 'proxy-extend', 3],
  ['create', 'live, frozen overrides', 'proxy-extend', 3],
  ['create inline, call', 'live', 'proxy-extend', 4],
  ['Map.get', 'live', 'proxy-extend', 1.25],
  ['#private read', 'live', 'forwarding Proxy', 1.5],
  ['lent call', 'live', 'tinyspy', 0.25],
  ['original, direct call', 'after loans', 'never lent'],
  ['original, direct call', 'after loans with a mask', 'never lent'],
];
