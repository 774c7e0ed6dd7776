import { assertWritten } from '../../errors.js';
import { type Descriptor, describeOwn, isAccessor, unlisted } from '../../objects/descriptors.js';
import { findProperty } from '../../objects/prototypes.js';
import { DISPLACEMENT, type Displacement, isDispatch, noteDispatchMethod } from '../../objects/real-properties.js';
import { NO_PROTOTYPE } from '../../objects/tables.js';
import { type Bag, type Fn, type Key, isFunction, isObject } from '../../objects/values.js';
import type { LentView } from '../types.js';
import { quietly } from './quietly.js';
import type { RealMember } from './real-member.js';
import { exclusive, lentViewOf, takePass } from './whose-call.js';

/** What a dispatch needs of the lent original that it was put on. */
export interface DispatchOwner {
  readonly original: object;
  /** Runs an action with the key's dispatch taken off. */
  uncovered<R>(key: Key, action: () => R): R;
  cover(key: Key): boolean;
  /** The original's prototype, as it would be without loans. */
  prototype(): object | null;
}

/** The accessor that a loan puts on an original for one key. At each access it asks whose call is running. */
export class Dispatch implements Displacement {
  readonly key: Key;
  readonly #get: Fn;
  readonly #set: Fn;
  /** What lies above the dispatch once it has ended, as in a copy that was made from the original's descriptors. */
  readonly #prototype: object | null;
  #owner: DispatchOwner | undefined;
  #real!: RealMember;
  /** The receiver in a read of the original. A Proxy's trap may pass its target in place of itself. */
  #alias: unknown;
  /** The function that stands in place of the accessor, if one does. */
  #method: Fn | undefined;
  #isProbing = false;

  constructor(key: Key, prototype: object | null) {
    const { get, set } = Dispatch.#accessorOf(this);
    this.key = key;
    this.#prototype = prototype;
    this.#get = get;
    (get as Fn & Bag)[DISPLACEMENT] = this;
    this.#set = set;
  }

  static #accessorOf(dispatch: Dispatch): { get: Fn; set: Fn } {
    return {
      get(this: unknown): unknown {
        return dispatch.#read(this);
      },
      set(this: unknown, value: unknown): void {
        assertWritten(dispatch.#write(this, value), dispatch.key);
      },
    };
  }

  get hasEnded(): boolean {
    return this.#owner === undefined;
  }

  /** Puts the dispatch on the original or its prototype, and tells whether a read of the original reaches it. */
  putOn(holder: object, owner: DispatchOwner, real: RealMember): boolean {
    this.#owner = owner;
    this.#real = real;
    this.#method = real.fromTrap === undefined ? this.#methodFor(owner.original) : undefined;
    if (this.#method !== undefined) {
      noteDispatchMethod(this.#method, this);
      return Reflect.defineProperty(holder, this.key, { ...unlisted(this.#method), enumerable: real.isListed });
    }
    const accessor = { get: this.#get, set: this.#set, enumerable: real.isListed, configurable: true };
    return Reflect.defineProperty(holder, this.key, accessor) && this.#isReachedFrom(owner.original);
  }

  /** Sinon cannot stub an accessor. So where an exclusive loan only watches a method, its dispatch is a function. */
  #methodFor(original: object): Fn | undefined {
    const loan = exclusive.get(original);
    if (!loan?.keys.has(this.key) || loan.lentView.overrides(this.key)) return undefined;
    const real = this.#realProperty(original);
    return isFunction(real?.value) && real.writable ? loan.lentView.forwarderFor(this.key, real.value) : undefined;
  }

  /** Whether an object has the dispatch as its own property. Other code may have deleted or redefined that. */
  isOn(object: object): boolean {
    const own = describeOwn(object, this.key);
    if (this.#method === undefined ? own?.get === this.#get : own?.value === this.#method) return true;
    return this.#real.fromTrap !== undefined && this.#isReachedFrom(object);
  }

  #isReachedFrom(object: object): boolean {
    this.#isProbing = true;
    try {
      quietly(() => (object as Bag)[this.key]);
      return !this.#isProbing;
    } finally {
      this.#isProbing = false;
    }
  }

  /** Ends the dispatch, and tells whether it could give the original its real property back. */
  end(holder: object): boolean {
    const isRestored = quietly(() => this.isOn(holder) && this.#takeOff(holder)) ?? false;
    if (!isRestored) quietly(() => this.#real.rescueValue(holder));
    this.#owner = this.#alias = undefined;
    return isRestored;
  }

  #takeOff(object: object): boolean {
    return this.#real.restoreOn(object, () => this.#isReachedFrom(object));
  }

  displaced(object: object, current: Descriptor): Descriptor | undefined {
    return this.#real.describe(object, current);
  }

  #above(): object {
    return (this.#owner === undefined ? this.#prototype : this.#owner.prototype()) ?? NO_PROTOTYPE;
  }

  #lentViewFor(receiver: unknown): LentView | undefined {
    return takePass(this.key) || !this.#owner ? undefined : lentViewOf(this.#owner.original, this.key, receiver);
  }

  #read(given: unknown): unknown {
    if (this.#isProbing) {
      this.#isProbing = false;
      this.#alias = given;
      return undefined;
    }
    const receiver = given === this.#alias ? this.#owner?.original : given;
    const lentView = this.#lentViewFor(receiver);
    return lentView === undefined
      ? this.#readReal(receiver, given)
      : lentView.read(this.key, receiver, this.#realProperty(receiver)?.value);
  }

  #realProperty(receiver: unknown): Descriptor | undefined {
    return this.#real.ownOf(receiver) ?? findProperty(this.#above(), this.key)?.descriptor;
  }

  /** A real accessor gets the `this` that it would get without a loan. A Proxy's target may hold its private state. */
  #readReal(receiver: unknown, self: unknown): unknown {
    const { key } = this;
    const { fromTrap } = this.#real;
    const owner = this.#owner;
    if (fromTrap !== undefined) {
      // The trap may give another value by now.
      const canAsk = owner !== undefined && !isStuckOn(owner.original, this);
      return canAsk ? owner.uncovered(key, () => (owner.original as Bag)[key]) : fromTrap;
    }
    const own = this.#real.ownOf(receiver);
    if (own !== undefined && !isAccessor(own)) return own.value;
    const value: unknown = own === undefined ? Reflect.get(this.#above(), key, self) : own.get?.call(self);
    this.#coverAgain();
    return value;
  }

  /** A lazy getter defines its key anew, over the dispatch. Another copy's dispatch on top of ours is left alone. */
  #coverAgain(): void {
    const owner = this.#owner;
    if (owner !== undefined && !isDispatch(describeOwn(owner.original, this.key))) owner.cover(this.key);
  }

  #write(given: unknown, value: unknown): boolean {
    const { key } = this;
    // `#releaseCopy` may end this dispatch, and put another in its place.
    const owner = this.#owner;
    const receiver = given === this.#alias ? owner?.original : given;
    const lentView = this.#lentViewFor(receiver);
    if (this.#releaseCopy(receiver)) return Reflect.set(receiver, key, value);
    if (lentView?.overrides(key)) return lentView.write(key, value, receiver);
    return this.#writeReal(owner, receiver, value, given);
  }

  /** Gives a copy that was made from the original's descriptors a real property. A Proxy over the original is none. */
  #releaseCopy(receiver: unknown): receiver is object {
    const owner = this.#owner;
    if (!isObject(receiver) || receiver === owner?.original || !this.isOn(receiver)) return false;
    const release = (): boolean => this.isOn(receiver) && this.#takeOff(receiver);
    return owner === undefined ? release() : owner.uncovered(this.key, release);
  }

  #writeReal(owner: DispatchOwner | undefined, receiver: unknown, value: unknown, self: unknown): boolean {
    const { key } = this;
    const own = this.#real.ownOf(receiver);
    const real = this.#realProperty(receiver);
    if (real !== undefined && isAccessor(real)) {
      real.set?.call(self, value);
      return real.set !== undefined;
    }
    const isOwnField = receiver === owner?.original && own !== undefined && this.#real.fromTrap === undefined;
    if (isOwnField || isStuckOn(receiver, this)) return this.#real.store(receiver, value);
    // `new Proxy(original, {}).x = 1` fails while the original's `x` is an accessor, so take the dispatch off for it.
    const model = own === undefined ? this.#above() : Object.defineProperty({}, key, own);
    const write = (): boolean => Reflect.set(model, key, value, receiver);
    return owner === undefined ? write() : owner.uncovered(key, write);
  }
}

/** Whether an object was sealed or frozen while it had a dispatch, which can then never be taken off. */
export function isStuckOn(object: unknown, dispatch: Dispatch): boolean {
  return isObject(object) && describeOwn(object, dispatch.key)?.configurable === false && dispatch.isOn(object);
}
