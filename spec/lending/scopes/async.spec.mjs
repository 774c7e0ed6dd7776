import { expect } from 'chai';
import { createView, revoke } from 'selfview';
import { Account, labelled } from '../../support/classes.mjs';
import { expectShape, forEachShape, hasAsyncContext, isWorkerd, refused, sleep } from '../../support/helpers.mjs';

const outcome = (promise) => promise.catch((error) => error.message);

if (!hasAsyncContext) {
  forEachShape('without an async context', (view) => {
    it('a member that could miss an override is refused before it runs', () => {
      const account = new Account();
      const fake = view(account, labelled('fake'));
      for (const key of ['slow', 'chained', 'stream']) refused(() => fake[key](), 'NO_ASYNC_CONTEXT', /lend: 'never'/);
      refused(() => view(account, labelled('fake'), { lend: 'lifetime' }).remind(), 'NO_ASYNC_CONTEXT');
      expectShape(account, new Account());
    });

    it('any other async member works', async () => {
      const fake = view(new Account(), labelled('fake'));
      expect(await fake.opened()).to.equal(fake);
      expect(await view(new Account(), labelled('fake'), { lend: 'never' }).slow()).to.equal('real:7');
    });
  });
} else {
  forEachShape('an asynchronous loan', (view) => {
    it('keeps calls in flight apart, and lasts until the last has settled', async () => {
      const account = new Account();
      const [ann, ben] = ['ann', 'ben'].map((name) => view(account, labelled(name)));
      const pending = [ann.slow(6), account.slow(4), ben.slow(2), ann.chained(), outcome(ben.broken())];
      expect(account.report()).to.equal('real:7');
      expect(await Promise.all(pending)).to.deep.equal(['ann:7', 'real:7', 'ben:7', 'ann:7', 'ben:7']);
      expect(await ann.opened()).to.equal(ann);
      expectShape(account, new Account());
    });

    it('is made for each step of an async generator, queued or not', async () => {
      const account = new Account();
      const fake = view(account, labelled('fake'));
      for await (const line of fake.stream()) {
        expect(line.slice(0, 4)).to.equal('fake');
        expect(account.report()).to.equal('real:7');
      }
      const stream = fake.stream();
      expect((await Promise.all([stream.next(), stream.next()])).map(({ value }) => value)).to.deep.equal([
        'fake',
        'fake:7',
      ]);
      expectShape(account, new Account());
    });

    it('keeps what other code writes to the original meanwhile', async () => {
      const change = (object) => Object.assign(object, { owner: 'Ben', label: String, guest: 1, dozens: 2 });
      const account = new Account();
      const fake = view(account, { ...labelled('fake'), owner: 'masked', balance: 0 }, { locals: { guest: 0 } });
      const pending = fake.slow(1);
      change(account).balance = 8;
      expect(account.card()).to.equal('Ben:8');
      expect({ ...account }).to.deep.equal({ ...change(new Account()) });
      expect(await pending).to.equal('fake:8');
      expectShape(account, change(new Account()));
    });

    it('spans the calls of several originals', async () => {
      const [ann, ben] = ['ann', 'ben'].map((name) => view(new Account(), labelled(name)));
      const both = ann.visit((first) =>
        ben.visit(async (second) => {
          await sleep();
          return first.label() + second.label();
        }),
      );
      expect(await both).to.equal('annben');
    });

    it("ends with the call, or with lend: 'lifetime' at revoke", async () => {
      const account = new Account();
      const remind = (subject) => new Promise((done) => subject.remind(done));
      const lower = view(account, labelled('fake'), { lend: 'lifetime' });
      const upper = view(lower);
      expect(await remind(upper)).to.equal('fake:7');
      expect(await remind(view(account, labelled('brief')))).to.equal('real:7');
      expect(account.report()).to.equal('real:7');
      const last = remind(lower);
      revoke(lower);
      revoke(upper);
      expectShape(account, new Account());
      expect(await last).to.equal('real:7');
    });
  });

  describe('an asynchronous loan', () => {
    it('hands back promise subclasses and thenables untouched, and keeps what is on a promise', () => {
      class Lazy extends Promise {
        then() {
          throw new Error('started');
        }
      }
      const results = [
        new Lazy(() => {}),
        { then: Lazy.prototype.then },
        Object.assign(Promise.resolve(), { then: Lazy.prototype.then }),
      ];
      const fake = createView(new Account(), labelled('fake'));
      expect(results.map((result) => fake.visit(() => result))).to.have.ordered.members(results);
      expect(fake.visit(() => Object.assign(Promise.resolve(), { cancel: 1 })).cancel).to.equal(1);
    });

    it('leaves a transparent dispatch on an original that other code freezes meanwhile', async () => {
      const account = new Account();
      const pending = createView(account, { ...labelled('fake'), owner: 'masked' }).slow(1);
      Object.freeze(account);
      expect(await pending).to.equal('fake:7');
      expect(account.report()).to.equal('real:7');
      expect(account.owner).to.equal('Ann');
      refused(() => {
        account.owner = 'Ben';
      }, 'READ_ONLY');
    });

    it('resolves super across await in a literal that is stacked twice', async () => {
      const more = {
        async count() {
          await sleep();
          return (await super.count()) + 1;
        },
      };
      expect(await createView(createView({ count: () => 0 }, more), more).count()).to.equal(2);
    });

    it('gives no wrong override in 10,000 interleaved calls by 100 views (slow)', async () => {
      class Ledger extends Account {
        #calls = 0;
        async work(turns, fails) {
          const first = this.label();
          for (let turn = 0; turn < turns; turn++) await (turn === 3 ? sleep() : null);
          this.#calls++;
          if (fails) throw new Error(`${first} ${this.label()} ${this.owner}`);
          return `${first} ${this.label()} ${this.owner}`;
        }
        get calls() {
          return this.#calls;
        }
      }
      const ledger = new Ledger();
      const views = Array.from({ length: 100 }, (_, id) =>
        createView(ledger, { ...labelled(id), owner: id }, { shape: id % 2 ? 'fixed' : 'live' }),
      );
      const wrong = [];
      const check = async (subject, expected, call) => {
        // workerd allows 10,000 timers at a time.
        await (isWorkerd ? null : sleep(call % 5));
        const answer = await outcome(subject.work(call % 7, call % 11 === 0));
        if (answer !== expected) wrong.push(answer);
      };
      await Promise.all(
        Array.from({ length: 10_000 }, (_, call) => {
          const id = (call * 37) % 100;
          return [check(views[id], `${id} ${id} ${id}`, call), call % 10 === 0 && check(ledger, 'real real Ann', call)];
        }).flat(),
      );
      expect(wrong).to.deep.equal([]);
      expect(ledger.calls).to.equal(11_000);
      expectShape(ledger, new Ledger());
    });
  });
}
