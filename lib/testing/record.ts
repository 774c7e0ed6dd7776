import { viewOf } from '../contract/registry.js';
import { markWrapper, unwrap } from '../contract/wrapped.js';
import { afterSettling, isNativePromise } from '../lending/promises.js';
import { cached } from '../objects/tables.js';
import type { Fn, Key } from '../objects/values.js';
import { factsOf } from '../source/functions.js';
import { show, showAll } from './show.js';

/** A call in a double's record. It has no outcome while it runs. */
export interface Entry {
  /** The keys that lead from the outermost double to the part that was called. */
  path: readonly Key[];
  key: Key;
  args: unknown[];
  depth: number;
  outcome: 'returned' | 'threw' | undefined;
  value: unknown;
  /** The arguments as they were given, and the result as it came. Either may be changed later. */
  shownArgs: string;
  shownValue: string;
  /** For a promise: what it has come to. */
  settlement: Settlement | undefined;
}

/** What is known of a promise. */
export interface Settlement {
  state: 'pending' | 'resolved' | 'rejected';
  shown: string;
}

let isShowing = false;

/** To show a value may use the very object that is doubled, such as `JSON`. Those calls are not the test's. */
function unrecorded<T>(showing: (value: T) => string, value: T): string {
  isShowing = true;
  try {
    return showing(value);
  } finally {
    isShowing = false;
  }
}

/** The calls of a double and of its parts, in the order in which they began. */
export class CallRecord {
  entries: Entry[] = [];
  /** The calls that have begun and not yet returned, outermost first. */
  readonly running: { key: Key; fn: Fn }[] = [];
  readonly #settlements = new WeakMap<object, Settlement>();
  readonly #followers = new WeakMap<object, Promise<unknown>>();

  /** Makes a call, and records it. */
  call(path: readonly Key[], key: Key, fn: Fn, args: unknown[], call: () => unknown): unknown {
    if (isShowing) return call();
    const entry: Entry = {
      path,
      key,
      args: [...args],
      depth: this.running.length,
      outcome: undefined,
      value: undefined,
      shownArgs: unrecorded(showAll, args),
      shownValue: '',
      settlement: undefined,
    };
    this.entries.push(entry);
    this.running.push({ key, fn });
    try {
      const result = call();
      entry.value = viewOf(result) === undefined && isNativePromise(result) ? this.#watch(result, fn) : result;
      entry.settlement = this.#settlements.get(entry.value as object);
      entry.outcome = 'returned';
      return entry.value;
    } catch (error) {
      entry.value = error;
      entry.outcome = 'threw';
      throw error;
    } finally {
      entry.shownValue = unrecorded(show, entry.value);
      this.running.pop();
    }
  }

  /**
   * Watching a promise stops its rejection from being reported, so the caller gets one that follows it.
   * A promise that the function may have kept must stay itself, and is watched as it is.
   */
  #watch(promise: Promise<unknown>, fn: Fn): Promise<unknown> {
    if (this.#settlements.has(promise)) return promise;
    return cached(this.#followers, promise, () => {
      const settlement: Settlement = { state: 'pending', shown: '' };
      const note = (state: Settlement['state']) => (value: unknown) =>
        Object.assign(settlement, { state, shown: unrecorded(show, value) });
      void promise.then(note('resolved'), note('rejected'));
      // A lent member's promise already follows the original's.
      const isNew = unwrap(promise) !== promise || factsOf(unwrap(fn) as Fn).returned.isAlwaysNew;
      const given = isNew
        ? markWrapper(
            afterSettling(
              promise,
              (value) => value,
              () => {},
            ),
            promise,
          )
        : promise;
      this.#settlements.set(given, settlement);
      return given;
    });
  }
}

/** Whether an entry is of a call to a part, or to a part of that. */
export function isWithin({ path }: Entry, part: readonly Key[]): boolean {
  return part.every((key, index) => path[index] === key);
}

/** A key of a part as the double above knows it: dotted. A key of its own stays as it is. */
export function dotted(path: readonly Key[], key: Key): Key {
  return path.length === 0 ? key : [...path, key].map(String).join('.');
}
