import type { View } from '../contract/level.js';
import { viewBehind, viewOf } from '../contract/registry.js';
import { assertWritten } from '../errors.js';
import { type Descriptor, describeOwn, isAccessor, ownKeys } from '../objects/descriptors.js';
import { chainOf } from '../objects/prototypes.js';
import { NO_PROTOTYPE } from '../objects/tables.js';
import { type Key, isObject } from '../objects/values.js';
import { emptyLayer } from '../view/layers.js';
import { makePrintable } from './print.js';

const liveLayers = new WeakMap<object, object>();

/** A new layer for views that are no Proxy. An object that inherits from it and is no view uses the live layer. */
export function forwardingLayer(view: View): object {
  const layer = emptyLayer(view.members, view.below.prototype(view));
  liveLayers.set(layer, view.prototype(view) as object);
  return makePrintable(layer);
}

function liveLayerOf(receiver: unknown): object {
  return (
    chainOf(Object(receiver) as object)
      .map((link) => liveLayers.get(link))
      .find(isObject) ?? NO_PROTOTYPE
  );
}

/** `receiver[key]`, answered by the level of a view that is no Proxy. */
export function forwardRead(receiver: unknown, key: Key): unknown {
  const view = viewBehind(receiver);
  return view === undefined ? Reflect.get(liveLayerOf(receiver), key, receiver) : view.get(key, receiver);
}

/** `receiver[key] = value`, likewise. */
export function forwardWrite(receiver: unknown, key: Key, value: unknown): void {
  const view = viewOf(receiver);
  const done = view === undefined ? Reflect.set(liveLayerOf(receiver), key, value, receiver) : view.set(key, value);
  assertWritten(done, key);
}

/** A getter and a setter that leave a key to the view's level. */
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

/**
 * Gives a view that is no Proxy its locals. A mixin's constructor defines real properties on it, which are
 * moved into its locals.
 */
export function forwardLocals(view: View, configurable = true, accessorOf = forwarding): void {
  const { self, original } = view;
  for (const key of view.members.mixin === undefined ? [] : Reflect.ownKeys(self)) {
    const descriptor = describeOwn(self, key) ?? {};
    const isField = descriptor.configurable === true && !isAccessor(descriptor);
    if (isField && view.locals?.[key] === undefined) view.keep(key, descriptor);
  }
  if (view.locals === undefined && view.lower === undefined) return;
  for (const key of new Set(view.stack().flatMap(({ locals }) => ownKeys(locals ?? {})))) {
    const enumerable = describeOwn(original, key)?.enumerable ?? false;
    const { get, set } = accessorOf(key);
    if (view.has(key, view) || key in self) Object.defineProperty(self, key, { get, set, enumerable, configurable });
  }
}
