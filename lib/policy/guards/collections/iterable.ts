import type { View } from '../../../contract/level.js';
import { ITERATOR_KEYS, STEP_KEYS } from '../../../lending/iterators.js';
import { findProperty, keysAlong } from '../../../objects/prototypes.js';
import { type Key, isFunction } from '../../../objects/values.js';
import { factsOf } from '../../../source/functions.js';
import { isInner } from '../../rules/kinds.js';
import { OpenGuard } from '../open.js';
import { seeIterator } from '../passing.js';

/** Whether an iterator has no methods of its own kind, which a new iterator in its place would lack. */
export function onlyIterates(iterator: object): boolean {
  const isExtra = (key: Key): boolean => {
    if (key === 'constructor' || isInner(key) || STEP_KEYS.includes(key)) return false;
    const value: unknown = findProperty(iterator, key)?.descriptor.value;
    return isFunction(value) && factsOf(value).kind !== 'native';
  };
  return 'next' in iterator && !keysAlong(iterator).some(isExtra);
}

/** In an open policy, the guard of a stream or a cursor. It keeps its members, and a loop leaves hidden rows out. */
export class IterableGuard extends OpenGuard {
  override read(key: Key, receiver: unknown, top: View): unknown {
    const { viewing, unguarded, place, made } = this;
    const startsLoop = ITERATOR_KEYS.includes(key) && key in unguarded;
    if (!startsLoop) return super.read(key, receiver, top);
    return () => {
      this.assertLive(key);
      const items = { [key]: () => (unguarded[key] as () => unknown)() };
      return seeIterator(viewing, items, { place, made });
    };
  }
}
