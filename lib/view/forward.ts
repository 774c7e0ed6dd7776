import { ViewError, quote } from '../errors.js';
import { type Descriptor, type Key, describeOwn, isAccessor, unlisted } from '../objects.js';
import { viewBehind } from './registry.js';
import type { View } from './view.js';

/** `receiver[key]`, answered by the engine of a view that is no Proxy. */
export function forwardRead(receiver: unknown, key: Key): unknown {
  return viewBehind(receiver)?.get(key, receiver);
}

/** `receiver[key] = value`, likewise. */
export function forwardWrite(receiver: unknown, key: Key, value: unknown): void {
  const view = viewBehind(receiver);
  // What merely inherits from a view gets a property of its own.
  const done = view !== undefined && view.self === receiver
    ? view.set(key, value)
    : Reflect.defineProperty(receiver as object, key, { ...unlisted(value), enumerable: true });
  // A setter has no way to fail but to throw.
  if (!done) throw new ViewError('READ_ONLY', `Cannot assign to ${quote(key)}: it is read-only. Leave it as it is.`, key);
}

/** A getter and a setter that leave a key to the engine. */
export function forwarding(key: Key): Descriptor {
  return {
    get(): unknown {
      return forwardRead(this, key);
    },
    set(value): void {
      forwardWrite(this, key, value);
    },
  };
}

/** Gives a view that is no Proxy its locals. A mixin's constructor defines real properties on it, which are moved into the engine. */
export function forwardLocals(view: View): void {
  const { self, original } = view;
  for (const key of view.members.initialise === undefined ? [] : Reflect.ownKeys(self)) {
    const descriptor = describeOwn(self, key) ?? {};
    if (descriptor.configurable === true && !isAccessor(descriptor)) view.keep(key, descriptor);
  }
  for (const level of view.stack()) {
    for (const key of level.locals?.keys() ?? []) {
      const enumerable = describeOwn(original, key)?.enumerable ?? false;
      if (view.has(key, view)) Object.defineProperty(self, key, { ...forwarding(key), enumerable, configurable: true });
    }
  }
}
