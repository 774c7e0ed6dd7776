import {
  type Descriptor,
  type Fn,
  type Key,
  type Property,
  cached,
  describeOwn,
  findProperty,
  ownKeys,
  prototypeOf,
} from '../objects.js';
import { host } from './context.js';
import { dispatchInherited, dispatchOwn } from './dispatch.js';

/** How many originals are lent now, and how many of their own properties are displaced. */
export const flight = { originals: 0, displaced: 0 };

/**
 * Before version 13, V8 gives an object a new hidden class at every change of prototype, which
 * leaves its class's methods slow for good. There the dispatch goes in as own keys.
 */
const DISPATCH_AS_OWN_KEYS = parseInt(host?.versions?.v8 ?? '13') < 13;

/** What calls in flight have changed on one original, and how to take it back. */
class Changes {
  loans = 0;
  readonly #original: object;
  /** The prototype that the original has without loans, and the one that they gave it. */
  readonly prototype: object | null;
  dispatch: object | null;
  readonly #inherited = new Set<Key>();
  /** The accessors put in as own keys, each with the property that it displaced. */
  readonly own = new Map<Key, { get: Fn | undefined; saved: Descriptor | undefined }>();

  constructor(original: object) {
    this.#original = original;
    this.prototype = this.dispatch = prototypeOf(original);
  }

  /** Makes a key ask whose call it is. False where the original does not allow that. */
  cover(key: Key): boolean {
    const saved = describeOwn(this.#original, key);
    if (saved !== undefined)
      return saved.get === (this.own.get(key) ?? { get: null }).get || this.#displace(key, saved);
    if (DISPATCH_AS_OWN_KEYS)
      return this.#put(key, dispatchInherited(this.prototype, key, changeKey).accessor, undefined);
    if (this.#inherited.has(key)) return true;
    const { layer } = dispatchInherited(this.dispatch, key, changeKey);
    if (prototypeOf(this.#original) !== this.dispatch || !Reflect.setPrototypeOf(this.#original, layer)) return false;
    this.dispatch = layer;
    this.#inherited.add(key);
    return true;
  }

  #displace(key: Key, saved: Descriptor): boolean {
    return saved.configurable === true && this.#put(key, dispatchOwn(this.#original, key, saved), saved);
  }

  #put(key: Key, accessor: Descriptor, saved: Descriptor | undefined): boolean {
    this.uncover(key);
    if (!Reflect.defineProperty(this.#original, key, accessor)) return false;
    this.own.set(key, { get: accessor.get, saved });
    if (saved !== undefined) flight.displaced++;
    return true;
  }

  /**
   * Gives a key its real property back, unless other code has deleted or redefined it since. Tells whether it
   * was covered.
   */
  uncover(key: Key): boolean {
    const entry = this.own.get(key);
    if (entry === undefined) return this.#inherited.has(key);
    this.own.delete(key);
    if (entry.saved !== undefined) flight.displaced--;
    if (describeOwn(this.#original, key)?.get !== entry.get) return true;
    if (entry.saved === undefined) Reflect.deleteProperty(this.#original, key);
    else Reflect.defineProperty(this.#original, key, entry.saved);
    return true;
  }

  undo(): void {
    // Last in, first out: V8 gives an object its former hidden class back when its newest key is deleted.
    for (const key of [...this.own.keys()].reverse()) this.uncover(key);
    if (this.#inherited.size > 0 && prototypeOf(this.#original) === this.dispatch)
      Reflect.setPrototypeOf(this.#original, this.prototype);
  }
}

const lent = new WeakMap<object, Changes>();

const changesOf = (original: unknown): Changes | undefined =>
  flight.originals === 0 ? undefined : lent.get(original as object);

/** Counts one more loan of an original. */
export function open(original: object): void {
  if (cached(lent, original, () => new Changes(original)).loans++ === 0) flight.originals++;
}

/** Puts the dispatch in for some keys of a lent original, and returns those for which it cannot. */
export function cover(original: object, keys: readonly Key[]): Key[] {
  const changes = changesOf(original);
  return keys.filter((key) => {
    try {
      return !changes?.cover(key);
    } catch {
      // An original that is itself a Proxy may refuse by throwing.
      return true;
    }
  });
}

/** Counts one loan fewer. After the last, the original is as it would have been without any. */
export function close(original: object): void {
  const changes = changesOf(original);
  if (changes === undefined || --changes.loans > 0) return;
  lent.delete(original);
  flight.originals--;
  changes.undo();
}

/** Whether an original is lent now. */
export const isLent = (original: object): boolean => changesOf(original) !== undefined;

/** Runs a change to one key on the real property, rather than on the dispatch. */
export function changeKey(original: unknown, key: Key, change: () => boolean): boolean {
  const changes = changesOf(original);
  if (!changes?.uncover(key)) return change();
  try {
    return change();
  } finally {
    cover(original as object, [key]);
  }
}

/** An own property as it would be without loans. */
export function realOwn(original: object, key: Key): Descriptor | undefined {
  const descriptor = describeOwn(original, key);
  if (descriptor?.get === undefined) return descriptor;
  const entry = changesOf(original)?.own.get(key);
  return entry?.get === descriptor.get ? entry.saved && { ...entry.saved } : descriptor;
}

/** The own keys as they would be without loans. */
export function realKeys(original: object): Key[] {
  const keys = ownKeys(original);
  return isLent(original) ? keys.filter((key) => realOwn(original, key) !== undefined) : keys;
}

/** The prototype as it would be without loans. */
export function realPrototype(original: object): object | null {
  const prototype = prototypeOf(original);
  const changes = changesOf(original);
  return changes?.dispatch === prototype ? changes.prototype : prototype;
}

/** An own or inherited property as it would be without loans. */
export function realProperty(original: object, key: Key): Property | undefined {
  const descriptor = realOwn(original, key);
  return descriptor === undefined ? findProperty(realPrototype(original), key) : { holder: original, descriptor };
}
