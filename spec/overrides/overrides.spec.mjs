import { expect } from 'chai';
import { revoke } from 'selfview';
import { Basket } from '../support/classes.mjs';
import { forEachShape, refused, warm } from '../support/helpers.mjs';

forEachShape('a view with a literal or a mixin', (view) => {
  it('takes overrides as they are when it is made', () => {
    const [overrides, mark] = [{ hello: () => 'first', extra: 1 }, Symbol('mark')];
    const changes = [
      () => {},
      () => {
        overrides.hello = () => 'second';
      },
      () => Object.defineProperty(overrides, mark, { value: 2 }),
      () => delete overrides.extra,
      () => Object.freeze(Object.assign(overrides, { hello: () => 'third' })),
    ];
    // So many views that the overrides are cached.
    const batches = changes.map((change) => {
      change();
      return Array.from({ length: 250 }, () => view(new Basket(), overrides));
    });
    const answers = batches.map((views) => [
      ...new Set(views.map((made) => `${made.card} ${made.extra} ${made[mark]}`)),
    ]);
    expect(answers).to.deep.equal([
      ['[first] 1 undefined'],
      ['[second] 1 undefined'],
      ['[second] 1 2'],
      ['[second] undefined 2'],
      ['[third] undefined 2'],
    ]);
  });

  it('takes symbols, added members and the methods of a class instance', () => {
    class Polite {
      word = 'please';
      hello() {
        return this.word;
      }
      *[Symbol.iterator]() {
        yield this.eggs;
      }
    }
    class Loud extends Polite {
      hello() {
        return super.hello().toUpperCase();
      }
    }
    const loud = view(new Basket(), new Loud());
    expect(loud.card).to.equal('[PLEASE]');
    expect([...loud]).to.deep.equal([3]);
    expect(loud.constructor).to.deep.equal(Basket);
    expect(Object.keys(loud)).to.deep.equal(['eggs']);
  });

  it('resolves super in a literal, for any class and for own members', async () => {
    const loud = {
      hello() {
        return `${super.hello()}!`;
      },
      async later() {
        await null;
        return `${await super.later()}?`;
      },
      get eggs() {
        return super.eggs * 2;
      },
      set eggs(count) {
        super.eggs = count / 2;
      },
    };
    const basket = new Basket();
    const doubled = view(basket, loud);
    doubled.eggs = 10;
    expect(await doubled.later()).to.equal('10 eggs!?');
    expect(basket.eggs).to.equal(5);
    expect(view({ hello: () => 'plain' }, loud).hello()).to.equal('plain!');
  });

  it('resolves a busy super anew when the class, the original or the view changes', () => {
    class Crate extends Basket {}
    const crate = new Crate();
    const loud = view(crate, {
      hello() {
        return `${super.hello()}!`;
      },
    });
    warm(() => loud.hello());
    Crate.prototype.hello = () => 'class';
    warm(() => loud.hello());
    const before = loud.hello();
    crate.hello = () => 'own';
    const { hello } = loud;
    warm(() => loud.hello());
    expect(before).to.equal('class!');
    expect(loud.hello()).to.equal('own!');
    revoke(loud);
    refused(() => hello.call(loud), 'REVOKED');
  });

  it('tells apart the super of two literals of one source in a stack, even in a late closure', () => {
    const marking = (mark) => ({
      later() {
        return () => super.later()() + mark;
      },
    });
    expect(view(view({ later: () => () => '' }, marking('a')), marking('b')).later()()).to.equal('ab');
  });

  it('leaves the prototype of a literal without super alone', () => {
    const overrides = {
      hello() {
        return 'super.hello';
      },
    };
    view(new Basket(), overrides);
    expect(Object.getPrototypeOf(overrides)).to.equal(Object.prototype);
  });

  it('passes its overrides on to copies that inherit from its layer', () => {
    const loud = view(new Basket(), {
      hello() {
        return `${super.hello()}!`;
      },
    });
    const copy = Object.assign(Object.create(Object.getPrototypeOf(loud)), { eggs: 1 });
    copy.dozens = 1;
    expect(copy.meeting()).to.equal('12 eggs!; bye');
    expect(loud.eggs).to.equal(3);
  });

  it('runs a mixin once for each class, and its constructor for each view', () => {
    let runs = 0;
    const counted = (Base) => {
      runs++;
      return class extends Base {
        #secret = '!';
        seen = [];
        constructor() {
          super();
          this.first = this.eggs;
        }
        hello() {
          this.seen.push(this.eggs);
          return super.hello() + this.#secret;
        }
      };
    };
    const basket = new Basket();
    const [one, two] = [view(basket, counted), view(basket, counted, { locals: { first: 0 } })];
    expect(one.card).to.equal('[3 eggs!]');
    expect(runs).to.equal(1);
    expect(one.seen).to.deep.equal([3]);
    expect(two.seen).to.deep.equal([]);
    expect(one.first).to.equal(3);
    expect(two.first).to.equal(0);
    expect({ ...one }).to.deep.equal({ eggs: 3 });
    expect({ ...basket }).to.deep.equal({ eggs: 3 });
  });

  it('stacks one literal a hundred times, and refuses a stack past the limit (slow)', () => {
    const more = {
      hello() {
        return super.hello() + 1;
      },
      *lines() {
        yield* super.lines();
        yield 0;
      },
    };
    const stack = (height) =>
      Array.from({ length: height }).reduce((below) => view(below, more), { hello: () => 0, *lines() {} });
    expect(stack(100).hello()).to.equal(100);
    expect([...stack(3).lines()]).to.deep.equal([0, 0, 0]);
    expect(stack(200).hello()).to.equal(200);
    refused(() => stack(201), 'STACK_TOO_DEEP', /200/);
  });
});
