import { inherit } from './prototypes.js';
import type { Key } from './values.js';

/** A Map or a WeakMap. */
interface Cache<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

/** The entry for a key, made on first use. */
export function cached<K, V>(table: Cache<K, V>, key: K, make: () => V): V {
  let value = table.get(key);
  if (value === undefined) table.set(key, (value = make()));
  return value;
}

/** Replaces a null prototype as a WeakMap key, which must be an object. */
export const NO_PROTOTYPE: object = inherit(null);

/** An object that inherits no key. V8 keeps it in fast mode, unlike the result of `Object.create(null)`. */
export type Table<V> = Record<Key, V | undefined>;

const TABLE_PROTOTYPE: object = inherit(null);

/** An empty table. */
export const newTable = <V>(): Table<V> => inherit(TABLE_PROTOTYPE) as Table<V>;

/** Returns its argument, so that a subclass puts its private fields on an object that already exists. */
export class ReturnsArgument {
  constructor(object: object) {
    return object;
  }
}

type KeyNode = WeakMap<object, KeyNode>;

/** Gives one object for each sequence of objects, so that a sequence can be the key of a Map. */
export class CompositeKeys {
  #root: KeyNode | undefined;

  of(first: object, rest: readonly object[]): object {
    if (rest.length === 0) return first;
    const below = (node: KeyNode, item: object): KeyNode => cached(node, item, () => new WeakMap());
    return rest.reduce(below, below((this.#root ??= new WeakMap()), first));
  }
}

/** A cache by two objects, which holds neither. */
export class PairCache<V> {
  readonly #byFirst = new WeakMap<object, WeakMap<object, V>>();

  get(first: object, second: object): V | undefined {
    return this.#byFirst.get(first)?.get(second);
  }

  /** The entry for a pair, made on first use. */
  of(first: object, second: object, make: () => V): V {
    const bySecond = cached(this.#byFirst, first, () => new WeakMap<object, V>());
    return cached(bySecond, second, make);
  }
}
