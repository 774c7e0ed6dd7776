// What a call of the member `m` lends, and when it is refused.
import { expect } from 'chai';
import { createView } from 'selfview';
import { createDouble, restoreDoubles } from 'selfview/testing';
import {
  forEachRow,
  outcomeOf,
  overridesOfAll,
  subjectOf,
  watchedSubjectOf,
  withoutAsyncContext,
} from '../support/subjects.mjs';

const SHARED = 'child = new Child(this);';
const STORED = 'constructor() { super(); store.set(this, 1); }';
const lends = (keys) => `lends ${keys || 'nothing'}`;

describe('a call that touches the original as little as it can', () => {
  const ROWS = {
    '': [
      '#x; m() { return this.#x; }',
      '#x = {}; m() { return this.#x.size; }',
      '#x; size = 1; m() { return this.#x + this.size; }',
      '#x; #read() { return this.#x; } m() { return this.#read(); }',
    ],
    a: [
      '#x; m() { return this.#x + this.a(); }',
      '#read() { return this.a(); } m() { return this.#read(); }',
      'get #name() { return this.a(); } m() { return this.#name; }',
      '#x; m() { this.#x; return super.a === this.a; }',
      '#x = {}; m() { return this.#x.size + this.a(); }',
      `#x; ${SHARED} m() { return this.#x + this.a(); }`,
    ],
    ab: ['#x; inner() { return this.b(); } m() { return this.#x + this.a() + this.inner(); }'],
    abc: [
      '#x; m() { return helper(this.#x); }',
      '#x; m(key = "a") { this.#x; return this[key]; }',
      '#x = () => 1; m() { return this.#x(); }',
      '#x; get run() { return helper; } m() { this.#x; return this.run(); }',
      `#x = {}; ${SHARED} m() { return this.#x.size; }`,
      '#x; m() { return this.#x + store.size; }',
      '#x; abs = Math.abs; m() { return this.abs(this.#x); }',
      '#x; m() { this.#x; return [this]; }',
      'm() { [bytecode] }',
    ],
  };
  forEachRow(ROWS, lends, (keys, code) => {
    const [subject, lent] = watchedSubjectOf(code);
    createView(subject, overridesOfAll()).m();
    expect(lent()).to.equal(keys);
  });

  it('lends all where runOn sends it to the original', () => {
    const [subject, lent] = watchedSubjectOf('m() {}');
    createView(subject, overridesOfAll(), { runOn: { m: 'original' } }).m();
    expect(lent()).to.equal('abc');
  });
});

describe('a call of a double', () => {
  afterEach(restoreDoubles);
  const ROWS = {
    '': [
      'm() { return this.a(); }',
      '#x; m() { return this.#x; }',
      ['m() { return helper(1); }', { lend: 'never' }],
      ['m() { return helper(2); }', { runOn: { m: 'view' } }],
    ],
    abcm: [
      'm() { return helper(1); }',
      'async m() { return this.a(); }',
      '*m() { yield this.a(); }',
      'm() { return this.size?.x; }',
    ],
  };
  forEachRow(ROWS, lends, (keys, code, options) => {
    const [subject, lent] = watchedSubjectOf(code);
    createDouble(subject, overridesOfAll(), options).m()?.next?.();
    expect(lent()).to.equal(keys);
  });
});

describe('a call on a frozen original', () => {
  const call = (make, code, options) =>
    outcomeOf(() => make(Object.freeze(subjectOf(code)), { a: () => 'view' }, options).m());

  const ON_VIEW = {
    runs: [
      '#x; m() { return this.#x + this.b(); }',
      '#x; m() { return helper(this.#x); }',
      '#x; #read() { return this.#x; } m() { return this.#read(); }',
      `${STORED} m() { return get(this, store); }`,
      'm = this.b.bind(this);',
      'm(other) { return other === this || helper(this); }',
      'return { m: helper.bind(null) };',
    ],
    LOAN_IMPOSSIBLE: [
      '#x; m() { return this.#x + this.a(); }',
      '#x; m() { return helper(this); }',
      '#x = () => 1; m() { return this.#x(); }',
      '#x = () => 1; #read() {} m() { this.#read(); return this.#x(); }',
      `${STORED} m() { return [get(this, store), helper(this)]; }`,
      'inner() { return this.a(); } m = this.inner.bind(this);',
      'm = helper.bind(null);',
      'return { m() { [bytecode] } };',
      ['m() {}', { runOn: { m: 'original' } }],
    ],
  };
  forEachRow(ON_VIEW, String, (outcome, ...row) => expect(call(createView, ...row)).to.equal(outcome));

  const DEEP = {
    runs: ['m() { return this.b(); }'],
    LOAN_IMPOSSIBLE: ['m() { this.b(); this.a(); }', 'm() { helper(1); }', 'm() { return this.size?.x; }'],
  };
  forEachRow(
    DEEP,
    (outcome) => `${outcome}, for a deep view`,
    (outcome, code) => expect(call(createView, code, { deep: true })).to.equal(outcome),
  );

  const DOUBLE = {
    runs: [
      'm() { return helper(1); }',
      'm(other) { return other === this || this.a(); }',
      [`${SHARED} m() { return this.child.ask(); }`, { lend: 'call' }],
    ],
    LOAN_IMPOSSIBLE: [`${SHARED} m() { return this.child.ask(); }`],
  };
  forEachRow(
    DOUBLE,
    (outcome) => `${outcome}, for a double`,
    (outcome, ...row) => expect(call(createDouble, ...row)).to.equal(outcome),
  );

  it('runs for a double that has no stub to miss', () => {
    expect(createDouble(Object.freeze(subjectOf(`${SHARED} m() { return this.child.ask(); }`))).m()).to.equal('real');
  });

  it('runs for a part whose own method has the name of an override', () => {
    const parent = Object.freeze({ a() {}, part: subjectOf('m() { return this.a(); }') });
    expect(createView(parent, { a: () => 'view' }, { deep: true }).part.m()).to.equal('real');
  });

  const ARGUMENT = {
    runs: ['#x; m(other) { return other.#x; }', ['#x; m(other) { return other.a() + other.#x; }', { lend: 'never' }]],
    LOAN_IMPOSSIBLE: ['#x; m(other) { return other.#x + other.a(); }'],
  };
  forEachRow(
    ARGUMENT,
    (outcome) => `${outcome}, where its view is an argument`,
    (outcome, code, options) => {
      const subject = subjectOf(code);
      const other = createView(Object.freeze(new subject.constructor()), overridesOfAll(), options);
      expect(outcomeOf(() => createView(subject).m(other))).to.equal(outcome);
    },
  );
});

describe('a deep call that freezes', () => {
  it('is refused if that is the original, and it uses an override', () => {
    const view = createView(subjectOf('m() { Object.freeze(this); return this.a(); }'), overridesOfAll(), {
      deep: true,
    });
    expect(outcomeOf(() => view.m())).to.equal('LOAN_IMPOSSIBLE');
  });

  it('has the overrides if that is a part', () => {
    const code = 'part = { parent: this, m() { Object.freeze(this); return this.parent.a(); } };';
    expect(createView(subjectOf(code), overridesOfAll(), { deep: true }).part.m()).to.equal('view');
  });
});

describe('a call without an async context', () => {
  const TIMER = '#x; m() { this.#x; setTimeout(() => this.a()); }';
  const call = (make, code, options) =>
    withoutAsyncContext(() => outcomeOf(() => make(subjectOf(code), { a: () => 'view' }, options).m()));

  const VIEW = {
    runs: ['#x; m() { return this.#x + this.a(); }', TIMER, '#x; async m() { return this.#x + this.b(); }'],
    NO_ASYNC_CONTEXT: [
      '#x; async m() { return this.#x + this.a(); }',
      ['#x; m() { return this.a() + this.#x; }', { lend: 'lifetime' }],
    ],
  };
  forEachRow(VIEW, String, (outcome, ...row) => expect(call(createView, ...row)).to.equal(outcome));

  const DOUBLE = {
    runs: ['#x; m() { return helper(this.#x) + this.a(); }', '#x; m() { this.#x; setTimeout(() => this.b()); }'],
    NO_ASYNC_CONTEXT: [TIMER, '#x; async later() { return this.a(); } m() { this.#x; this.later(); }'],
  };
  forEachRow(
    DOUBLE,
    (outcome) => `${outcome}, for a double`,
    (outcome, code) => expect(call(createDouble, code)).to.equal(outcome),
  );
});
