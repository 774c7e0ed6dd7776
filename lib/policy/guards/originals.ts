import type { View } from '../../contract/level.js';
import { viewOf } from '../../contract/registry.js';
import { unwrap } from '../../contract/wrapped.js';
import { ViewError, quote } from '../../errors.js';
import { collectionOf, refill } from '../../objects/built-ins.js';
import { describeOwn } from '../../objects/descriptors.js';
import { classNameOf, inherit, isPlainData, prototypeOf } from '../../objects/prototypes.js';
import { cached } from '../../objects/tables.js';
import { type Key, isObject, sameItems } from '../../objects/values.js';

/** Gives the object behind a view, and whether code that ran on views may have put views in it. */
export type Behind = (view: View) => { original: object; mayHoldViews: boolean };

/** The copy that was last made of an object, and what was put in it. */
export type Copies = WeakMap<object, { copy: object; contents: unknown[] }>;

/**
 * A value that is fit to store: it holds originals wherever the given one holds views. An array,
 * Map, Set or plain object that holds any is copied, so that the writer's own still shows views.
 * An instance of a class cannot be copied, and is changed. What is stored again unchanged has the
 * same copy, so that one object in two places is still one. `clean` collects the objects that hold
 * no view, for a caller that stores many values with shared parts.
 */
export function withoutViews(value: unknown, behind: Behind, earlier: Copies, clean?: Set<object>): unknown {
  if (!isObject(value)) return value;
  const originals = new Map<unknown, unknown>();
  const holders = new Map<unknown, object[]>();
  const root = [value];
  const queue = new Set<object>([root]);
  const stale = new Set<object>();
  for (const holder of queue) {
    for (const part of partsOf(holder).filter(isObject)) {
      const view = viewOf(part);
      if (view !== undefined && !isObject(view.value)) continue;
      const { original, mayHoldViews } = view === undefined ? { original: part, mayHoldViews: true } : behind(view);
      if (view !== undefined) {
        view.assertLive();
        originals.set(part, unwrap(original));
        stale.add(holder);
      }
      cached(holders, original, () => []).push(holder);
      if (mayHoldViews && !clean?.has(original) && typeof original !== 'function' && viewOf(original) === undefined)
        queue.add(original);
    }
  }

  if (stale.size === 0) for (const holder of queue) clean?.add(holder);

  const copies = new Map<unknown, object>();
  for (const holder of stale) {
    const copy = earlier.get(holder)?.copy ?? emptyCopy(holder);
    if (copy === undefined) continue;
    copies.set(holder, copy);
    for (const above of holders.get(holder) ?? []) stale.add(above);
  }
  const replace = (part: unknown): unknown => {
    const original = originals.get(part) ?? part;
    return copies.get(original) ?? original;
  };
  const instances = [...stale].filter((holder) => !copies.has(holder));
  for (const instance of instances) assertChangeable(instance, replace);

  const contentsOf = (holder: object): unknown[] => [...keysOf(holder), ...partsOf(holder).map(replace)];
  const isChanged = (holder: object): boolean => !sameItems(contentsOf(holder), earlier.get(holder)?.contents);
  const changed = new Set([...stale].filter((holder) => copies.has(holder) && isChanged(holder)));
  for (const holder of changed) {
    copies.set(holder, emptyCopy(holder) as object);
    for (const above of holders.get(holder) ?? []) if (copies.has(above)) changed.add(above);
  }
  for (const holder of changed) {
    const copy = copies.get(holder) as object;
    fill(holder, copy, replace);
    earlier.set(holder, { copy, contents: contentsOf(holder) });
  }
  for (const instance of instances) fill(instance, instance, replace);
  return replace(value);
}

function keysOf(holder: object): Key[] {
  return ArrayBuffer.isView(holder) ? [] : Reflect.ownKeys(holder);
}

/** What is in a Map or a Set, of any realm or subclass. A Set's entry is its value twice. */
function entriesOf(holder: object): [unknown, unknown][] {
  return [...(collectionOf(holder)?.entries ?? [])];
}

function partsOf(holder: object): unknown[] {
  return [...keysOf(holder).map((key) => describeOwn(holder, key)?.value), ...entriesOf(holder).flat()];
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

function assertChangeable(holder: object, replace: (part: unknown) => unknown): void {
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

function fill(from: object, to: object, replace: (part: unknown) => unknown): void {
  for (const key of keysOf(from)) {
    const descriptor = describeOwn(from, key) ?? {};
    Object.defineProperty(
      to,
      key,
      'value' in descriptor ? { ...descriptor, value: replace(descriptor.value) } : descriptor,
    );
  }
  if (collectionOf(from) !== undefined)
    refill(
      to,
      entriesOf(from).map((entry) => entry.map(replace)),
    );
  if (!Object.isExtensible(from)) Object.preventExtensions(to);
}
