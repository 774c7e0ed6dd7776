import { expect } from 'chai';
import { createView, defineView, hidden, isView, original, revoke } from 'selfview';
import { Basket } from '../support/classes.mjs';
import { forEachShape, refused, sleep, warm } from '../support/helpers.mjs';

const forBob = () => ({
  hello() {
    return `Bob has ${this.eggs}`;
  },
});

forEachShape('a view', (view, shape) => {
  it('reaches overrides from methods, getters, async methods, generators and closures', async () => {
    const basket = new Basket();
    const bob = view(basket, forBob());
    const said = [bob.meeting(), bob.card, await bob.later(), ...bob.lines(), bob.receipt().print()];
    expect(said).to.deep.equal(['Bob has 3; bye', '[Bob has 3]', 'Bob has 3', 'Bob has 3', 'Bob has 3']);
    expect(bob.receipt().owner).to.equal(bob);
    expect(basket.meeting()).to.equal('3 eggs; bye');
  });

  it('reaches overrides from setters', () => {
    const basket = new Basket(0);
    view(basket, {
      add(count) {
        return super.add(count + 1);
      },
    }).dozens = 1;
    expect(basket.eggs).to.equal(13);
  });

  it('shares state both ways', () => {
    const basket = new Basket();
    const bob = view(basket, forBob());
    warm(() => bob.meeting());
    basket.eggs = 5;
    expect(bob.add(1)).to.equal(bob);
    expect(bob.hello()).to.equal('Bob has 6');
    expect(basket.eggs).to.equal(6);
  });

  it('has one layer for each pair of overrides and class', () => {
    class Crate extends Basket {}
    const overrides = forBob();
    const layerOf = (object) => Object.getPrototypeOf(view(object, overrides));
    const layers = new Set(Array.from({ length: 40 }, () => layerOf(new Basket())));
    expect(layers.size).to.equal(1);
    expect(Object.getPrototypeOf(layerOf(new Crate()))).to.equal(Crate.prototype);
    const crate = view(new Crate(), overrides);
    expect(crate instanceof Crate).to.equal(true);
    expect(crate.constructor).to.equal(Crate);
    expect(crate.meeting).to.equal(Basket.prototype.meeting);
  });

  it('follows a class or an original that is patched later', () => {
    class Crate extends Basket {}
    const crate = new Crate();
    const bob = view(crate, forBob());
    warm(() => bob.meeting());
    Crate.prototype.meeting = function () {
      return `${this.hello()}!`;
    };
    expect(bob.meeting()).to.equal('Bob has 3!');
    crate.meeting = function () {
      return `${this.hello()}?`;
    };
    expect(bob.meeting()).to.equal('Bob has 3?');
  });

  it('can be inherited from', () => {
    const basket = new Basket();
    const child = Object.create(
      view(basket, {
        hello() {
          return `${super.hello()}!`;
        },
      }),
    );
    expect(child.card).to.equal('[3 eggs!]');
    child.eggs = 1;
    expect(child.card).to.equal('[1 eggs!]');
    expect(basket.eggs).to.equal(3);
    expect(isView(child)).to.equal(false);
  });

  it('keeps locals and overridden values to itself', () => {
    const basket = new Basket();
    const locals = { guest: 'Ann' };
    const overrides = { eggs: 100 };
    const [one, two] = [0, 1].map(() => view(basket, overrides, { locals }));
    warm(() => one.guest + one.eggs);
    one.guest = 'Ben';
    one.add(1);
    expect(one.guest).to.equal('Ben');
    expect(one.eggs).to.equal(101);
    expect(two.guest).to.equal('Ann');
    expect(two.eggs).to.equal(100);
    expect({ ...one }).to.deep.equal({ eggs: 101 });
    expect({ ...basket }).to.deep.equal({ eggs: 3 });
    expect(locals).to.deep.equal({ guest: 'Ann' });
    expect(overrides).to.deep.equal({ eggs: 100 });
  });

  it('keeps a replaced method to itself, and shares a replaced callback', () => {
    const basket = Object.assign(new Basket(), { onBreak() {} });
    const [one, two] = [view(basket), view(basket)];
    const callback = () => sleep();
    warm(() => one.card);
    one.hello = () => 'replaced';
    one.onBreak = callback;
    expect(one.card).to.equal('[replaced]');
    expect(two.card).to.equal('[3 eggs]');
    expect(basket.card).to.equal('[3 eggs]');
    expect(basket.onBreak).to.equal(callback);
    expect(one.onBreak).to.equal(callback);
  });

  it('stores the original for itself, and shows itself for the original', () => {
    const node = { next: null, owner: [] };
    const seen = view(node);
    seen.next = seen;
    node.owner = node;
    warm(() => seen.next);
    expect(node.next).to.equal(node);
    expect(node.owner).to.equal(node);
    expect(seen.next).to.equal(seen);
    expect(seen.owner).to.equal(seen);
  });

  it('masks and hides fields', () => {
    const user = { name: 'Ann', pin: '1234', token: 'tok' };
    const seen = view(user, {
      get pin() {
        return '****';
      },
      token: hidden,
    });
    const walked = [];
    for (const key in seen) walked.push(key);
    expect(JSON.stringify(seen)).to.equal('{"name":"Ann","pin":"****"}');
    expect(walked).to.deep.equal(['name', 'pin']);
    expect('token' in seen).to.equal(false);
    expect(seen.token).to.equal(undefined);
    refused(
      () => {
        seen.pin = '0';
      },
      'READ_ONLY',
      /pin/,
    );
    expect(() => {
      seen.token = 'x';
    }).to.throw(TypeError);
    expect(user).to.deep.equal({ name: 'Ann', pin: '1234', token: 'tok' });
  });

  it('stacks, with the top view as this', () => {
    const basket = new Basket();
    const lower = view(
      basket,
      {
        hello() {
          return `${this.word} ${super.hello()}`;
        },
      },
      { locals: { word: 'lower' } },
    );
    const upper = view(
      lower,
      (Base) =>
        class extends Base {
          hello() {
            return `<${super.hello()}>`;
          }
        },
    );
    upper.word = 'upper';
    upper.add(1);
    expect(upper.card).to.equal('[<upper 4 eggs>]');
    expect(lower.card).to.equal('[lower 4 eggs]');
    expect(original(upper)).to.equal(basket);
  });

  it('works on frozen and null-prototype objects', () => {
    const config = Object.freeze({
      port: 80,
      host: 'a',
      url() {
        return `${this.host}:${this.port}`;
      },
    });
    const seen = view(config, { port: 81 });
    expect(seen.url()).to.equal('a:81');
    expect(Object.isFrozen(seen)).to.equal(true);
    expect({ ...seen }.port).to.equal(81);
    expect(() => {
      seen.host = 'b';
    }).to.throw(TypeError);
    expect(() => {
      seen.port = 82;
    }).to.throw(TypeError);
    const bare = view(Object.assign(Object.create(null), { a: 1 }), JSON.parse('{"__proto__": 2}'));
    expect(bare.a).to.equal(1);
    expect(bare.__proto__).to.equal(2);
    expect(bare.toString).to.equal(undefined);
  });

  it('is known by its definition', () => {
    const overrides = {
      hello() {
        return `${this.word} ${this.guest}`;
      },
    };
    const [Greeted, Other] = [0, 1].map(() => defineView(overrides, { shape, locals: { word: 'hi', guest: 'you' } }));
    const ann = Greeted(new Basket(), { guest: 'Ann' });
    expect(ann.card).to.equal('[hi Ann]');
    expect(Greeted(new Basket()).card).to.equal('[hi you]');
    expect([ann, createView(ann), new Basket(), null].map((value) => value instanceof Greeted)).to.deep.equal([
      true,
      true,
      false,
      false,
    ]);
    expect(ann instanceof Other).to.equal(false);
  });

  it('refuses every use once it is revoked, as do views on top of it', () => {
    const lower = view(new Basket(), { hello: () => 'hi' }, { locals: { guest: 'Ann' } });
    const upper = view(lower, { extra: 1 });
    warm(() => lower.meeting() + upper.extra);
    revoke(lower);
    const uses = [
      () => lower.eggs,
      () => lower.hello,
      () => lower.meeting,
      () => lower.card,
      () => lower.guest,
      () => {
        lower.eggs = 1;
      },
      () => ({ ...lower }),
      () => upper.extra,
      () => original(lower),
      () => view(lower),
    ];
    for (const use of uses) refused(use, 'REVOKED');
    expect(isView(lower)).to.equal(true);
  });

  it('runs no getter when it is made', () => {
    const loud = {
      get boom() {
        throw new Error('ran');
      },
    };
    expect(isView(view(loud))).to.equal(true);
    expect(isView(view({}, loud))).to.equal(true);
  });
});
