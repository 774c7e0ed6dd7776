import { expect } from 'chai';
import { createView, hidden, isView } from 'selfview';
import { Basket } from '../support/classes.mjs';
import { expectShape, refused, warm } from '../support/helpers.mjs';

describe('a live view', () => {
  it('follows keys that are added and deleted on either side', () => {
    const basket = new Basket();
    const view = createView(basket);
    basket.colour = 'brown';
    view.size = 'large';
    Object.defineProperty(view, 'id', { value: 1 });
    delete view.eggs;
    expect({ ...view }).to.deep.equal({ colour: 'brown', size: 'large' });
    expect(basket.id).to.equal(1);
    expect(Object.getOwnPropertyDescriptors(view)).to.deep.equal(Object.getOwnPropertyDescriptors(basket));
  });

  it('is made without looking at the keys of its original', () => {
    const spied = new Proxy(
      {},
      {
        ownKeys() {
          throw new Error('listed');
        },
      },
    );
    expect(createView(spied, { a: 1 }).a).to.equal(1);
  });

  it('runs a field that has become a getter on the view', () => {
    const basket = new Basket();
    const view = createView(basket, { size: () => 9 });
    warm(() => view.eggs);
    Object.defineProperty(basket, 'eggs', {
      get() {
        return this.size();
      },
    });
    expect(view.eggs).to.equal(9);
  });

  it('routes a busy member anew when what it depends on changes', () => {
    const listeners = new Set();
    class Widget {
      #size = 1;
      listener = null;
      get size() {
        return this.#size;
      }
      listen() {
        listeners.add(this.listener);
      }
      arm() {
        this.listener = () => this;
      }
    }
    const widget = new Widget();
    const view = createView(widget, { extra: 2 });
    warm(() => [view.listen(), view.size]);
    widget.arm();
    view.listen();
    Object.defineProperty(Widget.prototype, 'size', {
      get() {
        return this.extra;
      },
    });
    expect(listeners.has(widget.listener)).to.equal(true);
    expect(view.size).to.equal(2);
  });

  for (const lock of ['preventExtensions', 'seal', 'freeze']) {
    for (const when of ['before', 'after', 'through']) {
      it(`agrees with itself after ${lock} ${when} the view`, () => {
        const make = () => ({
          a: 1,
          masked: 2,
          secret: 3,
          get b() {
            return this.masked;
          },
          bound: () => make(),
        });
        const object = make();
        if (when === 'before') Object[lock](object);
        const view = createView(object, { masked: 5, secret: hidden, added: 6 });
        if (when !== 'before') Object[lock](when === 'after' ? object : view);
        const state = (subject) => [Object.isExtensible(subject), Object.isSealed(subject), Object.isFrozen(subject)];
        expect(state(view)).to.deep.equal(state(Object[lock](make())));
        expect(JSON.stringify(view)).to.equal('{"a":1,"masked":5,"b":5}');
        expect(view.added).to.equal(6);
        expect('secret' in view).to.equal(false);
        expect(view.bound().a).to.equal(1);
        expect(Reflect.set(view, 'a', 2)).to.deep.equal(lock !== 'freeze');
        expect(Reflect.set(view, 'extra', 1)).to.equal(false);
        expect(Reflect.defineProperty(view, 'toString', { value() {} })).to.equal(false);
        Reflect.deleteProperty(object, 'a');
        expect('a' in view).to.deep.equal('a' in object);
        expect(Object.keys(view).includes('a')).to.deep.equal('a' in object);
      });
    }
  }

  it('keeps a defined method or accessor to itself, until it is deleted or put back', () => {
    const make = () => Object.assign(new Basket(), { callback: Math.abs });
    const basket = make();
    const view = createView(basket);
    const before = Object.getOwnPropertyDescriptors(view);
    Object.defineProperty(view, 'hello', { value: () => 'hi', configurable: true });
    Object.defineProperty(view, 'callback', { value: () => 'called' });
    Object.defineProperty(view, 'eggs', { get: () => 9 });
    expect(view.card).to.equal('[hi]');
    expect(view.callback()).to.equal('called');
    expect(view.dozens).to.equal(0.75);
    expect(Object.hasOwn(view, 'hello')).to.equal(true);
    expectShape(basket, make());
    delete view.hello;
    Object.defineProperties(view, before);
    Object.assign(basket, { eggs: 1, callback: () => 'new' });
    expect(view.card).to.equal('[1 eggs]');
    expect(view.callback()).to.equal('new');
  });

  it('stores data under a name that Object.prototype has', () => {
    const counts = {};
    Object.assign(createView(counts), { toString: 1, constructor: 2 });
    expect(Object.entries(counts)).to.deep.equal([
      ['toString', 1],
      ['constructor', 2],
    ]);
  });

  it('refuses to change a hidden key, and hides an inherited one', () => {
    const view = createView(new Basket(), { eggs: hidden, add: hidden });
    for (const change of [
      () => {
        view.eggs = 1;
      },
      () => delete view.eggs,
      () => Object.defineProperty(view, 'eggs', { value: 1 }),
    ]) {
      expect(refused(change, 'HIDDEN_KEY').member).to.equal('eggs');
    }
    expect('add' in view).to.equal(false);
    expect(view.add).to.equal(undefined);
    expect(Object.create(view).add).to.equal(undefined);
  });

  it('keeps the deletion of a local or a mask to itself', () => {
    const object = { cache: 'shared', mask: 'real' };
    const view = createView(object, { mask: 'fake', added: 1 }, { locals: { cache: 'own' } });
    view.added = 2;
    for (const key of ['cache', 'mask', 'added']) delete view[key];
    expect({ ...view }).to.deep.equal({});
    expect(view.added).to.equal(1);
    view.cache = 'again';
    expect(view.cache).to.equal('again');
    expect(object).to.deep.equal({ cache: 'shared', mask: 'real' });
  });

  it("follows and changes its original's prototype", () => {
    const object = { eggs: 1 };
    const view = createView(object, { hello: () => 'hi' });
    Object.setPrototypeOf(view, Object.getPrototypeOf(view));
    Object.setPrototypeOf(view, Basket.prototype);
    expect(view.card).to.equal('[hi]');
    expect(view instanceof Basket).to.equal(true);
    expect(object.card).to.equal('[1 eggs]');
  });

  it('works over a Proxy, and under one', () => {
    const magic = new Proxy({}, { get: (_, key) => `magic ${String(key)}` });
    expect(createView(magic).word).to.equal('magic word');
    const basket = new Basket();
    const outer = new Proxy(createView(basket, { hello: () => 'hi' }), {});
    outer.eggs = 4;
    const { proxy: dead, revoke } = Proxy.revocable({}, {});
    revoke();
    expect(outer.card).to.equal('[hi]');
    expect(basket.eggs).to.equal(4);
    expect(isView(outer)).to.equal(false);
    expect(isView(dead)).to.equal(false);
  });
});
