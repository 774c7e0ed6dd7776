/** A property key, as a Proxy trap receives it. */
export type Key = string | symbol;

/** Any function. */
export type Fn = (this: unknown, ...args: unknown[]) => unknown;

/** Any object, read and written by key. */
export type Bag = Record<Key, unknown>;

/** A property descriptor whose parts are not `any`. */
export interface Descriptor {
  value?: unknown;
  get?: Fn;
  set?: Fn;
  writable?: boolean;
  enumerable?: boolean;
  configurable?: boolean;
}

/** Whether a value can have properties of its own. */
export function isObject(value: unknown): value is object {
  return typeof value === 'object' ? value !== null : typeof value === 'function';
}

/** Whether a value can be called. */
export function isFunction(value: unknown): value is Fn {
  return typeof value === 'function';
}

/** Whether an object is a typed array of any realm. A DataView is the one other view of a buffer, and has no length. */
export function isTypedArray(object: object): boolean {
  return ArrayBuffer.isView(object) && 'length' in object;
}

/** Whether a descriptor is of a getter or setter. */
export function isAccessor(descriptor: Descriptor): boolean {
  return 'get' in descriptor || 'set' in descriptor;
}

/** The method, or the getter and setter, of a property. */
export function functionsOf({ value, get, set }: Descriptor): Fn[] {
  return [value, get, set].filter(isFunction);
}

/** Whether two descriptors describe the same property. */
export function sameDescriptor(a: Descriptor | undefined, b: Descriptor | undefined): boolean {
  if (a === undefined || b === undefined) return false;
  const sameContent = Object.is(a.value, b.value) && a.get === b.get && a.set === b.set;
  return sameContent && a.writable === b.writable && a.enumerable === b.enumerable && a.configurable === b.configurable;
}

/** Whether two lists hold the same values in the same order. */
export function sameItems(items: unknown[], others: unknown[] | undefined): boolean {
  return items.length === others?.length && items.every((item, at) => Object.is(item, others[at]));
}

/** The descriptor of a property that can be changed and is not enumerated. */
export function unlisted(value: unknown): Descriptor {
  return { value, writable: true, enumerable: false, configurable: true };
}

/** The descriptor of a property as an assignment makes it. */
export function listed(value: unknown): Descriptor {
  return { value, writable: true, enumerable: true, configurable: true };
}

/** `Object.getOwnPropertyDescriptor`, typed. */
export const describeOwn: (object: object, key: Key) => Descriptor | undefined = Object.getOwnPropertyDescriptor;

/** `Object.getPrototypeOf`, typed. */
export const prototypeOf: (object: object) => object | null = Object.getPrototypeOf;

/** `Object.create`, typed. */
export const inherit: (prototype: object | null) => Bag = Object.create;

/** The own keys. `Reflect.ownKeys` gives the same, but takes longer over a small object. */
export function ownKeys(object: object): Key[] {
  const names: Key[] = Object.getOwnPropertyNames(object);
  const symbols = Object.getOwnPropertySymbols(object);
  return symbols.length === 0 ? names : names.concat(symbols);
}

/** The kind that `Object.prototype.toString` gives: 'Date', 'Map', 'Object'. */
export function tagOf(object: object): string {
  const text = Object.prototype.toString.call(object);
  return text === '[object Object]' ? 'Object' : text.slice(8, -1);
}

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
 * A frozen property cannot be shadowed by assignment. So what freezes the built-ins makes accessors of their
 * methods.
 */
function asBuiltIn(holder: object, descriptor: Descriptor): Descriptor {
  if (!INTRINSICS_ARE_FROZEN) return descriptor;
  const isNative = (fn: Fn): boolean => /\[native code\]\s*\}$/.test(String(fn));
  const { get, set } = descriptor;
  if (get === undefined || set === undefined || isNative(get) || !Object.isFrozen(holder)) return descriptor;
  const isBuiltIn = Object.hasOwn(holder, 'constructor') && isNative(holder.constructor as Fn);
  return isBuiltIn ? unlisted(get.call(holder)) : descriptor;
}

/** Looks a key up along a chain, running no getter. */
export function findProperty(object: object | null, key: Key): Property | undefined {
  for (let holder = object; holder !== null; holder = prototypeOf(holder)) {
    const descriptor = describeOwn(holder, key);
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

/** The keys along a chain, but for `constructor` and what every object inherits. */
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

/** A Map or a WeakMap. */
interface Cache<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

/** The entry for a key, made on first use. */
export function cached<K, V>(table: Cache<K, V>, key: K, make: () => V): V {
  let value = table.get(key);
  if (value === undefined) table.set(key, (value = make()));
  return value;
}

/** What stands for a null prototype in a WeakMap, whose keys must be objects. */
export const NO_PROTOTYPE: object = inherit(null);

/** An object that inherits no key. Unlike one of `Object.create(null)`, an engine keeps it in its quick form. */
export type Table<V> = Record<Key, V | undefined>;

const TABLE_PROTOTYPE: object = inherit(null);

/** An empty table. */
export const newTable = <V>(): Table<V> => inherit(TABLE_PROTOTYPE) as Table<V>;

/** Returns its argument, so that a subclass puts its private fields on an object that already exists. */
export class Adopting {
  constructor(object: object) {
    return object;
  }
}

/** The key of the method by which Node, Bun and Deno let an object print itself. */
export const INSPECT = Symbol.for('nodejs.util.inspect.custom');

/** What is in a Map or a Set of any realm or subclass, read from its internal slots. Undefined for any other object. */
export function collectionOf(
  object: object,
): { kind: 'Map' | 'Set'; entries: Iterable<[unknown, unknown]> } | undefined {
  if (!('size' in object && 'has' in object)) return undefined;
  const kind = 'get' in object ? 'Map' : 'Set';
  try {
    const { entries } = (kind === 'Map' ? Map : Set).prototype;
    return { kind, entries: Reflect.apply(entries, object, []) as Iterable<[unknown, unknown]> };
  } catch {
    return undefined;
  }
}

/** The time in a Date of any realm or subclass. Undefined for any other object. */
export function timeOf(object: object): number | undefined {
  try {
    return 'getTime' in object ? Date.prototype.getTime.call(object) : undefined;
  } catch {
    return undefined;
  }
}

/** Whether an object has no class: a literal, or one without a prototype. */
export function isPlainData(object: object): boolean {
  return isClassless(prototypeOf(object));
}

/** Whether a prototype is that of plain data. */
export function isClassless(prototype: object | null): boolean {
  return prototype === null || isRootPrototype(prototype);
}

/** Whether `await` would wait for a value. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return isObject(value) && 'then' in value && isFunction(value.then);
}
