import { collectionOf } from './built-ins.js';
import { describeOwn, ownKeys } from './descriptors.js';
import { isPlainData } from './prototypes.js';
import { isFunction, isObject } from './values.js';

/** Whether an object is a plain object, a list, a Map or a Set. */
export function isContainer(object: object): boolean {
  return isPlainData(object) || Array.isArray(object) || collectionOf(object) !== undefined;
}

/**
 * The values in an object's own keys, and the keys and values of its entries. A getter stands for its value, and is not
 * run. `most` bounds the items of a collection.
 */
export function contentsOf(object: object, most = Infinity): unknown[] {
  const contents: unknown[] = [];
  try {
    if (ArrayBuffer.isView(object)) return contents;
    let count = 0;
    for (const [key, value] of collectionOf(object)?.entries ?? []) {
      if (count++ === most) break;
      contents.push(value, key);
    }
    const isCut = Array.isArray(object) && object.length > most;
    for (const key of isCut ? Array.from({ length: most }, (_, at) => `${at}`) : ownKeys(object)) {
      const descriptor = describeOwn(object, key);
      contents.push(descriptor?.get ?? descriptor?.value);
    }
  } catch {
    // Somebody's Proxy may refuse to be looked at.
  }
  return contents;
}

/**
 * Whether a test holds for an object, or for any that can be reached from it. `enters` says which objects are looked
 * into. The search has no bound, and costs no stack.
 */
export function someWithin(
  start: object,
  test: (object: object) => boolean,
  enters: (object: object) => boolean = (object) => !isFunction(object),
): boolean {
  // The Set grows while it is read.
  const reached = new Set([start]);
  for (const object of reached) {
    if (test(object)) return true;
    for (const value of enters(object) ? contentsOf(object) : []) if (isObject(value)) reached.add(value);
  }
  return false;
}
