import { type Descriptor, describeOwn, ownKeys } from '../objects/descriptors.js';
import { isDispatch } from '../objects/real-properties.js';
import { cached } from '../objects/tables.js';
import type { Key } from '../objects/values.js';
import { factsOf } from '../source/functions.js';
import { quietly } from './dispatch/quietly.js';
import { builtInModule } from './host.js';

// A loan saves a property by its descriptor, and takes a key away by deleting it. A Proxy may lie about both, as the
// stores of Solid do. What is written back then replaces the real data.

/** A few keys show how a Proxy behaves, and a large store should not be read whole. */
const MAX_SAMPLES = 16;

const isProxy = builtInModule('node:util')?.types.isProxy;

/**
 * Whether a property may be one that a Proxy has made up. Such a getter is new each time, or reads through its closure
 * where a real one reads `this`. The second test needs a runtime that tells a Proxy from an object.
 */
export function mayBeMadeUp(object: object, key: Key, { get }: Descriptor): boolean {
  if (get === undefined || isProxy?.(object) === false || isDispatch({ get })) return false;
  if (describeOwn(object, key)?.get !== get) return true;
  const { thisUse, closureUse } = factsOf(get);
  return isProxy !== undefined && !thisUse.isUsed && closureUse.asObject;
}

const liars = new WeakMap<object, boolean>();

/** Whether an object is a Proxy that makes up descriptors or ignores deletions, as far as shows without a change. */
export function liesAboutKeys(object: object): boolean {
  if (isProxy?.(object) === false) return false;
  const samples = (): Key[] => (quietly(() => ownKeys(object)) ?? []).slice(-MAX_SAMPLES);
  return cached(liars, object, () => samples().some((key) => quietly(() => liesAbout(object, key)) ?? true));
}

/** Notes a Proxy that has kept a key which it claimed to delete. */
export function noteLiar(object: object): void {
  liars.set(object, true);
}

function liesAbout(object: object, key: Key): boolean {
  const { get, configurable } = describeOwn(object, key) ?? {};
  // The engine throws if a Proxy claims to have deleted a permanent key.
  if (configurable === false) return Reflect.deleteProperty(object, key);
  return get !== describeOwn(object, key)?.get;
}
