import type { View } from '../../../contract/level.js';
import { ITERATOR_KEYS, STEP_KEYS } from '../../../lending/iterators.js';
import { findProperty, keysAlong } from '../../../objects/prototypes.js';
import { type Key, isFunction } from '../../../objects/values.js';
import { factsOf } from '../../../source/functions.js';
import { viewIterator } from '../../guards/promises-and-iterators.js';
import { isInternalName } from '../../rules/kinds.js';
import { ObjectGuard } from './object.js';

/** Whether an iterator has no methods of its own kind, which a new iterator in its place would lack. */
export function onlyIterates(iterator: object): boolean {
  return 'next' in iterator && !keysAlong(iterator).some((key) => isExtraMethod(iterator, key));
}

function isExtraMethod(iterator: object, key: Key): boolean {
  if (key === 'constructor' || isInternalName(key) || STEP_KEYS.includes(key)) return false;
  const value: unknown = findProperty(iterator, key)?.descriptor.value;
  return isFunction(value) && factsOf(value).kind !== 'native';
}

/** In an open policy, the guard of a stream or a cursor. It keeps its members, and a loop leaves hidden rows out. */
export class IterableGuard extends ObjectGuard {
  override read(key: Key, receiver: unknown, top: View): unknown {
    const { session, unguarded, place, isResult } = this;
    const startsLoop = ITERATOR_KEYS.includes(key) && key in unguarded;
    if (!startsLoop) return super.read(key, receiver, top);
    return () => {
      this.assertLive(key);
      const items = { [key]: () => (unguarded[key] as () => unknown)() };
      return viewIterator(session, items, { place, isResult });
    };
  }
}
