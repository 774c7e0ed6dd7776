import { type Descriptor, describeOwn } from '../objects/descriptors.js';
import { chainOf, inherit, isClassless, prototypeOf } from '../objects/prototypes.js';
import { type Fn, type Key, isObject } from '../objects/values.js';
import { host } from './context.js';
import { type ChangeKey, dispatchInherited, dispatchOwn, exclusive, sharedDispatch } from './dispatch.js';
import type { LentView, LoanInForce } from './scope.js';

/** How many originals are lent now, and how many of their keys cannot be read without asking whose call it is. */
export const loanCounts = { originals: 0, displaced: 0 };

/**
 * Before version 13, V8 gives an object a new hidden class at every change of prototype, which
 * leaves its class's methods slow for good. There the dispatch of a call goes in as own keys.
 */
const DISPATCH_AS_OWN_KEYS = parseInt(host?.versions?.v8 ?? '13') < 13;

const exclusivePrototypes = new WeakMap<object, object>();

/** The borrower of the exclusively lent original that an object inherits from, or is a Proxy over. */
export function exclusiveViewBehind(object: object): LentView | undefined {
  const loans = chainOf(object).map((link) => exclusive.get(exclusivePrototypes.get(link) ?? link));
  return loans.find(isObject)?.lentView;
}

/** What the loans in flight have changed on one original, and how to take it back. */
export class Changes {
  readonly loans: LoanInForce[] = [];
  /** The prototype that the original has without loans, and the one that they gave it. */
  readonly prototype: object | null;
  dispatch: object | null;
  /** The accessors put in as own keys, each with the property that it displaced. */
  readonly own = new Map<Key, { get: Fn | undefined; saved: Descriptor | undefined }>();
  readonly #original: object;
  readonly #changeKey: ChangeKey;
  #inherited: Set<Key> | undefined;
  /** The prototype that exclusive loans have put in. */
  #exclusive: object | undefined;

  constructor(original: object, changeKey: ChangeKey) {
    this.#original = original;
    this.#changeKey = changeKey;
    this.prototype = this.dispatch = prototypeOf(original);
  }

  /** Makes a key ask whose call it is. False where the original does not allow that. */
  cover(key: Key): boolean {
    const saved = describeOwn(this.#original, key);
    if (saved !== undefined) return this.#isCovered(key, saved) || this.#displace(key, saved);
    if (this.#inherited?.has(key)) return true;
    if (exclusive.has(this.#original)) return this.#coverExclusively(key);
    if (DISPATCH_AS_OWN_KEYS) return this.#put(key, sharedDispatch(this.prototype, key, this.#changeKey).accessor);
    return this.#inherit(sharedDispatch(this.dispatch, key, this.#changeKey).prototype, key);
  }

  #isCovered(key: Key, { get }: Descriptor): boolean {
    return get !== undefined && get === this.own.get(key)?.get;
  }

  #displace(key: Key, saved: Descriptor): boolean {
    return saved.configurable === true && this.#put(key, dispatchOwn(this.#original, key, saved), saved);
  }

  /**
   * An exclusive loan is as a subclass, and adds no own key. Plain data has no class, and is known by its
   * prototype.
   */
  #coverExclusively(key: Key): boolean {
    const accessor = dispatchInherited(this.prototype, key, this.#changeKey, this.#original);
    if (isClassless(this.prototype)) return this.#put(key, accessor);
    this.#exclusive ??= inherit(this.dispatch);
    exclusivePrototypes.set(this.#exclusive, this.#original);
    Object.defineProperty(this.#exclusive, key, accessor);
    return this.#inherit(chainOf(this.dispatch).includes(this.#exclusive) ? this.dispatch : this.#exclusive, key);
  }

  #inherit(dispatch: object | null, key: Key): boolean {
    if (prototypeOf(this.#original) !== this.dispatch || !Reflect.setPrototypeOf(this.#original, dispatch))
      return false;
    this.dispatch = dispatch;
    (this.#inherited ??= new Set()).add(key);
    return true;
  }

  #put(key: Key, accessor: Descriptor, saved?: Descriptor): boolean {
    this.uncover(key);
    if (!Reflect.defineProperty(this.#original, key, accessor)) return false;
    this.own.set(key, { get: accessor.get, saved });
    if (saved !== undefined) loanCounts.displaced++;
    return true;
  }

  /**
   * Gives a key its real property back, unless other code has deleted or redefined it. Tells whether it was
   * covered.
   */
  uncover(key: Key): boolean {
    const entry = this.own.get(key);
    if (entry === undefined) return this.#inherited?.has(key) ?? false;
    this.own.delete(key);
    if (entry.saved !== undefined) loanCounts.displaced--;
    if (describeOwn(this.#original, key)?.get !== entry.get) return true;
    if (entry.saved === undefined) Reflect.deleteProperty(this.#original, key);
    else Reflect.defineProperty(this.#original, key, entry.saved);
    return true;
  }

  undo(): void {
    // Last in, first out: V8 gives an object its former hidden class back when its newest key is deleted.
    for (const key of [...this.own.keys()].reverse()) this.uncover(key);
    const hasDispatch = this.#inherited !== undefined && prototypeOf(this.#original) === this.dispatch;
    if (hasDispatch) Reflect.setPrototypeOf(this.#original, this.prototype);
  }
}
