import type { View } from '../../contract/level.js';
import { loanCounts } from '../../lending/changes.js';
import { realKeys, realOwn, realProperty, realPrototype } from '../../lending/cover.js';
import { type Descriptor, describeOwn, isAccessor } from '../../objects/descriptors.js';
import { type Method, classOf, isRootPrototype, keysAlong } from '../../objects/prototypes.js';
import { type Bag, type Fn, type Key, isFunction, isObject } from '../../objects/values.js';
import { printedByItself } from '../../shapes/print.js';
import { printableCopyOf } from '../../shapes/printable-copy.js';
import type { Access, Reading } from '../rules/access.js';
import { READ_ONLY, WRITABLE } from '../rules/judge.js';
import { isInner, kindOf } from '../rules/kinds.js';
import { OTHERS, type Right } from '../rules/rule.js';
import { NO_RULES } from '../rules/rulebook.js';
import { holdsAccessorData, keyBehind, mentions } from '../rules/stores.js';
import { BaseGuard } from './base.js';
import type { Stores } from './contract.js';
import { filteredJSON, rowsAsJSON } from './json.js';
import { bindsEveryViewer } from './refusals.js';

/** The guard of an open policy. It shows all but what is hidden, and the object's own code runs on it. */
export class OpenGuard extends BaseGuard {
  #stores: Stores = 'none';
  #toJSON: Fn | undefined;

  override access(): Access {
    const isPlainlyGuarded = this.#stores === 'none' && this.lower === undefined && this.viewing.serialising === 0;
    return super.access(isPlainlyGuarded ? undefined : this.#exempts.bind(this));
  }

  #exempts(right: Right, key: Key): boolean {
    const { value, get } = this.propertyOf(key) ?? {};
    if (this.#stores !== 'none' && isInner(key)) return true;
    if (isFunction(value)) return right === 'visible';
    if (this.#stores === 'by name or value' && isObject(value)) return true;
    // Another object's `toJSON` may serialise this one by any of its methods, or from outside.
    const isStore = isInner(key) ? isObject(value ?? get) : holdsAccessorData(this.original, value);
    return this.viewing.serialising > 0 && isStore;
  }

  override run<R>(stores: Stores, action: () => R): R {
    const before = this.#stores;
    if (stores !== 'none') this.#stores = stores;
    try {
      return this.owner === undefined ? this.viewing.attempt(action) : this.owner.run('by name', action);
    } finally {
      this.#stores = before;
    }
  }

  #see(value: unknown, key: Key, access: Access): unknown {
    if (!isObject(value)) return value;
    if (isFunction(value) && key === 'toJSON') return (this.#toJSON ??= (...args) => filteredJSON(this, args));
    if (isFunction(value) && access.listsCall(key)) return this.callable(key);
    if (this.#isMachinery(key, value, access)) return value;
    const isStored = realOwn(this.original, key)?.value === value;
    const isFromAccessor = !isStored && realProperty(this.original, key)?.descriptor.get !== undefined;
    const owner = isFromAccessor && mentions(access.rules, key) ? this : this.owner;
    // A class's method is shared by all its instances.
    const place = isFunction(value) && !isStored && !isFromAccessor ? READ_ONLY : access.placeOf(key, value);
    return this.viewing.see(value, { place, made: this.made || !isStored, owner });
  }

  /** A service that a class keeps under a symbol, such as a database's driver, is as little guarded as the class is. */
  #isMachinery(key: Key, value: object, access: Access): boolean {
    if (typeof key !== 'symbol' || isFunction(value) || access.rules.named.has(key)) return false;
    const property = realProperty(this.original, key);
    const isOfClass = property?.descriptor.value === value && classOf(property.holder) !== undefined;
    return isOfClass && kindOf(value) === 'instance' && this.viewing.judge.rulesOf(value, WRITABLE) === NO_RULES;
  }

  #reading(key: Key, access: Access): Reading {
    // The language does not let an array lack its length.
    return key === 'length' && Array.isArray(this.original) ? 'shown' : access.reading(key);
  }

  /** Whether a key is there for the viewer: it is not hidden, nor does it hold an object that is. */
  #isPresent(key: Key, access: Access): boolean {
    const reading = this.#reading(key, access);
    if (reading !== 'shown' || !this.viewing.judge.rulebook.hidesObjects) return reading !== 'absent';
    return this.viewing.judge.mayKnow((this.overrideOf(key) ?? realOwn(this.original, key))?.value, WRITABLE);
  }

  #masked(key: Key, access: Access): unknown {
    return this.viewing.see(access.mask(key), { place: READ_ONLY, made: false });
  }

  override read(key: Key, receiver: unknown, top: View): unknown {
    const access = this.access();
    const reading = this.#reading(key, access);
    if (reading === 'absent') return undefined;
    if (reading === 'masked') return super.has(key, top) ? this.#masked(key, access) : undefined;
    if (key === 'toJSON' && top === this && this.#isListOfRows(access))
      return (this.#toJSON ??= () => {
        this.assertLive(key);
        return rowsAsJSON(this);
      });
    if (this.#holdsPrimitive(key)) return (this.original as Bag)[key];
    return this.#see(
      this.run(storesFor(access, key), () => super.read(key, receiver, top)),
      key,
      access,
    );
  }

  /** Whether a key is a field of the original that nothing stands in front of, with nothing in it to view. */
  #holdsPrimitive(key: Key): boolean {
    const isDirect = this.lower === undefined && this.replaced === undefined && loanCounts.displaced === 0;
    const own = isDirect ? realOwn(this.original, key) : undefined;
    return own !== undefined && !isAccessor(own) && !isObject(own.value);
  }

  /** Only the root is given a `toJSON` that it lacks, since no object's own code has reached it. */
  #isListOfRows({ isRuled }: Access): boolean {
    return this.viewing.isRoot(this) && !isRuled && Array.isArray(this.original) && !('toJSON' in this.unguarded);
  }

  override write(key: Key, value: unknown, top: View): boolean {
    if (this.#isNoChange(key, value)) return true;
    this.assertMayWrite('write', key, value);
    return this.store(key, value, top);
  }

  /** An ORM copies each value between its stores as it saves, changed or not. */
  #isNoChange(key: Key, value: unknown): boolean {
    const access = this.access();
    if (!access.isStored(key) || access.mayWrite(key)) return false;
    return Object.is(realOwn(this.original, key)?.value, this.viewing.toStore(value));
  }

  store(key: Key, value: unknown, top: View): boolean {
    const stored = this.viewing.toStore(value);
    return this.run(storesFor(this.access(), key), () => super.write(key, stored, top));
  }

  override has(key: Key, top: View): boolean {
    return super.has(key, top) && this.#isPresent(key, this.access());
  }

  /** Nothing is reported as permanent, since a rule may answer otherwise next time. */
  override describe(key: Key, top: View): Descriptor | undefined {
    const descriptor = super.describe(key, top);
    const access = this.access();
    if (descriptor === undefined || !this.#isPresent(key, access)) return undefined;
    const { value, writable, get, set, enumerable } = descriptor;
    if (isAccessor(descriptor)) {
      return {
        get: get && (() => top.get(key)),
        set: set && ((next) => top.set(key, next)),
        enumerable,
        configurable: true,
      };
    }
    const isMasked =
      access.rules.hasMasks || access.place.paths.length > 0 ? this.#reading(key, access) === 'masked' : false;
    return {
      value: isMasked ? this.#masked(key, access) : this.#see(value, key, access),
      writable,
      enumerable,
      configurable: true,
    };
  }

  override keys(top: View): Key[] {
    const access = this.access();
    return super.keys(top).filter((key) => this.#isPresent(key, access));
  }

  override define(key: Key, descriptor: Descriptor, top: View): boolean {
    this.assertMayWrite('define', key, descriptor.value);
    if (descriptor.configurable === false) throw bindsEveryViewer(this, key);
    const stored =
      'value' in descriptor ? { ...descriptor, value: this.viewing.toStore(descriptor.value) } : descriptor;
    return super.define(key, stored, top);
  }

  override remove(key: Key, top: View): boolean {
    if (this.#isNoChange(key, undefined)) return true;
    this.assertMayWrite('delete', key, undefined);
    return super.remove(key, top);
  }

  /** The keys that a rule covers, and those that lead further into the graph. */
  override lentKeys(method?: Method): readonly Key[] {
    const { original, readOnly } = this;
    const { isRuled, rules, place } = this.access();
    const coversAll = readOnly || rules.named.has(OTHERS) || place.paths.length > 0;
    const isGuarded = (key: Key): boolean => {
      const { holder = original, descriptor: { value } = {} } = realProperty(original, key) ?? {};
      if (isFunction(value) || isRootPrototype(holder) || (key === 'length' && Array.isArray(original))) return false;
      if (keyBehind(original, rules, key) !== undefined) return true;
      // A library's own mark on an object cannot be covered, and holds no data of that object's.
      const isPermanentMark =
        isInner(key) && realOwn(original, key)?.configurable === false && Object.isExtensible(original);
      return !isPermanentMark && (coversAll || isObject(value));
    };
    const own = ArrayBuffer.isView(original) ? [] : realKeys(original);
    const inherited = isRuled ? keysAlong(realPrototype(original)) : [];
    const named = [...rules.named, ...rules.branches].filter(
      (key) => key !== OTHERS && (key in original || !String(key).includes('.')),
    );
    return [...new Set([...super.lentKeys(method), ...[...own, ...inherited].filter(isGuarded), ...named])];
  }

  /** An object with a rule never prints by its own means, which could go around the view. */
  printed(top: View, args: unknown[]): unknown {
    const see = (value: unknown): unknown => this.viewing.see(value, { place: READ_ONLY, made: false });
    const { isRuled, place } = this.access();
    if (!isRuled && place.paths.length === 0) return printedByItself(top, args) ?? printableCopyOf(top, see);
    const json = isFunction(top.get('toJSON')) ? filteredJSON(this, []) : undefined;
    if (!isObject(json) || Array.isArray(json)) return printableCopyOf(top, see);
    return printableCopyOf(
      top,
      see,
      Object.keys(json).map((key) => [key, describeOwn(json, key) ?? {}]),
    );
  }
}

/** An allowed accessor could not work without the inner store behind it, where even a getter may keep a cache. */
function storesFor({ rules }: Access, key: Key): Stores {
  return mentions(rules, key) ? 'by name or value' : 'by name';
}
