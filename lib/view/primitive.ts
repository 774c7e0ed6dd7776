import { type Key, cached, isFunction } from '../objects.js';
import { forwardLocals, forwarding, forwardingLayer } from './forward.js';
import { hidden } from './members.js';
import { INSPECT } from './portrait.js';
import { printedByItself } from './print.js';
import { register } from './registry.js';
import { View } from './view.js';

/** Keyed by the live layer of the same overrides and type, and so collected with it. */
const boxLayers = new WeakMap<object, object>();

/** A view of a primitive: a real box, on which the built-in methods and conversions work as they are. Its original is another box. */
export class PrimitiveView extends View {
  /** Makes the box. It gets its locals in `close`, after a mixin's constructor has run. */
  open(): this {
    const layer = cached(boxLayers, super.prototype(this) as object, () => this.#buildLayer());
    this.self = Object.setPrototypeOf(Object(this.unwrap()), layer) as object;
    register(this);
    return this;
  }

  close(): void {
    forwardLocals(this);
  }

  #buildLayer(): object {
    const layer = forwardingLayer(this);
    // Every conversion goes through one of these, so a revoked view no longer computes.
    const conversions = ['valueOf', 'toString', Symbol.toPrimitive].filter((key) => key in layer);
    const keys: Key[] = [...conversions, ...this.stack().flatMap(({ members }) => members.keys)];
    for (const key of keys) {
      const absent = this.members.descriptors.get(key)?.value === hidden && !(key in layer);
      if (!absent && key !== INSPECT) Object.defineProperty(layer, key, { ...forwarding(key), configurable: true });
    }
    return layer;
  }

  override unwrap(): unknown {
    return this.original.valueOf();
  }

  override printed(top: View, args: unknown[]): unknown {
    const [, options, inspect] = args;
    return printedByItself(top, args) ?? (isFunction(inspect) ? inspect(this.unwrap(), options) : String(this.unwrap()));
  }
}
