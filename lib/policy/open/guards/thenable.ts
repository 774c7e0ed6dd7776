import type { View } from '../../../contract/level.js';
import type { Bag, Fn, Key } from '../../../objects/values.js';
import { CHAINING } from '../../../source/names.js';
import { viewPromise } from '../../guards/promises-and-iterators.js';
import { IterableGuard } from './iterable.js';

/** In an open policy, the guard of a query that a call gave. It runs with no guard when awaited, as a promise does. */
export class ThenableGuard extends IterableGuard {
  override read(key: Key, receiver: unknown, top: View): unknown {
    const { session, unguarded, place, isResult } = this;
    if (!CHAINING.has(key as string) || !(key in unguarded)) return super.read(key, receiver, top);
    return (...args: unknown[]) => {
      this.assertLive(key);
      const promise = viewPromise(session, unguarded, { place, isResult });
      return Reflect.apply((promise as object as Bag)[key] as Fn, promise, args);
    };
  }
}
