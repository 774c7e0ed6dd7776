// One table of cases for every test runner. Each runner's file passes in its own functions, clock and spies.
const { deepStrictEqual, notStrictEqual, strictEqual } = require('node:assert');

module.exports = function declareCases({ calls, createDouble, doubleClass, restoreDoubles }, runner) {
  const { test, useClock, spy, spyOn, countOf, expectCalledWith } = runner;
  const realTimer = setTimeout;

  class Shop {
    #timer;
    #base = 10;
    quote = (count) => this.total(count);
    rate() {
      return 'real';
    }
    total(count) {
      return this.rate(count * this.#base);
    }
    later(hear) {
      this.#timer = setTimeout(() => hear(this.rate()), 50);
    }
    poll(hear) {
      this.#timer = setInterval(() => this.later(hear), 1000);
    }
    async retry() {
      await new Promise((done) => (this.#timer = setTimeout(done, 50)));
      return this.rate();
    }
  }
  const rated = (shop, rate, options) => createDouble(shop, { rate: () => rate }, options);

  const withClock = (title, body) =>
    test(title, async () => {
      const clock = useClock();
      try {
        await body(clock.tick);
      } finally {
        clock.restore();
      }
      strictEqual(setTimeout, realTimer);
    });

  withClock('gives each timer the stubs of the call that set it', (tick) => {
    const [shop, heard] = [new Shop(), []];
    for (const caller of [rated(shop, 'one'), shop, rated(shop, 'two')]) caller.later((rate) => heard.push(rate));
    tick(50);
    deepStrictEqual(heard, ['one', 'real', 'two']);
  });

  withClock('follows an interval that sets a timer', (tick) => {
    const heard = [];
    rated(new Shop(), 'stub').poll((rate) => heard.push(rate));
    tick(1000);
    tick(50);
    deepStrictEqual(heard, ['stub']);
  });

  withClock('keeps pending calls apart, and from other callers', async (tick) => {
    const shop = new Shop();
    const pending = [rated(shop, 'one').retry()];
    strictEqual(shop.total(1), 'real');
    pending.push(rated(shop, 'two').retry());
    tick(50);
    deepStrictEqual(await Promise.all(pending), ['one', 'two']);
  });

  withClock("ends a timer's stubs, and gives the clock its own function back", (tick) => {
    const [fake, heard] = [setTimeout, []];
    rated(new Shop(), 'stub').later((rate) => heard.push(rate));
    restoreDoubles();
    strictEqual(setTimeout, fake);
    tick(50);
    deepStrictEqual(heard, ['real']);
  });

  // These two run in turn, with the runner's own afterEach between them.
  const [shared, exclusive] = [new Shop(), new Shop()];
  test('leaves loans open in one test', async () => {
    await rated(shared, 'stub').retry();
    rated(exclusive, 'stub', { lend: 'exclusive' });
    notStrictEqual(Object.getOwnPropertyDescriptor(shared, 'rate'), undefined);
  });

  test('has none of them in the next', () => {
    deepStrictEqual(Reflect.ownKeys(shared), ['quote']);
    strictEqual(exclusive.total(1), 'real');
  });

  const MAKERS = {
    createDouble: (stubs, options) => createDouble(new Shop(), stubs, options),
    doubleClass: (stubs, options) => new (doubleClass(Shop, stubs, options))(),
  };
  for (const [name, make] of Object.entries(MAKERS)) {
    test(`takes the runner's spies as an option of ${name}`, () => {
      const shop = make({ rate: () => 'stub' }, { spy });
      strictEqual(shop.quote(2), 'stub');
      expectCalledWith(shop.rate, 20);
      expectCalledWith(shop.total, 2);
      expectCalledWith(shop.quote, 2);
      deepStrictEqual(
        calls(shop).map(({ key }) => key),
        ['quote', 'total', 'rate'],
      );
    });

    for (const [key, stubs] of [
      ['rate', {}],
      ['rate', { rate: () => 'real' }],
      ['quote', {}],
    ]) {
      test(`takes a spy on ${key in stubs ? 'the stub' : 'the member'} ${key} of ${name}`, () => {
        const shop = make(stubs);
        const made = spyOn(shop, key);
        strictEqual(shop.quote(2), 'real');
        strictEqual(countOf(made), 1);
        expectCalledWith(shop[key], key === 'rate' ? 20 : 2);
      });
    }
  }

  test('keeps a spy on a double from the real object', () => {
    const shop = new Shop();
    const made = spyOn(createDouble(shop), 'rate');
    shop.total(1);
    strictEqual(countOf(made), 0);
  });
};
