import { ViewError, quote } from '../errors.js';
import { collectionOf, refill } from '../objects/built-ins.js';
import { describeOwn } from '../objects/descriptors.js';
import { classNameOf, inherit, isPlainData, prototypeOf } from '../objects/prototypes.js';
import { contentsOf } from '../objects/search.js';
import { cached } from '../objects/tables.js';
import { type Key, isObject, sameItems } from '../objects/values.js';

/** The copy that was last made of an object, and what was put in it. */
export type Copies = WeakMap<object, { copy: object; contents: unknown[] }>;

/** The objects that are known to hold no view. */
export type Clean = Pick<WeakSet<object>, 'has'> & { add(object: object): unknown };

/** What to store in place of an object, and whether views may lie in that. */
export type Unwrapping = (object: object) => { stored: unknown; mayHoldViews: boolean };

/**
 * A value that is fit to store: it holds originals wherever the given one holds views. An array, Map, Set or plain
 * object that holds any is copied, so that the writer's own still shows views. An instance of a class cannot be copied,
 * and is changed. What is stored again unchanged has the same copy, so that one object in two places is still one.
 * Without `earlier`, nothing is copied that can be changed. `clean` collects the objects that hold no view, for a
 * caller that stores many values with shared objects.
 */
export function withoutViews(value: unknown, unwrapping: Unwrapping, earlier?: Copies, clean?: Clean): unknown {
  if (!isObject(value)) return value;
  const found = findViews(value, unwrapping, clean);
  if (found.direct.size === 0) return value;
  const { copies, instances } = holdersToChange(found, earlier);
  const replace = (item: unknown): unknown => {
    const stored = found.stored.get(item) ?? item;
    return copies.get(stored as object) ?? stored;
  };
  for (const instance of instances) assertChangeable(instance, replace);
  renewCopies(copies, found.holders, replace, earlier ?? new WeakMap());
  for (const instance of instances) fill(instance, instance, replace);
  return replace(value);
}

/** The views in a value, and the ways that lead to them. */
interface Found {
  /** For each view, what is stored in its place. */
  readonly stored: Map<unknown, unknown>;
  /** For each object, those that hold it. */
  readonly holders: Map<unknown, object[]>;
  /** The objects that hold a view themselves. */
  readonly direct: Set<object>;
}

function findViews(value: object, unwrapping: Unwrapping, clean: Clean | undefined): Found {
  const found: Found = { stored: new Map(), holders: new Map(), direct: new Set() };
  const queue = new Set<object>([[value]]);
  for (const holder of queue) {
    for (const item of contentsOf(holder).filter(isObject)) {
      const { stored, mayHoldViews } = unwrapping(item);
      if (stored !== item) {
        found.stored.set(item, stored);
        found.direct.add(holder);
      }
      cached(found.holders, stored, () => []).push(holder);
      if (mayHoldViews && typeof stored === 'object' && !clean?.has(stored as object)) queue.add(stored as object);
    }
  }
  if (found.direct.size === 0) for (const holder of queue) clean?.add(holder);
  return found;
}

/** An object that gets a copy makes its own holders need one. An instance is changed in place, which ends that. */
function holdersToChange(
  { direct, holders }: Found,
  earlier: Copies | undefined,
): { copies: Map<object, object>; instances: object[] } {
  const [stale, copies] = [new Set(direct), new Map<object, object>()];
  for (const holder of stale) {
    if (earlier === undefined && !Object.isFrozen(holder)) continue;
    const copy = earlier?.get(holder)?.copy ?? emptyCopy(holder);
    if (copy === undefined) continue;
    copies.set(holder, copy);
    for (const above of holders.get(holder) ?? []) stale.add(above);
  }
  return { copies, instances: [...stale].filter((holder) => !copies.has(holder)) };
}

type Replace = (item: unknown) => unknown;

/** Makes and fills a new copy of each object that has changed since its last one, and of those that hold it. */
function renewCopies(copies: Map<object, object>, holders: Found['holders'], replace: Replace, earlier: Copies): void {
  const snapshotOf = (holder: object): unknown[] => [...keysOf(holder), ...contentsOf(holder).map(replace)];
  const changed = new Set(
    [...copies.keys()].filter((holder) => !sameItems(snapshotOf(holder), earlier.get(holder)?.contents)),
  );
  for (const holder of changed) {
    copies.set(holder, emptyCopy(holder) as object);
    for (const above of holders.get(holder) ?? []) if (copies.has(above)) changed.add(above);
  }
  for (const holder of changed) {
    const copy = copies.get(holder) as object;
    fill(holder, copy, replace);
    earlier.set(holder, { copy, contents: snapshotOf(holder) });
  }
}

function keysOf(holder: object): Key[] {
  return ArrayBuffer.isView(holder) ? [] : Reflect.ownKeys(holder);
}

/** What is in a Map or a Set, of any realm or subclass. A Set's entry is its value twice. */
function entriesOf(holder: object): [unknown, unknown][] {
  return [...(collectionOf(holder)?.entries ?? [])];
}

function emptyCopy(holder: object): object | undefined {
  if (isPlainData(holder)) return inherit(prototypeOf(holder));
  switch (classNameOf(holder)) {
    case 'Array':
      return [];
    case 'Map':
      return new Map();
    case 'Set':
      return new Set();
    default:
      return undefined;
  }
}

function assertChangeable(holder: object, replace: Replace): void {
  for (const key of keysOf(holder)) {
    const { value, writable, configurable } = describeOwn(holder, key) ?? {};
    if (writable === true || configurable === true || Object.is(replace(value), value)) continue;
    throw new ViewError(
      'WRITE_REFUSED',
      `Cannot store this ${classNameOf(holder)}: its ${quote(key)} is frozen and holds a view. ` +
        `Build it from original(view).`,
      key,
    );
  }
}

function fill(from: object, to: object, replace: Replace): void {
  for (const key of keysOf(from)) {
    const descriptor = describeOwn(from, key) ?? {};
    if ('value' in descriptor) Object.defineProperty(to, key, { ...descriptor, value: replace(descriptor.value) });
    else if (to !== from) Object.defineProperty(to, key, descriptor);
  }
  const entries = entriesOf(from).map((entry) => entry.map(replace));
  if (entries.length > 0) refill(to, entries);
  if (!Object.isExtensible(from)) Object.preventExtensions(to);
}
