// Where the member `m` runs, by the reason that `explain` gives.
import { expect } from 'chai';
import { createView, explain } from 'selfview';
import { forEachRow, overridesOfAll, subjectOf, withoutAsyncContext } from '../support/subjects.mjs';

const SHARED = 'child = new Child(this);';
const STORED = 'constructor() { super(); store.set(this, 1); }';
/** A class whose method `m` a decorator has replaced by a wrapper. */
const decorated = (body, wrapper) =>
  `class A extends Members { ${body} } const real = A.prototype.m; A.prototype.m = ${wrapper}; return new A();`;

const REASONS = {
  'view: nothing in it needs the original': [
    'm() { return helper(this); }',
    'm() { return this.list.length; }',
    'm() { return super.a(); }',
    'm() { return this.list.visit(this); }',
    'm() { this.count = 1; }',
    'm() { this.toString = null; }',
    'class A { m() { this.size = 1; } } A.prototype.size = 0; return new A();',
    'return Object.create({ a() {}, m() { this.a = null; } });',
    `${SHARED} m() { return this.count + 1; }`,
    `${SHARED} m() { return this.a(); }`,
    'm() { return this.a(); } size() { this.bus.on("x", this.keep); } keep() { this.last = new Child(this); }',
    'm() { this.note(1, this); } note(item, source) { this.list.push(item); }',
    'm() { this.a(); this.count(); } count() { return helper(1); }',
    'm() { this.last = this.constructor.name; }',
    'm() { return helper(this.a); }',
    'm() { return helper(this.missing, this.constructor); }',
    'own = function () { return 1; }; m() { return helper(this.own); }',
    'list = [1]; m() { return this.list.at(0); }',
    'none = null; m() { return this.none?.visit(this); }',
    'tree = { items: [], seen: new Set(), name: "" }; m() { return this.tree.visit(this); }',
    'const plain = { a() {}, tools: { run: () => Math.abs(1), size: 1 }, m() { return this.tools.run(); } }; return plain;',
    'const plain = { size: 1, tools: { run: () => plain.size }, m() { return this.tools.run(); } }; return plain;',
    'const other = { own() {} }; return new (class { own = () => 1; tools = { run: () => other.own() }; m() { return this.tools.run(); } });',
    'return { m: class { #x; static read(one) { return one.#x; } } };',
    'return Object.assign(Object.create({}), { [Symbol.toStringTag]: "Module", m() { return 1; } });',
    'return Object.assign(Object.create(null), { [Symbol.toStringTag]: "Module", m: helper.bind(null) });',
    'return { m: Object.assign(function () { return helper(this); }, { toString: () => "function () {}" }) };',
    'return { m: Object.assign(function () { return this.x; }, { toString: () => "[native code]" }) };',
    'return { m(fn) { return fn.call(this); } };',
    'class A extends EventEmitter { m() { return this.emit("x", this); } } return new A();',
    ['return new EventEmitter();', 'emit'],
    ['return [helper.bind(null)];', '0'],
    'class A { #x; constructor() { this.#x = 1; } } class B extends A { m() { return super.constructor; } } return new B();',
    decorated('#x; m() { return 1; }', 'function () { return helper(this, real); }'),
  ],
  'original: it uses a private name': [
    '#x; m() { return this.#x; }',
    `#x; ${SHARED} own = () => this; m() { return helper(this.own, this.#x); }`,
    decorated('#x; m() { return this.#x; }', 'function () { return helper(this, real); }'),
    decorated('m() { return 1; }', '(class { static #x; static m() { return helper(this, this.#x); } }).m'),
  ],
  'original: it looks state up by this': [
    'm() { return store.get(this); }',
    `${STORED} m() { return get(this.self(), store); } self() { return this; }`,
    `${STORED} m(other) { return [brand.has(other), store.get(other)]; }`,
    decorated('m() { return 1; }', 'function () { return helper(this, store.get(this)); }'),
  ],
  'original: it passes this on, and its class keeps state by identity': [
    '#x; m() { return helper(this); }',
    'class A { static m() { return get(this, store) + helper(this); } } return A;',
    decorated('#x; m() { return 1; }', 'function () { helper(this); return real.call(this); }'),
  ],
  'original: it runs another function on this, and its class keeps state by identity': [
    '#x; m(fn) { return fn.call(this); }',
  ],
  'original: it reaches, through super, a member that needs the original': [
    'class A { #x; m() { return this.#x; } } class B extends A { m() { return super.m(); } } return new B();',
    'class A { m() { [bytecode] } } class B extends A { m() { return super.m(); } } return new B();',
    'class A extends Map { m() { return super.size; } } return new A();',
  ],
  'original: it is a bound function, or its source cannot be read': [
    'm() { [bytecode] }',
    'm = this.a.bind(this);',
    'return { m: Object.assign(function () { return helper(this); }, { toString: () => "[native code]" }) };',
    'return Object.assign(Object.create(null), { m: helper.bind(null) });',
    'return Object.assign(Object.create({}), { [Symbol.toStringTag]: "Module", m: helper.bind(null) });',
    'return Object.assign([], { m: helper.bind(null) });',
    ['return Object.assign([], { [Symbol.for("m")]: helper.bind(null) });', Symbol.for('m')],
    ['return { 0: helper.bind(null) };', '0'],
  ],
  'original: it hands on a function that is tied to the original': [
    'own = () => this; m() { return helper(this.own); }',
  ],
  'original: it compares or hands on a function that the view shows wrapped': [
    'own = () => this; m(fn) { return fn === this.own; }',
    '#x; read() { return this.#x; } m() { this.bus.off("x", this.read); }',
  ],
  'original: it compares this, or looks for it in a collection': [
    'm(other) { return other === this; }',
    'list = [this]; m(other) { return other === this && this.list.at(0); }',
    'async m(other) { return other === this && this.a(); }',
  ],
  'original: it stores this, or something built over it': [
    'm() { this.list.push(this.make()); } make() { return new Child(this); }',
    'm() { this.note(1, this); } note(kind, source) { this.list.push(source); }',
    'm() { this.make(); } make() { return new Child(this); }',
    'm() { this.last = this.make(); } make() { [bytecode] }',
    'make = () => new Child(this); m() { this.last = this.make(); }',
    'm() { this.last = get(this, store); }',
    `${STORED} read() { return get(this, store); } m() { this.last = new Child(this); }`,
    'start() { this.bus.on("x", this.keep); } keep() { this.last = new Child(this); } m(fn) { fn.call(this); }',
    'class A extends EventEmitter { m() { this.last = new Child(this); } } return new A();',
  ],
  'original: it replaces a method of its own': [
    'm() { this.a = null; }',
    'own() {} m() { this.own = null; }',
    'return Object.create({ __proto__: { a() {} }, m() { this.a = null; } });',
  ],
  'original: it lets this out, and other code can look state up by it': [
    '#x; static read(one) { return one.#x; } same(other) { return other.#x; } m() { return new Child(this); }',
  ],
  'original: it gives this to an object that holds the original': [
    `${SHARED} m() { return this.child.visit(this); }`,
    'const one = new (class { m() { return this.tree.visit(this); } }); one.tree = { name: "", items: [one] }; return one;',
    'const one = new (class { m() { return this.tree.visit(this); } }); one.tree = { seen: new Set([one]) }; return one;',
  ],
  'view: it calls other code, which may hold the original': [
    `${SHARED} m() { return helper(1); }`,
    `${STORED} m() { return new Child(this); } read() { return get(this, store); }`,
    `${STORED} m(other) { return get(other, brand); }`,
    `${SHARED} m() { return this.child.size; }`,
    `${SHARED} m() { return super.a(); }`,
    `class A { ${SHARED} } A.prototype.m = helper.bind(null); return new A();`,
    'const one = new (class { m() { return this.kid.ask(); } }); one.kid = new Child(one); return one;',
    'const one = new (class { m() { return this.kids.at(0); } }); one.kids = [new Child(one)]; return one;',
    'const plain = { a() {}, tools: { size: 1, run: () => plain.a(plain.size) }, m() { return this.tools.run(); } }; return plain;',
    'return { m() { return helper.call(this); } };',
  ],
};

const reasonOf = (view, member = 'm') => {
  const { runsOn, why } = explain(view).find(({ key }) => key === member);
  return `${runsOn}: ${why}`;
};

describe('a member runs on the', () => {
  forEachRow(REASONS, String, (reason, code, key) => {
    expect(reasonOf(createView(subjectOf(code)), key)).to.include(reason);
  });
});

describe('under an exclusive loan, a member runs on the', () => {
  const ROWS = {
    'original: the loan is exclusive': ['m() { return 1; }', 'm = () => this;', 'm = helper.bind(null);'],
    'view: nothing': ['m = () => 1;', 'm = Child;', ['return [function () { return this; }];', '0']],
  };
  forEachRow(ROWS, String, (reason, code, key) => {
    expect(reasonOf(createView(subjectOf(code), {}, { lend: 'exclusive' }), key)).to.include(reason);
  });
});

describe('a member that is only better off on the original', () => {
  const placeOf = (code, options) => reasonOf(createView(subjectOf(code), overridesOfAll(), options)).split(':')[0];
  const compares = (rest) => `m(other) { other === this; ${rest} }`;

  forEachRow(
    { original: [compares('this.a();'), `async ${compares('')}`], view: [`async ${compares('this.a();')}`] },
    (where) => `runs on the ${where} without an async context`,
    (where, code) => expect(withoutAsyncContext(() => placeOf(code))).to.equal(where),
  );

  forEachRow(
    { original: [`async ${compares('this.a();')}`], view: [compares('Object.freeze(this); this.a();')] },
    (where) => `runs on the ${where} with overrides`,
    (where, code) => expect(placeOf(code)).to.equal(where),
  );

  forEachRow(
    { original: [compares('')], view: [compares('this.a();'), compares('helper(1);')] },
    (where) => `runs on the ${where} with lend: 'never'`,
    (where, code) => expect(placeOf(code, { lend: 'never' })).to.equal(where),
  );

  it('needs no real function for one that the view overrides', () => {
    const code = '#x; a() { return this.#x; } m() { this.bus.off("x", this.a); }';
    expect(placeOf(code)).to.equal('view');
  });
});

describe('a member of a deep view', () => {
  it('runs on the original', () => {
    expect(reasonOf(createView(subjectOf('m() {}'), {}, { deep: true }))).to.equal('original: the view is deep');
  });
});

describe('a member that looks for this', () => {
  const LOOKS = 'm() { return this.tree.items.indexOf(this); }';
  const ROWS = {
    view: [
      [LOOKS, (view) => ({ items: [view] })],
      ['m() { return this.tree.items.has(this); }', (view) => ({ items: new Map([[view, 1]]) })],
      ['m() { return this.tree.first === this; }', (view) => ({ first: view })],
      [
        'get parent() { return this.tree; } m() { this.x === this; this.parent.drop(this); this.other.drop(this); }',
        (view) => ({ items: [view] }),
      ],
    ],
    original: [
      [`/* both are listed */ ${LOOKS}`, (view, object) => ({ items: [view, object] })],
      [
        'm() { return this.tree.first === this || this.tree.items.length; }',
        (view, object) => ({ first: object, items: [view] }),
      ],
      ['m() { return this.tree.one.two.items.indexOf(this); }', (view) => ({ one: { two: { items: [view] } } })],
    ],
  };
  forEachRow(
    ROWS,
    (where) => `runs on the ${where}`,
    (where, code, treeOf) => {
      const object = subjectOf(code);
      const view = createView(object);
      object.tree = treeOf(view, object);
      expect(reasonOf(view).split(':')[0]).to.equal(where);
    },
  );
});
