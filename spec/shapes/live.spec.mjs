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
    expect([{ ...view }, basket.id]).to.deep.equal([{ colour: 'brown', size: 'large' }, 1]);
    expect(Object.getOwnPropertyDescriptors(view)).to.deep.equal(Object.getOwnPropertyDescriptors(basket));
  });

  it('is made without looking at the keys of its original', () => {
    const spied = new Proxy({}, { ownKeys() { throw new Error('listed'); } });
    expect(createView(spied, { a: 1 }).a).to.equal(1);
  });

  it('runs a field that has become a getter on the view', () => {
    const basket = new Basket();
    const view = createView(basket, { size: () => 9 });
    warm(() => view.eggs);
    Object.defineProperty(basket, 'eggs', { get() { return this.size(); } });
    expect(view.eggs).to.equal(9);
  });

  it('routes a busy member anew when what it depends on changes', () => {
    const listeners = new Set();
    class Widget {
      #size = 1;
      listener = null;
      get size() { return this.#size; }
      listen() { listeners.add(this.listener); }
      arm() { this.listener = () => this; }
    }
    const widget = new Widget();
    const view = createView(widget, { extra: 2 });
    warm(() => [view.listen(), view.size]);
    widget.arm();
    view.listen();
    Object.defineProperty(Widget.prototype, 'size', { get() { return this.extra; } });
    expect([listeners.has(widget.listener), view.size]).to.deep.equal([true, 2]);
  });

  for (const lock of ['preventExtensions', 'seal', 'freeze']) {
    for (const when of ['before', 'after', 'through']) {
      it(`agrees with itself after ${lock} ${when} the view`, () => {
        const make = () => ({ a: 1, masked: 2, secret: 3, get b() { return this.masked; }, bound: () => make() });
        const object = make();
        if (when === 'before') Object[lock](object);
        const view = createView(object, { masked: 5, secret: hidden, added: 6 });
        if (when !== 'before') Object[lock](when === 'after' ? object : view);
        const state = (subject) => [Object.isExtensible(subject), Object.isSealed(subject), Object.isFrozen(subject)];
        expect(state(view)).to.deep.equal(state(Object[lock](make())));
        expect([JSON.stringify(view), view.added, 'secret' in view, view.bound().a]).to.deep.equal(['{"a":1,"masked":5,"b":5}', 6, false, 1]);
        expect([Reflect.set(view, 'a', 2), Reflect.set(view, 'extra', 1)]).to.deep.equal([lock !== 'freeze', false]);
        expect(Reflect.defineProperty(view, 'toString', { value() {} })).to.equal(false);
        Reflect.deleteProperty(object, 'a');
        expect(['a' in view, Object.keys(view).includes('a')]).to.deep.equal(['a' in object, 'a' in object]);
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
    expect([view.card, view.callback(), view.dozens, Object.hasOwn(view, 'hello')]).to.deep.equal(['[hi]', 'called', 0.75, true]);
    expectShape(basket, make());
    delete view.hello;
    Object.defineProperties(view, before);
    Object.assign(basket, { eggs: 1, callback: () => 'new' });
    expect([view.card, view.callback()]).to.deep.equal(['[1 eggs]', 'new']);
  });

  it('stores data under a name that Object.prototype has', () => {
    const counts = {};
    Object.assign(createView(counts), { toString: 1, constructor: 2 });
    expect(Object.entries(counts)).to.deep.equal([['toString', 1], ['constructor', 2]]);
  });

  it('refuses to change a hidden key, and hides an inherited one', () => {
    const view = createView(new Basket(), { eggs: hidden, add: hidden });
    for (const change of [() => { view.eggs = 1; }, () => delete view.eggs, () => Object.defineProperty(view, 'eggs', { value: 1 })]) {
      expect(refused(change, 'HIDDEN_KEY').member).to.equal('eggs');
    }
    expect(['add' in view, view.add, Object.create(view).add]).to.deep.equal([false, undefined, undefined]);
  });

  it('keeps the deletion of a local or a mask to itself', () => {
    const object = { cache: 'shared', mask: 'real' };
    const view = createView(object, { mask: 'fake', added: 1 }, { locals: { cache: 'own' } });
    view.added = 2;
    for (const key of ['cache', 'mask', 'added']) delete view[key];
    expect([{ ...view }, view.added]).to.deep.equal([{}, 1]);
    view.cache = 'again';
    expect([view.cache, object]).to.deep.equal(['again', { cache: 'shared', mask: 'real' }]);
  });

  it("follows and changes its original's prototype", () => {
    const object = { eggs: 1 };
    const view = createView(object, { hello: () => 'hi' });
    Object.setPrototypeOf(view, Object.getPrototypeOf(view));
    Object.setPrototypeOf(view, Basket.prototype);
    expect([view.card, view instanceof Basket, object.card]).to.deep.equal(['[hi]', true, '[1 eggs]']);
  });

  it('works over a Proxy, and under one', () => {
    const magic = new Proxy({}, { get: (_, key) => `magic ${String(key)}` });
    expect(createView(magic).word).to.equal('magic word');
    const basket = new Basket();
    const outer = new Proxy(createView(basket, { hello: () => 'hi' }), {});
    outer.eggs = 4;
    const { proxy: dead, revoke } = Proxy.revocable({}, {});
    revoke();
    expect([outer.card, basket.eggs, isView(outer), isView(dead)]).to.deep.equal(['[hi]', 4, false, false]);
  });
});
