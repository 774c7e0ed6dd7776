import { expect } from 'chai';
import { calls, createDouble, doubleClass, partial, restoreDoubles } from 'selfview/testing';
import { hasAsyncContext, refused } from '../support/helpers.mjs';

class Cards {
  charge() {
    return 'real';
  }
}
class Orders {
  constructor(client) {
    this.client = client;
  }
  place() {
    return this.client.cards.charge();
  }
}
class Client {
  cards = new Cards();
  orders = new Orders(this);
  alias = this.cards;
  #cards = this.cards;
  get pay() {
    return this.#cards;
  }
  find() {
    return this.#cards;
  }
  go() {
    return this.#cards.charge();
  }
}
const stubs = () => ({ cards: partial({ charge: () => 'stub' }) });

describe("a part's stub", () => {
  afterEach(restoreDoubles);
  const WAYS = {
    'a getter': (double) => double.pay.charge(),
    'an alias': (double) => double.alias.charge(),
    "a method's result": (double) => double.find().charge(),
    'a private field': (double) => double.go(),
  };
  for (const deep of [false, true]) {
    for (const [way, call] of Object.entries(WAYS)) {
      it(`holds through ${way} (deep: ${deep})`, () =>
        expect(call(createDouble(new Client(), stubs(), { deep }))).to.equal('stub'));
    }
  }

  it('holds for a sibling', () =>
    expect(createDouble(new Client(), stubs(), { deep: true }).orders.place()).to.equal('stub'));

  it('holds in a class of doubles, for code that has the part itself', () => {
    expect(new (doubleClass(Client, stubs()))().go()).to.equal('stub');
  });

  it('holds for every caller under an exclusive loan, until that ends', () => {
    const client = new Client();
    const { cards } = client;
    createDouble(client, stubs(), { lend: 'exclusive' });
    const during = cards.charge();
    restoreDoubles();
    expect([during, cards.charge()]).to.deep.equal(['stub', 'real']);
  });

  it('holds for every caller of a deep double under an exclusive loan', () => {
    const client = new Client();
    createDouble(client, stubs(), { lend: 'exclusive', deep: true });
    expect(client.cards.charge()).to.equal('stub');
  });

  it('is refused if it is assigned as a partial', () => {
    refused(() => Object.assign(createDouble(new Client()), stubs()), 'INVALID_OVERRIDES', /among the stubs/);
  });

  it('holds if a test assigns it to a part of a deep double', () => {
    const double = createDouble(new Client(), {}, { deep: true });
    double.cards.charge = () => 'stub';
    expect(double.orders.place()).to.equal('stub');
  });

  it('is not seen by other callers', () => {
    const client = new Client();
    createDouble(client, stubs(), { deep: true }).go();
    expect(client.go()).to.equal('real');
  });
});

describe("the object's own calls to the parts of a deep double", () => {
  afterEach(restoreDoubles);
  class Billing {
    client = new Client();
    seen = new Map();
    plugins = [new Cards()];
    options = { hooks: { before: () => 'real' } };
    cancel() {
      this.seen.set(1, 1);
      return this.client.orders.place();
    }
    async later() {
      await null;
      return this.client.cards.charge();
    }
    viaList() {
      return this.plugins[0].charge();
    }
    viaOptions() {
      return this.options.hooks.before();
    }
  }
  const allowing = (real, lend) => createDouble(new Billing(), {}, { deep: true, real, lend });

  const MEMBERS = { cancel: 'client.orders.place', viaList: 'plugins.0.charge', viaOptions: 'options.hooks.before' };
  for (const lend of [undefined, 'exclusive']) {
    for (const [key, member] of Object.entries(MEMBERS)) {
      it(`are stopped by real at ${member} (lend: ${lend})`, () => {
        expect(refused(() => allowing([key], lend)[key](), 'NOT_STUBBED').member).to.equal(member);
      });
    }
  }

  if (hasAsyncContext) {
    it('are stopped after an await', async () => {
      expect(
        (
          await allowing(['later'])
            .later()
            .catch((error) => error)
        ).code,
      ).to.equal('NOT_STUBBED');
    });
  }

  it('run if real names a part above them', () => expect(allowing(['cancel', 'client.*']).cancel()).to.equal('real'));

  it('are stopped beside a part that real names', () => {
    expect(refused(() => allowing(['cancel', 'client.orders.*']).cancel(), 'NOT_STUBBED').member).to.equal(
      'client.cards.charge',
    );
  });

  it('run if real names them by a second key', () => {
    expect(
      allowing(['cancel', 'client.orders.place', 'client.cards.charge', 'client.alias.charge'].reverse()).cancel(),
    ).to.equal('real');
  });

  it('refuse a misspelt part under real', () => {
    refused(() => allowing(['clinet.*']), 'UNKNOWN_MEMBER', /'client'/);
  });

  it('are recorded under the first key of their object', () => {
    const double = allowing();
    double.cancel();
    expect(calls(double).map(({ key }) => key)).to.deep.equal(['cancel', 'client.orders.place', 'client.cards.charge']);
  });

  it('are found by any other key', () => {
    const double = allowing();
    double.cancel();
    expect(calls(double, 'client.alias.charge')).to.have.length(1);
  });

  it('leave the parts as they were after restoreDoubles', () => {
    const billing = new Billing();
    createDouble(billing, {}, { deep: true }).cancel();
    restoreDoubles();
    expect(Reflect.ownKeys(billing.client.cards)).to.deep.equal([]);
  });
});

describe('a double', () => {
  afterEach(restoreDoubles);

  it('refuses a static among the stubs of a class, with the way out', () => {
    class Clock {
      static now() {}
    }
    refused(() => doubleClass(Clock, { now() {} }), 'UNKNOWN_MEMBER', /static.*createDouble/);
  });

  for (const [holder, key] of [
    [Object, 'getOwnPropertySymbols'],
    [Object, 'keys'],
    [Reflect, 'apply'],
    [Array, 'isArray'],
  ]) {
    it(`works while a test has removed ${key}`, () => {
      const real = holder[key];
      let answer;
      try {
        holder[key] = undefined;
        answer = createDouble(new Client(), stubs()).go();
      } finally {
        holder[key] = real;
      }
      expect(answer).to.equal('stub');
    });
  }
});
