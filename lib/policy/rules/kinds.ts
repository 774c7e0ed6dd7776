import { isNativePromise } from '../../lending/promises.js';
import { collectionOf, isTypedArray, tagOf, timeOf } from '../../objects/built-ins.js';
import { findProperty, isPlainData, prototypeOf } from '../../objects/prototypes.js';
import { type Bag, type Key, isFunction, isObject, isThenable } from '../../objects/values.js';

/** What an object without a rule is to a policy. */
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
  /** It stands for a primitive, which its `toJSON` gives: an id, a decimal, a URL. */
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
  if (isPlainData(object)) return 'plain';
  if (isThenable(object)) return 'promise';
  if (Symbol.iterator in object) return 'iterable';
  return hasToJSON(object) && !isObject(object.toJSON()) ? 'value' : 'instance';
}

/** Whether an object gives its items one at a time, and perhaps only once. */
export function isIterator(object: object): boolean {
  if (Symbol.iterator in object) return isFunction(findProperty(object, 'next')?.descriptor.value);
  return Symbol.asyncIterator in object;
}

/** Whether an object has its own way to be serialised. */
export function hasToJSON(object: object): object is { toJSON(): unknown } {
  return 'toJSON' in object && isFunction(object.toJSON);
}

/** A date or bytes, as a new real one. */
export function copyOfLeaf(real: object): object {
  const time = timeOf(real);
  if (time !== undefined) return new Date(time);
  // A Buffer's own `slice` shares its memory.
  if (isTypedArray(real)) return Uint8Array.prototype.slice.call(real);
  if (!ArrayBuffer.isView(real)) return (real as ArrayBuffer).slice(0);
  return new DataView(real.buffer.slice(real.byteOffset, real.byteOffset + real.byteLength));
}

/** Whether a key is named as an object's inner workings are. */
export const isInner = (key: Key): boolean => typeof key === 'symbol' || key[0] === '_' || key[0] === '$';

/** Whether an object has a key as data, and not merely as every object has it. */
export function hasData(object: object, { isRuled }: { isRuled: boolean }, key: Key): boolean {
  if (!isRuled && isPlainData(object)) return Object.prototype.propertyIsEnumerable.call(object, key);
  if (key in Object.prototype) return Object.hasOwn(object, key);
  // A Proxy may have keys that only a read reveals.
  return key in object || (object as Bag)[key] !== undefined;
}
