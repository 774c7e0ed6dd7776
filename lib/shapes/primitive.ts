import type { View } from '../contract/level.js';
import { hidden } from '../contract/members.js';
import { registerOrdinary } from '../contract/registry.js';
import { INSPECT } from '../objects/built-ins.js';
import { cached } from '../objects/tables.js';
import type { Key } from '../objects/values.js';
import { constructMixin } from '../overrides/mixin.js';
import { forwardLocals, forwarding, forwardingLayer } from './forward.js';

/** Keyed by the live layer of the same overrides and type, and so collected with it. */
const boxLayers = new WeakMap<object, object>();

/** Makes a view of a primitive a real box, on which the built-in methods and conversions work as they are. */
export function makeBox(view: View): void {
  const layer = cached(boxLayers, view.prototype(view) as object, () => boxLayerOf(view));
  view.self = Object.setPrototypeOf(Object(view.value), layer) as object;
  registerOrdinary(view);
  constructMixin(view);
  forwardLocals(view);
}

function boxLayerOf(view: View): object {
  const layer = forwardingLayer(view);
  // Every conversion goes through one of these, so a revoked view no longer computes.
  const conversions = ['valueOf', 'toString', Symbol.toPrimitive].filter((key) => key in layer);
  const keys: Key[] = [...conversions, ...view.stack().flatMap(({ members }) => members.keys)];
  for (const key of keys) {
    const isAbsent = view.members.descriptors.get(key)?.value === hidden && !(key in layer);
    if (!isAbsent && key !== INSPECT) Object.defineProperty(layer, key, { ...forwarding(key), configurable: true });
  }
  return layer;
}
