import { closest, distance } from 'fastest-levenshtein';
import { ViewError, quote } from '../errors.js';
import { realKeys, realPrototype } from '../lending/cover.js';
import { INSPECT } from '../objects/built-ins.js';
import { functionsOf } from '../objects/descriptors.js';
import {
  classNameOf,
  classOf,
  findProperty,
  isRootPrototype,
  memberKeys,
  nearestClassOf,
} from '../objects/prototypes.js';
import { realOwn } from '../objects/real-properties.js';
import { NO_PROTOTYPE, cached } from '../objects/tables.js';
import { type Fn, type Key, isFunction } from '../objects/values.js';
import { copyMetadata } from '../overrides/metadata.js';
import { someWithin } from '../objects/search.js';
import { classesOf } from '../source/classes.js';
import { Facts } from '../source/facts.js';
import { factsOf } from '../source/functions.js';
import { isClass } from '../source/natives.js';

/** The key under which the calls to a double of a function are recorded. */
export const CALL = '()';

/** The key under which a class of doubles records its constructions. */
export const NEW = 'new';

/** Refuses a key that an object lacks, and suggests the nearest. `addedKeys` gives more keys that count. */
export function assertMember(object: object, addedKeys: () => Key[], key: Key, action: string): void {
  if (key in object) return;
  const added = addedKeys();
  // An original that is a Proxy may have members that only a read reveals.
  if (added.includes(key) || Reflect.get(object, key) !== undefined) return;
  const nearest = nearestName([...added, ...memberKeys(object)], key);
  const hint = nearest === undefined ? '' : ` Did you mean ${quote(nearest)}?`;
  const cause = `Cannot ${action} ${quote(key)}: ${classNameOf(object)} has no such member.${hint}`;
  throw new ViewError('UNKNOWN_MEMBER', `${cause} ${wayOut(object, key, action)}`, key);
}

function wayOut(object: object, key: Key, action: string): string {
  if (isFunction(object) && key in Object(object.prototype))
    return 'For a method of instances, double the prototype, or use doubleClass().';
  if (['deep', 'lend', 'real', 'spy'].includes(key as string)) return 'Options come third, after the stubs.';
  if (!String(key).includes('.')) return 'To add a member, make the double of a view or a subclass that has it.';
  if (action !== 'stub') return 'A dotted key needs deep: true, or partial().';
  return 'To stub a method of a part, use partial(), as in { part: partial({ method }) }.';
}

function nearestName(keys: Key[], key: Key): string | undefined {
  const names = keys.filter((name) => typeof name === 'string');
  return names.length === 0 ? undefined : closest(String(key), names);
}

/** Whether a key is at most two edits away from a member of an object. */
export function looksMisspelt(object: object, key: Key): boolean {
  const nearest = nearestName(memberKeys(object), key);
  return nearest !== undefined && distance(nearest, String(key)) <= 2;
}

/** Whether a double records a function. It leaves out classes, what every object has, and what prints an object. */
export function isMethod(object: object, key: Key, value: unknown, isStub: boolean): value is Fn {
  if (!isFunction(value) || key === 'constructor' || key === INSPECT) return false;
  if (isStub) return factsOf(value).kind !== 'class';
  const holder = findProperty(object, key)?.holder;
  const isUniversal = holder !== undefined && (isRootPrototype(holder) || classOf(holder)?.name === 'Function');
  // No route can help code that reads the field from another object, so there the function must be itself.
  return !isClass(value) && !isUniversal && !(holder === object && isComparedOnOthers(object, key));
}

/** The own keys of an object. The items of a list are left out, since there may be millions. */
export function fieldKeys(object: object): Key[] {
  return Array.isArray(object) || ArrayBuffer.isView(object) ? [] : realKeys(object);
}

/** Gives a wrapper the metadata of the real method and of its stub, so that a NestJS guard still applies. */
export function copyMethodMetadata(object: object, key: Key, fn: Fn, wrapper: Fn): void {
  for (const source of [findProperty(object, key)?.descriptor.value, fn]) {
    if (isFunction(source)) copyMetadata(source, wrapper);
  }
}

const comparedOnOthers = new WeakMap<object, Set<Key>>();

/** Whether an object's class compares a field of other instances, as `other.onError === fallback` does. */
export function isComparedOnOthers(object: object, key: Key): boolean {
  const prototype = realPrototype(object) ?? NO_PROTOTYPE;
  const keys = cached(comparedOnOthers, prototype, () => {
    const classes = [...classesOf(prototype), ...classesOf(nearestClassOf(prototype) ?? null)];
    return new Set<Key>(classes.flatMap(({ code }) => code.flatMap(({ keyUse }) => [...keyUse.comparedOnOthers])));
  });
  return keys.has(key);
}

/** The code of the functions in an object's own fields. */
export function ownCode(object: object): Facts[] {
  return fieldKeys(object).flatMap((key) => functionsOf(realOwn(object, key) ?? {}).map(factsOf));
}

/** Whether the value of a key holds its object: in a field at some depth, or as the class's source has made it. */
export function holdsObject(object: object, key: Key, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  const code = classesOf(realPrototype(object)).flatMap((found) => found.code);
  return (
    code.some(({ valueUse }) => valueUse.boundToThis.has(key as string)) || someWithin(value, (held) => held === object)
  );
}
