import { AsyncResource } from 'node:async_hooks';
import { once } from 'node:events';
import { createServer } from 'node:http';
import timers from 'node:timers';
import { expect } from 'chai';
import { createView, revoke, runWith } from 'selfview';
import { calls, createDouble, partial, restoreDoubles } from 'selfview/testing';
import { installClock } from '../support/clock.mjs';
import { expectShape, refused, shapeOf, sleep } from '../support/helpers.mjs';
import { Outbox } from '../support/outbox.mjs';
import { node, program } from '../support/processes.mjs';

/** It connects at the first query, and runs every callback in the context of that connection. */
class Orders {
  #connection;
  mail() {
    return 'real';
  }
  connect() {
    return (this.#connection ??= new AsyncResource('connection'));
  }
  place(wait = 0) {
    const connection = this.#connection ?? this.connect();
    return new Promise((done) => setTimeout(() => connection.runInAsyncScope(() => done(this.mail())), wait));
  }
  hang() {
    return new Promise(() => this.connect());
  }
}
const mailing = (orders, answer, options) => createDouble(orders, { mail: () => answer }, options);
const sending = (outbox, answer, options) => createDouble(outbox, { send: () => answer }, options);

describe('doubles and their tests', () => {
  afterEach(restoreDoubles);

  describe('restoreDoubles', () => {
    for (const lend of [undefined, 'call', 'lifetime']) {
      it(`ends a loan whose call never settles, given lend: ${lend}`, () => {
        const orders = new Orders();
        void mailing(orders, 'stub', { lend }).hang();
        restoreDoubles();
        expectShape(orders, new Orders());
      });
    }

    it('ends the loan of a part, and of a view on a double', async () => {
      const shop = { orders: new Orders(), others: new Orders() };
      await createDouble(shop, { orders: partial({ mail() {} }) }).orders.place();
      await createView(mailing(shop.others, 'stub')).place();
      restoreDoubles();
      expect([shop.orders, shop.others].flatMap(Reflect.ownKeys)).to.deep.equal([]);
    });

    it('gives a prototype and the global object their properties back', async () => {
      const describeBoth = () => [shapeOf(Orders.prototype), Object.getOwnPropertyDescriptor(globalThis, 'btoa')];
      const before = describeBoth();
      await runWith(mailing(Orders.prototype, 'stub'), () => new Orders().place());
      await runWith(createDouble(globalThis, { btoa() {} }), () => sleep());
      expect(describeBoth()).not.to.deep.equal(before);
      restoreDoubles();
      expect(describeBoth()).to.deep.equal(before);
    });

    it('revokes an exclusive double', () => {
      const orders = new Orders();
      const double = mailing(orders, 'stub', { lend: 'exclusive' });
      restoreDoubles();
      expectShape(orders, new Orders());
      refused(() => double.mail(), 'REVOKED');
    });

    it('leaves another double usable, with its record', async () => {
      const double = mailing(new Orders(), 'stub');
      await double.place();
      restoreDoubles();
      expect(await double.place()).to.equal('stub');
      expect(calls(double, 'mail')).to.have.length(2);
    });

    it('does not revive old work when the double is used again', async () => {
      const orders = new Orders();
      const double = mailing(orders, 'stub');
      await double.place();
      restoreDoubles();
      await double.place();
      expect(await orders.place()).to.equal('real');
    });

    for (const lend of ['lifetime', 'exclusive']) {
      it(`leaves a view with lend: '${lend}' alone`, async () => {
        const view = createView(new Outbox(), { send: () => 'view' }, { lend });
        const reported = new Promise((report) => view.debounce(report));
        restoreDoubles();
        expect(await reported).to.equal('view');
        revoke(view);
      });
    }

    it('leaves the heap flat over 10,000 tests (slow)', () => {
      const code = `import { createDouble, restoreDoubles } from 'selfview/testing';
        import { Outbox } from './spec/support/outbox.mjs';
        const [shared, kept] = [new Outbox(), []];
        async function growthOver(count, keeps) {
          const used = async () => { for (const _ of [1, 2, 3]) await new Promise(setImmediate).then(() => gc()); return process.memoryUsage().heapUsed; };
          const before = await used();
          for (let test = 0; test < count; test++) {
            const double = createDouble(shared, { send() {} });
            createDouble(new Outbox(), {}, { lend: 'exclusive' });
            await new Promise((report) => double.forget(report));
            if (keeps) kept.push(double);
            restoreDoubles();
            if (test % 100 === 0) await new Promise(setImmediate);
          }
          return await used() - before;
        }
        // The engine's weak tables grow in a few steps to a size that they keep. A leak would grow in every round.
        const rounds = [];
        for (const _ of [1, 2, 3, 4]) rounds.push(await growthOver(2500));
        console.log(JSON.stringify([Math.min(...rounds), await growthOver(500, true)]));`;
      const [dropped, kept] = JSON.parse(node(program(code, '--expose-gc')));
      expect(dropped).to.be.below(1e5);
      expect(kept).to.be.above(1e5);
    });
  });

  describe('the work of a loan that has ended', () => {
    let orders;
    beforeEach(async () => {
      orders = new Orders();
      await mailing(orders, 'first').place();
    });

    it('still has its stubs until then', async () => expect(await mailing(orders, 'second').place()).to.equal('first'));

    it('gets the real member', async () => {
      restoreDoubles();
      expect(await orders.place()).to.equal('real');
    });

    it('gets the double that has a call in flight', async () => {
      restoreDoubles();
      expect(await mailing(orders, 'second').place()).to.equal('second');
    });

    it('gets the newest of those', async () => {
      restoreDoubles();
      const [older, newer] = [mailing(orders, 'older'), mailing(orders, 'newer')];
      await newer.place();
      void older.hang();
      expect(await newer.place()).to.equal('newer');
    });

    it('gets no double of another object', async () => {
      restoreDoubles();
      await mailing(orders, 'settled').place();
      void mailing(new Orders(), 'other').hang();
      expect(await orders.place()).to.equal('real');
    });

    it('gets no view', async () => {
      restoreDoubles();
      expect(await createView(orders, { mail: () => 'view' }).place()).to.equal('real');
    });

    it('keeps a call that it makes through a double, after the other has settled', async () => {
      restoreDoubles();
      const double = createDouble(orders, { mail: () => 'second', place: () => sleep().then(() => 'settled') });
      const later = new Promise((done) =>
        runWith(double, async () =>
          orders.connect().runInAsyncScope(() => done(runWith(double, () => sleep(5).then(() => orders.mail())))),
        ),
      );
      expect(await later).to.equal('second');
    });

    it('gets an exclusive double, even before the loan has ended', async () => {
      expect(await mailing(orders, 'exclusive', { lend: 'exclusive' }).place()).to.equal('exclusive');
    });
  });

  it("a view's ended work gets no double", async () => {
    const orders = new Orders();
    await createView(orders, { mail: () => 'view' }).place();
    expect(await mailing(orders, 'stub').place()).to.equal('real');
  });

  it('a call in flight keeps its stubs beside an exclusive double', async () => {
    const orders = new Orders();
    const inFlight = mailing(orders, 'own').place();
    mailing(orders, 'exclusive', { lend: 'exclusive' });
    expect(await inFlight).to.equal('own');
  });

  describe('a server that the first test starts', () => {
    const service = { answer: () => 'real' };
    let server;
    after(() => {
      server.close();
      server = undefined;
    });
    async function ask() {
      server ??= createServer((_, response) => response.end(service.answer())).listen(0, '127.0.0.1');
      if (!server.listening) await once(server, 'listening');
      return (await fetch(`http://127.0.0.1:${server.address().port}`)).text();
    }

    for (const answer of ['first', 'second']) {
      it(`has the stubs of the ${answer} test`, async () => {
        expect(await runWith(createDouble(service, { answer: () => answer }), ask)).to.equal(answer);
      });
    }
    it('has none in a test without a double', async () => expect(await ask()).to.equal('real'));
  });

  describe('a fake clock', () => {
    let clock;
    beforeEach(() => (clock = installClock()));
    afterEach(() => clock.restore());

    it("gives a direct caller's timer no stubs, even where a double moves the clock", () => {
      const [outbox, heard] = [new Outbox(), []];
      const double = sending(outbox, 'stub');
      double.debounce(() => {});
      outbox.retry((sent) => heard.push(sent));
      runWith(double, () => [1, 2, 3].forEach(() => clock.tick(2)));
      expect(heard).to.deep.equal(['real']);
    });

    it('is wrapped once, and has its functions back afterwards', () => {
      const fake = setTimeout;
      for (const answer of ['one', 'two']) sending(new Outbox(), answer).debounce(() => {});
      restoreDoubles();
      expect(setTimeout).to.equal(fake);
    });

    it('is not put back once it has left', () => {
      sending(new Outbox(), 'stub').debounce(() => {});
      clock.restore();
      restoreDoubles();
      expect(setTimeout).to.equal(timers.setTimeout);
    });

    it('keeps no loan for a call that sets no timer', () => {
      const outbox = Object.assign(new Outbox(), { run: () => String(outbox.send()) });
      sending(outbox, 'stub').run();
      expect(Reflect.ownKeys(outbox)).to.deep.equal(['run']);
    });

    for (const [name, holder, key] of [
      ['node:timers', timers, 'setImmediate'],
      ['process', process, 'nextTick'],
      ['a browser', globalThis, 'requestAnimationFrame'],
    ]) {
      it(`is followed in ${key} of ${name}`, () => {
        const [real, due] = [holder[key], []];
        const outbox = Object.assign(new Outbox(), { run: () => holder[key]((extra) => outbox.send() + extra, '!') });
        holder[key] = (callback, extra) => due.push(() => callback(extra));
        try {
          sending(outbox, 'stub').run();
        } finally {
          if (real === undefined) delete holder[key];
          else holder[key] = real;
        }
        expect(due[0]()).to.equal('stub!');
      });
    }

    it('is followed if it was installed before the package was loaded', () => {
      const code = `import timers from 'node:timers';
        const due = [];
        timers.setTimeout = globalThis.setTimeout = (0, (callback) => due.push(callback));
        const { createDouble } = await import('selfview/testing');
        const { Outbox } = await import('./spec/support/outbox.mjs');
        createDouble(new Outbox(), { send: () => 'stub' }).debounce(console.log);
        due[0]();`;
      expect(node(program(code))).to.equal('stub\n');
    });
  });

  it("the runtime's own timers are left as they are", async () => {
    const before = [setTimeout, setInterval, setImmediate, queueMicrotask, process.nextTick];
    await new Promise((report) => sending(new Outbox(), 'stub').debounce(report));
    expect([setTimeout, setInterval, setImmediate, queueMicrotask, process.nextTick]).to.deep.equal(before);
  });
});
