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
  return a !== undefined && b !== undefined && Object.is(a.value, b.value) && a.get === b.get && a.set === b.set
    && a.writable === b.writable && a.enumerable === b.enumerable && a.configurable === b.configurable;
}

/** The descriptor of a property that can be changed and is not enumerated. */
export function unlisted(value: unknown): Descriptor {
  return { value, writable: true, enumerable: false, configurable: true };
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
export interface Member {
  holder: object;
  descriptor: Descriptor;
}

/** Looks a key up along a chain, running no getter. */
export function findMember(object: object | null, key: Key): Member | undefined {
  for (let holder = object; holder !== null; holder = prototypeOf(holder)) {
    const descriptor = describeOwn(holder, key);
    if (descriptor !== undefined) return { holder, descriptor };
  }
  return undefined;
}

/** The constructor whose `prototype` this object is, if it is one. */
export function classOf(prototype: object): Fn | undefined {
  const constructor = describeOwn(prototype, 'constructor')?.value;
  return isFunction(constructor) && constructor.prototype === prototype ? constructor : undefined;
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
  return keysAlong(start).filter((key) => key !== 'constructor' && !isRootPrototype(findMember(start, key)?.holder ?? {}));
}

/** The name of an object's class, for messages. */
export function classNameOf(object: object): string {
  return chainOf(object).map(classOf).find((constructor) => constructor?.name)?.name ?? 'Object';
}

/** A Map or a WeakMap. */
interface Table<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

/** The entry for a key, made on first use. */
export function cached<K, V>(table: Table<K, V>, key: K, make: () => V): V {
  let value = table.get(key);
  if (value === undefined) table.set(key, (value = make()));
  return value;
}

/** What stands for a null prototype in a WeakMap, whose keys must be objects. */
export const NO_PROTOTYPE: object = inherit(null);
