import type { View } from '../../../contract/level.js';
import { loanCounts } from '../../../lending/counts.js';
import { realKeys, realPrototype } from '../../../lending/cover.js';
import { type Descriptor, describeOwn, isAccessor } from '../../../objects/descriptors.js';
import { type Method, classOf, findProperty, isRootPrototype, keysAlong } from '../../../objects/prototypes.js';
import { realOwn } from '../../../objects/real-properties.js';
import { type Bag, type Fn, type Key, isFunction, isObject } from '../../../objects/values.js';
import { printedByItself } from '../../../shapes/print.js';
import { printableCopyOf } from '../../../shapes/printable-copy.js';
import { BaseGuard } from '../../guards/base.js';
import { NOT_ALLOWED, REACHED_READ_ONLY, bindsEveryViewer } from '../../guards/refusals.js';
import type { Reading } from '../../rules/access.js';
import { isInternalName, kindOf } from '../../rules/kinds.js';
import { OTHERS, type PermissionSection } from '../../rules/rule.js';
import { OpenAccess } from '../access.js';
import { assignOpenly } from '../assign.js';
import type { OpenGuard, OpenSession, Stores } from '../contract.js';
import { type OpenPlace, READ_ONLY, WRITABLE } from '../place.js';
import { holdsAccessorData, keyBehind, mentions } from '../stores.js';
import { whyCannotReplace } from '../writes.js';
import { filteredJSON, rowsAsJSON } from './json.js';

/** The guard of an open policy. It shows all but what is hidden, and the object's own code runs on it. */
export class ObjectGuard extends BaseGuard<OpenSession, OpenPlace> implements OpenGuard {
  readonly readOnly = this.place.isReadOnly();
  owner: OpenGuard | undefined;
  #stores: Stores = 'none';
  #toJSON: Fn | undefined;

  access(): OpenAccess {
    const { original, place, session } = this;
    const hasNoExemptions = this.#stores === 'none' && this.lower === undefined && session.serialising === 0;
    const exempts = hasNoExemptions ? undefined : this.#exempts.bind(this);
    return new OpenAccess(session.checker, original, session.checker.rulesOf(original, place), place, exempts);
  }

  can(action: 'read' | 'write' | 'call', key: Key): boolean {
    const access = this.access();
    if (action === 'write') return this.whyRefused(key, undefined) === undefined;
    if (action === 'call')
      return isFunction(this.propertyOf(key)?.value) && this.has(key, this) && access.mayCall(key) !== false;
    return access.reading(key) === 'shown' && access.checker.mayKnow(realOwn(this.original, key)?.value, READ_ONLY);
  }

  hasPathInto(key: Key): boolean {
    return this.access().rules.branches.has(key);
  }

  assign(patch: object): void {
    assignOpenly(this, patch as Bag);
  }

  whyRefused(key: Key, value: unknown): string | undefined {
    const access = this.access();
    if (!access.mayWrite(key)) return this.readOnly ? REACHED_READ_ONLY : NOT_ALLOWED;
    return whyCannotReplace(access, key, this.session.toStore(value));
  }

  #exempts(section: PermissionSection, key: Key): boolean {
    const { value, get } = this.propertyOf(key) ?? {};
    if (this.#stores !== 'none' && isInternalName(key)) return true;
    if (isFunction(value)) return section === 'visible';
    if (this.#stores === 'by name or value' && isObject(value)) return true;
    // Another object's `toJSON` may serialise this one by any of its methods, or from outside.
    const isStore = isInternalName(key) ? isObject(value ?? get) : holdsAccessorData(this.original, value);
    return this.session.serialising > 0 && isStore;
  }

  run<R>(stores: Stores, action: () => R): R {
    const before = this.#stores;
    if (stores !== 'none') this.#stores = stores;
    try {
      return this.owner === undefined ? this.session.viewingErrors(action) : this.owner.run('by name', action);
    } finally {
      this.#stores = before;
    }
  }

  #view(value: unknown, key: Key, access: OpenAccess): unknown {
    if (!isObject(value)) return value;
    if (isFunction(value) && key === 'toJSON') return (this.#toJSON ??= (...args) => filteredJSON(this, args));
    if (isFunction(value) && access.listsCall(key)) return this.callable(key);
    if (this.#isServiceOfClass(key, value, access)) return value;
    const isStored = realOwn(this.original, key)?.value === value;
    const isFromAccessor = !isStored && findProperty(this.original, key)?.descriptor.get !== undefined;
    const owner = isFromAccessor && mentions(access.rules, key) ? this : this.owner;
    // A class's method is shared by all its instances.
    const place = isFunction(value) && !isStored && !isFromAccessor ? READ_ONLY : access.placeOf(key, value);
    return this.session.viewValue(value, { place, isResult: this.isResult || !isStored, owner });
  }

  /** A class is not guarded, and neither is a service that it keeps under a symbol, such as a database driver. */
  #isServiceOfClass(key: Key, value: object, access: OpenAccess): boolean {
    if (typeof key !== 'symbol' || isFunction(value) || access.rules.named.has(key)) return false;
    const property = findProperty(this.original, key);
    const isOfClass = property?.descriptor.value === value && classOf(property.holder) !== undefined;
    return isOfClass && kindOf(value) === 'instance' && this.session.checker.rulesOf(value, WRITABLE).isEmpty;
  }

  #reading(key: Key, access: OpenAccess): Reading {
    // The language does not let an array lack its length.
    return key === 'length' && Array.isArray(this.original) ? 'shown' : access.reading(key);
  }

  /** Whether the viewer sees a key: it is not hidden, and its value does not fail its `visibleIf`. */
  #isPresent(key: Key, access: OpenAccess): boolean {
    const reading = this.#reading(key, access);
    if (reading !== 'shown' || !this.session.checker.rulebook.hidesObjects) return reading !== 'absent';
    return this.session.checker.mayKnow((this.overrideOf(key) ?? realOwn(this.original, key))?.value, WRITABLE);
  }

  #masked(key: Key, access: OpenAccess): unknown {
    return this.session.viewValue(access.mask(key), { place: READ_ONLY, isResult: false });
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
    const value = this.run(storesFor(access, key), () => super.read(key, receiver, top));
    return this.#view(value, key, access);
  }

  /** Whether a key is a field with a primitive in it, and no override or loan, so that it can be read directly. */
  #holdsPrimitive(key: Key): boolean {
    const isDirect = this.lower === undefined && this.replaced === undefined && loanCounts.displaced === 0;
    const own = isDirect ? realOwn(this.original, key) : undefined;
    return own !== undefined && !isAccessor(own) && !isObject(own.value);
  }

  /** Only a root array gets a `toJSON`, for speed. An object's own code could trip over one on a nested array. */
  #isListOfRows({ isRuled }: OpenAccess): boolean {
    return this.session.isRoot(this) && !isRuled && Array.isArray(this.original) && !('toJSON' in this.unguarded);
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
    return Object.is(realOwn(this.original, key)?.value, this.session.toStore(value));
  }

  store(key: Key, value: unknown, top: View): boolean {
    const stored = this.session.toStore(value);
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
      value: isMasked ? this.#masked(key, access) : this.#view(value, key, access),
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
      'value' in descriptor ? { ...descriptor, value: this.session.toStore(descriptor.value) } : descriptor;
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
      const { holder = original, descriptor: { value } = {} } = findProperty(original, key) ?? {};
      if (isFunction(value) || isRootPrototype(holder) || (key === 'length' && Array.isArray(original))) return false;
      if (keyBehind(original, rules, key) !== undefined) return true;
      // A library's own mark on an object cannot be covered, and holds no data of that object's.
      const isPermanentMark =
        isInternalName(key) && realOwn(original, key)?.configurable === false && Object.isExtensible(original);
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
    const see = (value: unknown): unknown => this.session.viewValue(value, { place: READ_ONLY, isResult: false });
    const { isRuled, place } = this.access();
    if (!isRuled && place.paths.length === 0) return printedByItself(top, args) ?? printableCopyOf(top, see);
    const json = isFunction(top.get('toJSON')) ? filteredJSON(this, []) : undefined;
    if (!isObject(json) || Array.isArray(json)) return printableCopyOf(top, see);
    const fields = Object.keys(json).map((key): [Key, Descriptor] => [key, describeOwn(json, key) ?? {}]);
    return printableCopyOf(top, see, fields);
  }
}

/** An accessor that a rule names needs the store behind it, and may keep a cache there. */
function storesFor({ rules }: OpenAccess, key: Key): Stores {
  return mentions(rules, key) ? 'by name or value' : 'by name';
}
