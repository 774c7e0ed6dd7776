// Each slip, with the code, the member and the words of its error.
import { expect } from 'chai';
import { createView, defineView, explain, original, revoke, runWith } from 'selfview';
import { errorOf, overridesOfAll, subjectOf, withoutAsyncContext } from '../support/subjects.mjs';

const viewOf = (subject = {}, options) => createView(subject, overridesOfAll(), options);
const stackOf = (count) => Array.from({ length: count }).reduce((view) => createView(view), {});

const SLIPS = {
  'a class for a definition': [() => defineView(class {}), 'INVALID_MIXIN', undefined, /class/],
  'a deep view of a primitive': [() => viewOf(1, { deep: true }), 'INVALID_OPTION', 'deep', /primitive has no parts/],
  "a deep definition with lend: 'never'": [
    () => defineView({}, { deep: true, lend: 'never' }),
    'INVALID_OPTION',
    'deep',
    /never/,
  ],
  'options for a call of a definition': [
    () => defineView({})({}, {}, { deep: true }),
    'INVALID_OPTION',
    'options',
    /defineView/,
  ],
  'a call through a part of a frozen original': [
    () => viewOf(Object.freeze(subjectOf('kid = new Child(this);')), { deep: true }).kid.ask(),
    'LOAN_IMPOSSIBLE',
    'ask',
    /View a copy, or leave out deep\.$/,
  ],
  'a stack that is too deep': [() => stackOf(201), 'STACK_TOO_DEEP', undefined, /200 views/],
  'an unknown shape': [() => viewOf({}, { shape: 1 }), 'INVALID_OPTION', 'shape', /'live' or 'fixed'/],
  'an unknown kind of loan': [() => viewOf({}, { lend: 1 }), 'INVALID_OPTION', 'lend', /'lifetime'/],
  'a list for runOn': [() => viewOf({}, { runOn: [] }), 'INVALID_OPTION', 'runOn', /plain object/],
  'an unknown option': [
    () => viewOf({}, { dep: true }),
    'INVALID_OPTION',
    'dep',
    /locals, shape, lend, runOn, deep\.$/,
  ],
  'no view for explain': [() => explain({}), 'NOT_A_VIEW', undefined, /^explain\(\)/],
  'no view for runWith': [() => runWith([{}], () => {}), 'NOT_A_VIEW', undefined, /^runWith\(\)/],
  'no action for runWith': [() => runWith(viewOf(), 1), 'INVALID_OPTION', 'action', /function/],
  'two views of one original': [
    () => runWith([viewOf(Math), viewOf(Math)], () => {}),
    'INVALID_OPTION',
    'views',
    /Stack/,
  ],
  'a frozen original for runWith': [
    () => runWith(viewOf(Object.freeze({})), () => {}),
    'LOAN_IMPOSSIBLE',
    'a',
    /'a', 'b', 'c'.*Give the action the view/,
  ],
  'an async action without an async context': [
    () => withoutAsyncContext(() => runWith(viewOf(), async () => expect.fail('It must not start.'))),
    'NO_ASYNC_CONTEXT',
    undefined,
    /runWith\(\) cannot follow.*zone\.js.*'exclusive'/,
  ],
  'an action that gives a promise without an async context': [
    () => withoutAsyncContext(() => runWith(viewOf(), () => ({ then() {} }))),
    'NO_ASYNC_CONTEXT',
    undefined,
    /runWith\(\) cannot follow/,
  ],
};

describe('a slip gets an error that says what is wrong:', () => {
  for (const [title, [action, code, member, words]] of Object.entries(SLIPS)) {
    it(title, () => {
      const error = errorOf(action);
      expect([error.code, error.member]).to.deep.equal([code, member]);
      expect(error.message).to.match(words);
    });
  }
});

describe('what is near a slip is taken:', () => {
  it('the deepest stack', () => expect(original(stackOf(200))).to.deep.equal({}));
  it('a value that is no view, for original', () => expect(original(Math)).to.equal(Math));
  it('an array whose local is no length', () => expect(createView([], {}, { locals: { size: 1 } }).size).to.equal(1));

  it('a synchronous action without an async context', () => {
    const subject = {};
    expect(withoutAsyncContext(() => runWith(viewOf(subject), () => subject.a()))).to.equal('view');
  });

  it('an async action without an async context, for an exclusive view', async () => {
    const subject = {};
    const view = viewOf(subject, { lend: 'exclusive' });
    const answer = withoutAsyncContext(() => runWith(view, async () => (await null, subject.a())));
    expect(await answer.finally(() => revoke(view))).to.equal('view');
  });

  it('an empty list of views, for which a thenable becomes a promise all the same', () => {
    expect(runWith([], () => ({ then() {} }))).to.be.instanceOf(Promise);
  });
});

describe('a view of a view', () => {
  const placesOf = (view) => explain(view).flatMap(({ key, runsOn }) => (runsOn === 'original' ? [key] : []));
  const lower = () => createView(subjectOf(''), {}, { runOn: { a: 'original' } });

  it('takes runOn from the one below', () => expect(placesOf(createView(lower()))).to.deep.equal(['a']));
  it('adds its own runOn to that', () =>
    expect(placesOf(createView(lower(), {}, { runOn: { b: 'original' } }))).to.deep.equal(['a', 'b']));
});

describe('explain', () => {
  const entryOf = (subject, overrides) => explain(createView(subject, overrides)).find(({ key }) => key === 'm');

  it('lists a member that only the overrides have', () =>
    expect(entryOf({}, { m() {} }).why).to.equal('it is an override'));

  it('gives the stronger route of a getter and its setter', () => {
    const subject = subjectOf('#x; child = new Child(this); get m() { return helper(1); } set m(x) { this.#x = x; }');
    expect(entryOf(subject).runsOn).to.equal('original');
  });

  it('gives the route of the one that has any', () => {
    const subject = subjectOf('child = new Child(this); get m() { return helper(1); } set m(x) {}');
    expect(entryOf(subject).why).to.match(/may hold the original, so a loan is open where one is possible$/);
  });

  it('warns if either gives the view away', () => {
    expect(entryOf(subjectOf('get m() { return helper(this); } set m(x) {}')).why).to.match(/could keep it$/);
  });

  it('says where a frozen original keeps a member on the view', () => {
    const subject = Object.freeze(subjectOf('m(other) { return other === this || helper(this); }'));
    expect(entryOf(subject, overridesOfAll()).why).to.match(/but no loan is possible; it gives the view/);
  });
});
