import { type Fn, type Key, isFunction } from './values.js';

/** A property descriptor whose attributes are not `any`. */
export interface Descriptor {
  value?: unknown;
  get?: Fn;
  set?: Fn;
  writable?: boolean;
  enumerable?: boolean;
  configurable?: boolean;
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

/** The own keys. `Reflect.ownKeys` gives the same, but takes longer over a small object. */
export function ownKeys(object: object): Key[] {
  const names: Key[] = Object.getOwnPropertyNames(object);
  const symbols = Object.getOwnPropertySymbols(object);
  return symbols.length === 0 ? names : names.concat(symbols);
}

/** Whether an assignment to an object would succeed. `property` is its own or inherited one for that key, if any. */
export function isAssignable(object: object, property: Descriptor | undefined): boolean {
  if (property === undefined) return Object.isExtensible(object);
  return property.set !== undefined || property.writable === true;
}
