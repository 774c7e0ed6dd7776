// What is timed, and who does it. Each contender gets a process of its own, so that none spoils another's type feedback.
import { createMongoAbility } from '@casl/ability';
import { permittedFieldsOf } from '@casl/ability/extra';
import { spyOn as vitestSpyOn } from '@vitest/spy';
import { Exclude, Transform, instanceToPlain } from 'class-transformer';
import pick from 'lodash/pick.js';
import { extend } from 'proxy-extend';
import { createView, defineView } from 'selfview';
import { defineModel, definePolicy } from 'selfview/policy';
import { clearCalls, createDouble, doubleClass } from 'selfview/testing';
import sinon from 'sinon';
import { spies, spyOn } from 'tinyspy';

class Order {
  constructor(units) {
    Object.assign(this, { units, price: 2, tax: 1, edits: 0, lines: [1, 2, 3, 4, 5, 6, 7, 8] });
  }
  fee() {
    return this.units + 1;
  }
  quote() {
    return this.fee() + this.price + this.tax;
  }
  edit() {
    return (this.edits = (this.edits + 1) & 1023);
  }
  total() {
    let sum = 0;
    for (let line = 0; line < this.lines.length; line++) sum += this.lines[line] * this.price + this.fee();
    return sum;
  }
}
class FlatFeeOrder extends Order {
  fee() {
    return 2;
  }
}
class Till {
  #coins = 1;
  fee() {
    return 1;
  }
  coins() {
    return this.#coins;
  }
  total() {
    return this.fee() + this.#coins;
  }
}
/** Binds its method as compilers and autobind helpers do. */
class BoundTill {
  constructor() {
    const [self, { total }] = [this, this];
    this.total = function () {
      return total.apply(self, arguments);
    };
  }
  fee() {
    return 1;
  }
  total() {
    return this.fee() + 1;
  }
}
/** Keeps its work in parts that hold it, as the client of an SDK does. */
class Shop {
  constructor(parts) {
    const shop = this;
    for (let at = 1; at < parts; at++) this[`part${at}`] = { shop };
    this.sales = {
      orders: {
        shop,
        total() {
          return this.shop.fee() + 1;
        },
      },
    };
  }
  fee() {
    return 1;
  }
}
const flatFee = {
  fee() {
    return 2;
  },
};
const frozenFlatFee = Object.freeze({ ...flatFee });

const feeBySuper = {
  fee() {
    return super.fee() - this.units + 1;
  },
};
const [LiveFee, FixedFee] = ['live', 'fixed'].map((shape) =>
  defineView(
    {
      fee() {
        return this.flat;
      },
    },
    { shape },
  ),
);

/** Thirty overrides, of methods that the class has. */
function manyOverrides() {
  const names = Array.from({ length: 29 }, (_, index) => `other${index}`);
  for (const name of names) Till.prototype[name] = function () {};
  return { ...flatFee, ...Object.fromEntries(names.map((name) => [name, () => {}])) };
}

/** A row has eight fields. Only its own user sees `salary`, and nobody `hash`. */
export class User {
  constructor(id) {
    Object.assign(this, {
      id,
      name: `User ${id}`,
      email: `${id}@a.test`,
      role: 'user',
      active: true,
      salary: id,
      hash: 'h',
      joined: new Date(id),
    });
  }
}
const viewer = { id: 3 };
const isSelf = (user, row) => user.id === row.id;
const PUBLIC = ['id', 'name', 'email', 'role', 'active', 'joined'];
export const strictPolicy = () =>
  definePolicy({ strict: true }).rule(User, {
    visible: { ...Object.fromEntries(PUBLIC.map((key) => [key, true])), salary: isSelf },
  });

const UserRow = defineModel('User', { json: [] });
const modelPolicy = () =>
  definePolicy({ strict: true }).rule(UserRow, {
    visible: { ...Object.fromEntries(PUBLIC.map((key) => [key, true])), salary: isSelf },
    writable: { name: true, email: true },
  });

/** A call with `fee` stubbed, and both methods recorded. The record is emptied after each call. */
function spying(spyOnMethod, clear) {
  return (till) => {
    const spied = [spyOnMethod(till, 'total'), spyOnMethod(till, 'fee', flatFee.fee)];
    return () => [till.total(), spied.forEach(clear)][0];
  };
}
const recording = (double) => () => [double.total(), clearCalls(double)][0];

/** An object that binds each of its methods. The first may run other code, so a double lends them all for it. */
function service(methods) {
  const names = Array.from({ length: methods }, (_, at) => `m${at}`);
  const bind = (name) => `this.${name} = this.${name}.bind(this);`;
  const declare = (name) => `${name}(x) { return (String(x) + this.#log.join()).length; }`;
  const Service = new Function(
    `return class { #log = []; constructor() { ${names.map(bind).join('')} } ${names.map(declare).join('')} }`,
  )();
  return () => new Service();
}

/** Each call returns the index, so its record shows an object with that many keys. */
function indexOf(keys) {
  const rows = Object.fromEntries(Array.from({ length: keys }, (_, at) => [`k${at}`, true]));
  const Index = doubleClass(
    class {
      rows = rows;
      put(key) {
        this.rows[key] = true;
        return this;
      }
    },
  );
  return () => {
    const index = new Index();
    return () => [index.put('k0') === index, clearCalls(index)][0];
  };
}

function openPolicy(rules) {
  const policy = definePolicy().rule(User, { visible: { salary: isSelf, hash: false } });
  for (let count = 1; count < rules; count++) policy.rule(class {}, { visible: { other: false } });
  return policy;
}

/** A contender that sets something up on first use, and then gives for some rows a way to prepare them for JSON. */
function preparing(setUp, prepare) {
  let made;
  return (rows) => () => prepare(rows, (made ??= setUp()));
}
const deepViewOf = (shop) => () => createView(shop, flatFee, { deep: true });
let many, model;

/** Each step passes 2,000 rows in all to an override, in calls of some size, and each row comes with its whole list. */
function givenRows(size) {
  let call;
  return () =>
    (call ??= (() => {
      const rows = Array.from({ length: size }, (_, id) => ({ id }));
      const table = {
        all(list) {
          for (const row of list) this.one(row, list);
        },
        one() {},
      };
      const view = createView(
        table,
        {
          one(row, list) {
            super.one(row, list);
          },
        },
        { deep: true },
      );
      let turn = 0;
      // One call in 256 does the work, since a step is timed over that many objects.
      return () => {
        if (turn++ % 256 === 0) for (let done = 0; done < 2000; done += size) view.all(rows);
        return 1;
      };
    })());
}

/** A call on the last of a chain of parts of a deep double. */
function chainOf(length) {
  let call;
  return () =>
    (call ??= (() => {
      const shop = new Shop(1);
      for (let at = 0; at < length; at++) shop.link = { next: shop.link, total: () => shop.fee() };
      const double = createDouble(shop, flatFee, { deep: true });
      let { link } = double;
      while (link.next) link = link.next;
      return () => [link.total(), clearCalls(double)][0];
    })());
}

export const contenders = {
  'live, super': (object) => createView(object, feeBySuper),
  'live, stack of two': (object) => createView(createView(object, flatFee), { note: 1 }),
  'live, inline': (object) =>
    createView(object, {
      fee() {
        return 2;
      },
    }),
  'live, inline super': (object) =>
    createView(object, {
      fee() {
        return super.fee() - this.units + 1;
      },
    }),
  'live, locals': (object) => LiveFee(object, { flat: 2 }),
  'live, 30 overrides': (object) => createView(object, (many ??= manyOverrides())),
  'fixed, super': (object) => createView(object, feeBySuper, { shape: 'fixed' }),
  'fixed, locals': (object) => FixedFee(object, { flat: 2 }),
  snapshot: preparing(strictPolicy, (rows, policy) => policy.snapshot(rows, viewer)),
  'snapshot of a model': (users) => {
    const [policy, rows] = [(model ??= modelPolicy()), users.map((user) => ({ ...user }))];
    return () => policy.snapshot(rows, viewer, { as: UserRow });
  },
  changes: preparing(modelPolicy, ({ row, body }, policy) => policy.changes(row, viewer, body, { as: UserRow })),
  'lodash.pick':
    ({ body }) =>
    () =>
      pick(body, ['name']),
  createDouble: (till) => recording(createDouble(till, flatFee)),
  doubleClass: () => recording(new (doubleClass(Till, flatFee))()),
  'vi.spyOn': spying(
    (till, key, stub) => (stub ? vitestSpyOn(till, key).mockImplementation(stub) : vitestSpyOn(till, key)),
    (spy) => spy.mockClear(),
  ),
  'sinon.spy': spying(
    (till, key, stub) => (stub ? (till[key] = sinon.spy(stub)) : sinon.spy(till, key)),
    (spy) => spy.resetHistory(),
  ),
  'createDouble, no stub'(object) {
    const double = createDouble(object);
    return () => [double.m0(1), clearCalls(double)][0];
  },
  'sinon.spy of one method'(object) {
    const spy = sinon.spy(object, 'm0');
    return () => [object.m0(1), spy.resetHistory()][0];
  },
  'doubleClass, 8,000 keys': indexOf(8000),
  'doubleClass, 800 keys': indexOf(800),
  'live, bound by a closure': () => createView(new BoundTill(), flatFee),
  'strict view': preparing(strictPolicy, (rows, policy) => policy.view(rows, viewer)),
  'open view': preparing(
    () => openPolicy(1),
    (rows, policy) => policy.view(rows, viewer),
  ),
  'open view, 100 rules': preparing(
    () => openPolicy(100),
    (rows, policy) => policy.view(rows, viewer),
  ),
  'open view, in an object': preparing(
    () => openPolicy(1),
    (rows, policy) => policy.view({ rows }, viewer).rows,
  ),
  'hand-written map': (rows) => () =>
    rows.map((row) => {
      const { id, name, email, role, active, joined } = row;
      return { id, name, email, role, active, joined, salary: isSelf(viewer, row) ? row.salary : undefined };
    }),
  CASL: preparing(
    () =>
      createMongoAbility([
        { action: 'read', subject: 'User', fields: PUBLIC },
        { action: 'read', subject: 'User', fields: ['salary'], conditions: viewer },
      ]),
    (rows, ability) =>
      rows.map((row) => pick(row, permittedFieldsOf(ability, 'read', row, { fieldsFrom: ({ fields }) => fields }))),
  ),
  'class-transformer': preparing(
    () => [
      Exclude()(User.prototype, 'hash'),
      Transform(({ obj, value }) => (isSelf(viewer, obj) ? value : undefined))(User.prototype, 'salary'),
    ],
    (rows) => instanceToPlain(rows),
  ),
  deep: (shop) => createView(shop, flatFee, { deep: true }),
  'lent call': () => {
    const view = createView(new Till(), flatFee);
    return { sales: { orders: view } };
  },
  'deep, 2,000 rows': givenRows(2000),
  'deep, 200 rows': givenRows(200),
  'chain of 600': chainOf(600),
  'chain of 60': chainOf(60),
  'live, unrecorded': (till) => {
    const view = createView(till, flatFee);
    return () => view.total();
  },
  'deep, 5 parts': deepViewOf(new Shop(5)),
  'deep, 500 parts': deepViewOf(new Shop(500)),
  'nested Proxies': nestedProxies,
  live: (object, overrides = flatFee) => createView(object, overrides),
  'live, frozen overrides': (object) => createView(object, frozenFlatFee),
  fixed: (object) => createView(object, flatFee, { shape: 'fixed' }),
  subclass: ({ units }) => new FlatFeeOrder(units),
  'bare Proxy': (object) =>
    new Proxy(object, {
      get: (target, key, self) => (Object.hasOwn(flatFee, key) ? flatFee[key] : Reflect.get(target, key, self)),
    }),
  'forwarding Proxy': (object) =>
    new Proxy(object, {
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
  'after loans of a field': afterLoans({ ...flatFee, note: 'masked' }),
};

/** Wraps each object that is read. It serves no private state and no closure, and so needs no loan. */
function nestedProxies(root) {
  const proxies = new WeakMap();
  const wrap = (object) => {
    if (!proxies.has(object)) proxies.set(object, new Proxy(object, { get }));
    return proxies.get(object);
  };
  function get(target, key, self) {
    const value = target === root && Object.hasOwn(flatFee, key) ? flatFee[key] : Reflect.get(target, key, self);
    return typeof value === 'object' ? wrap(value) : value;
  }
  return wrap(root);
}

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
  create: [
    order,
    (_, cell, wrap) => {
      cell.kept = wrap(cell.object);
      return 1;
    },
  ],
  'create inline, call': [
    order,
    (_, cell, wrap) =>
      wrap(cell.object, {
        fee() {
          return cell.id;
        },
      }).quote(),
  ],
  'Map.get': [(id) => new Map([['id', id]]), (view) => view.get('id')],
  '#private read': [till, (view) => view.coins()],
  'lent call': [till, (view) => view.total()],
  'call through a part': [() => new Shop(5), (view) => view.sales.orders.total()],
  'create, call': [order, (_, cell, wrap) => wrap(cell.object).quote()],
  'JSON of 20 rows': [
    (id) => Array.from({ length: 20 }, (_, row) => new User(id + row)),
    (prepare) => JSON.stringify(prepare()).length,
  ],
  'PATCH of a row': [
    (id) => {
      const row = { ...new User(id) };
      return { row, body: JSON.parse(JSON.stringify({ ...pick(row, PUBLIC), name: 'New' })) };
    },
    (compare) => Object.keys(compare()).length,
  ],
  'deep call, for 8 rows': [till, (call) => call()],
  'recorded call': [till, (call) => call()],
  'recorded call, 5 bound methods': [service(5), (call) => call()],
  'recorded call, 40 bound methods': [service(40), (call) => call()],
  await: [till, async (object) => object.coins()],
  'original, direct call': [() => Object.assign(till(), { note: '' }), (object) => object.total()],
};

/** For each table, its races: [work, ours, theirs, the highest ratio aimed at] */
export const races = {
  views: [
    ['call', 'fixed', 'subclass', 2],
    ['loop', 'fixed', 'subclass', 2.2],
    ['write', 'fixed', 'subclass', 2],
    ['read', 'live', 'bare Proxy', 1.1],
    ['call', 'live', 'bare Proxy', 1.1],
    ['loop', 'live', 'bare Proxy', 1.1],
    ['write', 'live', 'bare Proxy', 0.6],
    ['JSON', 'live', 'bare Proxy', 2],
    ['create', 'live', 'proxy-extend', 3],
    ['create', 'live, frozen overrides', 'proxy-extend', 3],
    ['create inline, call', 'live', 'proxy-extend', 4],
    ['Map.get', 'live', 'proxy-extend', 1.4],
    ['#private read', 'live', 'forwarding Proxy', 1.5],
    ['lent call', 'live', 'tinyspy', 0.25],
    ['call', 'live, super', 'bare Proxy', 1.8],
    ['call', 'live, stack of two', 'bare Proxy', 1.5],
    ['call', 'fixed, super', 'subclass', 6.5],
    ['call', 'fixed, locals', 'subclass', 3],
    ['create', 'fixed', 'live', 12],
    ['create, call', 'live, inline super', 'live, inline', 3],
    ['create, call', 'live, locals', 'live, inline', 1.2],
    ['lent call', 'live, 30 overrides', 'live', 3],
    ['lent call', 'live, bound by a closure', 'live', 1.6],
    ['call through a part', 'deep', 'nested Proxies'],
    ['call through a part', 'deep', 'lent call', 3],
    ['deep call, for 8 rows', 'deep, 2,000 rows', 'deep, 200 rows', 2],
    ['create', 'deep, 500 parts', 'deep, 5 parts', 1.2],
    ['await', 'after loans', 'never lent', 1.2],
  ],
  policies: [
    ['JSON of 20 rows', 'snapshot', 'hand-written map', 1.2],
    ['JSON of 20 rows', 'snapshot of a model', 'hand-written map', 1.4],
    ['JSON of 20 rows', 'snapshot', 'CASL'],
    ['JSON of 20 rows', 'strict view', 'CASL', 1],
    ['JSON of 20 rows', 'open view', 'class-transformer', 1.5],
    ['JSON of 20 rows', 'open view, 100 rules', 'open view', 1.2],
    ['JSON of 20 rows', 'open view, in an object', 'class-transformer'],
    ['PATCH of a row', 'changes', 'lodash.pick'],
  ],
  doubles: [
    ['recorded call', 'createDouble', 'vi.spyOn'],
    ['recorded call', 'createDouble', 'sinon.spy'],
    ['recorded call', 'createDouble', 'live, unrecorded', 3],
    ['recorded call', 'chain of 600', 'chain of 60', 2],
    ['recorded call', 'doubleClass', 'vi.spyOn'],
    ['recorded call', 'doubleClass', 'sinon.spy'],
    ['recorded call, 5 bound methods', 'createDouble, no stub', 'sinon.spy of one method', 2],
    ['recorded call, 40 bound methods', 'createDouble, no stub', 'sinon.spy of one method', 10],
    ['recorded call', 'doubleClass, 8,000 keys', 'doubleClass, 800 keys', 2],
  ],
  original: [
    ['original, direct call', 'after loans', 'never lent'],
    ['original, direct call', 'after loans of a field', 'never lent'],
  ],
};
