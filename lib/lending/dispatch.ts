import { assertWritten } from '../errors.js';
import { type Descriptor, isAccessor } from '../objects/descriptors.js';
import { inherit } from '../objects/prototypes.js';
import { NO_PROTOTYPE, cached } from '../objects/tables.js';
import type { Key } from '../objects/values.js';
import { type LentView, assertNotStray, outsideLoan, scopeOf } from './scope.js';

/** What a key of the original does for code that is not part of a loan. */
interface Real {
  read(receiver: unknown): unknown;
  write(receiver: unknown, value: unknown): boolean;
}

/** The borrowers that answer for every caller, with the keys that they answer for. */
export const exclusive = new WeakMap<object, { lentView: LentView; keys: Set<Key> }>();

/** The key whose next access goes to what is real. */
let passing: Key | undefined;

/** Runs one access to a key past its dispatch, if it has one. */
export function pastDispatch<R>(key: Key, access: () => R): R {
  passing = key;
  try {
    return access();
  } finally {
    passing = undefined;
  }
}

/** The view that answers for a key of an original in the running code, if any does. */
export function lentViewOf(original: unknown, key: Key, owner = original): LentView | undefined {
  const scope = scopeOf(original);
  if (scope?.suspended === false && scope.keys.includes(key)) return scope.loan.lentView;
  if (scope === undefined) assertNotStray(original, key);
  const loan = exclusive.get(owner as object);
  return loan?.keys.has(key) ? loan.lentView : undefined;
}

/**
 * An accessor that asks whose call this is. One that a class's originals share knows the original only as its
 * receiver. One with an `owner` also serves what inherits from the original, or is a Proxy over it.
 */
function dispatcher(key: Key, real: Real, enumerable: boolean | undefined, owner?: object): Descriptor {
  function asLentView(receiver: unknown): LentView | undefined {
    if (passing !== key) return lentViewOf(receiver, key, owner);
    passing = undefined;
    return undefined;
  }
  return {
    get(): unknown {
      const lentView = asLentView(this);
      return lentView === undefined ? real.read(this) : lentView.read(key, this);
    },
    set(value): void {
      const lentView = asLentView(this);
      const isOverridden = lentView !== undefined && this === lentView.original && lentView.overrides(key);
      assertWritten(
        isOverridden ? outsideLoan(lentView.original, () => lentView.write(key, value)) : real.write(this, value),
        key,
      );
    },
    enumerable,
    configurable: true,
  };
}

/** The accessor that stands in for an own property, whose descriptor it keeps up to date. */
export function dispatchOwn(original: object, key: Key, saved: Descriptor): Descriptor {
  const real: Real = {
    read: (receiver) => (isAccessor(saved) ? saved.get?.call(receiver) : saved.value),
    write(receiver, value) {
      const isPlainWrite = receiver === original && !isAccessor(saved);
      if (!isPlainWrite) return Reflect.set(Object.defineProperty({}, key, saved), key, value, receiver);
      if (!saved.writable || Object.isFrozen(original)) return false;
      saved.value = value;
      return true;
    },
  };
  // Only an exclusive loan may change what other callers enumerate.
  const isHidden = exclusive.get(original)?.lentView.hides(key) === true;
  return dispatcher(key, real, saved.enumerable && !isHidden, original);
}

/** Runs a write that may give an original a new own key. */
export type ChangeKey = (original: unknown, key: Key, write: () => boolean) => boolean;

/** The accessor for a key that the original inherits or lacks. */
export function dispatchInherited(prototype: object | null, key: Key, change: ChangeKey, owner?: object): Descriptor {
  const above = prototype ?? NO_PROTOTYPE;
  const real: Real = {
    read: (receiver): unknown => Reflect.get(above, key, receiver),
    write: (receiver, value) => change(receiver, key, () => Reflect.set(above, key, value, receiver)),
  };
  return dispatcher(key, real, false, owner);
}

/** One dispatching accessor, and a prototype that adds it to another. */
interface SharedDispatch {
  accessor: Descriptor;
  prototype: object;
}

const MOST_KEYS = 256;
const sharedDispatches = new WeakMap<object, Map<Key, SharedDispatch>>();

/** The dispatch for an inherited key that all originals of a class share, so that they keep sharing a hidden class. */
export function sharedDispatch(prototype: object | null, key: Key, change: ChangeKey): SharedDispatch {
  const byKey = cached(sharedDispatches, prototype ?? NO_PROTOTYPE, () => new Map<Key, SharedDispatch>());
  if (byKey.size > MOST_KEYS) byKey.clear();
  return cached(byKey, key, () => {
    const accessor = dispatchInherited(prototype, key, change);
    return { accessor, prototype: Object.defineProperty(inherit(prototype), key, accessor) };
  });
}
