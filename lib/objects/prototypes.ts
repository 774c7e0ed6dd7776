import { type Descriptor, describeOwn, functionsOf, unlisted } from './descriptors.js';
import { realOwn } from './real-properties.js';
import { type Bag, type Fn, type Key, isFunction } from './values.js';

/** `Object.getPrototypeOf`, typed. */
export const prototypeOf: (object: object) => object | null = Object.getPrototypeOf;

/** `Object.create`, typed. */
export const inherit: (prototype: object | null) => Bag = Object.create;

/** An object and all that it inherits from, nearest first. */
export function chainOf(object: object | null): object[] {
  const chain: object[] = [];
  for (let link = object; link !== null; link = prototypeOf(link)) chain.push(link);
  return chain;
}

/** A property and the object of a chain that holds it. */
export interface Property {
  holder: object;
  descriptor: Descriptor;
}

const INTRINSICS_ARE_FROZEN = Object.isFrozen(Object.prototype);

/**
 * `node --frozen-intrinsics` turns each built-in method into an accessor, so that an assignment can still shadow it.
 * This gives the method back.
 */
function asBuiltIn(holder: object, descriptor: Descriptor): Descriptor {
  if (!INTRINSICS_ARE_FROZEN) return descriptor;
  const isNative = (fn: Fn): boolean => /\[native code\]\s*\}$/.test(String(fn));
  const { get, set } = descriptor;
  if (get === undefined || set === undefined || isNative(get) || !Object.isFrozen(holder)) return descriptor;
  const isBuiltIn = Object.hasOwn(holder, 'constructor') && isNative(holder.constructor as Fn);
  return isBuiltIn ? unlisted(get.call(holder)) : descriptor;
}

/** Looks a key up along a chain, as it would be without loans. It runs no getter. */
export function findProperty(object: object | null, key: Key): Property | undefined {
  for (let holder = object; holder !== null; holder = prototypeOf(holder)) {
    const descriptor = realOwn(holder, key);
    if (descriptor !== undefined) return { holder, descriptor: asBuiltIn(holder, descriptor) };
  }
  return undefined;
}

/** The constructor whose `prototype` this object is, if it is one. */
export function classOf(prototype: object): Fn | undefined {
  const own = describeOwn(prototype, 'constructor');
  const constructor = own && asBuiltIn(prototype, own).value;
  return isFunction(constructor) && constructor.prototype === prototype ? constructor : undefined;
}

/** The first class along a chain. */
export function nearestClassOf(start: object | null): Fn | undefined {
  return chainOf(start).map(classOf).find(isFunction);
}

/** Whether this is `Object.prototype`, of this realm or another. */
export function isRootPrototype(object: object): boolean {
  return object === Object.prototype || (prototypeOf(object) === null && classOf(object)?.name === 'Object');
}

/** Every key along a chain, once. */
export function keysAlong(start: object | null): Key[] {
  return [...new Set(chainOf(start).flatMap((holder) => Reflect.ownKeys(holder)))];
}

/** The keys along a chain, except `constructor` and those of `Object.prototype`. */
export function memberKeys(start: object | null): Key[] {
  const isUniversal = (key: Key): boolean => isRootPrototype(findProperty(start, key)?.holder ?? {});
  return keysAlong(start).filter((key) => key !== 'constructor' && !isUniversal(key));
}

/** The name of an object's class, for messages. */
export function classNameOf(object: object): string {
  return (
    chainOf(object)
      .map(classOf)
      .find((constructor) => constructor?.name)?.name ?? 'Object'
  );
}

/** Whether an object has no class: a literal, or one without a prototype. */
export function isPlainData(object: object): boolean {
  return isClassless(prototypeOf(object));
}

/** Whether a prototype is that of plain data. */
export function isClassless(prototype: object | null): boolean {
  return prototype === null || isRootPrototype(prototype);
}

/** A method, getter or setter, and the object of a prototype chain that holds it. */
export interface Method {
  fn: Fn;
  key: Key;
  holder: object;
}

/** The method, or the getter and setter, that a key leads to along a chain. */
export function methodsOf(start: object | null, key: Key): Method[] {
  return methodsIn(findProperty(start, key), key);
}

/** The method, or the getter and setter, of a property. */
export function methodsIn(property: Property | undefined, key: Key): Method[] {
  if (property === undefined) return [];
  const { holder, descriptor } = property;
  return functionsOf(descriptor).map((fn) => ({ fn, key, holder }));
}
