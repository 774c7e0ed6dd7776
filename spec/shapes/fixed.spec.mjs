import { expect } from 'chai';
import { createView, hidden } from 'selfview';
import { Basket } from '../support/classes.mjs';

const fixed = { shape: 'fixed' };

describe('a fixed view', () => {
  it('can be cloned, without its hidden keys and locals', () => {
    const view = createView({ a: 1, b: 2, c: 3 }, { b: hidden, c: 4 }, { ...fixed, locals: { d: 5 } });
    expect(structuredClone(view)).to.deep.equal({ a: 1, c: 4 });
  });

  it('keeps the keys that it was made with', () => {
    const basket = new Basket();
    const view = createView(basket, {}, fixed);
    basket.late = 1;
    for (const change of [
      () => {
        view.extra = 1;
      },
      () => delete view.eggs,
      () => Object.defineProperty(view, 'x', {}),
    ])
      expect(change).to.throw(TypeError);
    expect(Reflect.ownKeys(view)).to.deep.equal(['eggs']);
    expect(Object.keys(basket)).to.deep.equal(['eggs', 'late']);
  });

  it('keeps every key as text', () => {
    const keys = [
      '"]; throw 1; //',
      "'",
      '\\',
      '\n',
      '\u2028',
      '\ud800',
      '${1}',
      '*/',
      '',
      '0',
      '__proto__',
      'constructor',
      'key',
      Symbol('s'),
    ];
    const object = Object.fromEntries(keys.map((key, index) => [key, index]));
    const view = createView(
      object,
      {
        '"); throw 2; //'() {
          return 'called';
        },
      },
      fixed,
    );
    for (const key of keys) view[key] += 100;
    expect(keys.map((key) => object[key])).to.deep.equal(keys.map((_, index) => index + 100));
    expect(view['"); throw 2; //']()).to.equal('called');
  });

  it('reads and writes every key of an object that has hundreds', () => {
    const object = Object.fromEntries(Array.from({ length: 1000 }, (_, index) => [`k${index}`, index]));
    const view = createView(object, {}, fixed);
    for (const key of Object.keys(view)) view[key] += 1;
    expect(Object.values(object)).to.deep.equal(Array.from({ length: 1000 }, (_, index) => index + 1));
  });

  it('tells a field from a method of the same name on another original', () => {
    const overrides = {};
    const shadowing = Object.assign(new Basket(), { hello: 'field' });
    expect(createView(new Basket(), overrides, fixed).hello()).to.equal('3 eggs');
    expect(createView(shadowing, overrides, fixed).hello).to.equal('field');
  });
});
