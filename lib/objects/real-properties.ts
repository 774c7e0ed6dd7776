import { type Descriptor, describeOwn } from './descriptors.js';
import type { Key } from './values.js';

// A loan puts an accessor, its dispatch, in place of a property. The getter says what it displaced, under a registered
// symbol, so that every copy of this package sees through the dispatches of the others.

/** The key under which the getter of a dispatch has its `Displacement`. */
export const DISPLACEMENT = Symbol.for('selfview.displacement');

/** What a dispatch tells about itself. Other releases read this, so it must not change. */
export interface Displacement {
  readonly hasEnded: boolean;
  /** The property that `object` would have in place of the dispatch, which it now describes as `current`. */
  displaced(object: object, current: Descriptor): Descriptor | undefined;
}

/** The dispatches that are methods and no accessors. The table is made for the first. */
let methods: WeakMap<object, Displacement> | undefined;

/** Notes that a function is a dispatch. */
export function noteDispatchMethod(method: object, displacement: Displacement): void {
  (methods ??= new WeakMap()).set(method, displacement);
}

function displacementOf(descriptor: Descriptor | undefined): Displacement | undefined {
  const getter = descriptor?.get;
  if (getter === undefined) return methods?.get(descriptor?.value as object);
  return describeOwn(getter, DISPLACEMENT)?.value as Displacement | undefined;
}

/** Whether a property is the dispatch of a loan. */
export const isDispatch = (descriptor: Descriptor | undefined): boolean => displacementOf(descriptor) !== undefined;

/** An own property as it would be without loans. */
export function realOwn(object: object, key: Key): Descriptor | undefined {
  const descriptor = describeOwn(object, key);
  return descriptor?.get === undefined && methods === undefined ? descriptor : withoutDispatches(object, descriptor);
}

function withoutDispatches(object: object, descriptor: Descriptor | undefined): Descriptor | undefined {
  const found = displacementOf(descriptor);
  return found === undefined ? descriptor : withoutDispatches(object, found.displaced(object, descriptor ?? {}));
}

/** A property of an object, without the dispatches of loans that have ended. */
export function withoutEnded(object: object, descriptor: Descriptor | undefined): Descriptor | undefined {
  const found = displacementOf(descriptor);
  return found?.hasEnded ? withoutEnded(object, found.displaced(object, descriptor ?? {})) : descriptor;
}
