import { ViewError, quote } from '../errors.js';
import { type Descriptor, type Key, inherit, isFunction, prototypeOf } from '../objects.js';
import { factsOfSource, sourceOf } from '../source/functions.js';
import { readSuper, writeSuper } from './super.js';

const resolvers = new WeakSet<object>();

/** Whether an object is a prototype made by `createResolver`. */
export const isResolver = (object: object): boolean => resolvers.has(object);

/**
 * `super.x` reads from the prototype of the object that the method was written in, with `this` as
 * receiver. This prototype answers with what lies below that object in the receiver's stack, and
 * as `fallback` would for any other receiver.
 */
export function createResolver(fallback: object | null): object {
  const resolver: object = new Proxy(inherit(fallback), {
    get: (target, key, receiver) => readSuper(resolver, target, key, receiver),
    set: (target, key, value, receiver) => writeSuper(resolver, target, key, value, receiver),
  });
  resolvers.add(resolver);
  return resolver;
}

/** Makes `super` work in a literal that uses it, and tells whether it does. */
export function resolveSuperIn(literal: object, descriptors: ReadonlyMap<Key, Descriptor>): boolean {
  const above = prototypeOf(literal);
  if (above !== null && above !== Object.prototype && isResolver(above)) return true;
  for (const [key, { value, get, set }] of descriptors) {
    if (!usesSuper(value) && !usesSuper(get) && !usesSuper(set)) continue;
    if (Reflect.setPrototypeOf(literal, createResolver(above))) return true;
    throw new ViewError(
      'INVALID_OVERRIDES',
      `Cannot make super work in ${quote(key)}: the overrides are frozen or sealed. ` +
        'Leave them extensible, or write them as a mixin.',
      key,
    );
  }
  return false;
}

function usesSuper(fn: unknown): boolean {
  const source = isFunction(fn) ? sourceOf(fn) : '';
  if (!source.includes('super')) return false;
  const { kind, superReads } = factsOfSource(source);
  return superReads.size > 0 || kind === 'unknown';
}
