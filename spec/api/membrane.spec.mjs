import { expect } from 'chai';
import { createView, isView, revoke } from 'selfview';
import { forEachShape, hasAsyncContext } from '../support/helpers.mjs';

const owners = new WeakMap();
class Item {
  constructor(shop) {
    owners.set(this, shop);
  }
  who() {
    return owners.get(this).who();
  }
  toJSON() {
    return this.who();
  }
}
const nested = (value, depth) => Array.from({ length: depth }).reduce((inner) => ({ inner }), value);
const innermost = (value) => {
  while (value.inner) value = value.inner;
  return value;
};

class Shop {
  main = new Item(this);
  listeners = [];
  who() {
    return 'real';
  }
  list() {
    return [new Item(this)];
  }
  page() {
    return { rows: [{ item: new Item(this) }] };
  }
  index() {
    return new Map([[new Item(this), 1]]);
  }
  far() {
    return nested(new Item(this), 20_000);
  }
  each(visit) {
    visit({ item: new Item(this) });
  }
  *all() {
    yield [new Item(this)];
  }
  child() {
    return Object.create(this);
  }
  rows() {
    return (this.lastRows = [{ tags: ['a'], at: new Date(0), byId: new Map() }]);
  }
  fail() {
    return new RangeError('no');
  }
  on(listener) {
    this.listeners.push(listener);
  }
  pick() {}
  keepPicked() {
    this.kept = this.pick();
  }
  async keepAwaited() {
    this.kept = await this.pick();
  }
  keepYielded() {
    [this.kept] = this.pick();
  }
  keepAnswer(ask) {
    this.kept = ask();
  }
  async keepResolved(promise) {
    this.kept = await promise;
  }
  prepare(request) {
    request.isSigned = true;
  }
  send() {
    this.request = {};
    this.prepare(this.request);
    return this.request.isSigned;
  }
}

forEachShape('what leaves a deep view', (view) => {
  const forAnn = (shop = new Shop()) =>
    view(
      shop,
      {
        who() {
          return super.who() && 'ann';
        },
      },
      { deep: true },
    );
  const WAYS = {
    'a list': (shop) => shop.list()[0],
    'a page': (shop) => shop.page().rows[0].item,
    'the key of a Map': (shop) => [...shop.index().keys()][0],
    "a callback's argument": (shop) => {
      let kept;
      shop.each(({ item }) => {
        kept = item;
      });
      return kept;
    },
    'a step of an iterator': (shop) => [...shop.all()][0][0],
    'an object that inherits from the original': (shop) => shop.child(),
    'a view on top of a part': (shop) => createView(shop.main, { note: 1 }),
  };
  for (const [way, reach] of Object.entries(WAYS)) {
    it(`has the overrides in ${way}`, () => expect(reach(forAnn()).who()).to.equal('ann'));
  }

  it('has them at any depth (slow)', () => expect(innermost(forAnn().far()).who()).to.equal('ann'));

  it('has them in JSON', () => expect(JSON.stringify(forAnn().page())).to.equal('{"rows":[{"item":"ann"}]}'));

  it('is itself if it is plain data', () => {
    const shop = Object.assign(new Shop(), { lastRows: null });
    expect(forAnn(shop).rows()).to.equal(shop.lastRows);
  });

  it('is itself if it is an error', () => expect(isView(forAnn().fail())).to.equal(false));
});

describe('what enters a deep view', () => {
  const WAYS = {
    "an override's result": [
      (view) => view.keepPicked(),
      {
        pick() {
          return this.main;
        },
      },
    ],
    'what an override yields': [
      (view) => view.keepYielded(),
      {
        *pick() {
          yield this.main;
        },
      },
    ],
    "a callback's result": [(view) => view.keepAnswer(() => view.main)],
    ...(hasAsyncContext && {
      "an async override's result": [
        (view) => view.keepAwaited(),
        {
          async pick() {
            return this.main;
          },
        },
      ],
      'what a promise resolves to': [(view) => view.keepResolved(Promise.resolve(view.main))],
    }),
  };
  for (const [way, [keep, overrides]] of Object.entries(WAYS)) {
    it(`is real as ${way}`, async () => {
      const shop = new Shop();
      const view = createView(shop, { who: () => 'ann', ...overrides }, { deep: true });
      await keep(view);
      revoke(view);
      expect(shop.kept).to.equal(shop.main);
    });
  }

  it('is itself if it is a listener, so that any caller can remove it', () => {
    const [shop, listener] = [new Shop(), () => {}];
    createView(shop, {}, { deep: true }).on(listener);
    expect(shop.listeners).to.have.members([listener]);
  });

  describe('in an argument that an override has put a part in', () => {
    const signing = {
      prepare(request) {
        request.item = this.main;
        super.prepare(request);
      },
    };

    it("keeps the method's write", () => expect(createView(new Shop(), signing, { deep: true }).send()).to.equal(true));

    it('keeps that write if the caller calls the override', () => {
      const request = {};
      createView(new Shop(), signing, { deep: true }).prepare(request);
      expect(request.isSigned).to.equal(true);
    });

    it('is real, although the override calls nothing', () => {
      const shop = new Shop();
      createView(
        shop,
        {
          prepare(request) {
            request.item = this.main;
          },
        },
        { deep: true },
      ).send();
      expect(shop.request.item).to.equal(shop.main);
    });
  });
});
