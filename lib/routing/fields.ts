import { describeOwn, functionsOf } from '../objects/descriptors.js';
import { chainOf, classOf, isPlainData, methodsOf, prototypeOf } from '../objects/prototypes.js';
import { contentsOf } from '../objects/search.js';
import { type Fn, isFunction, isObject } from '../objects/values.js';
import { classesOf } from '../source/classes.js';
import { factsOf, sourceOf } from '../source/functions.js';
import { isClass } from '../source/natives.js';

// Source shows what a class does with its instances. A child that other code attached shows only in the fields.

/** These looks are taken at each call, so an object with many keys gets only one. */
const MAX_FIELDS = 64;
const tooLarge = new WeakSet<object>();

/** The values in an object's fields, and its first item if it is a collection. */
export function fieldsOf(object: object): unknown[] {
  const values = tooLarge.has(object) ? [] : contentsOf(object, 1);
  if (values.length > MAX_FIELDS) tooLarge.add(object);
  return values;
}

/** Whether the value of a field can call the original: a child, a list of children, or a table of closures over it. */
export function leadsBackTo(original: object, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  const items = fieldsOf(value);
  const [first] = Symbol.iterator in value ? items : [];
  const ofFirstChild = isObject(first) ? fieldsOf(first) : [];
  if (items.includes(original) || ofFirstChild.includes(original)) return true;
  const isMember = (key: string): boolean => functionsOf(describeOwn(original, key) ?? {}).length > 0;
  const callsOriginal = (item: unknown): boolean =>
    isFunction(item) && [...factsOf(item).closureUse.keys].some(isMember);
  return isPlainData(original) && items.some(callsOriginal);
}

/** Whether the value of a field holds the original in one of its collections, as a parent does. */
export function listsAmongItems(original: object, value: unknown): boolean {
  const lists = (item: unknown): boolean =>
    Array.isArray(item) ? item.includes(original) : item instanceof Set && Set.prototype.has.call(item, original);
  return typeof value === 'object' && value !== null && fieldsOf(value).some(lists);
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

/** Whether an object may hold the original in a private field. */
export function hidesState(object: object): boolean {
  return classesOf(prototypeOf(object)).some(({ hasPrivateState }) => hasPrivateState);
}
