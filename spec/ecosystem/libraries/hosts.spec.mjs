// Libraries and flags that change the ground under a view.
import { AsyncResource } from 'node:async_hooks';
import { effect, reactive } from '@vue/reactivity';
import { expect } from 'chai';
import { buildSync } from 'esbuild';
import { produce } from 'immer';
import { autorun, makeAutoObservable, observable } from 'mobx';
import { createView, revoke } from 'selfview';
import { Account, labelled } from '../../support/classes.mjs';
import { expectShape, forEachShape, refused, warm } from '../../support/helpers.mjs';
import { ecosystem, node, program } from '../../support/processes.mjs';

forEachShape('a view of a store', (view) => {
  it("works on Vue's reactive collections, and effects follow it", () => {
    const map = view(reactive(new Map([[1, 2]])), { name: 'ages' });
    const seen = [];
    effect(() => seen.push(`${map.size}:${map.get(3)}`));
    warm(() => map.size);
    expect(map.set(3, 4) === map).to.equal(true);
    expect([...map]).to.deep.equal([
      [1, 2],
      [3, 4],
    ]);
    expect(seen).to.deep.equal(['1:undefined', '2:4']);
    const list = createView(reactive([1]));
    expect(list.push(2)).to.equal(2);
    expect(list.includes(2)).to.equal(true);
    expect([...list]).to.deep.equal([1, 2]);
  });

  class Cart {
    items = [2, 3];
    constructor(options) {
      makeAutoObservable(this, {}, options);
    }
    price(item) {
      return item;
    }
    get total() {
      return this.items.reduce((sum, item) => sum + this.price(item), 0);
    }
    sum() {
      return this.total;
    }
  }
  const dear = { price: (item) => item * 10 };

  it("computes a MobX class's getters for itself, and leaves the observed ones alone", () => {
    const cart = new Cart();
    const stop = autorun(() => cart.total);
    warm(() => view(cart, dear).total);
    expect(view(cart, dear).total).to.equal(50);
    expect(view(cart, dear).sum()).to.equal(50);
    expect(cart.total).to.equal(5);
    stop();
  });

  it('refuses what MobX has bound or computes out of sight', () => {
    refused(() => view(new Cart({ autoBind: true }), dear).sum(), 'LOAN_IMPOSSIBLE');
    const plain = observable({
      n: 1,
      price: (item) => item,
      get total() {
        return this.price(this.n);
      },
    });
    refused(() => view(plain, dear).total, 'LOAN_IMPOSSIBLE', /'total'/);
    expect(view(plain, dear).n).to.equal(1);
    expect(view(plain, { name: 'marked' }).total).to.equal(1);
  });

  it('is plain data to immer, which leaves the base state alone', () => {
    const row = { stock: 1 };
    const next = produce({ row: view(row, { name: 'eggs' }) }, (draft) => {
      draft.row.stock = 0;
    });
    expect(row.stock).to.equal(1);
    expect(next.row.stock).to.equal(0);
  });
});

describe('a loan', () => {
  it('stays with a callback that AsyncResource.bind has tied to its caller', async () => {
    class Gate {
      #waiting = [];
      label() {
        return 'real';
      }
      wait() {
        return new Promise((resolve) => {
          this.#waiting.push(AsyncResource.bind(() => resolve(this.label())));
        });
      }
      open() {
        for (const go of this.#waiting.splice(0)) go();
      }
    }
    const gate = new Gate();
    const waiting = [createView(gate, labelled('ann')).wait(), gate.wait()];
    createView(gate, labelled('bob')).open();
    expect(await Promise.all(waiting)).to.deep.equal(['ann', 'real']);
  });

  it('ends at revoke, though its call never settles', () => {
    const account = new Account();
    const lower = createView(account, labelled('ann'));
    void createView(lower).visit(() => new Promise(() => {}));
    revoke(lower);
    expectShape(account, new Account());
  });

  const prelude =
    "const { createView } = await import('selfview'); const { Account, labelled } = await import('./spec/support/classes.mjs');";

  it('is refused under zone.js where it would have to follow a promise, unless it is exclusive', () => {
    expect(
      node(
        program(`await import('./spec/ecosystem/support/zone.mjs'); ${prelude}
      const fake = createView(new Account(), labelled('fake'));
      try { fake.chained(); } catch (error) { console.log(fake.report(), error.code); }
      console.log(await createView(new Account(), labelled('fake'), { lend: 'exclusive' }).chained());`),
      ),
    ).to.equal('fake:7 NO_ASYNC_CONTEXT\nfake:7\n');
  });

  it("is refused under zone.js when the library's own async functions are compiled away", () => {
    const contents = `import 'zone.js/node'; import { createView } from 'selfview';
      class Desk { #n = 0; who() { return 'real'; } async ask() { this.#n++; await null; return this.who(); } }
      try { createView(new Desk(), { who: () => 'ann' }).ask().then(console.log); } catch (error) { console.log(error.code); }`;
    const options = {
      bundle: true,
      write: false,
      platform: 'node',
      conditions: ['module'],
      supported: { 'async-await': false },
    };
    const [{ text }] = buildSync({ ...options, stdin: { contents, resolveDir: ecosystem } }).outputFiles;
    expect(node(['--input-type=commonjs'], { input: text })).to.equal('NO_ASYNC_CONTEXT\n');
  });

  it('works with frozen intrinsics, as do built-ins and policies', () => {
    expect(
      node(
        program(
          `${prelude} const { definePolicy } = await import('selfview/policy');
      console.log(await createView(new Account(), labelled('fake')).slow(), createView(new Map([[1, 2]])).get(1), JSON.stringify(definePolicy().view([new Date(0)], {})));`,
          '--frozen-intrinsics',
          '--no-warnings',
        ),
      ),
    ).to.equal('fake:7 2 ["1970-01-01T00:00:00.000Z"]\n');
  });
});
