import { ViewError, quote } from '../errors.js';
import { Context } from '../lending/context.js';
import { isStepped, stepping } from '../lending/results.js';
import { type Fn, type Key, cached, chainOf, inherit, isFunction, isObject, prototypeOf } from '../objects.js';
import { factsOf, factsOfSource, sourceOf } from '../source/functions.js';
import { viewBehind } from './registry.js';
import type { View } from './view.js';

const resolvers = new WeakSet<object>();

/** Whether an object is a prototype made by `createResolver`. */
export const isResolver = (object: object): boolean => resolvers.has(object);

/** Whether a value is a function with a `super.x` in it. */
export function usesSuper(fn: unknown): boolean {
  const source = isFunction(fn) ? sourceOf(fn) : '';
  if (!source.includes('super')) return false;
  const { kind, superReads } = factsOfSource(source);
  return superReads.size > 0 || kind === 'unknown';
}

/**
 * `super.x` reads from the prototype of the object that the method was written in, with `this` as
 * receiver. This prototype answers with what lies below that object in the receiver's stack, and
 * as `fallback` would for any other receiver.
 */
export function createResolver(fallback: object | null): object {
  const resolver: object = new Proxy(inherit(fallback), {
    get(target, key, receiver): unknown {
      const place = placeOf(resolver, receiver, key);
      return place === undefined ? Reflect.get(belowLayer(resolver, receiver) ?? target, key, receiver) : place.level.below.read(key, receiver, place.top);
    },
    set(target, key, value, receiver): boolean {
      const place = placeOf(resolver, receiver, key);
      return place === undefined ? Reflect.set(belowLayer(resolver, receiver) ?? target, key, value, receiver) : place.level.below.write(key, value, place.top);
    },
  });
  resolvers.add(resolver);
  return resolver;
}

const layerResolvers = new WeakMap<object, readonly object[]>();

/** Notes whose methods a layer holds. */
export function noteLayer(layer: object, resolvers: readonly object[]): void {
  layerResolvers.set(layer, resolvers);
}

/** A copy that a view made of itself with `Object.create` is no view, but inherits from its layer as from a subclass. */
function belowLayer(resolver: object, receiver: unknown): object | null | undefined {
  const layer = chainOf(isObject(receiver) ? receiver : null).findLast((link) => layerResolvers.get(link)?.includes(resolver));
  return layer && prototypeOf(layer);
}

/** Whether a prototype is a layer. */
export const isLayer = (object: object): boolean => layerResolvers.has(object);

interface Place {
  level: View;
  top: View;
}

/** Which level's code is running, for stacks that hold one literal more than once. */
const running = new Context<Place>();

function placeOf(resolver: object, receiver: unknown, key: Key): Place | undefined {
  const top = viewBehind(receiver);
  if (top === undefined) return undefined;
  top.assertLive();
  const place = top.repeats ? running.current : undefined;
  if (place?.top === top && place.level.members.resolvers.includes(resolver)) return place;
  const [level, twin] = top.stack().filter(({ members }) => members.resolvers.includes(resolver));
  if (twin !== undefined) {
    throw new ViewError('AMBIGUOUS_SUPER', `Cannot tell what super means for ${quote(key)}: these overrides lie in the stack more than once, `
      + 'and the code runs outside a call to one of them. Write them as a mixin.', key);
  }
  return level && { level, top };
}

const placed = new WeakMap<View, WeakMap<Fn, Fn>>();

/** A function of a level's overrides that says, while it runs, which level it belongs to. */
export function placedAt(level: View, fn: Fn, key: Key): Fn {
  if (level.members.resolvers.length === 0 || !usesSuper(fn)) return fn;
  const { waits, defers } = factsOf(fn);
  return cached(cached(placed, level, () => new WeakMap<Fn, Fn>()), fn, () => new Proxy(fn, {
    apply(_, self: unknown, args: unknown[]): unknown {
      const top = viewBehind(self) ?? level;
      const run = (action: () => unknown): unknown => running.run({ level, top }, action, waits || defers);
      const result = run(() => fn.apply(self, args));
      return defers && isStepped(result, key) ? stepping(result, run) : result;
    },
  }));
}
