// What a view gives for a routed member, an override or a result. The overrides make `a` give 'view'.
import { expect } from 'chai';
import { ViewError, createView, isView, revoke, runWith } from 'selfview';
import { createDouble, restoreDoubles } from 'selfview/testing';
import { hasAsyncContext } from '../support/helpers.mjs';
import {
  errorOf,
  forEachUse,
  outcomeOf,
  overridesOfAll,
  subjectOf,
  withoutAsyncContext,
} from '../support/subjects.mjs';

describe("a key whose getter asks a helper, as MobX's do,", () => {
  /** The helper has a field, a computed value, an action and a value that the class declares a getter for. */
  const STORE = `
    const admin = Symbol();
    class Store extends Members { get declared() { return this.a(); } }
    const one = new Store();
    const values = { field: () => 1, computed: () => one.a(), declared: () => one.a(), action: () => action };
    const action = () => one.a();
    one[admin] = { read: (key) => values[key]() };
    for (const key in values) {
      const get = function () { return this[admin].read(key); };
      Object.defineProperty(one, key, { get, enumerable: key === 'field', configurable: true });
    }
    return one;`.trim();
  const computed = (view) => view.computed;

  forEachUse({
    'gives a field': [STORE, (view) => view.field, 1],
    'runs the getter that the class declares': [STORE, (view) => view.declared, 'view'],
    'lends an action': [STORE, (view) => view.action(), 'view'],
    'refuses a value that is computed for all callers': [
      STORE,
      (view) => outcomeOf(() => view.computed),
      'LOAN_IMPOSSIBLE',
    ],
    'says why, and the way out': [
      STORE,
      (view) => /'computed'.*all callers.*lend: 'never'/.test(errorOf(() => view.computed).message),
      true,
    ],
    "gives that value with lend: 'never'": [STORE, computed, 'real', { lend: 'never' }],
    "leaves the class's getter alone with lend: 'never'": [STORE, (view) => view.declared, 'real', { lend: 'never' }],
    'gives that value where runOn names it': [STORE, computed, 'view', { runOn: { computed: 'original' } }],
    'refuses it where runOn names another': [
      STORE,
      (view) => outcomeOf(() => view.computed),
      'LOAN_IMPOSSIBLE',
      { runOn: { a: 'view' } },
    ],
    'gives that value under an exclusive loan': [STORE, computed, 'view', { lend: 'exclusive' }],
    'gives that value to a view that only adds a member': [STORE, computed, 'real', {}, { added: 1 }],
  });

  const withGetter = (body) => `return Object.defineProperty(new Members(), 'm', { get() { ${body} } });`;
  forEachUse({
    'is told from one that names a key': [
      withGetter("return helper(this['b' + '']) && this.a();"),
      (view) => view.m,
      'view',
    ],
    'is told from one that calls nothing': [withGetter("return this['a' + ''].length;"), (view) => view.m, 0],
    'is told from one with no computed key': [withGetter('return helper(1);'), (view) => view.m, 1],
    'is told from an inherited one': ["get m() { return helper(this['a' + ''])(); }", (view) => view.m, 'view'],
  });
});

describe('the wrapper of a routed method', () => {
  const LENT = '#x; m(one, two) { this.#x; return this.a(); }';
  const twinOf = (subject, name) => createView(new subject.constructor(), { a: () => name });

  forEachUse({
    'has its name and length': [LENT, ({ m }) => [m.name, m.length], ['m', 2]],
    'constructs as the function does': [
      'class A {} A.prototype.M = function () { store.get(this); this.made = new.target !== undefined; }; return new A();',
      (view) => ({ ...new view.M() }),
      { made: true },
    ],
    'has the overrides where runOn sends a plain method to the original': [
      'const one = new (class extends Members { m() { return helper(one).a(); } }); return one;',
      (view) => view.m(),
      'view',
      { runOn: { m: 'original' } },
    ],
    'of an own function follows the view that it is called on': [
      'm = function () { return store.get(this) ?? this.a(); };',
      (view, subject) => view.m.call(twinOf(subject, 'twin')),
      'twin',
    ],
    'of an own function has the state of the view that it is called on': [
      'constructor() { super(); store.set(this, 1); } m = function () { return store.get(this); };',
      (view, subject) => view.m.call(twinOf(subject, 'twin')),
      1,
    ],
    'of an arrow function stays with its own view': [
      'm = () => this.a();',
      (view, subject) => view.m.call(twinOf(subject, 'twin')),
      'view',
    ],
    'of a closure that takes no this stays with its own view': [
      'const one = new Members(); one.m = function () { return one.a(); }; return one;',
      (view, subject) => view.m.call(twinOf(subject, 'twin')),
      'view',
    ],
    'of an arrow function follows another view of its original': [
      'm = () => this.a();',
      (view, subject) => view.m.call(createView(subject, { a: () => 'twin' })),
      'twin',
    ],
    "reads a native getter through the original's Proxy": [
      'return new Proxy(new Map([[1, 1]]), { get: (map, key) => map[key] });',
      (view) => view.size,
      1,
    ],
    'throws what a native method throws': [
      'return new Date(NaN);',
      (view) => errorOf(() => view.toISOString()).name,
      'RangeError',
    ],
    'gives an argument back as it came': [
      '#x; m(child) { this.a(); helper(this); return child ?? new Child(this); }',
      (view, subject) => {
        const child = { parent: subject };
        return view.m(child) === child;
      },
      true,
    ],
    'gives the promise of a method that can use no override': [
      'const sent = Promise.resolve(); return new (class { #sent = sent; m() { this.size; return this.#sent; } });',
      (view, subject) => view.m() === subject.m(),
      true,
    ],
    'gives the view for an original that is an iterator': [
      '#x; next() { return { done: true }; } throw() {} [Symbol.iterator]() { this.#x; this.a(); return this; }',
      (view) => view[Symbol.iterator]() === view,
      true,
    ],
    'passes on a step that has no value': [
      '#x; [Symbol.iterator]() { this.#x; this.a(); return { next: () => ({ done: true }), return: () => 1 }; }',
      (view) => ['next', 'return'].map((step) => view[Symbol.iterator]()[step]()),
      [{ done: true }, 1],
    ],
  });

  const ASYNC = {
    'ends its loan each time that it gives one promise': [
      '#sent = Promise.resolve(); m() { this.a(); return this.#sent; }',
      async (view, subject) => (await view.m(), await view.m(), await null, Reflect.ownKeys(subject)),
      [],
    ],
    'keeps a lazily bound method lent to the calls in flight': [
      `#x; async wait() { this.#x; await null; return this.a(); }
       bind() { this.#x; this.a; Object.defineProperty(this, 'a', { value: () => 'bound', configurable: true }); }`,
      (view) => {
        const waiting = view.wait();
        view.bind();
        return waiting;
      },
      'view',
    ],
  };
  if (hasAsyncContext) forEachUse(ASYNC);

  const FROM_TRAP = `
    const one = new Members(), made = () => proxy.a();
    one.m = () => {};
    one.Kind = () => {};
    const proxy = new Proxy(one, { get: (target, key) => (key === 'm' ? made : key === 'Kind' ? Child : target[key]) });
    return proxy;`.trim();
  const isItself = (key) => (view, subject) => view[key] === subject[key];
  forEachUse({
    "lends a function from a Proxy's trap": [FROM_TRAP, (view) => view.m(), 'view'],
    'is not put around that if runOn says so': [FROM_TRAP, isItself('m'), true, { runOn: { m: 'view' } }],
    'is not put around a class from a trap': [FROM_TRAP, isItself('Kind'), true],
    "is not put around a getter's function for a view without overrides": [
      '#own = () => this.a(); get m() { return this.#own; }',
      isItself('m'),
      true,
      {},
      {},
    ],
  });

  it('says why it cannot follow async work without an async context, and the way out', () => {
    const view = createView(subjectOf('#x; async m() { this.#x; return this.a(); }'), overridesOfAll());
    expect(withoutAsyncContext(() => errorOf(() => view.m()).message)).to.match(/'m'.*goes on.*zone\.js.*'exclusive'/);
  });

  it('is refused before it starts such work', () => {
    const subject = subjectOf('#x; async m() { this.#x; this.started = true; return this.a(); }');
    withoutAsyncContext(() => errorOf(() => createView(subject, overridesOfAll()).m()));
    expect(subject).not.to.have.property('started');
  });

  it('names the keys that a frozen original cannot take', () => {
    const view = createView(Object.freeze(subjectOf('#x; m() { return helper(this); }')), overridesOfAll());
    expect(errorOf(() => view.m()).message).to.match(/'m'.*must run on the original.*'a', 'b', 'c'/);
  });
});

describe('a result that is built over this', () => {
  const QUERY = `
    class Query {
      #owner;
      constructor(owner) { this.#owner = owner; this.next = () => owner.a(); }
      get answer() { return this.#owner.a(); }
      where() { return new Query(this.#owner); }
      same(one, other) { return one === other; }
      forEach(callback, ...rest) { return callback(new Child(this.#owner), ...rest); }
      plain() { return store; }
    }
    class Piped { constructor(run) { this.run = run; } subscribe() { return this.run(); } pipe() {} }
    class Bare { constructor(run) { this.run = run; } subscribe() { return this.run(); } }`.trim();
  const giving = (result, rest = '') =>
    `${QUERY} return new (class extends Members { #x; ${rest} m() { this.#x; return ${result}; } });`;
  const query = giving('new Query(this)');

  forEachUse({
    'lends its getters': [query, (view) => view.m().answer, 'view'],
    'lends its closures': [query, (view) => view.m().next(), 'view'],
    'lends the queries that it makes': [query, (view) => view.m().where().answer, 'view'],
    'lends the items that it gives a callback': [
      query,
      (view) => new Promise((done) => view.m().forEach(done)).then((child) => child.ask()),
      'view',
    ],
    'passes the other arguments on': [query, (view) => view.m().forEach((_, ...rest) => rest, 1), [1]],
    'leaves a callback of another method as it is': [query, (view) => view.m().same(isView, isView), true],
    'leaves a result that holds nothing as it is': [
      query,
      (view, subject) => view.m().plain() === subject.m().plain(),
      true,
    ],
    'has its own constructor': [query, (view, subject) => view.m().constructor === subject.m().constructor, true],
    'stores the original for the view': [
      giving('new Child(this)'),
      (view) =>
        Object.values(Object.getOwnPropertyDescriptors(Object.assign(view.m(), { parent: view }))).map(({ value }) =>
          isView(value),
        ),
      [false],
    ],
    'lends the items of a list, by its methods too': [
      giving('[new Child(this)]'),
      (view) => view.m().map((child) => child.ask()),
      ['view'],
    ],
    'lends the items of a Map': [giving('new Map([[1, new Child(this)]])'), (view) => view.m().get(1).ask(), 'view'],
    'lends the items of a Set to a callback': [
      giving('new Set([new Child(this)])'),
      (view) => new Promise((done) => view.m().forEach(done)).then((child) => child.ask()),
      'view',
    ],
    'lends a child that lies deep in other instances': [
      giving('new Bare(new Bare(new Child(this)))'),
      (view) => view.m().run.run.ask(),
      'view',
    ],
    'lends a frozen list': [
      giving('Object.freeze([new Child(this)])'),
      (view) => [view.m().length, view.m()[0].ask()],
      [1, 'view'],
    ],
    'keeps the keys of a frozen object, with its getters': [
      giving('((one) => Object.freeze({ one, get answer() { return one.a(); } }))(this)'),
      (view) => [Object.keys(view.m()), view.m().answer],
      [['one', 'answer'], 'view'],
    ],
    'lends the methods of a frozen instance': [
      giving('Object.freeze(new Child(this))'),
      (view) => view.m().ask(),
      'view',
    ],
    'keeps the private state of a frozen instance': [
      giving('Object.freeze(new Query(this))'),
      (view) => view.m().answer,
      'view',
    ],
    'gives the fields of a frozen instance as the language demands': [
      giving('Object.freeze(new Bare(new Child(this)))'),
      (view) => view.m().run.constructor.name,
      'Child',
    ],
    'leaves a promise in it a real one': [
      giving('({ owner: this, ready: Object.assign(Promise.resolve(1), { owner: this }) })'),
      (view) => Promise.prototype.then.call(view.m().ready),
      1,
    ],
    'lends a closure that has properties': [
      giving('Object.assign(() => this.a(), { size: 1 })'),
      (view) => view.m()(),
      'view',
    ],
    'lends a closure that refers to itself': [
      '#x; m() { this.#x; const end = () => this.a(); end.again = end; end.size = 1; return end; }',
      (view) => [view.m().again(), view.m().size],
      ['view', 1],
    ],
    'lends a field of a sealed one': [
      giving('Object.seal({ child: new Child(this) })'),
      (view) => view.m().child.ask(),
      'view',
    ],
    'gives the properties of a closure': [
      giving('Object.assign(() => this.a(), { size: 1 })'),
      (view) => view.m().size,
      1,
    ],
    'gives the state of the original as it is': [
      giving(
        '({ owner: this, own: this.own, item: this.items[0] })',
        'own = { parent: this }; items = [{ parent: this }];',
      ),
      (view, { own, items }) => [view.m().own === own, view.m().item === items[0]],
      [true, true],
    ],
  });

  const kept = (value, rest = '') =>
    `${QUERY} return new (class extends Members { #kept = ${value}; m() { this.a(); ${rest}; return this.#kept; } });`;
  const isItself = (view, subject) => view.m() === subject.m();
  forEachUse({
    'is lent if it is an observable with operators': [
      kept('new Piped(() => this.a())', '() => {}'),
      (view) => view.m().subscribe(),
      'view',
    ],
    'is itself if it has no operator': [kept('new Piped(1)', '() => {}'), isItself, true],
    'is itself if it can only subscribe': [kept('new Bare(() => this.a())', '() => {}'), isItself, true],
    'is itself if it is a closure that the method cannot have made': [
      kept('() => store.size', '() => {}'),
      isItself,
      true,
    ],
    'is itself if a helper only passes state on': [
      'own = { parent: this }; #x; m() { this.#x; return get(this, { get: (one) => one.own }); }',
      isItself,
      true,
    ],
    'is itself for a view without overrides': [
      'const kept = {}; return new (class { #x; m() { this.#x; return helper({ kept, one: Object.assign(kept, { one: this }) }).kept; } });',
      isItself,
      true,
      {},
      {},
    ],
  });

  it('is itself if it is a view', () => {
    const subject = subjectOf('#x; m(make) { this.#x; return (this.made = make(new Child(this))); }');
    const result = createView(subject, overridesOfAll()).m((child) => createView(child));
    expect(result).to.equal(subject.made);
  });
});

describe('an override during a loan', () => {
  afterEach(restoreDoubles);
  const READS = '#x; m(key) { this.#x; return [this[key]]; }';

  it('that is a getter runs outside the loan', () => {
    const subject = subjectOf(READS);
    const view = createView(subject, {
      a: () => 'view',
      get size() {
        return subject.a();
      },
    });
    expect(view.m('size')).to.deep.equal(['real']);
  });

  it('that is a getter runs outside the loan, whichever way it reaches the original', () => {
    const view = createView(subjectOf(`${READS} tools = { ask: () => this.a() };`), {
      a: () => 'view',
      get size() {
        return this.tools.ask();
      },
    });
    expect(view.m('size')).to.deep.equal(['real']);
  });

  it('that is a class stays itself', () => {
    class Kind {}
    expect(createView(subjectOf(READS), { Kind }).m('Kind')).to.deep.equal([Kind]);
  });

  it('is the same function at each read, so that a listener can be removed', () => {
    expect(createView(subjectOf('#x; m() { this.#x; return this.a === this.a; }'), overridesOfAll()).m()).to.equal(
      true,
    );
  });

  it('falls back to the method that the class has now, once the loan has ended', () => {
    const subject = subjectOf(READS);
    const view = createView(subject, overridesOfAll());
    view.m('a');
    subject.constructor.prototype.a = () => 'new';
    expect(view.m('a')[0]()).to.equal('new');
  });

  it('has its own properties', () => {
    const a = Object.assign(() => {}, { marked: true });
    expect(createView(subjectOf('#x; m() { this.#x; return "marked" in this.a; }'), { a }).m()).to.equal(true);
  });

  it('gets the view for the original in an argument', () => {
    const subject = subjectOf('#x; m() { this.#x; return this.a(this); }');
    const view = createView(subject, { a: (given) => typeof given === 'object' && given === view });
    expect(view.m()).to.equal(true);
  });

  it('gets the view for the original in an argument that it only gives back', () => {
    const subject = subjectOf('#x; m() { this.#x; return this.a(this); }');
    expect(
      createView(subject, { a: (given) => [given] })
        .m()
        .map(isView),
    ).to.deep.equal([true]);
  });

  const GIVES = '#x; m(closure) { this.#x; this.a(closure); }';
  const holding = () => isView(globalThis);
  const GIVEN = {
    'a closure that it does not call': [holding, (seen) => (closure) => void (seen.closure = closure)],
    'a callback that can hold no object': [() => 1, (seen) => (closure) => void (closure(), (seen.closure = closure))],
  };
  for (const [title, [closure, overrideFor]] of Object.entries(GIVEN)) {
    it(`gets ${title} as it is`, () => {
      const seen = {};
      createView(subjectOf(GIVES), { a: overrideFor(seen) }).m(closure);
      expect(seen.closure).to.equal(closure);
    });
  }

  it("is not needed for a double's factory to build over the original", () => {
    const subject = subjectOf('make() { return new Child(this); } m() { this.kept = this.make(); }');
    createDouble(subject, overridesOfAll()).m();
    expect(subject.kept.parent).to.equal(subject);
  });
});

describe('an override that a view gives', () => {
  const reaching = () => isView(globalThis);
  const ITSELF = {
    'outside a loan, though it could reach the original': [reaching, (view) => view.a],
    'in a loan of another original': [reaching, (view) => runWith(createView({ a() {} }, { a() {} }), () => view.a)],
    'in a loan, if it cannot reach the original': [() => 1, (view) => runWith(view, () => view.a)],
    'in a loan, if it is a class': [
      class {
        static owner = globalThis.process;
      },
      (view) => runWith(view, () => view.a),
    ],
  };
  for (const [title, [a, read]] of Object.entries(ITSELF)) {
    it(`is itself ${title}`, () => expect(read(createView(subjectOf(''), { a }))).to.equal(a));
  }

  const BOUND = 'm = () => this;';
  for (const [title, m] of Object.entries({
    'an arrow function': () => 1,
    'a function without this': function () {},
  })) {
    it(`is itself in place of a bound method, if it is ${title}`, () => {
      expect(createView(subjectOf(BOUND), { m }).m).to.equal(m);
    });
  }

  it('is not bound if it was assigned later', () => {
    const view = createView(subjectOf(BOUND), { m() {} });
    const m = (view.m = function () {
      return this;
    });
    expect(view.m).to.equal(m);
  });
});

describe("an override that runs the class's own method on the view", () => {
  const wrapping = (real) =>
    function () {
      return real.call(this);
    };
  function errorFrom(code, wrap = wrapping) {
    const subject = subjectOf(code);
    return errorOf(() => createView(subject, { m: wrap(subject.m) }).m());
  }

  it('is told the member and the cause', () => {
    expect(errorFrom('#x; m() { this.#x; }').message).to.match(/override of 'm'.*needs the original/);
  });

  it("has the runtime's error as the cause", () =>
    expect(errorFrom('#x; m() { this.#x; }').cause).to.be.instanceOf(TypeError));

  const OTHERS = {
    'another kind of error': '#x; m() { throw new RangeError("private"); this.#x; }',
    'another TypeError': '#x; m() { throw new TypeError("no"); this.#x; }',
    'the error of a method that needs no original': 'm() { throw new TypeError("private"); }',
  };
  for (const [title, code] of Object.entries(OTHERS)) {
    it(`gets ${title} as it is`, () => expect(errorFrom(code)).not.to.be.instanceOf(ViewError));
  }

  const ITSELF = {
    'has keys, as a mock does': Object.assign(wrapping(isView), { mock: {} }),
    'gives another this': () => isView.call(null),
  };
  for (const [title, m] of Object.entries(ITSELF)) {
    it(`is not looked for in one that ${title}`, () => {
      expect(createView(subjectOf('#x; m() { this.#x; }'), { m }).m).to.equal(m);
    });
  }
});

describe('an exclusive loan that is refused', () => {
  const lend = (subject, overrides = overridesOfAll()) => createView(subject, overrides, { lend: 'exclusive' });

  it('names the option if the original is frozen', () => {
    const { member, message } = errorOf(() => lend(Object.freeze({})));
    expect([member, /is frozen, or a primitive/.test(message)]).to.deep.equal(['lend', true]);
  });

  it('names the keys if the original is sealed', () => {
    const { member, message } = errorOf(() => lend(Object.seal({ size: 1 })));
    expect([member, /closed to 'a', 'b', 'c'/.test(message)]).to.deep.equal(['a', true]);
  });

  it('names the option if another view has the original', () => {
    const subject = {};
    const first = lend(subject);
    const { member } = errorOf(() => lend(subject));
    revoke(first);
    expect(member).to.equal('lend');
  });
});

describe('the disposal of an exclusive view', () => {
  const [dispose, asyncDispose] = ['dispose', 'asyncDispose'].map(
    (name) => Symbol[name] ?? Symbol.for(`Symbol.${name}`),
  );

  it('is not async unless that of the original is', () => {
    const view = createView({}, {}, { lend: 'exclusive' });
    expect(asyncDispose in view).to.equal(false);
    revoke(view);
  });

  it("ends the loan at once, even if the original's gives a promise", () => {
    const subject = { async [dispose]() {} };
    createView(subject, overridesOfAll(), { lend: 'exclusive' })[dispose]();
    expect('a' in subject).to.equal(false);
  });
});
