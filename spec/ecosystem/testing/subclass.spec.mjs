import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import Conf from 'conf';
import Denque from 'denque';
import { LRUCache } from 'lru-cache';
import NodeCache from 'node-cache';
import { createDouble, doubleClass } from 'selfview/testing';

const folder = mkdtempSync(join(tmpdir(), 'selfview-conf-'));
let files = 0;

/** For each class: its arguments, and some work whose results are compared. */
const WORKS = new Map([
  [
    LRUCache,
    {
      args: () => [
        { max: 3, maxSize: 100, sizeCalculation: (value) => value.length, fetchMethod: async (key) => `got ${key}` },
      ],
      async work(cache) {
        for (const key of 'abcd') cache.set(key, key + key);
        const fetched = await Promise.all([cache.fetch('e'), cache.fetch('e'), cache.forceFetch('d')]);
        return [fetched, [...cache], cache.dump(), cache.calculatedSize, cache.set('f', 'f') === cache];
      },
    },
  ],
  [
    Conf,
    {
      args: () => [{ cwd: folder, configName: `${files++}`, defaults: { a: 1 } }],
      work(store) {
        const heard = [];
        store.onDidChange('b.c', (value) => heard.push(value));
        store.set('b.c', 2);
        store.delete('a');
        return [heard, [...store], store.size, store.has('b.c')];
      },
    },
  ],
  [
    Denque,
    {
      args: () => [],
      work(queue) {
        for (let item = 0; item < 5000; item++) queue.push(item);
        return [queue.splice(10, 3, 'a'), queue.shift(), queue.peekAt(9), queue.length];
      },
    },
  ],
  [
    NodeCache,
    {
      args: () => [{ checkperiod: 0 }],
      work(cache) {
        for (let key = 0; key < 1000; key++) cache.set(key, { key });
        return [cache.get(7), cache.del([1, 2]), cache.getStats()];
      },
    },
  ],
]);

/** A stub for every method and every function in a field, each of which only calls `super`. */
function passingThrough(sample) {
  const holders = [sample, Object.getPrototypeOf(sample)];
  const keys = holders.flatMap((holder) =>
    Object.getOwnPropertyNames(holder).filter(
      (key) => typeof Object.getOwnPropertyDescriptor(holder, key).value === 'function',
    ),
  );
  const members = keys
    .filter((key) => key !== 'constructor')
    .map((key) => JSON.stringify(key))
    .map((key) => `${key}(...args) { return super[${key}](...args); }`);
  return new Function(`return { ${members.join()} }`)();
}

describe('with stubs that only pass through', () => {
  after(() => rmSync(folder, { recursive: true }));

  for (const [Class, { args, work }] of WORKS) {
    const make = () => new Class(...args());
    const MAKERS = {
      doubleClass: () => new (doubleClass(Class, passingThrough(make())))(...args()),
      createDouble: () => createDouble(make(), passingThrough(make())),
    };
    for (const [name, makeDouble] of Object.entries(MAKERS)) {
      it(`${name} of ${Class.name} answers as the class does`, async () => {
        expect(await work(makeDouble())).to.deep.equal(await work(make()));
      });
    }
  }
});
