import { expect } from 'chai';
import { createView, isView, original, revoke } from 'selfview';
import { can, definePolicy, viewerOf } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';

class Wallet {
  #pin = '1234';
  limit = 100;
  spent = 0;
  notes = { tags: ['a'], at: new Date(0), bytes: Uint8Array.of(1), run() {} };
  constructor(id) {
    this.id = id;
  }
  set pin(pin) {
    this.#pin = pin;
  }
  get title() {
    return `${this.greeting()} ${this.id}`;
  }
  greeting() {
    return 'hello';
  }
  opens(pin) {
    return pin === this.#pin;
  }
  spend(amount) {
    return this.spent + amount <= this.limit && (this.spent += amount) > 0;
  }
  give(make) {
    return make();
  }
  visit(visitor) {
    return visitor(this);
  }
  reset() {
    this.spent = 0;
  }
}
const isOwner = (user, wallet) => user.id === wallet.id;
const policy = definePolicy({ strict: true }).rule(Wallet, {
  visibleIf: (_, wallet) => wallet.id >= 0,
  visible: { id: true, spent: isOwner, title: true, notes: true, missing: true, reset: true },
  writable: { pin: isOwner },
  callable: { opens: true, spend: isOwner, give: true, visit: true },
  overrides: {
    greeting() {
      return `hello ${viewerOf(this).id},`;
    },
  },
});
const me = { id: 1 };
const see = (value) => policy.view(new Wallet(1), me).give(() => value);

describe('a strict view', () => {
  it('has only what is listed, live', () => {
    const wallet = new Wallet(2);
    const user = { ...me };
    const seen = policy.view(wallet, user);
    expect(Object.keys(seen)).to.deep.equal(['id', 'title', 'notes']);
    expect(seen.title).to.equal('hello 1, 2');
    expect(seen.limit).to.equal(undefined);
    expect(seen.reset).to.equal(undefined);
    expect('spent' in seen).to.equal(false);
    expect('opens' in seen).to.equal(true);
    expect(seen instanceof Wallet).to.equal(true);
    expect(seen.constructor).to.equal(Wallet);
    expect(`${seen}`).to.equal('[object Object]');
    expect(original(seen)).to.equal(wallet);
    user.id = 2;
    wallet.spent = 5;
    expect(seen.spent).to.equal(5);
    wallet.id = -1;
    expect({ ...seen }).to.deep.equal({});
    expect(can(seen, 'read', 'id')).to.equal(false);
  });

  it('trusts a callable method with the whole object', () => {
    const [mine, other] = policy.view([new Wallet(1), new Wallet(2)], me);
    mine.pin = '0000';
    expect(mine.spend(5000)).to.equal(false);
    expect(mine.spend(60)).to.equal(true);
    expect(mine.spent).to.equal(60);
    expect(mine.opens('0000')).to.equal(true);
    expect(mine.pin).to.equal(undefined);
    expect(mine.visit((self) => self === mine)).to.equal(true);
    expect(refused(() => other.spend(1), 'CALL_REFUSED', /'spend' of Wallet/).member).to.equal('spend');
    expect(
      [
        ['call', 'spend'],
        ['call', 'reset'],
        ['write', 'pin'],
        ['read', 'pin'],
      ].map((asked) => can(mine, ...asked)),
    ).to.deep.equal([true, false, true, false]);
  });

  it('refuses every change that is not listed', () => {
    const wallet = new Wallet(1);
    const seen = policy.view(wallet, me);
    const changes = [
      () => {
        seen.limit = 1;
      },
      () => {
        seen.extra = 1;
      },
      () => delete seen.id,
      () => Object.defineProperty(seen, 'pin', { get: () => 1 }),
      () => Object.freeze(seen),
      () => {
        seen.notes.more = 1;
      },
      () => seen.notes.tags.push('b'),
      () => {
        seen.notes.tags.length = 0;
      },
      () => {
        seen.notes.tags.extra = 1;
      },
      () => {
        seen.__proto__ = null;
      },
    ];
    for (const change of changes) refused(change, 'WRITE_REFUSED');
    seen.notes.at.setTime(5);
    seen.notes.bytes.fill(9);
    expect(JSON.stringify(wallet)).to.equal(JSON.stringify(new Wallet(1)));
  });

  it('lets writable data be changed, and stores no view', () => {
    class Shelf {
      data = { list: [3, 1] };
      map = new Map();
    }
    const shelf = new Shelf();
    const seen = definePolicy({ strict: true })
      .rule(Shelf, { visible: { '*': true }, writable: { '*': true } })
      .view(shelf, me);
    seen.data.list.sort((a, b) => a - b).push(seen);
    seen.data.list[0] = 0;
    Object.defineProperty(seen.data, 'added', { value: 1 });
    expect(seen.data.list.splice(1, 1)).to.deep.equal([3]);
    expect(seen.map.set('a', seen).size).to.equal(1);
    expect(delete seen.data.added).to.equal(true);
    expect(shelf.data.list).to.have.ordered.members([0, shelf]);
    expect(shelf.map.get('a')).to.equal(shelf);
    expect(shelf.data).not.to.have.property('added');
  });

  it("views what comes in the language's own carriers", async () => {
    const rows = [new Wallet(2), new Wallet(-1)];
    const bag = {
      *[Symbol.iterator]() {
        yield* rows;
      },
    };
    const carriers = [new Set(rows), rows.values(), Object.create(bag), Object.assign([...rows], { extra: 1 })];
    for (const carrier of carriers)
      expect([...see(carrier)].map(({ id, limit }) => [id, limit])).to.deep.equal([[2, undefined]]);
    const streamed = [];
    for await (const row of see(
      (async function* () {
        yield* rows;
      })(),
    ))
      streamed.push(row);
    expect([...streamed, await see(Promise.resolve(rows[0])), see(() => rows[0])()].map(isView)).to.deep.equal([
      true,
      true,
      true,
    ]);
    expect(see(carriers[3]).extra).to.equal(undefined);
    expect(see(new Map(rows.entries()).entries()).next().value[0]).to.equal(0);
    expect(see(new URL('https://a.test')).host).to.equal('a.test');
  });

  it('refuses an object that no rule covers', () => {
    refused(() => see(new (class Robot {})()), 'NO_RULE', /Robot in 'give'.*policy\.rule/);
    refused(() => policy.view({ wallets: [] }, me), 'NO_RULE', /as: Class/);
    refused(() => policy.view([{}], me)[0], 'NO_RULE');
    refused(() => policy.view(new Wallet(-1), me), 'NOT_VISIBLE', /Wallet/);
  });

  it('throws real errors, which hold views and nothing uncovered', async () => {
    const plain = new RangeError('no');
    const rich = Object.assign(new RangeError('no', { cause: plain }), {
      wallet: new Wallet(2),
      driver: [new (class Driver {})()],
    });
    const thrown = (error) => {
      try {
        policy.view(new Wallet(1), me).give(() => {
          throw error;
        });
      } catch (caught) {
        return caught;
      }
    };
    expect(thrown(plain)).to.equal(plain);
    for (const error of [thrown(rich), await see(Promise.reject(rich)).catch((caught) => caught)]) {
      expect(isView(error)).to.equal(false);
      expect(error instanceof RangeError).to.equal(true);
      expect(error.message).to.equal('no');
      expect(error.cause === plain).to.equal(true);
      expect(error.wallet.limit).to.equal(undefined);
      expect('driver' in error).to.equal(false);
    }
  });

  it('holds beneath a view on top, and ends with its root', () => {
    const seen = policy.view(new Wallet(2), me);
    expect(Object.keys(JSON.parse(JSON.stringify(createView(seen, { notes: 0 }))))).to.deep.equal([
      'id',
      'title',
      'notes',
    ]);
    const { notes, opens } = seen;
    revoke(seen);
    for (const use of [() => notes.tags, opens]) refused(use, 'REVOKED');
  });
});
