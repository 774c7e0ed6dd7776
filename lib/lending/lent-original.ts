import { type Descriptor, describeOwn, isAccessor, ownKeys, unlisted } from '../objects/descriptors.js';
import { chainOf, findProperty, inherit, isClassless, prototypeOf } from '../objects/prototypes.js';
import { realOwn, withoutEnded } from '../objects/real-properties.js';
import { type Bag, type Key, isFunction } from '../objects/values.js';
import { Tally, tallies } from './counts.js';
import { Dispatch, type DispatchOwner, isStuckOn } from './dispatch/dispatch.js';
import { returnDispatch, takeDispatch } from './dispatch/pool.js';
import { quietly } from './dispatch/quietly.js';
import { RealMember } from './dispatch/real-member.js';
import { exclusive, pastDispatch } from './dispatch/whose-call.js';
import { liesAboutKeys, mayBeMadeUp } from './proxies.js';
import type { LoanInForce } from './types.js';

/**
 * `Object.seal` and `Object.freeze` do the same to an accessor. While a dispatch displaces data, the original has
 * this writable key, so that `Object.isFrozen` still tells the two apart.
 */
const UNFROZEN = Symbol('selfview.unfrozen');

/** The prototypes that exclusive loans have put in, each with its original. */
export const exclusivePrototypes = new WeakMap<object, object>();

/** A loan in an original's list. One that outlives its calls is held weakly, so that it can end when it is dropped. */
export interface LoanEntry {
  loan: LoanInForce | WeakRef<LoanInForce>;
  /** Its position in the list, so that removing it needs no search. */
  at: number;
}

/** What the open loans have changed on one original, and how to take it back. */
export class LentOriginal implements DispatchOwner {
  readonly original: object;
  readonly tally = new Tally();
  readonly loans: LoanEntry[] = [];
  /** A dispatch could not be taken off, as after `Object.seal`. So `realKeys` is needed even with no loan open. */
  hasLeftovers = false;
  /** The dispatches that are own properties of the original. */
  readonly #own = new Map<Key, Dispatch>();
  /** An exclusive loan acts as a subclass does: it adds a prototype, and no own key. */
  #subclass: { prototype: object; dispatches: Map<Key, Dispatch> } | undefined;
  #spares: WeakMap<object, Dispatch> | undefined;
  /** Whether the original is a Proxy on which no loan could be undone. Undefined until the first is tried. */
  #lies: boolean | undefined;
  #isMarked = false;
  #isDeletionAllowed: boolean | undefined;

  constructor(original: object) {
    this.original = original;
    tallies.set(original, this.tally);
  }

  addLoan(entry: LoanEntry): void {
    entry.at = this.loans.push(entry) - 1;
  }

  removeLoan(entry: LoanEntry): void {
    const { at } = entry;
    if (this.loans[at] !== entry) return;
    const last = this.loans.pop() as LoanEntry;
    if (at < this.loans.length) this.loans[at] = Object.assign(last, { at });
  }

  prototype(): object | null {
    const prototype = prototypeOf(this.original);
    return prototype !== null && prototype === this.#subclass?.prototype ? prototypeOf(prototype) : prototype;
  }

  /** Whether the original, or the prototype of its exclusive loan, has a dispatch for a key. */
  covers(key: Key): boolean {
    return this.#own.has(key) || this.#subclass?.dispatches.has(key) === true;
  }

  /** The own keys as they would be without loans. */
  realKeys(): Key[] {
    return ownKeys(this.original).filter((key) => key !== UNFROZEN && realOwn(this.original, key) !== undefined);
  }

  /** Puts a dispatch in for a key. False where the original does not allow that. */
  cover(key: Key): boolean {
    if (this.tally.loans === 0) return false;
    const present = this.#own.get(key);
    if (present !== undefined && quietly(() => present.isOn(this.original))) return true;
    this.#uncover(key);
    if (quietly(() => this.#put(key))) return true;
    this.#uncover(key);
    return false;
  }

  #put(key: Key): boolean {
    if ((this.#lies ??= liesAboutKeys(this.original))) return false;
    const own = withoutEnded(this.original, describeOwn(this.original, key));
    return own === undefined ? this.#addKey(key) : this.#displace(key, own);
  }

  /** Puts a dispatch in place of an own property. */
  #displace(key: Key, own: Descriptor): boolean {
    if (!own.configurable || mayBeMadeUp(this.original, key, own)) return false;
    const real = this.#realMember(key, own, own);
    this.tally.noteDisplaced();
    if (own.writable && !isFunction(own.value ?? real.fromTrap)) this.#mark();
    return this.#putOwn(this.#dispatchFor(key, own), real);
  }

  /** Adds a dispatch for a key that the original inherits, has from a Proxy's trap, or lacks. */
  #addKey(key: Key): boolean {
    if (this.#subclass?.dispatches.has(key)) return true;
    if (growsArray(this.original, key)) return false;
    const prototype = this.prototype();
    const inherited = findProperty(prototype, key)?.descriptor;
    const real = this.#realMember(key, undefined, inherited);
    if (!isFunction(inherited?.value)) this.tally.noteDisplaced();
    if (real.fromTrap !== undefined) return this.#allowsDeletion() && this.#putOwn(new Dispatch(key, prototype), real);
    // Libraries know plain data by its prototype, so that must stay.
    if (exclusive.has(this.original) && !isClassless(prototype)) return this.#putInSubclass(key, real);
    return this.#allowsDeletion() && this.#putOwn(takeDispatch(prototype, key), real);
  }

  #putOwn(dispatch: Dispatch, real: RealMember): boolean {
    this.#own.set(dispatch.key, dispatch);
    return dispatch.putOn(this.original, this, real);
  }

  /**
   * A level may lend each bound method at each call, so the dispatch for a function is kept while that stays the same.
   */
  #dispatchFor(key: Key, own: Descriptor): Dispatch {
    const prototype = this.prototype();
    if (!isFunction(own.value)) return new Dispatch(key, prototype);
    const spare = (this.#spares ??= new WeakMap<object, Dispatch>()).get(own.value);
    if (spare?.key === key && spare.hasEnded) return spare;
    const dispatch = new Dispatch(key, prototype);
    this.#spares.set(own.value, dispatch);
    return dispatch;
  }

  /** `shown` is the own or inherited property. Where that has no value, a Proxy's trap may have one. */
  #realMember(key: Key, own: Descriptor | undefined, shown: Descriptor | undefined): RealMember {
    const { original } = this;
    const showsValue = shown !== undefined && (shown.value !== undefined || isAccessor(shown));
    const fromTrap = showsValue ? undefined : quietly(() => (original as Bag)[key]);
    // Only an exclusive loan may change what other callers enumerate.
    const isListed = own?.enumerable === true && exclusive.get(original)?.lentView.hides(key) !== true;
    return new RealMember(key, own, fromTrap, isListed);
  }

  /** A Proxy may refuse every deletion, and would then keep any key that a loan added. */
  #allowsDeletion(): boolean {
    return (this.#isDeletionAllowed ??= quietly(() => Reflect.deleteProperty(this.original, UNFROZEN)) ?? false);
  }

  #mark(): void {
    if (this.#isMarked || !this.#allowsDeletion()) return;
    this.#isMarked = true;
    Reflect.defineProperty(this.original, UNFROZEN, unlisted(undefined));
  }

  #putInSubclass(key: Key, real: RealMember): boolean {
    const { original } = this;
    const above = this.prototype();
    const { prototype, dispatches } = (this.#subclass ??= { prototype: inherit(above), dispatches: new Map() });
    exclusivePrototypes.set(prototype, original);
    if (prototypeOf(prototype) !== above || !Reflect.setPrototypeOf(original, prototype)) return false;
    const dispatch = new Dispatch(key, above);
    if (dispatch.putOn(prototype, this, real)) dispatches.set(key, dispatch);
    else dispatch.end(prototype);
    return dispatches.has(key);
  }

  uncovered<R>(key: Key, action: () => R): R {
    const dispatch = this.#own.get(key);
    if (!this.covers(key)) return action();
    if (dispatch !== undefined && !isStuckOn(this.original, dispatch)) this.#uncover(key);
    try {
      return pastDispatch(key, action);
    } finally {
      this.cover(key);
    }
  }

  #uncover(key: Key): void {
    const dispatch = this.#own.get(key);
    if (dispatch === undefined) return;
    if (dispatch.end(this.original)) returnDispatch(dispatch);
    else this.hasLeftovers = true;
    if (this.hasLeftovers) this.#lies = undefined;
    this.#own.delete(key);
  }

  /** Takes every change back. After a stack overflow it can be called again, to finish. */
  undo(): void {
    // Last in, first out: V8 gives an object its former hidden class back when its newest key is deleted.
    for (const key of [...this.#own.keys()].reverse()) this.#uncover(key);
    if (this.#isMarked) quietly(() => Reflect.deleteProperty(this.original, UNFROZEN));
    this.#isMarked = false;
    if (this.#subclass === undefined) return;
    const { prototype, dispatches } = this.#subclass;
    for (const dispatch of dispatches.values()) dispatch.end(prototype);
    // Another copy of this package may have put its prototype below ours.
    const descendant = chainOf(this.original).find((link) => prototypeOf(link) === prototype);
    if (descendant !== undefined) Reflect.setPrototypeOf(descendant, prototypeOf(prototype));
    this.#subclass = undefined;
  }
}

/** An array would keep the length that a new index gave it. */
function growsArray(object: object, key: Key): boolean {
  return Array.isArray(object) && typeof key === 'string' && /^\d+$/.test(key) && Number(key) >= object.length;
}
