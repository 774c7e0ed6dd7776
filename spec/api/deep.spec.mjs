import { expect } from 'chai';
import { createView, defineView, hidden, isView, original, revoke } from 'selfview';
import { calls, createDouble, partial } from 'selfview/testing';
import { Client, Resource } from '../support/clients.mjs';
import { endLoanIfKept, expectShape, forEachShape, hasAsyncContext, refused } from '../support/helpers.mjs';

forEachShape('a deep view', (view) => {
  const forUser = (client, name, options) => view(client, { user: () => name }, { deep: true, ...options });

  const WAYS = {
    'a part': (client) => client.refunds.whoAmI(),
    'a part of a part': (client) => client.chat.messages.whoAmI(),
    'a closure that was taken off its part': ({ aliases: { who } }) => who(),
    'an item of a list': (client) => client.plugins[0].whoAmI(),
    'a callback of map': (client) => client.plugins.map((plugin) => plugin.whoAmI())[0],
    'a value of a Map': (client) => client.byName.get('refunds').whoAmI(),
    'the iterator of a Map': (client) => [...client.byName.values()][0].whoAmI(),
    'forEach of a Map': (client) => {
      let user;
      client.byName.forEach((resource) => (user = resource.whoAmI()));
      return user;
    },
    'a spread copy': (client) => ({ ...client.chat }).messages.whoAmI(),
    "a method's result": (client) => client.resource('refunds').whoAmI(),
  };
  for (const [way, ask] of Object.entries(WAYS)) {
    it(`gives its overrides through ${way}, and to nobody else`, () => {
      const client = new Client();
      expect(ask(forUser(client, 'Ann'))).to.equal('Ann');
      expect(ask(client)).to.equal('nobody');
    });
  }

  it('has the same part each time, of the same class', () => {
    const deep = forUser(new Client(), 'Ann');
    expect(deep.refunds).to.equal(deep.refunds);
    expect(deep.byName.get('refunds')).to.equal(deep.refunds);
    expect(deep.refunds).to.be.instanceOf(Resource);
    expect(deep.refunds.constructor).to.equal(Resource);
  });

  it('gives itself where a part holds the original', () => {
    const deep = view(new Client(), { log: hidden }, { deep: true });
    expect(deep.refunds.client).to.equal(deep);
  });

  for (const key of ['made', 'key', 'ready']) {
    it(`gives the date, bytes or promise under ${key} as it is`, () => {
      const client = new Client();
      expect(forUser(client, 'Ann')[key]).to.equal(client[key]);
    });
  }

  const STORES = {
    push: (deep) => deep.log.push(deep.refunds),
    assignment: (deep) => (deep.log[0] = deep.refunds),
    'an argument': (deep) => deep.keep(deep.refunds),
    'a list in an argument': (deep) => deep.keep([deep.refunds]),
  };
  for (const [way, store] of Object.entries(STORES)) {
    it(`stores the real part by ${way}`, () => {
      const client = new Client();
      store(forUser(client, 'Ann'));
      expect(client.log.flat()[0]).to.equal(client.refunds);
    });
  }

  it('leaves the original as it was', () => {
    const client = new Client();
    const before = Object.create(Client.prototype, Object.getOwnPropertyDescriptors(client));
    forUser(client, 'Ann').chat.messages.whoAmI();
    expectShape(client, before);
  });

  it('ends its parts with revoke', () => {
    const deep = forUser(new Client(), 'Ann');
    const { messages } = deep.chat;
    revoke(deep);
    refused(() => messages.whoAmI(), 'REVOKED');
  });

  it("refuses a part's call where the original cannot be lent", () => {
    refused(() => forUser(Object.freeze(new Client()), 'Ann').refunds.whoAmI(), 'LOAN_IMPOSSIBLE');
  });

  it('serves its parts under an exclusive loan', () => {
    const deep = forUser(new Client(), 'Ann', { lend: 'exclusive' });
    expect(deep.refunds.whoAmI()).to.equal('Ann');
    revoke(deep);
  });

  if (hasAsyncContext) {
    it('keeps concurrent users apart', async () => {
      const client = new Client();
      const users = [forUser(client, 'Ann'), client, forUser(client, 'Bob')];
      const answers = await Promise.all(users.map((user) => user.refunds.create()));
      expect(answers).to.deep.equal(['/refunds Ann', '/refunds nobody', '/refunds Bob']);
    });

    it('gives its overrides to the later requests of a result', async () => {
      const pages = [];
      for await (const page of forUser(new Client(), 'Ann').refunds.list()) pages.push(page);
      expect(pages).to.deep.equal(['/page1 Ann', '/page2 Ann']);
    });
  } else {
    it("refuses a part's async call without an async context", () => {
      refused(() => forUser(new Client(), 'Ann').refunds.create(), 'NO_ASYNC_CONTEXT');
    });
  }
});

describe('the option deep', () => {
  it('reads no part before it is asked for', () => {
    let reads = 0;
    const client = Object.defineProperty(new Client(), 'lazy', { get: () => [++reads], enumerable: true });
    const deep = createView(client, { user: () => 'Ann' }, { deep: true });
    expect(reads).to.equal(0);
    expect(isView(deep.lazy)).to.equal(true);
  });

  it('is off by default, and with false', () => {
    const client = new Client();
    expect(createView(client).refunds).to.equal(client.refunds);
    expect(createView(client, {}, { deep: false }).refunds).to.equal(client.refunds);
  });

  it('serves defineView, with locals', () => {
    const ForUser = defineView(
      {
        user() {
          return this.name;
        },
      },
      { deep: true },
    );
    expect(ForUser(new Client(), { name: 'Ann' }).refunds.whoAmI()).to.equal('Ann');
  });

  it('holds for a view on top, with the overrides of both', () => {
    const lower = createView(new Client(), { user: () => 'Ann' }, { deep: true });
    const upper = createView(lower, {
      user() {
        return `${super.user()}!`;
      },
    });
    expect(upper.refunds.whoAmI()).to.equal('Ann!');
    expect(lower.refunds.whoAmI()).to.equal('Ann');
  });

  it('lets original give the real part', () => {
    const client = new Client();
    expect(original(createView(client, {}, { deep: true }).refunds)).to.equal(client.refunds);
  });

  it('is refused unless it is a boolean', () => {
    refused(() => createView(new Client(), {}, { deep: 1 }), 'INVALID_OPTION', /deep/);
  });

  it("is refused beside lend: 'never'", () => {
    refused(() => createView(new Client(), {}, { deep: true, lend: 'never' }), 'INVALID_OPTION', /never/);
  });

  it('is refused for a primitive', () => {
    refused(() => createView(5, {}, { deep: true }), 'INVALID_OPTION', /deep/);
  });
});

describe('a deep double', () => {
  const stubs = { user: () => 'stub' };

  it("records a part's calls under dotted keys", () => {
    const double = createDouble(new Client(), stubs, { deep: true });
    double.chat.messages.whoAmI();
    expect(calls(double).map(({ key }) => key)).to.deep.equal(['chat.messages.whoAmI', 'user']);
    endLoanIfKept(double);
  });

  it('takes partial stubs beside the parts that it makes', () => {
    const chat = partial({
      messages: partial({
        create() {
          return `stub for ${this.whoAmI()}`;
        },
      }),
    });
    const double = createDouble(new Client(), { ...stubs, chat }, { deep: true });
    expect(double.chat.messages.create()).to.equal('stub for stub');
    expect(double.refunds.whoAmI()).to.equal('stub');
    endLoanIfKept(double);
  });

  it('keeps a partial stub of a getter that makes a new part each time', () => {
    class Making extends Client {
      get fresh() {
        return new Resource(this, '/fresh');
      }
    }
    const double = createDouble(new Making(), { fresh: partial({ whoAmI: () => 'stub' }) }, { deep: true });
    expect(double.fresh.whoAmI()).to.equal('stub');
    endLoanIfKept(double);
  });

  it('points to partial for a stub with a dotted key', () => {
    refused(() => createDouble(new Client(), { 'refunds.create'() {} }, { deep: true }), 'UNKNOWN_MEMBER', /partial/);
  });

  for (const deep of [true, undefined]) {
    const double = (real) => createDouble(new Client(), stubs, { deep, real });

    it(`lets real stop a part of a part (deep: ${deep})`, () => {
      expect(refused(() => double([]).chat.messages.whoAmI(), 'NOT_STUBBED').member).to.equal('chat.messages.whoAmI');
    });

    it(`lets real stop a part in a list (deep: ${deep})`, () => {
      refused(() => double([]).plugins[0].whoAmI(), 'NOT_STUBBED');
    });

    it(`lets real allow a dotted key (deep: ${deep})`, () => {
      const allowing = double(['chat.messages.whoAmI']);
      expect(allowing.chat.messages.whoAmI()).to.equal('stub');
      endLoanIfKept(allowing);
    });

    it(`refuses a misspelt dotted key under real (deep: ${deep})`, () => {
      refused(() => double(['chat.messages.whoAmi']), 'UNKNOWN_MEMBER', /whoAmI/);
    });
  }
});
