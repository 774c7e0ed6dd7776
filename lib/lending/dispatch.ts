import { assertWritten } from '../errors.js';
import { type Descriptor, describeOwn, isAccessor, listed } from '../objects/descriptors.js';
import { findProperty } from '../objects/prototypes.js';
import { DISPLACEMENT, type Displacement, isDispatch, withoutEnded } from '../objects/real-properties.js';
import { NO_PROTOTYPE } from '../objects/tables.js';
import { type Bag, type Fn, type Key, isObject } from '../objects/values.js';
import { quietly } from './quietly.js';
import type { LentView } from './types.js';
import { lentViewOf, takePass } from './whose-call.js';

/** What a dispatch needs of the lent original that it was put on. */
export interface DispatchOwner {
  readonly original: object;
  /** Runs an action with the key's dispatch taken off. */
  uncovered<R>(key: Key, action: () => R): R;
  cover(key: Key): boolean;
  /** The original's prototype, as it would be without loans. */
  prototype(): object | null;
}

/** What the original has under a key without loans. */
export interface RealMember {
  /** Its own property. That may be the dispatch of another copy of this package. */
  own: Descriptor | undefined;
  /** The value that a Proxy's trap gives, where no descriptor shows one. */
  fromTrap: unknown;
}

/** The accessor that a loan puts on an original for one key. At each access it asks whose call is running. */
export class Dispatch implements Displacement {
  readonly key: Key;
  readonly #get: Fn;
  readonly #set: Fn;
  /** What lies above the dispatch once it has ended, as in a copy that was made from the original's descriptors. */
  readonly #prototype: object | null;
  #owner: DispatchOwner | undefined;
  #real: RealMember = { own: undefined, fromTrap: undefined };
  #isEnumerable = false;
  /** The receiver in a read of the original. A Proxy's trap may pass its target in place of itself. */
  #alias: unknown;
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
  putOn(holder: object, owner: DispatchOwner, real: RealMember, enumerable: boolean): boolean {
    this.#owner = owner;
    this.#real = real;
    this.#isEnumerable = enumerable;
    const accessor = { get: this.#get, set: this.#set, enumerable, configurable: true };
    return Reflect.defineProperty(holder, this.key, accessor) && this.#isReachedFrom(owner.original);
  }

  /** Whether an object has the dispatch as its own property. Other code may have deleted or redefined that. */
  isOn(object: object): boolean {
    if (describeOwn(object, this.key)?.get === this.#get) return true;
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
    if (!isRestored) quietly(() => this.#saveValue(holder));
    this.#owner = this.#alias = undefined;
    return isRestored;
  }

  #takeOff(object: object): boolean {
    const { key } = this;
    if (this.#real.fromTrap !== undefined) return this.#takeOffProxy(object);
    const real = this.#real.own && this.displaced(object, describeOwn(object, key) ?? {});
    return real === undefined ? Reflect.deleteProperty(object, key) : Reflect.defineProperty(object, key, real);
  }

  /** A Proxy may forget a member once its key has been defined. Then the member is defined on it. */
  #takeOffProxy(proxy: object): boolean {
    const { key } = this;
    const { own, fromTrap } = this.#real;
    const isDeleted = Reflect.deleteProperty(proxy, key) && !this.#isReachedFrom(proxy);
    const isBack = isDeleted && quietly(() => (proxy as Bag)[key]) !== undefined;
    if (!isBack) return Reflect.defineProperty(proxy, key, { ...listed(fromTrap), enumerable: this.#isEnumerable });
    return own === undefined || Object.hasOwn(proxy, key) || Reflect.defineProperty(proxy, key, own);
  }

  /** `defineProperty(object, key, { writable: false })` turns an accessor into data, and leaves it without a value. */
  #saveValue(object: object): void {
    const value = this.#real.own?.value;
    const current = value === undefined ? undefined : describeOwn(object, this.key);
    const hasLostValue = current !== undefined && !isAccessor(current) && current.value === undefined;
    if (hasLostValue) Reflect.defineProperty(object, this.key, { value });
  }

  displaced(object: object, { enumerable, configurable }: Descriptor): Descriptor | undefined {
    const own = this.#own(object);
    if (own === undefined) return undefined;
    const real = { ...own, configurable, enumerable: enumerable === this.#isEnumerable ? own.enumerable : enumerable };
    return real.writable && !configurable && Object.isFrozen(object) ? { ...real, writable: false } : real;
  }

  #own(object: unknown): Descriptor | undefined {
    return (this.#real.own &&= withoutEnded(object as object, this.#real.own));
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
      ? this.#readReal(receiver)
      : lentView.read(this.key, receiver, this.#realProperty(receiver)?.value);
  }

  #realProperty(receiver: unknown): Descriptor | undefined {
    return this.#own(receiver) ?? findProperty(this.#above(), this.key)?.descriptor;
  }

  #readReal(receiver: unknown): unknown {
    const [{ key }, owner, { fromTrap }] = [this, this.#owner, this.#real];
    if (fromTrap !== undefined) {
      // The trap may give another value by now.
      const canAsk = owner !== undefined && !isStuckOn(owner.original, this);
      return canAsk ? owner.uncovered(key, () => (owner.original as Bag)[key]) : fromTrap;
    }
    const own = this.#own(receiver);
    if (own !== undefined && !isAccessor(own)) return own.value;
    const value: unknown = own === undefined ? Reflect.get(this.#above(), key, receiver) : own.get?.call(receiver);
    // A lazy getter defines its key anew, over the dispatch.
    if (owner !== undefined && owner === this.#owner && !isDispatch(describeOwn(owner.original, key))) owner.cover(key);
    return value;
  }

  #write(given: unknown, value: unknown): boolean {
    // Taking the dispatch off for a moment ends it, and another takes its place.
    const [{ key }, owner] = [this, this.#owner];
    const receiver = given === this.#alias ? owner?.original : given;
    const lentView = this.#lentViewFor(receiver);
    if (this.#releaseCopy(receiver)) return Reflect.set(receiver, key, value);
    return lentView?.overrides(key) ? lentView.write(key, value, receiver) : this.#writeReal(owner, receiver, value);
  }

  /** Gives a copy that was made from the original's descriptors a real property. A Proxy over the original is none. */
  #releaseCopy(receiver: unknown): receiver is object {
    const owner = this.#owner;
    if (!isObject(receiver) || receiver === owner?.original || !this.isOn(receiver)) return false;
    const release = (): boolean => this.isOn(receiver) && this.#takeOff(receiver);
    return owner === undefined ? release() : owner.uncovered(this.key, release);
  }

  #writeReal(owner: DispatchOwner | undefined, receiver: unknown, value: unknown): boolean {
    const { key } = this;
    const own = this.#own(receiver);
    const real = this.#realProperty(receiver);
    if (real !== undefined && isAccessor(real)) {
      real.set?.call(receiver, value);
      return real.set !== undefined;
    }
    const isOwnField = receiver === owner?.original && own !== undefined && this.#real.fromTrap === undefined;
    if (isOwnField || isStuckOn(receiver, this)) return this.#store(receiver, value);
    // The language will not assign to an accessor of the receiver, which may be a Proxy over the original.
    const model = own === undefined ? this.#above() : Object.defineProperty({}, key, own);
    const write = (): boolean => Reflect.set(model, key, value, receiver);
    return owner === undefined ? write() : owner.uncovered(key, write);
  }

  #store(object: unknown, value: unknown): boolean {
    const { own } = this.#real;
    if (own?.writable !== true || Object.isFrozen(object)) return false;
    own.value = value;
    return true;
  }
}

/** Whether an object was sealed or frozen while it had a dispatch, which can then never be taken off. */
export function isStuckOn(object: unknown, dispatch: Dispatch): boolean {
  return isObject(object) && describeOwn(object, dispatch.key)?.configurable === false && dispatch.isOn(object);
}
