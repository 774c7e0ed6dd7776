import { expect } from 'chai';
import { createView, defineView, explain, hidden, revoke } from 'selfview';
import { Account, Basket } from '../support/classes.mjs';
import { refused } from '../support/helpers.mjs';

const twice = {
  hello() {
    return () => super.hello;
  },
};

const cases = [
  ['null', () => createView(null), 'INVALID_TARGET', /null/],
  ['undefined', () => defineView({})(undefined), 'INVALID_TARGET', /undefined/],
  ['a number as overrides', () => createView({}, 5), 'INVALID_OVERRIDES', /5 as overrides.*mixin/],
  ['null as overrides', () => defineView(null), 'INVALID_OVERRIDES', /null/],
  ['an array as overrides', () => createView({}, []), 'INVALID_OVERRIDES', /an array/],
  ['a Map as overrides', () => createView({}, new Map()), 'INVALID_OVERRIDES', /Map/],
  [
    'an instance with private state as overrides',
    () => createView({}, new Account()),
    'INVALID_OVERRIDES',
    /Account.*balance/,
  ],
  [
    'frozen overrides that use super',
    () =>
      createView(
        {},
        Object.freeze({
          a() {
            return super.a();
          },
        }),
      ),
    'INVALID_OVERRIDES',
    /'a'.*frozen/,
  ],
  ['a class as a mixin', () => defineView(Basket), 'INVALID_MIXIN', /class Basket.*Base =>/],
  ['an unnamed class as a mixin', () => createView({}, class {}), 'INVALID_MIXIN', /take a class as/],
  ['a mixin that returns no class', () => createView({}, () => 5), 'INVALID_MIXIN', /returned 5/],
  ['a mixin that ignores its base', () => createView({}, () => Basket), 'INVALID_MIXIN', /extends/],
  [
    'a mixin with a static',
    () =>
      createView(
        {},
        (Base) =>
          class extends Base {
            static n = 1;
          },
      ),
    'INVALID_MIXIN',
    /static 'n'/,
  ],
  [
    'a mixin that makes another object',
    () =>
      createView(
        {},
        (Base) =>
          class extends Base {
            constructor() {
              super();
              return {};
            }
          },
      ),
    'INVALID_MIXIN',
    /another/,
  ],
  [
    'a stack on a mixin with private state',
    () =>
      createView(
        createView(
          {},
          (Base) =>
            class extends Base {
              #n;
              n() {
                return this.#n;
              }
            },
        ),
      ),
    'INVALID_MIXIN',
    /private/,
  ],
  [
    'a stack on a mixin with an arrow field',
    () =>
      createView(
        createView(
          {},
          (Base) =>
            class extends Base {
              f = () => this;
            },
        ),
      ),
    'INVALID_MIXIN',
    /'f'/,
  ],
  ['options that are no object', () => createView({}, {}, 'fixed'), 'INVALID_OPTION', /'fixed' as options/],
  ['an unknown option', () => createView({}, {}, { lcoals: {} }), 'INVALID_OPTION', /lcoals.*locals/],
  ['an unknown shape', () => createView({}, {}, { shape: 'round' }), 'INVALID_OPTION', /'live' or 'fixed'/],
  ['an unknown kind of loan', () => defineView({}, { lend: true }), 'INVALID_OPTION', /'lifetime'/],
  ['locals that are no object', () => defineView({})({}, new Map()), 'INVALID_OPTION', /locals/],
  [
    'an unknown place in runOn',
    () => createView(new Basket(), {}, { runOn: { hello: 'here' } }),
    'INVALID_OPTION',
    /runOn of 'hello'/,
  ],
  [
    'an unknown member in runOn',
    () => createView(new Basket(), {}, { runOn: { helo: 'view' } }),
    'UNKNOWN_MEMBER',
    /helo/,
  ],
  ['revoking what is no view', () => revoke({}), 'NOT_A_VIEW', /revoke/],
  ['explaining what is no view', () => explain(() => {}), 'NOT_A_VIEW', /a function/],
  ["hiding an array's length", () => createView([], { length: hidden }), 'NOT_OVERRIDABLE', /length/],
  ["overriding a string's length", () => createView('a', { length: 2 }), 'NOT_OVERRIDABLE', /length/],
  ['a fixed array', () => createView([], {}, { shape: 'fixed' }), 'NO_FIXED_SHAPE', /an array/],
  ['a fixed typed array', () => createView(new Uint8Array(), {}, { shape: 'fixed' }), 'NO_FIXED_SHAPE', /typed array/],
  ['a fixed function', () => createView(Basket, {}, { shape: 'fixed' }), 'NO_FIXED_SHAPE', /a function/],
  [
    'a late super in a literal that is stacked twice',
    () => createView(createView(new Basket(), twice), twice).hello()(),
    'AMBIGUOUS_SUPER',
    /mixin/,
  ],
];

describe('bad input', () => {
  for (const [name, action, code, words] of cases) {
    it(`${name} gets ${code}`, () => {
      const error = refused(action, code, words);
      expect(error instanceof TypeError).to.equal(true);
      expect(error.name).to.equal('ViewError');
    });
  }
});
