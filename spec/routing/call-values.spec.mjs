// What becomes of the arguments and the result of the member `m`, which runs on the original.
import { expect } from 'chai';
import { createView, isView, original } from 'selfview';
import { createDouble, restoreDoubles } from 'selfview/testing';
import { forEachRow, overridesOfAll, subjectOf } from '../support/subjects.mjs';

describe('a view that is an argument', () => {
  /** Each kind of argument, for the view that is called. */
  const ARGUMENTS = {
    itself: (view) => view,
    twin: (view) => createView(original(view)),
    sibling: (view) => createView(new (original(view).constructor)()),
    stranger: () => createView({}),
  };
  const NOTE = 'this.seen = [other];';
  const ROWS = {
    itself: [`#x; m(other) { this.#x; ${NOTE} }`, `m = (other) => { ${NOTE} };`],
    'itself twin': [`m(other) { other === this; ${NOTE} }`],
    'itself twin sibling': [
      `#x; m(other) { #x in other; ${NOTE} }`,
      `#x; same(other) { return other.#x; } m(other) { this.#x; ${NOTE} }`,
      `#x; m(other) { helper.call(this); ${NOTE} }`,
      `m = function (other) { ${NOTE} }.bind(this);`,
    ],
  };
  forEachRow(
    ROWS,
    (kinds) => `arrives as its original for ${kinds}`,
    (kinds, code) => {
      const subject = subjectOf(code);
      const view = createView(subject);
      const arrivesAsOriginal = (kind) => (view.m(ARGUMENTS[kind](view)), !isView(subject.seen[0]));
      expect(Object.keys(ARGUMENTS).filter(arrivesAsOriginal).join(' ')).to.equal(kinds);
    },
  );

  it('stays a view for a bound function of a plain object, if it is of another plain object', () => {
    const subject = { m: isView.bind(null) };
    expect(createView(subject).m(createView({}))).to.equal(true);
  });
});

describe('a callback', () => {
  const ROWS = {
    view: [
      '#x; m(callback) { return callback(this, this.#x); }',
      '#x; inner(callback) { return callback(this); } m(callback) { this.#x; return this.inner(callback); }',
      ['#x; forEach(callback) { this.#x; return helper(callback)(this); }', 'forEach'],
    ],
  };
  forEachRow(
    ROWS,
    () => 'gets the view as this',
    (_, code, key = 'm') => expect(createView(subjectOf(code))[key](isView)).to.equal(true),
  );

  const KEPT = [
    '#x; m(callback) { this.#x; this.kept = callback; }',
    '#x; keep(callback) { this.kept = callback; } m(callback) { this.#x; this.keep(callback); }',
  ];
  for (const code of KEPT) {
    it(`stays itself where it is only kept: ${code}`, () => {
      const subject = subjectOf(code);
      createView(subject).m(isView);
      expect(subject.kept).to.equal(isView);
    });
  }
});

describe('a result', () => {
  const MAKERS = `const later = (one) => () => one.a(), box = (one) => ({ ask: () => one.a(), one }), child = (one) => new Child(one);`;
  const subject = (body) => `${MAKERS} return new (class extends Members { #x; ${body} });`;
  const ask = (result) => (typeof result === 'function' ? result() : result.ask());

  const KEEP_OVERRIDES = [
    'm() { this.#x; return () => this.a(); }',
    'm() { this.#x; return Object.freeze(() => this.a()); }',
    'm() { this.#x; return Object.defineProperty(() => this.a(), "name", { value: "ask" }); }',
    'm() { this.#x; return Array.of(() => this.a())[0]; }',
    'm() { return later(this); }',
    'm() { return child(this); }',
    'm() { this.#x; return new Child(this); }',
    'm() { this.#x; const all = []; helper({ all, owner: this }); return ((one) => () => one.a())(this); }',
    'make() { return child(this); } m() { this.#x; return this.make(); }',
    'own = new Child(this); m() { return child(this); }',
    '#own = () => this.a(); get m() { return () => this.#own; }',
  ];
  for (const body of KEEP_OVERRIDES) {
    it(`keeps the overrides: ${body}`, () => {
      expect(ask(createView(subjectOf(subject(body)), overridesOfAll()).m())).to.equal('view');
    });
  }

  const STAY_THEMSELVES = [
    '#kept = new Child(this); m() { return this.#kept; }',
    '#kept = new Child(this); m() { this.a(); helper({ owner: this }); return this.#kept; }',
    '#kept = () => store.size; m() { this.a(); return this.#kept; }',
    '#kept = class { static owner = store; }; m() { helper(this); return this.#kept; }',
    '#kept = () => 1; m() { helper(this); return this.#kept; }',
  ];
  for (const body of STAY_THEMSELVES) {
    it(`stays itself: ${body}`, () => {
      const object = subjectOf(subject(body));
      expect(createView(object, overridesOfAll()).m()).to.equal(object.m());
    });
  }
});

describe("a function that a getter gives, which may be the class's own", () => {
  const behindGetter = (value) => `#own = ${value}; get m() { return this.#own; }`;
  for (const value of ['() => this.a()', 'this.inner.bind(this)']) {
    it(`has the overrides: ${value}`, () => {
      const subject = subjectOf(`inner() { return this.a(); } ${behindGetter(value)}`);
      expect(createView(subject, overridesOfAll()).m()).to.equal('view');
    });
  }

  for (const value of ['helper.bind(null)', 'get', 'function () { return this.a(); }', '() => 1']) {
    it(`stays itself: ${value}`, () => {
      const subject = subjectOf(behindGetter(value));
      expect(createView(subject, overridesOfAll()).m).to.equal(subject.m);
    });
  }
});

describe('an override that the original calls', () => {
  const ORDER =
    'make() { return new Child(this); } other() {} m(key) { this.#last = this[key](); this.kept = this.make(); this.seen = this.#last; } #last;';
  const store = new WeakMap();
  const read = (_, map) => map;
  class Box {
    constructor(held) {
      this.held = held;
    }
  }
  const ROWS = {
    original: [
      [
        'builds a child',
        'make',
        {
          make() {
            return new Box(this);
          },
        },
      ],
    ],
    view: [
      [
        'is no factory of the class',
        'other',
        {
          other() {
            return new Box(this);
          },
        },
      ],
      [
        'builds nothing',
        'make',
        {
          get self() {
            return this;
          },
          make() {
            return { held: this.self };
          },
        },
      ],
      [
        'uses super',
        'make',
        {
          make() {
            super.other();
            return new Box(this);
          },
        },
      ],
      [
        'forwards this',
        'make',
        {
          make() {
            read.call(this);
            return new Box(this);
          },
        },
      ],
      [
        'looks state up',
        'make',
        {
          make() {
            store.get(this);
            return new Box(this);
          },
        },
      ],
      [
        'has compiled private state',
        'make',
        {
          make() {
            read(this, store);
            return new Box(this);
          },
        },
      ],
      [
        'has private state',
        'make',
        (Base) =>
          class extends Base {
            #x;
            make() {
              return new Box(this, this.#x);
            }
          },
      ],
      [
        'names its own key',
        'make',
        {
          make() {
            return new Box(this, store.make);
          },
        },
      ],
    ],
  };
  forEachRow(
    ROWS,
    (self) => `gets the ${self} as this`,
    (self, _, key, overrides) => {
      const order = subjectOf(ORDER);
      createView(order, overrides).m(key);
      expect(isView(order.seen.held) ? 'view' : 'original').to.equal(self);
    },
  );
});

describe('a closure that a lent member gives to a stub', () => {
  afterEach(restoreDoubles);

  function given(make, body) {
    const subject = subjectOf(`#x; ${body}`);
    const taken = [];
    make(subject, { a: () => 'view', b: (closure) => void taken.push(closure) }).m();
    return [taken[0], subject];
  }

  it('has the stubs when the test calls it', () => {
    expect(given(createDouble, 'm() { this.#x; this.b(() => this.a()); }')[0]()).to.equal('view');
  });

  const ITSELF = [
    [createDouble, 'm() { this.#x; this.b((this.kept = helper(() => this.a()))); }'],
    [createDouble, 'm() { this.#x; const named = () => this.a(); this.b(named); this.kept = named; }'],
    [createView, 'm() { this.#x; const [closure] = [() => this.a()]; this.b(closure); this.kept = closure; }'],
  ];
  for (const [make, body] of ITSELF) {
    it(`stays itself: ${body}`, () => {
      const [closure, subject] = given(make, body);
      expect(closure).to.equal(subject.kept);
    });
  }
});
