// How a policy tells dates, bytes, collections and other objects apart.
import { expect } from 'chai';
import { definePolicy } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';
import { Entity, strict } from '../../support/policies.mjs';

const policy = () => strict().rule(Entity, { visible: { value: true } });
const copyOf = (value) => policy().snapshot(new Entity({ value }), {}).value;

/** A Proxy that gives its target's methods bound, as a reactive store does. */
const observed = (target) =>
  new Proxy(target, { get: (_, key) => (typeof target[key] === 'function' ? target[key].bind(target) : target[key]) });

/** Gives a built-in object a prototype that is like its own and is not this realm's, as that of a frame is. */
function foreign(object) {
  const members = Object.getOwnPropertyDescriptors(Object.getPrototypeOf(object));
  return Object.setPrototypeOf(object, Object.create(Object.prototype, members));
}

describe('a snapshot', () => {
  it('has a date for an instance of a subclass of Date', () => {
    class Day extends Date {}
    expect(copyOf(new Day(5))).to.deep.equal(new Date(5));
  });

  for (const [title, wrap] of Object.entries({ 'behind a Proxy': observed, 'of another realm': foreign })) {
    it(`has a Map for one ${title}`, () => void expect(copyOf(wrap(new Map([[1, 2]])))).to.eql(new Map([[1, 2]])));
    it(`has a Set for one ${title}`, () => void expect(copyOf(wrap(new Set([1])))).to.eql(new Set([1])));
  }

  it('has a copy of an ArrayBuffer', () => {
    const bytes = Uint8Array.of(1, 2);
    const copy = copyOf(bytes.buffer);
    bytes.fill(0);
    expect([...new Uint8Array(copy)]).to.deep.equal([1, 2]);
  });

  it('has a copy of a DataView, with none of the memory around it', () => {
    const copy = copyOf(new DataView(Uint8Array.of(1, 2, 3, 4, 5).buffer, 1, 2));
    expect(copy).to.be.instanceOf(DataView);
    expect([...new Uint8Array(copy.buffer)]).to.deep.equal([2, 3]);
  });

  it('takes an instance whose toJSON is no method for no value object', () => {
    class Setting {
      toJSON = true;
    }
    expect(refused(() => copyOf(new Setting()), 'NO_RULE', /Setting/).member).to.equal('value');
  });

  it("awaits an instance of a subclass of Promise, in an open policy's snapshotAsync", async () => {
    class Task extends Promise {}
    const row = { later: Task.resolve({ a: 1 }) };
    expect(await definePolicy().snapshotAsync(row, {})).to.deep.equal({ later: { a: 1 } });
  });
});

describe('a read-only collection with private state, in an open policy', () => {
  class Registry {
    #store = { size: 0 };
    has() {
      return this.#store.size > 0;
    }
    copy() {
      return this.#store.size;
    }
    address() {
      return this.#store.size;
    }
    copyWithin() {
      return grow(this.#store);
    }
    getOrInsertComputed() {
      return grow(this.#store);
    }
  }
  const grow = (store) => ++store.size;
  const see = (value) =>
    definePolicy()
      .rule(Entity, { writable: { value: false } })
      .view(new Entity({ value }), {}).value;

  for (const name of ['copyWithin', 'getOrInsertComputed']) {
    it(`refuses ${name}, whose name says that it changes the collection`, () => {
      const registry = new Registry();
      expect(refused(() => see(registry)[name](), 'WRITE_REFUSED').member).to.equal(name);
      expect(registry.has()).to.equal(false);
    });
  }

  for (const name of ['copy', 'address']) {
    it(`runs ${name}, whose name does not`, () => void expect(see(new Registry())[name]()).to.equal(0));
  }
});
