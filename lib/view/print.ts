import { isLent, realOwn } from '../lending/lent.js';
import { type Key, isFunction, unlisted } from '../objects.js';
import { INSPECT, portraitOf } from './portrait.js';
import { viewOf } from './registry.js';
import type { View } from './view.js';

/** Prints the view that it is called on. Where it returns an object, the runtime formats that. */
export function print(this: unknown, ...args: unknown[]): unknown {
  const view = viewOf(this);
  if (view === undefined) return this;
  if (view.isRevoked()) return '<revoked view>';
  return view.stack().find((level) => level.printed !== undefined)?.printed?.(view, args)
    ?? printedByItself(view, args)
    ?? (looksAsOriginal(view) ? view.original : portraitOf(view));
}

/** What the view's own way of printing gives, if it has one. */
export function printedByItself(view: View, args: unknown[]): unknown {
  const custom = view.get(INSPECT);
  const printed = isFunction(custom) ? Reflect.apply(custom, view.self, args) : undefined;
  return printed === view.self ? undefined : printed;
}

/** Makes a layer print its views, for those that the runtime finds by their prototype. */
export function makePrintable(layer: object): object {
  if (!Object.hasOwn(layer, INSPECT)) Object.defineProperty(layer, INSPECT, unlisted(print));
  return layer;
}

function looksAsOriginal(view: View): boolean {
  const { original } = view;
  const isOwn = (key: Key): boolean => realOwn(original, key) !== undefined;
  return !isLent(original) && !(INSPECT in original) && view.stack().every(({ members, locals, replaced }) =>
    Reflect.ownKeys(replaced ?? {}).length === 0 && ![...members.keys, ...locals?.keys() ?? []].some(isOwn));
}
