// What passes the border of a deep view, whose overrides make `a` give 'view'.
import { expect } from 'chai';
import { createView, isView, original, revoke, runWith } from 'selfview';
import { createDouble, partial, restoreDoubles } from 'selfview/testing';
import { sleep } from '../support/helpers.mjs';
import {
  forEachRow,
  forEachUse,
  outcomeOf,
  overridesOfAll,
  subjectOf,
  withoutAsyncContext,
} from '../support/subjects.mjs';

const deep = (subject, overrides = overridesOfAll(), options) =>
  createView(subject, overrides, { deep: true, ...options });
const isLent = (subject) => Object.hasOwn(subject, 'a');

describe('what a method of a deep view gives', () => {
  const ROWS = {
    'as it is': [
      'new Date()',
      'new (class extends Date {})()',
      'new (class extends Uint8Array {})()',
      'new (class extends ArrayBuffer {})()',
      'new (class extends Error {})()',
      'new URL("https://a.test")',
      'class {}',
      '{ list: [1], map: new Map([[1, new Set()]]), bare: Object.create(null), at: new Date() }',
    ],
    'as a part': [
      'new Child(1)',
      '() => 1',
      '[new Child(1)]',
      'new EventTarget()',
      'new WeakMap()',
      'new (class MyMap extends Map {})()',
      'new (class ArrayOf extends Array {})()',
      '{ owner: this }',
      'Object.assign(Promise.resolve(), { size: 1, cancel: () => this.a() })',
    ],
  };
  forEachRow(
    ROWS,
    (how) => `comes ${how}`,
    (how, value) => expect(isView(deep(subjectOf(`m() { return ${value}; }`)).m())).to.equal(how === 'as a part'),
  );

  it('is a part if it is plain data that holds a plain original', () => {
    expect(deep(subjectOf('return { a() {}, m() { return [this]; } };')).m()[0].a()).to.equal('view');
  });

  it('is a part if it is plain data that holds a stubbed one', () => {
    const subject = subjectOf('table = { read() {} }; m() { return [this.table]; }');
    const double = createDouble(subject, { table: partial({ read: () => 'stub' }) }, { deep: true });
    const answer = double.m()[0].read();
    restoreDoubles();
    expect(answer).to.equal('stub');
  });
});

describe('a deep view', () => {
  const KIDS = 'kid = new Child(this); kids = [this.kid]; byName = new Map([[1, this.kid], [2, { size: 1 }]]);';

  forEachUse(
    {
      'gives plain data as it is, though a part of it has been read': [
        'data = { size: 1 }; m() { return [this.data]; }',
        (view) => [isView(view.data), isView(view.m())],
        [true, false],
      ],
      'gives the plain data in a Map as a part, since that is state': [
        KIDS,
        (view) => [view.byName.get(2), view.byName.values().next().value].map(isView),
        [true, true],
      ],
      'gives the result of a native method of another object as a result': [
        'parse = JSON.parse;',
        (view) => isView(view.parse('{}')),
        false,
      ],
      "gives the result of a Map's own method as a result": [
        'return { table: new (class extends Map { copy() { return {}; } })() };',
        (view) => isView(view.table.copy()),
        false,
      ],
      'gives an argument back as it came': [
        'm(first) { return first; }',
        (view) => {
          const given = new (class {})();
          return view.m(given) === given;
        },
        true,
      ],
      'gives a callback back as it came': [
        'keep(callback) { helper(callback); this.kept = helper(callback); } m() { return this.kept; }',
        (view) => (view.keep(isView), view.m() === isView),
        true,
      ],
      'gives a promise in a field as it is': [
        'ready = Promise.resolve();',
        (view, { ready }) => view.ready === ready,
        true,
      ],
      'gives a thenable in a field as a part': ['ready = { then() {} };', (view) => isView(view.ready), true],
      'gives a view in a field as it is': [
        '',
        (view, subject) => (subject.other = createView({})) === view.other,
        true,
      ],
      'gives a view in a result as it is': [
        'm() { return [this.other, [this.other]]; } one() { return this.other; }',
        (view, subject) => {
          const other = (subject.other = createView(new (class {})()));
          return [view.one() === other, isView(view.m())];
        },
        [true, false],
      ],
      'leaves a method on the view where runOn says so': [
        'm() {}',
        (view, subject) => view.m === subject.m,
        true,
        { runOn: { m: 'view' } },
      ],
      'runs the methods of a list on its part': [KIDS, (view) => view.kids.map === Array.prototype.map, true],
      'gives a native function in a field as a part': ['map = Array.prototype.map;', (view) => isView(view.map), true],
      'is itself for an original that is a date': [
        'return Object.assign(new Date(), { m() { return this; } });',
        (view) => view.m() === view,
        true,
      ],
      'lends a method that was taken off it': ['m = () => this.a();', ({ m }) => m(), 'view'],
      'lends a method that is called on the real part': [KIDS, (view, { kid }) => view.kid.ask.call(kid), 'view'],
      'lends itself if it is a function': [
        'const one = Object.assign(() => one.a(), { a() {} }); return one;',
        (view) => view(),
        'view',
      ],
      "lends its own overrides to a method that is called on another view's part": [
        'ask(one) { return one.a(); } kid = new Child(this);',
        (view, subject) => view.ask.call(deep(new subject.constructor(), { a: () => 'other' }).kid, view),
        'view',
      ],
      'runs a method named then on an object that is no promise': [
        'catch() { return this.a(); }',
        (view) => view.catch(),
        'view',
      ],
      "runs a thenable's other methods as they are": [
        'job = { then() {}, size: () => 1 };',
        (view) => view.job.size(),
        1,
      ],
      "takes another object's view as it is": [
        'm(other) { this.kept = other; }',
        (view, subject) => (view.m(createView({})), isView(subject.kept)),
        true,
      ],
      "takes another function's view as it is": [
        'm(other) { this.kept = helper(other); }',
        (view, subject) => {
          const other = createView(() => {});
          view.m(other);
          return subject.kept === other;
        },
        true,
      ],
      'takes a class as it is': [
        'm(Kind) { this.kept = helper(Kind); }',
        (view, subject) => (view.m(Map), subject.kept === Map),
        true,
      ],
      'copies a list that holds a part, and leaves that of the caller': [
        `${KIDS} m(list) { this.kept = list; }`,
        (view, subject) => {
          const list = [view.kid];
          view.m(list);
          return [list[0], subject.kept[0]].map(isView);
        },
        [true, false],
      ],
      'gives an inherited key that it does not override from the descendant': [
        'size = 1; m() { return Object.create(this); }',
        (view) => [view.m().size, view.m().a()],
        [1, 'view'],
      ],
      'gives an inherited value that it overrides': [
        'size = 1; m() { return Object.create(this); }',
        (view) => view.m().size,
        2,
        {},
        { size: 2 },
      ],
      'ends its parts with itself': [
        KIDS,
        (view) => {
          const { kid } = view;
          revoke(view);
          return outcomeOf(() => kid.parent);
        },
        'REVOKED',
      ],
      'touches no original if it has no overrides': [
        'm() { return Reflect.ownKeys(this).length; }',
        (view) => view.m(),
        0,
        {},
        {},
      ],
      'has the overrides under an exclusive loan, without an async context too': [
        `${KIDS} async m() { return this.kid.ask(); }`,
        (view) => withoutAsyncContext(() => view.m()).finally(() => revoke(view)),
        'view',
        { lend: 'exclusive' },
      ],
      'keeps the overrides of a view on top, in a call from its loan': [
        KIDS,
        (view) => runWith(createView(view, { a: () => 'top' }), () => view.kid.ask()),
        'top',
      ],
      "has its own overrides in another view's loan": [
        KIDS,
        (view, subject) => runWith(createView(subject, { a: () => 'other' }), () => view.kid.ask()),
        'view',
      ],
    },
    deep,
  );

  const KEEPERS = ['on', 'add', 'removeListener'].map((name) => [
    name,
    `${name}(callback) { this.kept = helper(callback); }`,
  ]);
  for (const [name, code] of [...KEEPERS, ['m', 'm(callback) { if (callback !== this.kept) this.kept = callback; }']]) {
    it(`passes a listener as it is to ${code}`, () => {
      const subject = subjectOf(code);
      deep(subject)[name](isView);
      expect(subject.kept).to.equal(isView);
    });
  }

  it("gives real objects to the object's own code, where that calls a function which a loan gave it", () => {
    const subject = subjectOf('kid = new Child(this); read() { return this.kid; } m() { this.seen = this.handler(); }');
    const view = deep(subject, {
      get handler() {
        return this.read;
      },
    });
    view.m();
    expect(subject.seen).to.equal(subject.kid);
  });

  it("lets a member write to the argument that an override's own call gives it", () => {
    const subject = subjectOf('kid = new Child(this); fill(box) { box.filled = true; } m() { return this.a(); }');
    const view = deep(subject, {
      a() {
        const box = { kid: this.kid };
        this.fill(box);
        return box.filled;
      },
    });
    expect(view.m()).to.equal(true);
  });

  it('takes the parts out of an argument that an async override has put there', async () => {
    const subject = subjectOf('kid = new Child(this); async m() { this.box = {}; await this.a(this.box); }');
    const view = deep(subject, {
      async a(box) {
        await null;
        box.kid = this.kid;
      },
    });
    await view.m();
    expect(subject.box.kid).to.equal(subject.kid);
  });

  it('gives the real part for a part of a part', () => {
    const subject = subjectOf('kid = new Child(this);');
    expect(original(deep(deep(subject).kid, {}).parent)).to.equal(subject);
  });
});

describe('the work that a deep call leaves', () => {
  /** `m` starts a timer that calls `a`, and gives some value. */
  const starting = (result) => `m(done) { setTimeout(() => done(this.a())); return ${result}; }`;
  const ROWS = {
    view: ['new Child(1)', '{ then() {} }'],
    real: ['1', '[1]', 'new Date()', 'this', 'Promise.resolve()'],
  };
  forEachRow(
    ROWS,
    (answer) => `gets the ${answer} answer if the call gives`,
    async (answer, result) => {
      const view = deep(subjectOf(starting(result)));
      expect(await new Promise((done) => void view.m(done))).to.equal(answer);
      revoke(view);
    },
  );

  it('is none if the call starts nothing', () => {
    const subject = subjectOf('m() { return new Child(1); }');
    deep(subject).m();
    expect(isLent(subject)).to.equal(false);
  });

  const JOB =
    'm() { const ready = new Promise((done) => setTimeout(done)); return { then: (done) => ready.then(done), json: () => ready }; }';
  for (const [how, wait] of Object.entries({ awaited: (job) => job, 'read by its own method': (job) => job.json() })) {
    it(`ends when a thenable has been ${how}`, async () => {
      const subject = subjectOf(JOB);
      await wait(deep(subject).m());
      expect(isLent(subject)).to.equal(false);
    });
  }

  it('is refused for a thenable without an async context', () => {
    const view = deep(subjectOf('m() { setTimeout(() => {}); return { then: () => helper(this) }; }'));
    expect(withoutAsyncContext(() => outcomeOf(() => view.m()))).to.equal('NO_ASYNC_CONTEXT');
  });

  it('is not refused for another instance without an async context', () => {
    const subject = subjectOf('m() { setTimeout(() => {}); return new Child(1); }');
    withoutAsyncContext(() => deep(subject).m());
    expect(isLent(subject)).to.equal(false);
  });

  const STREAM = 'async *m(done) { setTimeout(() => done(this.a()), 1); yield 1; }';
  it('has the overrides while a stream reads ahead', async () => {
    const view = deep(subjectOf(STREAM));
    expect(await new Promise((done) => void view.m(done).next())).to.equal('view');
    revoke(view);
  });

  it('ends with the last step of a stream', async () => {
    const subject = subjectOf(STREAM);
    for await (const step of deep(subject).m(() => {})) await sleep(step);
    expect(isLent(subject)).to.equal(false);
  });
});
