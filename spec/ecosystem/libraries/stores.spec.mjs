// Stores that are Proxies. Vue and MobX are in hosts.spec.mjs.
import { expect } from 'chai';
import { createView, runWith } from 'selfview';
import { proxy, snapshot, subscribe } from 'valtio/vanilla';
import { ecosystem, node, program } from '../../support/processes.mjs';

/** Solid's build for Node has no Proxies, so each program runs with the build for browsers. */
function inSolid(code) {
  const imports = `import { createComputed, createRoot } from 'solid-js';
    import { createMutable, createStore, unwrap } from 'solid-js/store';
    import { createView, original, runWith } from 'selfview';
    const data = { count: 1, rate: 2, get total() { return this.count * this.rate; } };
    const outcome = (action) => { try { return action(); } catch (error) { return error.code; } };`;
  const text = `${imports} console.log(JSON.stringify((() => { ${code} })()));`;
  return JSON.parse(node(program(text, '--conditions=browser'), { cwd: ecosystem }));
}

const SOLID = {
  createStore: `const [store, set] = createStore(data);`,
  createMutable: `const store = createMutable(data), set = (key, value) => (store[key] = value);`,
};

for (const [name, make] of Object.entries(SOLID)) {
  describe(`a view of Solid's ${name}`, () => {
    const run = (code) => inSolid(`${make} const view = createView(store, { rate: 10 }); ${code}`);

    it('reads, and leaves the store as it was', () => {
      expect(run(`return [view.count, view.rate, { ...store }];`)).to.deep.equal([
        1,
        10,
        { count: 1, rate: 2, total: 2 },
      ]);
    });

    it('is followed by a computation', () => {
      const code = `const seen = []; createRoot(() => createComputed(() => seen.push(view.count))); set('count', 3); return seen;`;
      expect(run(code)).to.deep.equal([1, 3]);
    });

    it('refuses a loan, with nothing touched', () => {
      const code = `return [outcome(() => runWith(view, () => store.rate)), Object.getOwnPropertyDescriptor(data, 'rate').value];`;
      expect(run(code)).to.deep.equal(['LOAN_IMPOSSIBLE', 2]);
    });

    it('refuses a getter that Solid has bound to the store', () => {
      expect(run(`return outcome(() => view.total);`)).to.equal('LOAN_IMPOSSIBLE');
    });

    it('is taken by Solid for the store itself', () => {
      expect(run(`return unwrap(view) === data;`)).to.equal(true);
    });
  });
}

describe('a view of a Valtio store', () => {
  function watched() {
    const store = proxy({
      count: 1,
      rate: 2,
      total() {
        return this.count * this.rate;
      },
    });
    const changes = [];
    subscribe(store, () => changes.push(store.count), true);
    return { store, changes, view: createView(store, { rate: 10 }) };
  }

  it('gives its overrides to the methods of the store', () => {
    const { store, view } = watched();
    expect([view.total(), store.total(), snapshot(store).rate]).to.deep.equal([10, 2, 2]);
  });

  it('tells subscribers of a write', () => {
    const { view, changes } = watched();
    view.count = 3;
    expect(changes).to.deep.equal([3]);
  });

  it('tells subscribers of a loan, though nothing has changed', () => {
    const { store, view, changes } = watched();
    expect(runWith(view, () => store.rate)).to.equal(10);
    expect(changes).to.not.deep.equal([]);
    expect(snapshot(store).rate).to.equal(2);
  });

  it('tells subscribers of no read that needs no loan', () => {
    const { view, changes } = watched();
    expect([view.count, view.total()]).to.deep.equal([1, 10]);
    expect(changes).to.deep.equal([]);
  });
});
