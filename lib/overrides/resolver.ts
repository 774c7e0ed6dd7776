import type { View } from '../contract/level.js';
import type { Members } from '../contract/members.js';
import { lookupLike, viewOf } from '../contract/registry.js';
import { markWrapper } from '../contract/wrapped.js';
import { ViewError, assertWritten, quote } from '../errors.js';
import { type Descriptor, functionsOf } from '../objects/descriptors.js';
import { classOf, inherit, prototypeOf } from '../objects/prototypes.js';
import { PairCache } from '../objects/tables.js';
import { type Fn, type Key, isFunction, isObject } from '../objects/values.js';
import { factsOf, factsOfSource, isPlaceholder, sourceOf } from '../source/functions.js';
import { isPlainFunction } from '../source/natives.js';
import { noteStacked, readSuper, recallInherited, writeSuper } from './super.js';

const resolvers = new WeakSet<object>();

/** Whether an object is a prototype made by `createResolver`. */
export const isResolver = (object: object): boolean => resolvers.has(object);

/**
 * `super.x` reads from the prototype of the object that the method was written in, with `this` as
 * receiver. This prototype answers with what lies below that object in the receiver's stack, and
 * as `fallback` would for any other receiver.
 */
export function createResolver(fallback: object | null): object {
  const below = inherit(fallback);
  let room = MAX_ACCESSORS;
  // The Proxy answers for any key. An accessor is faster, so each key that a view asks for gets one.
  const resolver: object = inherit(
    new Proxy(below, {
      get(_, key, receiver): unknown {
        if (viewOf(receiver) !== undefined && room-- > 0)
          Reflect.defineProperty(resolver, key, accessorFor(resolver, below, key));
        return read(resolver, below, key, receiver);
      },
      set: (_, key, value, receiver) => writeSuper(resolver, below, key, value, receiver),
    }),
  );
  resolvers.add(resolver);
  return resolver;
}

const MAX_ACCESSORS = 512;

const deferred = new PairCache<Fn>();

/** `Base.prototype.total` in a mixin is read with no view at hand. It becomes `super.total` once a call brings one. */
function read(resolver: object, below: object, key: Key, receiver: unknown): unknown {
  const value = readSuper(resolver, below, key, receiver);
  const isBase = isObject(receiver) && viewOf(receiver) === undefined && prototypeOf(receiver) === resolver;
  if (!isBase || !isPlainFunction(value) || classOf(receiver) === undefined) return value;
  const apply = (_: Fn, self: unknown, args: unknown[]): unknown =>
    Reflect.apply(readSuper(resolver, below, key, self ?? receiver) as Fn, self, args);
  return deferred.of(resolver, value, () => markWrapper(new Proxy(value, { apply }), value));
}

function accessorFor(resolver: object, below: object, key: Key): Descriptor {
  let lookup = lookupLike(undefined);
  return {
    get(): unknown {
      const known = recallInherited(lookup(this), key);
      if (known !== undefined) return known;
      lookup = lookupLike(this);
      // V8 inlines what views call here, and `read` would leave it no room for the override itself.
      return viewOf(this) === undefined ? read(resolver, below, key, this) : readSuper(resolver, below, key, this);
    },
    set(value): void {
      assertWritten(writeSuper(resolver, below, key, value, this), key);
    },
  };
}

/**
 * An object with a new prototype is slow to make, so literals share this one until two of them meet in a stack. It is
 * never reset.
 */
let sharedResolver: object | undefined;

/** Gives the overrides of a view that lies on another a resolver of their own, where a level below has the same. */
export function prepareStacked(view: View, lower: View): void {
  const { home } = view.members;
  const shares = ({ members }: View): boolean =>
    members.home !== undefined && members.home !== home && prototypeOf(members.home) === sharedResolver;
  if (home !== undefined && lower.stack().some(shares)) unshareResolver(view.members);
  noteStacked(view, lower);
}

/** Gives a literal that uses `super` a resolver that no other literal shares. */
export function unshareResolver({ home }: Members): void {
  const isShared = home !== undefined && prototypeOf(home) === sharedResolver;
  if (isShared) Reflect.setPrototypeOf(home, createResolver(Object.prototype));
}

/** Makes `super` work in a literal that uses it, and tells whether it does. */
export function resolveSuperIn(literal: object, descriptors: ReadonlyMap<Key, Descriptor>): boolean {
  const above = prototypeOf(literal);
  if (above !== null && above !== Object.prototype && isResolver(above)) return true;
  for (const [key, { value, get, set }] of descriptors) {
    if (!usesSuper(value) && !usesSuper(get) && !usesSuper(set)) continue;
    const resolver = above === Object.prototype ? (sharedResolver ??= createResolver(above)) : createResolver(above);
    if (Reflect.setPrototypeOf(literal, resolver)) return true;
    if (!functionsOf({ value, get, set }).some((fn) => surelyUsesSuper(fn, key))) continue;
    throw new ViewError(
      'INVALID_OVERRIDES',
      `Cannot make super work in ${quote(key)}: the overrides are frozen or sealed. ` +
        'Leave them extensible, or write them as a mixin.',
      key,
    );
  }
  return false;
}

/** Source without these has no `super`, and gives no compiler's helper its `this`. It need not be parsed. */
const SUPER_OR_BARE_THIS = /super|this\s*[^\s.]/;

function usesSuper(fn: unknown): boolean {
  const source = isFunction(fn) ? sourceOf(fn) : '';
  if (!SUPER_OR_BARE_THIS.test(source)) return isPlaceholder(source);
  const { kind, keyUse } = factsOfSource(source);
  return keyUse.onSuper.size > 0 || kind === 'unknown';
}

/** `log(level, this, 'saved')` looks like a compiled `super.saved`, so a compiled use must name its own key. */
function surelyUsesSuper(fn: Fn, key: Key): boolean {
  return usesSuper(fn) && (/\bsuper\b/.test(sourceOf(fn)) || factsOf(fn).keyUse.onSuper.has(key as string));
}
