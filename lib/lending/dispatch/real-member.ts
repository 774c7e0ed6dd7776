import { type Descriptor, describeOwn, isAccessor, listed } from '../../objects/descriptors.js';
import { withoutEnded } from '../../objects/real-properties.js';
import type { Bag, Key } from '../../objects/values.js';
import { noteLiar } from '../proxies.js';
import { quietly } from './quietly.js';

/** What an original has under a key without loans. A dispatch keeps this, and puts it back at its end. */
export class RealMember {
  readonly key: Key;
  /** The value that a Proxy's trap gives, where no descriptor shows one. */
  readonly fromTrap: unknown;
  /** Whether the dispatch is enumerable. */
  readonly isListed: boolean;
  /** The own property. That may be the dispatch of another copy of this package. */
  #own: Descriptor | undefined;

  constructor(key: Key, own: Descriptor | undefined, fromTrap: unknown, isListed: boolean) {
    this.key = key;
    this.#own = own;
    this.fromTrap = fromTrap;
    this.isListed = isListed;
  }

  /** The own property that the dispatch displaced on an object. */
  ownOf(object: unknown): Descriptor | undefined {
    return (this.#own &&= withoutEnded(object as object, this.#own));
  }

  /** The same, with the attributes that other code has since given the dispatch, which is now `current`. */
  describe(object: object, { enumerable, configurable }: Descriptor): Descriptor | undefined {
    const own = this.ownOf(object);
    if (own === undefined) return undefined;
    const real = { ...own, configurable, enumerable: enumerable === this.isListed ? own.enumerable : enumerable };
    const isFrozen = real.writable && !configurable && Object.isFrozen(object);
    return isFrozen ? { ...real, writable: false } : real;
  }

  /** Writes to a displaced field. False if that is read-only. */
  store(object: unknown, value: unknown): boolean {
    if (this.#own?.writable !== true || Object.isFrozen(object)) return false;
    this.#own.value = value;
    return true;
  }

  /** Puts the member back in place of its dispatch. `isStillReached` tells whether a read still meets that. */
  restoreOn(object: object, isStillReached: () => boolean): boolean {
    const { key } = this;
    if (this.fromTrap !== undefined) return this.#restoreOnProxy(object, isStillReached);
    const real = this.#own && this.describe(object, describeOwn(object, key) ?? {});
    if (real !== undefined) return Reflect.defineProperty(object, key, real);
    if (!Reflect.deleteProperty(object, key)) return false;
    const isKept = Object.hasOwn(object, key) && isStillReached();
    if (isKept) noteLiar(object);
    return !isKept;
  }

  /** A Proxy may forget a member once its key has been defined. Then the member is defined on it. */
  #restoreOnProxy(proxy: object, isStillReached: () => boolean): boolean {
    const { key } = this;
    const isDeleted = Reflect.deleteProperty(proxy, key) && !isStillReached();
    const isBack = isDeleted && quietly(() => (proxy as Bag)[key]) !== undefined;
    if (!isBack) return Reflect.defineProperty(proxy, key, { ...listed(this.fromTrap), enumerable: this.isListed });
    return this.#own === undefined || Object.hasOwn(proxy, key) || Reflect.defineProperty(proxy, key, this.#own);
  }

  /**
   * `defineProperty(object, key, { writable: false })` turns a dispatch into data, and loses its value. A definition
   * that leaves a writable field writable can only have been meant for its value, even if that is `undefined`.
   */
  rescueValue(object: object): void {
    const value = this.#own?.value;
    const current = value === undefined ? undefined : describeOwn(object, this.key);
    const hasLostValue = current !== undefined && !isAccessor(current) && current.value === undefined;
    const isMeant = this.#own?.writable === true && current?.writable === true;
    if (hasLostValue && !isMeant) Reflect.defineProperty(object, this.key, { value });
  }
}
