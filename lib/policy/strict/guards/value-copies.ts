import { collectionOf } from '../../../objects/built-ins.js';
import { describeOwn, isAccessor, ownKeys } from '../../../objects/descriptors.js';
import { type Property, findProperty, inherit, prototypeOf } from '../../../objects/prototypes.js';
import { type Fn, type Key, isObject } from '../../../objects/values.js';
import { someCodeReached } from '../../../routing/uses.js';
import { classesOf } from '../../../source/classes.js';
import type { Facts } from '../../../source/facts.js';
import { isBound } from '../../../source/functions.js';
import { isPlainFunction } from '../../../source/natives.js';
import { copyOfLeaf, isChanging, languageKindOf, privateChangesOf } from '../../rules/kinds.js';

/** A copy on which a value object's methods work. Undefined if it has private state, or is too tangled to copy. */
export function workingCopyOf(value: object): object | undefined {
  try {
    const copy = deepCopy(value) as object;
    const needsOriginal =
      hasPrivateState(value) || ownKeys(value).some((key) => isBound(describeOwn(value, key)?.value));
    return !needsOriginal && textOf(copy) === textOf(value) ? copy : undefined;
  } catch {
    // `toJSON` has read a private field of the copy, or the value has a cycle.
    return undefined;
  }
}

/** The JSON of a value, with the contents of Maps and Sets. It shows whether a method has changed the value. */
export function textOf(value: object): string {
  return JSON.stringify(value, (_, nested: unknown) => {
    if (typeof nested === 'bigint') return String(nested);
    const collection = isObject(nested) ? collectionOf(nested) : undefined;
    return collection === undefined ? nested : [...collection.entries];
  });
}

function hasPrivateState(object: object): boolean {
  return classesOf(prototypeOf(object)).some(({ privates }) => privates.size > 0);
}

function deepCopy(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const kind = languageKindOf(value);
  if (kind === 'date' || kind === 'bytes') return copyOfLeaf(value);
  if (kind === 'map') return new Map(value as Map<unknown, unknown>);
  if (kind === 'set') return new Set(value as Set<unknown>);
  if (kind === 'list') return (value as unknown[]).map(deepCopy);
  if (hasPrivateState(value) || kind === 'promise') return value;
  const copy = inherit(prototypeOf(value));
  for (const key of ownKeys(value)) {
    const descriptor = describeOwn(value, key) ?? {};
    if (!isAccessor(descriptor)) descriptor.value = deepCopy(descriptor.value);
    Object.defineProperty(copy, key, descriptor);
  }
  return copy;
}

/** For a value that cannot be copied: whether a method's source, or its name, says that it changes the value. */
export function mayChangeItself(value: object, key: Key, fn: Fn): boolean {
  // A conversion may fill a private cache, as that of a URL does.
  if (typeof key === 'symbol' || key in Object.prototype || key === 'toJSON') return false;
  if ('has' in value && isChanging(key)) return true;
  const classes = classesOf(prototypeOf(value));
  // Compiled code checks a WeakSet of the instances before it runs a private method, whose source cannot be seen.
  const isBrand = (name: string): boolean =>
    classes.some(({ registries, stores }) => registries.has(name) && !stores.has(name));
  const changes = (facts: Facts): boolean =>
    facts.keyUse.assigned.size > 0 ||
    facts.privateUse.mayChangeUnseen ||
    privateChangesOf(facts, value).length > 0 ||
    [...facts.thisUse.escapes].some(isBrand);
  const method = { fn, key, holder: findProperty(value, key)?.holder ?? value };
  const methodOf = (name: Key): Property | undefined => {
    const property = findProperty(value, name);
    return isPlainFunction(property?.descriptor.value) ? property : undefined;
  };
  return someCodeReached(method, methodOf, changes);
}
