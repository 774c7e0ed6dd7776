import { assertWritten } from '../errors.js';
import { type Descriptor, type Key, NO_PROTOTYPE, cached, inherit, isAccessor } from '../objects.js';
import { borrowerOf, outside } from './scope.js';

/** What a key of the original does for code that is not part of a loan. */
interface Real {
  read(receiver: unknown): unknown;
  write(receiver: unknown, value: unknown): boolean;
}

/** An accessor that asks whose call this is. A view reads with itself as receiver, and so gets what is real. */
function dispatcher(key: Key, real: Real, enumerable: boolean | undefined): Descriptor {
  return {
    get(): unknown {
      const borrower = borrowerOf(this, key);
      return borrower === undefined ? real.read(this) : outside(borrower.original, () => borrower.read(key));
    },
    set(value): void {
      const borrower = borrowerOf(this, key);
      const done =
        borrower === undefined ? real.write(this, value) : outside(borrower.original, () => borrower.write(key, value));
      assertWritten(done, key);
    },
    enumerable,
    configurable: true,
  };
}

/** The accessor that stands in for an own property, whose descriptor it keeps up to date. */
export function dispatchOwn(original: object, key: Key, saved: Descriptor): Descriptor {
  return dispatcher(
    key,
    {
      read: (receiver) => (isAccessor(saved) ? saved.get?.call(receiver) : saved.value),
      write(receiver, value) {
        if (receiver !== original || isAccessor(saved))
          return Reflect.set(Object.defineProperty({}, key, saved), key, value, receiver);
        if (!saved.writable || Object.isFrozen(original)) return false;
        saved.value = value;
        return true;
      },
    },
    saved.enumerable,
  );
}

/** A prototype that adds one dispatching accessor to another. */
export interface Dispatch {
  layer: object;
  accessor: Descriptor;
}

/** Runs a write that may give an original a new own key. */
export type WriteGuard = (original: unknown, key: Key, write: () => boolean) => boolean;

const MOST_KEYS = 256;
const dispatches = new WeakMap<object, Map<Key, Dispatch>>();

/**
 * The dispatch for a key that the original inherits or lacks. All originals of a class share it, and so keep
 * sharing a shape.
 */
export function dispatchInherited(prototype: object | null, key: Key, guard: WriteGuard): Dispatch {
  const byKey = cached(dispatches, prototype ?? NO_PROTOTYPE, () => new Map<Key, Dispatch>());
  if (byKey.size > MOST_KEYS) byKey.clear();
  return cached(byKey, key, () => {
    const above = prototype ?? NO_PROTOTYPE;
    const accessor = dispatcher(
      key,
      {
        read: (receiver): unknown => Reflect.get(above, key, receiver),
        write: (receiver, value) => guard(receiver, key, () => Reflect.set(above, key, value, receiver)),
      },
      false,
    );
    return { accessor, layer: Object.defineProperty(inherit(prototype), key, accessor) };
  });
}
