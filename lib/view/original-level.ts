import { isDelegating, readDelegated } from '../calls/delegated.js';
import { wrapGetterResult, wrapMethod, wrapUnknown } from '../calls/wrap-method.js';
import type { Level, View } from '../contract/level.js';
import { NO_NEEDS } from '../contract/needs.js';
import { viewOf } from '../contract/registry.js';
import { unwrap } from '../contract/wrapped.js';
import { ViewError } from '../errors.js';
import { loanCounts } from '../lending/counts.js';
import { changeKey, isCovered, isLent, realKeys, realPrototype } from '../lending/cover.js';
import { exclusive, lentViewOf, pastDispatch } from '../lending/dispatch/whose-call.js';
import type { LentView } from '../lending/types.js';
import { tagOf } from '../objects/built-ins.js';
import { type Descriptor, isAccessor, listed } from '../objects/descriptors.js';
import { type Method, type Property, chainOf, findProperty, isRootPrototype } from '../objects/prototypes.js';
import { isDispatch, realOwn } from '../objects/real-properties.js';
import { type Bag, type Fn, type Key, isFunction, isObject } from '../objects/values.js';
import { noteWritten } from '../routing/view-route.js';

const NO_KEYS: readonly Key[] = [];
const BOXES = new Set(['Number', 'String', 'Boolean']);

/**
 * The lowest level of every stack: the original, with its members routed. State goes to it, and behaviour stays
 * in the view.
 */
export const originalLevel: Level = {
  needs: () => NO_NEEDS,

  read(key, receiver, top) {
    const value = readRouted(top, key, receiver);
    return top.settings.deep === undefined ? value : top.settings.deep.partOf(top, key, value);
  },

  write(key, value, top) {
    const { original } = top;
    const property = findProperty(original, key);
    if (property !== undefined) {
      const { holder, descriptor } = property;
      if (isAccessor(descriptor) && isOverriddenAbove(original, key))
        return Reflect.set(original, key, top.toOriginal(value));
      if (descriptor.set !== undefined) {
        Reflect.apply(wrapMethod(top, { fn: descriptor.set, key, holder }), top.self, [value]);
        return true;
      }
      if (descriptor.writable !== true) return false;
      const isOwn = holder === original;
      const staysInView = isFunction(descriptor.value) && (isOwn ? isMock(value) : replacesMethod(holder, value));
      if (staysInView) return top.replace(key, isOwn ? { value } : listed(value));
      if (isOwn && typeof value !== 'function' && !isLent(original)) {
        (original as Bag)[key] = typeof value === 'object' ? unwrap(top.toOriginal(value)) : value;
        return true;
      }
    }
    return store(top, key, value, (stored) => Reflect.set(original, key, stored));
  },

  has(key, top) {
    const { original } = top;
    const other = otherOverridingView(top, key);
    if (other !== undefined) return other.has(key, other);
    return isCovered(original, key) ? findProperty(original, key) !== undefined : key in original;
  },

  describe(key, top) {
    const holder = top.original;
    const other = otherOverridingView(top, key);
    if (other !== undefined) return other.describe(key, other);
    const descriptor = realOwn(holder, key);
    if (descriptor === undefined) return undefined;
    const { value, get, set } = descriptor;
    if (typeof value === 'object' && value === holder) descriptor.value = top.self;
    else if (isFunction(value))
      descriptor.value = value === holder ? top.self : wrapMethod(top, { fn: value, key, holder });
    if (isObject(value)) descriptor.value = top.settings.deep?.partOf(top, key, descriptor.value) ?? descriptor.value;
    if (get !== undefined) descriptor.get = wrapMethod(top, { fn: get, key, holder });
    if (set !== undefined) descriptor.set = wrapMethod(top, { fn: set, key, holder });
    return descriptor;
  },

  keys(top) {
    const keys = realKeys(top.original);
    return loanCounts.originals === 0 ? keys : keys.filter((key) => !otherExclusiveView(top, key)?.hides(key));
  },

  define(key, descriptor, top) {
    const { original } = top;
    if (!('value' in descriptor) && !isAccessor(descriptor)) {
      return changeKey(original, key, () => Reflect.defineProperty(original, key, descriptor));
    }
    const property = findProperty(original, key);
    if (property !== undefined && isBehaviour(property.descriptor, descriptor, property.holder))
      return top.replace(key, descriptor);
    return store(top, key, descriptor.value, (value) =>
      Reflect.defineProperty(original, key, 'value' in descriptor ? { ...descriptor, value } : descriptor),
    );
  },

  remove: (key, { original }) => changeKey(original, key, () => Reflect.deleteProperty(original, key)),

  prototype: ({ original }) => realPrototype(original),

  setPrototype: (prototype, top) => Reflect.setPrototypeOf(unlentOriginalOf(top), prototype),

  isExtensible: ({ original }) => Object.isExtensible(original),

  preventExtensions: (top) => Reflect.preventExtensions(unlentOriginalOf(top)),

  call(self, args, top) {
    const { deep } = top.settings;
    return deep === undefined ? top.toView(Reflect.apply(top.original as Fn, self, args)) : deep.call(top, self, args);
  },

  construct: (args, newTarget, { original }) => Reflect.construct(original as Fn, args, newTarget as Fn) as object,

  lentKeys: () => NO_KEYS,
};

/** `original[key]`, with a function routed, and the view in place of the original. */
function readRouted(top: View, key: Key, receiver: unknown): unknown {
  const property = findProperty(top.original, key);
  const other = otherExclusiveView(top, key);
  if (other !== undefined) return top.toView(other.read(key, top.original, property?.descriptor.value));
  const getter = property?.descriptor.get;
  if (property === undefined || getter === undefined) return readData(top, key, property, receiver);
  return readGetter(top, { fn: getter, key, holder: property.holder }, receiver);
}

function readGetter(top: View, getter: Method, receiver: unknown): unknown {
  const { key } = getter;
  if (isOverriddenAbove(top.original, key)) return top.toView((top.original as Bag)[key]);
  const value = isDelegating(getter, top)
    ? readDelegated(top, getter, receiver)
    : Reflect.apply(wrapMethod(top, getter), receiver, []);
  return wrapGetterResult(top, key, value);
}

/** Whether a prototype of an original is lent to the running code, by a view that overrides a key. */
function isOverriddenAbove(original: object, key: Key): boolean {
  if (loanCounts.originals === 0) return false;
  return chainOf(realPrototype(original)).some((link) => lentViewOf(link, key, original)?.overrides(key));
}

/** The original may be a Proxy, whose `get` trap can say more than its descriptors do. So the key is really read. */
function readData(top: View, key: Key, property: Property | undefined, receiver: unknown): unknown {
  const { original } = top;
  const value: unknown = isLent(original)
    ? readPastDispatch(original, key, receiver)
    : Reflect.get(original, key, receiver);
  if (value === undefined && property === undefined) return impliedBySlots(original, key);
  if (!isFunction(value) || value === original) return top.toView(value);
  const method = { fn: value, key, holder: property?.holder ?? original };
  const isFromTrap = property !== undefined && value !== property.descriptor.value;
  return isFromTrap ? wrapUnknown(top, method) : wrapMethod(top, method);
}

function readPastDispatch(original: object, key: Key, receiver: unknown): unknown {
  const value = pastDispatch(key, (): unknown => Reflect.get(original, key, receiver));
  return isDispatch({ value }) ? findProperty(original, key)?.descriptor.value : value;
}

/** An exclusive loan is for every user of the original, and so for other views of it too. */
function otherExclusiveView(top: View, key: Key): LentView | undefined {
  const loan = loanCounts.originals === 0 ? undefined : exclusive.get(top.original);
  const isOther = loan?.keys.has(key) && !top.stack().some(({ self }) => self === loan.lentView.self);
  return isOther ? loan?.lentView : undefined;
}

function otherOverridingView(top: View, key: Key): View | undefined {
  const other = otherExclusiveView(top, key);
  return other?.overrides(key) ? viewOf(other.self) : undefined;
}

/** Puts a value in the original. A function that was put there through this view reads back as itself. */
function store(top: View, key: Key, value: unknown, put: (stored: unknown) => boolean): boolean {
  const stored = unwrap(top.toOriginal(value));
  if (!changeKey(top.original, key, () => put(stored))) return false;
  if (isFunction(value) && stored === value) noteWritten(top, key, value);
  return true;
}

/** `view.toString = 'text'` stores data, although `Object.prototype` has a method of that name. */
function replacesMethod(holder: object, value: unknown): boolean {
  return isFunction(value) || !isRootPrototype(holder);
}

/** Jest and Vitest install a spy by assignment, even over an own field, and mark it with this flag. */
function isMock(value: unknown): boolean {
  return isFunction(value) && (value as { _isMockFunction?: unknown })._isMockFunction === true;
}

function isBehaviour(current: Descriptor, next: Descriptor, holder: object): boolean {
  return isAccessor(current) || isAccessor(next) || (isFunction(current.value) && replacesMethod(holder, next.value));
}

/** `toString` and `JSON.stringify` read internal slots, which a Proxy lacks. These two keys make up for that. */
function impliedBySlots(original: object, key: Key): unknown {
  if (key !== Symbol.toStringTag && key !== 'toJSON') return undefined;
  const tag = tagOf(original);
  if (key === 'toJSON') return BOXES.has(tag) ? unbox : undefined;
  return tag === 'Object' || tag === 'Array' || tag === 'Function' ? undefined : tag;
}

function unbox(this: object): unknown {
  return this.valueOf();
}

function unlentOriginalOf({ original }: View): object {
  if (!isLent(original)) return original;
  throw new ViewError(
    'LOAN_IN_FLIGHT',
    'Cannot freeze or seal this object, or change its prototype, while it is lent: it could not be restored. ' +
      "Wait for the calls in flight, and revoke any view with lend: 'lifetime'.",
  );
}
