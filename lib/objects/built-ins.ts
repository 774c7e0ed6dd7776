/** The key of the method by which Node, Bun and Deno let an object print itself. */
export const INSPECT = Symbol.for('nodejs.util.inspect.custom');

/** The kind that `Object.prototype.toString` gives: 'Date', 'Map', 'Object'. */
export function tagOf(object: object): string {
  const text = Object.prototype.toString.call(object);
  return text === '[object Object]' ? 'Object' : text.slice(8, -1);
}

/** Whether an object is a typed array of any realm. A DataView is the one other view of a buffer, and has no length. */
export function isTypedArray(object: object): boolean {
  return ArrayBuffer.isView(object) && 'length' in object;
}

/** The entries of a Map or a Set of any realm or subclass, read from its internal slots. Otherwise undefined. */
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

/** Replaces the entries of a Map or a Set, without running the methods of a subclass. */
export function refill(collection: object, entries: unknown[][]): void {
  const isMap = 'get' in collection;
  Reflect.apply((isMap ? Map : Set).prototype.clear, collection, []);
  for (const entry of entries) Reflect.apply(isMap ? Map.prototype.set : Set.prototype.add, collection, entry);
}
