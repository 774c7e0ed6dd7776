import { reactive } from '@vue/reactivity';
import { expect } from 'chai';
import { BehaviorSubject, delay, filter, firstValueFrom, map, of, switchMap } from 'rxjs';
import { createView, runWith } from 'selfview';
import { expectShape } from '../../support/helpers.mjs';
import { openPrisma } from '../support/prisma/open.mjs';

describe("a view of Prisma's model", () => {
  let db, published;
  beforeEach(async () => {
    db = await openPrisma();
    published = createView(db.post, {
      findMany(query) {
        return super.findMany({ ...query, where: { draft: false } });
      },
    });
  });
  afterEach(() => db.$disconnect());

  it('has the override', async () => {
    expect(await published.findMany()).to.have.length(1);
  });

  it('leaves the model whole', async () => {
    const keys = Reflect.ownKeys(db.post);
    expect(await published.count()).to.equal(2);
    expect(await db.post.findMany()).to.have.length(2);
    expect(Reflect.ownKeys(db.post)).to.have.members(keys);
  });

  it('serves runWith and other callers at once', async () => {
    const list = async () => (await db.user.count(), (await db.post.findMany()).length);
    expect(await Promise.all([runWith(published, list), list()])).to.deep.equal([1, 2]);
  });

  it('does not reach the client of a transaction', async () => {
    expect(await runWith(published, () => db.$transaction((tx) => tx.post.findMany()))).to.have.length(2);
  });
});

describe("Vue's reactive", () => {
  it('can write to a lent original', async () => {
    const room = { heat: 20 };
    const inFlight = runWith(createView(room, { heat: 99 }), async () => {});
    reactive(room).heat++;
    await inFlight;
    expectShape(room, { heat: 21 });
  });
});

describe('an RxJS observable from a member with private state', () => {
  class Ticker {
    #prices = new BehaviorSubject(1);
    #shown = this.#prices.pipe(map(() => this.show()));
    show() {
      return 'real';
    }
    get prices() {
      return this.#prices;
    }
    get shown() {
      return this.#shown;
    }
    now() {
      return this.#prices.pipe(map(() => this.show()));
    }
    soon() {
      return this.#prices.pipe(
        delay(1),
        map(() => this.show()),
      );
    }
  }
  const view = (options) => createView(new Ticker(), { show: () => 'fake' }, options);

  it('runs its operators with the overrides', async () => {
    expect(await firstValueFrom(view().now())).to.equal('fake');
  });

  it('does so from a private field', async () => {
    expect(await firstValueFrom(view().shown)).to.equal('fake');
  });

  it('does so behind more operators', async () => {
    const piped = () => view().now().pipe(filter(Boolean), map(String));
    expect(await firstValueFrom(of(1).pipe(switchMap(piped)))).to.equal('fake');
  });

  it("does so after a delay, with lend: 'lifetime'", async () => {
    expect(await firstValueFrom(view({ lend: 'lifetime' }).soon())).to.equal('fake');
  });

  it('is itself if it is a subject', () => {
    const ticker = new Ticker();
    expect(createView(ticker, { show() {} }).prices).to.equal(ticker.prices);
  });
});
