import type { View } from '../../../contract/level.js';
import type { Bag, Fn, Key } from '../../../objects/values.js';
import { CHAINING } from '../../../source/names.js';
import { seePromise } from '../passing.js';
import { IterableGuard } from './iterable.js';

/** In an open policy, the guard of a query that a call gave. It runs with no guard when awaited, as a promise does. */
export class ThenableGuard extends IterableGuard {
  override read(key: Key, receiver: unknown, top: View): unknown {
    const { viewing, unguarded, place, made } = this;
    if (!CHAINING.has(key as string) || !(key in unguarded)) return super.read(key, receiver, top);
    return (...args: unknown[]) => {
      this.assertLive(key);
      const promise = seePromise(viewing, unguarded, { place, made });
      return Reflect.apply((promise as object as Bag)[key] as Fn, promise, args);
    };
  }
}
