import { viewOf } from '../../contract/registry.js';
import { markWrapper, unwrap } from '../../contract/wrapped.js';
import { afterSettling, isNativePromise, isSilenced } from '../../lending/promises.js';
import { cached } from '../../objects/tables.js';
import type { Fn, Key } from '../../objects/values.js';
import { factsOf } from '../../source/functions.js';
import { show, showAll } from './show.js';

/** One call. It has no outcome while it runs. */
export interface RecordedCall {
  readonly key: Key;
  readonly fn: Fn;
  args: unknown[];
  outcome: 'returned' | 'threw' | undefined;
  value: unknown;
  /** The arguments as they were given, and the result as it came. Either may be changed later. */
  readonly shownArgs: string;
  shownValue: string;
  /** For a promise: what it has come to. */
  settlement: Settlement | undefined;
  isCleared: boolean;
}

/** A call in one record. */
export interface Entry {
  readonly call: RecordedCall;
  /** The keys that lead from the outermost double to the part that was called. */
  readonly path: readonly Key[];
  readonly depth: number;
}

/** What is known of a promise. */
export interface Settlement {
  state: 'pending' | 'resolved' | 'rejected';
  shown: string;
}

/** Whether a value is being turned into text. It is reset when that ends. */
let isShowing = false;

/** Showing a value may use the very object that is doubled, such as `JSON`. Those calls are not the test's. */
export const isShowingValue = (): boolean => isShowing;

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
  /** The calls that have begun and not yet returned, outermost first. */
  readonly running: RecordedCall[] = [];
  #entries: Entry[] = [];
  /** This record, and that of the double's class if it has one. */
  readonly #records: CallRecord[];
  readonly #settlements = new WeakMap<object, Settlement>();
  readonly #followers = new WeakMap<object, Promise<unknown>>();

  constructor(ofClass?: CallRecord) {
    this.#records = ofClass === undefined ? [this] : [this, ofClass];
  }

  /** The calls to the part at a path, and to its own parts. */
  entriesWithin(part: readonly Key[]): Entry[] {
    return this.#entries.filter(({ call, path }) => !call.isCleared && part.every((key, at) => path[at] === key));
  }

  /** Takes those calls out of every record that has them. */
  clear(part: readonly Key[]): void {
    // A class does not know the records of its instances, so each call lets go of its values.
    for (const { call } of this.entriesWithin(part))
      Object.assign(call, { isCleared: true, args: [], value: undefined });
    for (const record of this.#records) record.#entries = record.entriesWithin([]);
  }

  /** Notes that a call begins. It must end with `returned` or `threw`. */
  begin(path: readonly Key[], key: Key, fn: Fn, args: unknown[]): RecordedCall {
    const call: RecordedCall = {
      key,
      fn,
      args: [...args],
      outcome: undefined,
      value: undefined,
      shownArgs: unrecorded(showAll, args),
      shownValue: '',
      settlement: undefined,
      isCleared: false,
    };
    for (const record of this.#records) {
      record.#entries.push({ call, path, depth: record.running.length });
      record.running.push(call);
    }
    return call;
  }

  /** Notes a call's result, and gives what the caller is to get. */
  returned(call: RecordedCall, result: unknown): unknown {
    const value = viewOf(result) === undefined && isNativePromise(result) ? this.#watch(result, call.fn) : result;
    call.settlement = this.#settlements.get(value as object);
    return this.#end(call, 'returned', value);
  }

  /** Notes a call's error, and gives it back. */
  threw(call: RecordedCall, error: unknown): unknown {
    return this.#end(call, 'threw', error);
  }

  #end(call: RecordedCall, outcome: 'returned' | 'threw', value: unknown): unknown {
    // After a stack overflow, calls further in may never have ended.
    for (const { running } of this.#records) running.length = running.lastIndexOf(call);
    call.outcome = outcome;
    call.value = call.isCleared ? undefined : value;
    call.shownValue = unrecorded(show, value);
    return value;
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
      const given = isNew && !isSilenced(promise) ? markWrapper(afterSettling(promise), promise) : promise;
      this.#settlements.set(given, settlement);
      return given;
    });
  }
}

/** A key of a part as the double above knows it: dotted. A key of its own stays as it is. */
export function dotted(path: readonly Key[], key: Key): Key {
  return path.length === 0 ? key : [...path, key].map(String).join('.');
}
