import type { Original } from '../api/types.js';
import { identityOf } from '../contract/registry.js';
import { ViewError, mention } from '../errors.js';
import { isObject } from '../objects/values.js';

/** A Map whose keys are compared by their originals. It keeps each key as it was first given, marked or not. */
export class KeyMap<K = unknown, V = unknown> extends Map<K, V> {
  /**
   * The keys that are views, by their originals. The Map itself holds the keys as given, so iteration needs no
   * help.
   */
  readonly #marked = new Map<unknown, K>();

  constructor(entries?: Iterable<readonly [K, V]> | null) {
    // Map's constructor would call `set` before the private field exists.
    super();
    for (const entry of entries ?? []) {
      if (!isObject(entry))
        throw new ViewError(
          'INVALID_ENTRY',
          `Cannot take ${mention(entry)} as an entry of a KeyMap. Pass [key, value] pairs.`,
        );
      this.set(entry[0], entry[1]);
    }
  }

  #stored(key: K | Original<K>): K {
    const identity = identityOf(key);
    return this.#marked.get(identity) ?? (identity as K);
  }

  /** The key as it was first given, or undefined where the map has none like it. */
  getKey(key: K | Original<K>): K | undefined {
    const stored = this.#stored(key);
    return super.has(stored) ? stored : undefined;
  }

  override get(key: K | Original<K>): V | undefined {
    return super.get(this.#stored(key));
  }

  override has(key: K | Original<K>): boolean {
    return super.has(this.#stored(key));
  }

  override set(key: K | Original<K>, value: V): this {
    const identity = identityOf(key);
    if (!Object.is(identity, key) && !super.has(this.#stored(key))) this.#marked.set(identity, key);
    return super.set(this.#stored(key), value);
  }

  override delete(key: K | Original<K>): boolean {
    const stored = this.#stored(key);
    this.#marked.delete(identityOf(key));
    return super.delete(stored);
  }

  override clear(): void {
    this.#marked.clear();
    super.clear();
  }

  /**
   * The value for a key, after setting it if there was none. Newer engines have this on Map, where it would go
   * around `set`.
   */
  getOrInsert(key: K | Original<K>, value: V): V {
    return this.getOrInsertComputed(key, () => value);
  }

  /** The same, with a value that is made only if it is needed. */
  getOrInsertComputed(key: K | Original<K>, make: (key: K) => V): V {
    if (!this.has(key)) this.set(key, make(key));
    return this.get(key) as V;
  }
}
