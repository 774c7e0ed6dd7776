import type { View } from '../contract/level.js';
import { ViewError, quote } from '../errors.js';
import { realOwn, realPrototype } from '../lending/cover.js';
import { findProperty, isFunction } from '../objects.js';
import type { Method } from '../routing/route.js';
import { factsOf } from '../source/functions.js';
import { present, presentUnknown } from './wrappers.js';

// An observable store puts an accessor on the instance for each key, which asks a helper that knows only the original.
// The helper may keep a getter's answer for every caller, so no loan can make that answer the view's.

/** Whether an own getter leaves its answer to a helper under a computed key, as in `this[helper].get(key)`. */
export function isDelegating({ fn, holder }: Method, view: View): boolean {
  if (holder !== view.original) return false;
  const { kind, computesKeys, callsOthers, reads } = factsOf(fn);
  return kind === 'function' && computesKeys && callsOthers && reads.size === 0;
}

/** The value of such a getter, as the view has it. */
export function readDelegated(view: View, getter: Method, receiver: unknown): unknown {
  const { original, settings } = view;
  const { key } = getter;
  const overridden = view.lentKeys().filter((name) => name in original && view.overrideOf(name) !== undefined);
  const isLeftAlone = overridden.length === 0 || settings.lend === 'never' || settings.runOn?.has(key) === true;
  const declared = findProperty(realPrototype(original), key);
  if (!isLeftAlone && declared?.descriptor.get !== undefined) {
    return Reflect.apply(present(view, { fn: declared.descriptor.get, key, holder: declared.holder }), receiver, []);
  }
  // What is not enumerated is computed from the rest, by code that cannot be seen.
  const isComputed = realOwn(original, key)?.enumerable === false;
  const value = Reflect.apply(present(view, getter), receiver, []);
  if (isLeftAlone || settings.lend === 'exclusive') return value;
  if (isFunction(value)) return presentUnknown(view, { fn: value, key, holder: original });
  if (!isComputed) return value;
  throw new ViewError(
    'LOAN_IMPOSSIBLE',
    `Cannot read ${quote(key)} with the overrides: a helper of the original computes it, once for all callers. ` +
      `Override ${quote(key)} itself, or pass lend: 'never' to read it without the overrides.`,
    key,
  );
}
