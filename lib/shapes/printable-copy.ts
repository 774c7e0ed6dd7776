import type { View } from '../contract/level.js';
import { realPrototype } from '../lending/cover.js';
import { INSPECT, collectionOf, isTypedArray, tagOf, timeOf } from '../objects/built-ins.js';
import { type Descriptor, isAccessor, unlisted } from '../objects/descriptors.js';
import { realOwn } from '../objects/real-properties.js';
import { type Key, isFunction, sameItems } from '../objects/values.js';
import { factsOf } from '../source/functions.js';

type Properties = [Key, Descriptor][];
type Convert = (value: unknown) => unknown;

const lastCopies = new WeakMap<View, WeakRef<object>>();
const contents = new WeakMap<object, unknown[]>();

/**
 * A copy for printing: an object of the original's kind with the view's properties. `convert` gets each entry
 * of a collection.
 */
export function printableCopyOf(
  view: View,
  convert: Convert = (value) => view.toView(value),
  properties = shownProperties(view),
  like = view.original,
): object {
  const [copy, inSlots] = blankLike(like, convert);
  const prototype = realPrototype(view.original);
  // A cycle is noticed by identity, so an unchanged view must give the same copy again.
  const content = [
    prototype,
    ...inSlots,
    ...properties.flatMap(([key, { value, enumerable }]) => [key, value, enumerable]),
  ];
  const last = lastCopies.get(view)?.deref();
  if (last && sameItems(content, contents.get(last))) return last;

  for (const [key, descriptor] of properties) Reflect.defineProperty(copy, key, descriptor);
  Object.setPrototypeOf(copy, prototype);
  if (INSPECT in copy) Reflect.defineProperty(copy, INSPECT, unlisted(undefined));
  lastCopies.set(view, new WeakRef(copy));
  contents.set(copy, content);
  return copy;
}

function shownProperties(view: View): Properties {
  return view.keys(view).map((key) => {
    const descriptor = view.describe(key, view) ?? {};
    if (!isAccessor(descriptor)) return [key, descriptor];
    // A getter that masks a field prints as the field. An error's stack is an accessor in newer engines.
    const real = realOwn(view.original, key);
    const asField = key === 'stack' || (real !== undefined && !isAccessor(real));
    const { enumerable, get } = descriptor;
    return [
      key,
      asField ? { ...unlisted(view.get(key)), enumerable } : { ...descriptor, get: get && (() => view.get(key)) },
    ];
  });
}

/**
 * A runtime tells the built-ins apart by their internal slots. Returns an object with such slots, and what is
 * in them.
 */
function blankLike(original: object, convert: Convert): [object, unknown[]] {
  if (Array.isArray(original)) return [[], []];
  if (isFunction(original)) return [factsOf(original).kind === 'class' ? class {} : () => {}, []];
  if (isTypedArray(original)) return [Uint8Array.prototype.slice.call(original), []];
  const tag = tagOf(original);
  if (tag === 'Object') return [{}, []];
  if (tag === 'Error') return [Object.assign(new Error(), { stack: undefined }), []];
  const pattern = tag === 'RegExp' ? new RegExp(original as RegExp) : undefined;
  if (pattern !== undefined) return [pattern, [String(pattern)]];
  const time = timeOf(original);
  if (time !== undefined) return [new Date(time), [time]];
  const collection = collectionOf(original);
  if (collection === undefined) return [{}, []];
  const entries = Array.from(collection.entries, ([key, value]) => [convert(key), convert(value)] as const);
  return [collection.kind === 'Map' ? new Map(entries) : new Set(entries.map(([value]) => value)), entries.flat()];
}
