import { NO_PROTOTYPE, cached } from '../../objects/tables.js';
import type { Key } from '../../objects/values.js';
import { Dispatch } from './dispatch.js';

// V8 keeps an object's hidden class only if a key that is added again gets the very same accessor. So the instances of
// a class take turns with one dispatch for each inherited key. An instance that finds it taken gets a new one.

const MAX_KEYS = 256;

/** The dispatch for one key. It holds its original while in use, so the pool must not hold it then. */
interface PoolEntry {
  free: Dispatch | undefined;
}

const pools = new WeakMap<object, Map<Key, PoolEntry>>();
const entries = new WeakMap<Dispatch, PoolEntry>();

/** A dispatch for a key that an instance of a prototype inherits or lacks. */
export function takeDispatch(prototype: object | null, key: Key): Dispatch {
  const pool = cached(pools, prototype ?? NO_PROTOTYPE, () => new Map<Key, PoolEntry>());
  const entry = pool.get(key);
  if (entry === undefined) return addEntry(pool, new Dispatch(key, prototype));
  const { free } = entry;
  entry.free = undefined;
  return free ?? new Dispatch(key, prototype);
}

/** Only the first dispatch for a key is pooled, since the hidden class was made with that one. */
function addEntry(pool: Map<Key, PoolEntry>, dispatch: Dispatch): Dispatch {
  const entry = { free: undefined };
  if (pool.size > MAX_KEYS) pool.clear();
  pool.set(dispatch.key, entry);
  entries.set(dispatch, entry);
  return dispatch;
}

/** Gives a dispatch that was taken off its original back to its pool, if it has one. */
export function returnDispatch(dispatch: Dispatch): void {
  const entry = entries.get(dispatch);
  if (entry !== undefined) entry.free = dispatch;
}
