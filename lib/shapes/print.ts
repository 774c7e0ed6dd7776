import type { View } from '../contract/level.js';
import { viewOf } from '../contract/registry.js';
import { isLent } from '../lending/cover.js';
import { INSPECT } from '../objects/built-ins.js';
import { unlisted } from '../objects/descriptors.js';
import { realOwn } from '../objects/real-properties.js';
import { type Key, isFunction, isObject } from '../objects/values.js';
import { printableCopyOf } from './printable-copy.js';

/** Prints the view that it is called on. Where it returns an object, the runtime formats that. */
export function print(this: unknown, ...args: unknown[]): unknown {
  const view = viewOf(this);
  if (view === undefined) return this;
  if (view.isRevoked()) return '<revoked view>';
  const deciding = view.stack().find((level) => level.printed !== undefined);
  return deciding?.printed?.(view, args) ?? printedByItself(view, args) ?? printedPlainly(view, args);
}

function printedPlainly(view: View, [, options, inspect]: unknown[]): unknown {
  if (isObject(view.value)) return looksAsOriginal(view) ? view.original : printableCopyOf(view);
  return isFunction(inspect) ? inspect(view.value, options) : String(view.value);
}

/** The result of the view's own `inspect.custom` method, if it has one. */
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
  const changesOwnKey = (key: Key): boolean => (realOwn(original, key) ?? view.describe(key, view)) !== undefined;
  if (isLent(original) || INSPECT in original) return false;
  return !view.stack().some((level) => level.overriddenKeys().some(changesOwnKey));
}
