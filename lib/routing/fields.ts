import { collectionOf } from '../objects/built-ins.js';
import { describeOwn, ownKeys } from '../objects/descriptors.js';
import { chainOf, classOf, isPlainData, methodsOf, prototypeOf } from '../objects/prototypes.js';
import { type Fn, type Key, isFunction, isObject } from '../objects/values.js';
import { classesOf } from '../source/classes.js';
import { factsOf, sourceOf } from '../source/functions.js';
import { isClass } from '../source/natives.js';

// Source shows what a class does with its instances. A child that other code attached shows only in the fields.

/** A search of the fields must stay cheap beside the call that it is made for. */
const MOST_PARTS = 64;
const MOST_LEVELS = 3;
const MOST_HOLDERS = 128;
const tooLarge = new WeakSet<object>();

/** The first few values in an object's own keys and collection entries. No getter is run. */
export function partsOf(object: object, most = MOST_PARTS): unknown[] {
  try {
    if (Array.isArray(object))
      return Array.from({ length: Math.min(object.length, most) }, (_, at) => ownValue(object, `${at}`));
    if (ArrayBuffer.isView(object) || tooLarge.has(object)) return [];
    const parts: unknown[] = [];
    for (const [, value] of collectionOf(object)?.entries ?? []) if (parts.push(value) === most) break;
    const keys = ownKeys(object);
    if (keys.length > MOST_PARTS) tooLarge.add(object);
    return [...parts, ...keys.slice(0, MOST_PARTS).map((key) => ownValue(object, key))];
  } catch {
    // Somebody's Proxy may refuse to be looked at.
    return [];
  }
}

function ownValue(object: object, key: Key): unknown {
  const descriptor = describeOwn(object, key);
  return descriptor?.get ?? descriptor?.value;
}

/** Whether the value of a field can call the original: a child, a list of children, or a table of closures over it. */
export function leadsBackTo(original: object, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  const parts = partsOf(value, 1);
  const [first] = Symbol.iterator in value ? parts : [];
  const ofFirstChild = isObject(first) ? partsOf(first, 1) : [];
  if (parts.includes(original) || ofFirstChild.includes(original)) return true;
  const isMember = (key: string): boolean => isFunction(ownValue(original, key));
  const callsOriginal = (part: unknown): boolean =>
    isFunction(part) && [...factsOf(part).closureUse.keys].some(isMember);
  return isPlainData(original) && parts.some(callsOriginal);
}

/** Whether the value of a field holds the original in one of its collections, as a parent does. */
export function listsAmongItems(original: object, value: unknown): boolean {
  const lists = (part: unknown): boolean =>
    Array.isArray(part) ? part.includes(original) : part instanceof Set && Set.prototype.has.call(part, original);
  return typeof value === 'object' && value !== null && partsOf(value, 1).some(lists);
}

/** Whether a class makes a function for each instance: an arrow function in its source, or a bound method. */
export function isMadeByClass(fn: Fn, prototype: object | null): boolean {
  const name: unknown = describeOwn(fn, 'name')?.value;
  if (typeof name === 'string' && name.startsWith('bound ')) return methodsOf(prototype, name.slice(6)).length > 0;
  const isIn = (Class: Fn | undefined): boolean => Class !== undefined && sourceOf(Class).includes(sourceOf(fn));
  const { kind, thisUse } = factsOf(fn);
  const takesThis = kind === 'function' && thisUse.isDirect;
  return !takesThis && mayHoldObject(fn) && chainOf(prototype).map(classOf).some(isIn);
}

/** Whether a function may hold an object: as a bound `this`, or in its closure. */
export function mayHoldObject(fn: Fn): boolean {
  if (isClass(fn)) return false;
  const { kind, thisUse, closureUse } = factsOf(fn);
  return kind === 'unknown' || closureUse.asObject || thisUse.isUsed;
}

/** Whether an object is a plain object, a list, a Map or a Set. */
export function isContainer(object: object): boolean {
  return isPlainData(object) || Array.isArray(object) || collectionOf(object) !== undefined;
}

/** Whether an object may hold the original in a private field. */
export function hidesState(object: object): boolean {
  return classesOf(prototypeOf(object)).some(({ hasPrivateState }) => hasPrivateState);
}

/** Whether an object has one of some others in a field, or in a field of one of its own parts. No getter is run. */
export function holdsAny(object: object, others: readonly object[]): boolean {
  const depths = new Map([[object, 0]]);
  for (const [holder, depth] of depths) {
    const parts = partsOf(holder).filter(isObject);
    if (parts.some((part) => others.includes(part))) return true;
    if (depth === MOST_LEVELS || depths.size > MOST_HOLDERS) continue;
    for (const part of parts) if (!isFunction(part) && !depths.has(part)) depths.set(part, depth + 1);
  }
  return false;
}
