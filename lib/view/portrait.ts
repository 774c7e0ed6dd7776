import { realOwn, realPrototype } from '../lending/lent.js';
import { type Descriptor, type Key, isAccessor, isFunction, isTypedArray, tagOf, unlisted } from '../objects.js';
import { factsOf } from '../source/functions.js';
import type { View } from './view.js';

/** The key of the method by which Node, Bun and Deno let an object print itself. */
export const INSPECT = Symbol.for('nodejs.util.inspect.custom');

type Properties = [Key, Descriptor][];
type Convert = (value: unknown) => unknown;

const lastPortraits = new WeakMap<View, WeakRef<object>>();
const contents = new WeakMap<object, unknown[]>();

/** A copy for printing: an object of the original's kind with the view's properties. `convert` gets each entry of a collection. */
export function portraitOf(view: View, convert: Convert = (value) => view.toView(value), properties = shownProperties(view)): object {
  const [portrait, inSlots] = blankLike(view.original, convert);
  const prototype = realPrototype(view.original);
  // A cycle is noticed by identity, so an unchanged view must give the same portrait again.
  const content = [prototype, ...inSlots, ...properties.flatMap(([key, { value, enumerable }]) => [key, value, enumerable])];
  const last = lastPortraits.get(view)?.deref();
  const before = last && contents.get(last);
  if (last && before?.length === content.length && content.every((part, index) => Object.is(part, before[index]))) return last;

  for (const [key, descriptor] of properties) Reflect.defineProperty(portrait, key, descriptor);
  Object.setPrototypeOf(portrait, prototype);
  if (INSPECT in portrait) Reflect.defineProperty(portrait, INSPECT, unlisted(undefined));
  lastPortraits.set(view, new WeakRef(portrait));
  contents.set(portrait, content);
  return portrait;
}

function shownProperties(view: View): Properties {
  return view.keys(view).map((key) => {
    const descriptor = view.describe(key, view) ?? {};
    if (!isAccessor(descriptor)) return [key, descriptor];
    // A getter that masks a field prints as the field. An error's stack is an accessor in newer engines.
    const real = realOwn(view.original, key);
    const asField = key === 'stack' || (real !== undefined && !isAccessor(real));
    const { enumerable, get } = descriptor;
    return [key, asField ? { ...unlisted(view.get(key)), enumerable } : { ...descriptor, get: get && (() => view.get(key)) }];
  });
}

/** What a built-in method gives for an object, or undefined where the object lacks its internal slots. */
function fromSlots<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** A runtime tells the built-ins apart by their internal slots. Returns an object with such slots, and what is in them. */
function blankLike(original: object, convert: Convert): [object, unknown[]] {
  if (Array.isArray(original)) return [[], []];
  if (isFunction(original)) return [factsOf(original).kind === 'class' ? class {} : () => {}, []];
  if (isTypedArray(original)) return [Uint8Array.prototype.slice.call(original), []];
  const tag = tagOf(original);
  if (tag === 'Object') return [{}, []];
  if (tag === 'Error') return [Object.assign(new Error(), { stack: undefined }), []];
  const pattern = tag === 'RegExp' ? new RegExp(original as RegExp) : undefined;
  if (pattern !== undefined) return [pattern, [String(pattern)]];
  const time = fromSlots(() => Date.prototype.getTime.call(original));
  if (time !== undefined) return [new Date(time), [time]];
  const values = fromSlots(() => [...Set.prototype.values.call(original) as Iterable<unknown>])?.map(convert);
  if (values !== undefined) return [new Set(values), values];
  const entries = fromSlots(() => [...Map.prototype.entries.call(original)])?.map(([key, value]) => [convert(key), convert(value)] as const);
  return entries === undefined ? [{}, []] : [new Map(entries), entries.flat()];
}
