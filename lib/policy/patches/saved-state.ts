import { viewOf } from '../../contract/registry.js';
import { changeKey, realKeys } from '../../lending/cover.js';
import { mayBeMadeUp } from '../../lending/proxies.js';
import { collectionOf, refill } from '../../objects/built-ins.js';
import { type Descriptor, sameDescriptor } from '../../objects/descriptors.js';
import { isPlainData } from '../../objects/prototypes.js';
import { realOwn } from '../../objects/real-properties.js';
import { cached } from '../../objects/tables.js';
import type { Key } from '../../objects/values.js';

/** The fields of some objects, to be put back without running any setter. */
export class SavedState {
  readonly #properties = new Map<object, Map<Key, Descriptor>>();
  readonly #entries = new Map<object, [unknown, unknown][]>();
  readonly #savedWithStores = new Set<object>();

  /** `withStores` also saves the plain objects and collections that it holds, where a setter may keep its data. */
  save(object: object, withStores: boolean): void {
    if (!withStores) return void this.#saveOne(object);
    const queue = [object];
    for (const holder of queue) {
      if (this.#savedWithStores.has(holder)) continue;
      this.#savedWithStores.add(holder);
      for (const { value } of this.#saveOne(holder).values()) if (isStore(value)) queue.push(value);
    }
  }

  #saveOne(object: object): Map<Key, Descriptor> {
    return cached(this.#properties, object, () => {
      const collection = collectionOf(object);
      if (collection !== undefined) this.#entries.set(object, [...collection.entries]);
      return new Map(realKeys(object).map((key) => [key, realOwn(object, key) ?? {}]));
    });
  }

  restore(): void {
    for (const [object, properties] of this.#properties) {
      for (const key of realKeys(object)) {
        if (!properties.has(key)) changeKey(object, key, () => Reflect.deleteProperty(object, key));
      }
      for (const [key, descriptor] of properties) {
        const now = realOwn(object, key);
        if (sameDescriptor(descriptor, now) || (now !== undefined && mayBeMadeUp(object, key, now))) continue;
        changeKey(object, key, () => Reflect.defineProperty(object, key, descriptor));
      }
    }
    for (const [collection, entries] of this.#entries) refill(collection, entries);
  }
}

function isStore(value: unknown): value is object {
  if (typeof value !== 'object' || value === null || viewOf(value) !== undefined) return false;
  return isPlainData(value) || Array.isArray(value) || collectionOf(value) !== undefined;
}
