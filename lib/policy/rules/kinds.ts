import { isNativePromise } from '../../lending/promises.js';
import { collectionOf, isTypedArray, tagOf, timeOf } from '../../objects/built-ins.js';
import { findProperty, isPlainData, isRootPrototype, prototypeOf } from '../../objects/prototypes.js';
import { type Key, isFunction, isObject, isThenable } from '../../objects/values.js';
import { classesOf } from '../../source/classes.js';
import type { Facts } from '../../source/facts.js';

/** The kinds of object that a policy tells apart. */
export type Kind =
  | 'list'
  | 'map'
  | 'set'
  | 'date'
  | 'bytes'
  | 'promise'
  | 'iterator'
  /** Any other iterable. */
  | 'iterable'
  /** A value object: its `toJSON` gives a primitive, as that of an id, a decimal or a URL does. */
  | 'value'
  | 'plain'
  | 'instance';

/** The kind of one of the language's own collections and values. */
export function languageKindOf(object: object): Kind | undefined {
  if (Array.isArray(object)) return 'list';
  const prototype = prototypeOf(object);
  if (prototype === Object.prototype) return undefined;
  if (prototype === Date.prototype || timeOf(object) !== undefined) return 'date';
  if (ArrayBuffer.isView(object) || tagOf(object) === 'ArrayBuffer') return 'bytes';
  if (object instanceof Map || object instanceof Set || collectionOf(object) !== undefined)
    return 'get' in object ? 'map' : 'set';
  return object instanceof Promise || isNativePromise(object) ? 'promise' : undefined;
}

/** The kind of any object. */
export function kindOf(object: object): Kind {
  const kind = languageKindOf(object);
  if (kind !== undefined) return kind;
  if (isIterator(object)) return 'iterator';
  if (isThenable(object)) return 'promise';
  if (isPlainData(object)) return 'plain';
  if (Symbol.iterator in object) return 'iterable';
  return hasToJSON(object) && !isObject(object.toJSON()) ? 'value' : 'instance';
}

/** Whether an object gives its items one at a time, and perhaps only once. */
export function isIterator(object: object): boolean {
  if (Symbol.iterator in object) return isFunction(findProperty(object, 'next')?.descriptor.value);
  return Symbol.asyncIterator in object;
}

/** Whether an object has a `toJSON` method. */
export function hasToJSON(object: object): object is { toJSON(): unknown } {
  return 'toJSON' in object && isFunction(object.toJSON);
}

/** Whether a key is that of a method of an object's class. */
export function isMethodOf(object: object, key: Key): boolean {
  const property = findProperty(object, key);
  return isFunction(property?.descriptor.value) && property.holder !== object && !isRootPrototype(property.holder);
}

/** A copy of a date, or of bytes. */
export function copyOfLeaf(real: object): object {
  const time = timeOf(real);
  if (time !== undefined) return new Date(time);
  // A Buffer's own `slice` shares its memory.
  if (isTypedArray(real)) return Uint8Array.prototype.slice.call(real);
  if (!ArrayBuffer.isView(real)) return (real as ArrayBuffer).slice(0);
  return new DataView(real.buffer.slice(real.byteOffset, real.byteOffset + real.byteLength));
}

/** Whether a key is named like an object's internals: `_doc`, `$parent`, or a symbol. */
export const isInternalName = (key: Key): boolean => typeof key === 'symbol' || key[0] === '_' || key[0] === '$';

/** Whether an object is data with keys: a plain object or an instance, and no collection or value object. */
export function isRecord(object: object): boolean {
  const kind = kindOf(object);
  return kind === 'plain' || kind === 'instance';
}

/** Whether an object is a date, bytes or a value object, which a rule shows whole or not at all. */
export function isLeaf(object: object): boolean {
  const kind = kindOf(object);
  return kind === 'date' || kind === 'bytes' || kind === 'value';
}

/** The items of a collection, with a Map's keys among them. Empty for any other object. */
export function itemsOf(object: object): unknown[] {
  const kind = kindOf(object);
  if (kind === 'map') return [...(object as Map<unknown, unknown>)].flat();
  return kind === 'list' || kind === 'set' || kind === 'iterable' ? [...(object as Iterable<unknown>)] : [];
}

/** The methods by which the language's collections and byte arrays, and those modelled on them, change. */
const CHANGING_VERBS = new Set([
  ...['set', 'add', 'append', 'delete', 'clear', 'push', 'pop', 'shift', 'unshift', 'splice', 'sort', 'reverse'],
  ...['fill', 'copy', 'resize', 'grow', 'transfer', 'write', 'swap'],
]);

/** Whether a collection's method of this name changes the collection: `push`, `setTime`, `copyWithin`. */
export function isChanging(name: string): boolean {
  const verb = /^[a-z]*/.exec(name)?.[0] ?? '';
  return name.startsWith('getOrInsert') || (CHANGING_VERBS.has(verb) && name !== 'copy');
}

/** The private fields of an object that some code writes, and the methods by which it changes private collections. */
export function privateChangesOf({ privateUse, thisUse }: Facts, object: object): string[] {
  const classes = classesOf(object).filter(({ hasPrivateState }) => hasPrivateState);
  const isField = (name: string): boolean =>
    classes.some(({ privates, registries }) => privates.has(`#${name}`) || registries.has(name));
  // `check(this, RULES, 'x')` has the form of a compiled write, but the class has no such field.
  const otherArguments = classes.length === 0 ? [] : [...thisUse.escapes].filter((name) => !isField(name));
  const isChange = (name: string): boolean =>
    name.startsWith('#') ? !otherArguments.includes(name.slice(1)) : isChanging(name);
  return [...privateUse.changes].filter(isChange);
}

/** Whether a value has items that can be read again and again: a list, a Map, a Set or another iterable. */
export function isCollection(value: unknown): value is object {
  return isObject(value) && ['list', 'map', 'set', 'iterable'].includes(kindOf(value));
}
