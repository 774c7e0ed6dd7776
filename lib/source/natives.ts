import { describeOwn, ownKeys } from '../objects/descriptors.js';
import { classOf } from '../objects/prototypes.js';
import { NO_PROTOTYPE, cached } from '../objects/tables.js';
import { type Fn, type Key, isFunction } from '../objects/values.js';
import { evidentKindOf, isPlaceholder, sourceOf } from './functions.js';

/** For each built-in class, which of its members the language defines for any `this`. */
const GENERIC = new Map<unknown, (key: Key) => boolean>([
  ['Object', () => true],
  ['Array', () => true],
  ['Iterator', () => true],
  ['Error', (key) => key !== 'stack'],
  ['Function', (key) => key !== 'toString'],
  ['String', (key) => key !== 'toString' && key !== 'valueOf'],
  ['Date', (key) => key === 'toJSON' || key === Symbol.toPrimitive],
  ['Promise', (key) => key === 'catch' || key === 'finally'],
  ['RegExp', (key) => typeof key === 'symbol' || key === 'test' || key === 'toString' || key === 'flags'],
]);

/** Whether a native function works with a view as `this`, and so calls back into its overrides. */
export function isGeneric(fn: Fn, key: Key, holder: object): boolean {
  // Statics take any constructor as `this`, and array methods are often borrowed.
  if ((isFunction(holder) && classOf(holder) === undefined) || describeOwn(Array.prototype, key)?.value === fn)
    return true;
  // By name, so that the built-ins of other realms are known too.
  const name = classOf(holder)?.name ?? (isIteratorPrototype(holder) ? 'Iterator' : undefined);
  return GENERIC.get(name)?.(key) ?? false;
}

/** The prototypes that all iterators share have no constructor. Their method gives back whatever `this` it gets. */
function isIteratorPrototype(holder: object): boolean {
  const method = (describeOwn(holder, Symbol.iterator) ?? describeOwn(holder, Symbol.asyncIterator))?.value;
  if (!isFunction(method) || evidentKindOf(method) !== 'native' || 'next' in holder) return false;
  try {
    return method.call(NO_PROTOTYPE) === NO_PROTOTYPE;
  } catch {
    return false;
  }
}

/** Whether a function is a class, or an old-style constructor. A view never wraps one. */
export function isClass(fn: Fn): boolean {
  // Every class has one, and most methods have none.
  return Object.hasOwn(fn, 'prototype') && (classes.get(fn) ?? cached(classes, fn, () => looksLikeClass(fn)));
}

const classes = new WeakMap<Fn, boolean>();

function looksLikeClass(fn: Fn): boolean {
  const kind = evidentKindOf(fn);
  const { value: prototype, writable } = describeOwn(fn, 'prototype') ?? {};
  if (kind === 'class' || prototype === undefined || prototype === null) return kind === 'class';
  // Where there is no source, a class still differs from a function by its read-only `prototype`.
  return kind === 'native' || ownKeys(prototype).length > 1 || (!writable && isPlaceholder(sourceOf(fn)));
}

/** Whether a value is a function, and no class. */
export const isPlainFunction = (value: unknown): value is Fn => isFunction(value) && !isClass(value);
