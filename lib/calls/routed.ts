import type { View } from '../contract/level.js';
import { viewOf } from '../contract/registry.js';
import { realProperty } from '../lending/cover.js';
import { type Fn, type Key, chainOf, isFunction } from '../objects.js';
import { type Method, methodsIn } from '../routing/route.js';
import { isSelfContained, mayUse } from '../routing/uses.js';
import { classesOf } from '../source/classes.js';
import { factsOf } from '../source/functions.js';
import { ITERATING } from '../source/names.js';
import { callLent } from './lend.js';

/** A function that runs on the original, and what a call to it needs. */
export class Routed {
  readonly method: Method;
  /** Nothing need be done around a call but to change its `this` and its result. */
  readonly plain: boolean;
  /** The user has said, by `runOn`, that it reaches overrides in a way that its source does not show. */
  readonly #forced: boolean;
  readonly #selfContained: boolean;
  readonly #iterates: boolean;
  readonly #readsOthers: boolean;

  constructor(method: Method, forced: boolean) {
    const { kind, foreignPrivate, forwardsThis } = factsOf(method.fn);
    this.method = method;
    this.#forced = forced;
    this.#selfContained = !forced && isSelfContained(method);
    this.#iterates = ITERATING.has(String(method.key));
    this.plain = this.#selfContained && !this.#iterates;
    this.#readsOthers =
      foreignPrivate ||
      forwardsThis ||
      kind === 'unknown' ||
      classesOf(method.holder).some(({ readsOthers }) => readsOthers);
  }

  call(view: View, self: unknown, args: unknown[]): unknown {
    view.assertLive();
    if (this.#iterates && isFunction(args[0])) args[0] = givenView(args[0], view);
    return this.#selfContained ? view.toView(Reflect.apply(this.method.fn, self, args)) : this.#lend(view, self, args);
  }

  #lend(view: View, self: unknown, args: unknown[]): unknown {
    const { method } = this;
    let call = (): unknown => Reflect.apply(method.fn, self, args);
    // The member may read the private state of an argument, which is then lent as well.
    for (const [index, argument] of this.#readsOthers ? args.entries() : []) {
      const other = viewOf(argument);
      if (other === undefined || !this.#isKin(other.original, view)) continue;
      other.assertLive();
      args[index] = other.original;
      const inner = call;
      if (other.original !== view.original)
        call = () => callLent(other, method, (keys) => keys.some((key) => this.#mentions(key)), inner);
    }
    const methodsByKey = (key: Key): Method[] => methodsIn(realProperty(view.original, key), key);
    return callLent(
      view,
      method,
      (keys) => (this.#forced ? keys.length > 0 : mayUse(method, keys, methodsByKey)),
      call,
    );
  }

  /** Whether an object is of the class that the member belongs to, and so has the same private names. */
  #isKin(object: object, view: View): boolean {
    const { holder } = this.method;
    const prototype: unknown = isFunction(holder)
      ? holder.prototype
      : holder === view.original
        ? Object.getPrototypeOf(holder)
        : holder;
    return (
      object === view.original || (prototype !== Object.prototype && chainOf(object).includes(prototype as object))
    );
  }

  #mentions(key: Key): boolean {
    return typeof key === 'string' && factsOf(this.method.fn).mentions.has(key);
  }
}

function givenView(callback: Fn, view: View): Fn {
  return function (...args) {
    return Reflect.apply(
      callback,
      this,
      args.map((value) => view.toView(value)),
    );
  };
}
