import type { View } from '../contract/level.js';
import { ViewError, quote } from '../errors.js';
import { realPrototype } from '../lending/cover.js';
import { type Method, findProperty } from '../objects/prototypes.js';
import { realOwn } from '../objects/real-properties.js';
import { isFunction } from '../objects/values.js';
import { factsOf } from '../source/functions.js';
import { wrapMethod, wrapUnknown } from './wrap-method.js';

// MobX puts an accessor on the instance for each key, which asks a helper that knows only the original.
// The helper caches a computed value for every caller, so a loan cannot give a view a value of its own.

/** Whether an own getter leaves its answer to a helper under a computed key, as in `this[helper].get(key)`. */
export function isDelegating({ fn, holder }: Method, view: View): boolean {
  if (holder !== view.original) return false;
  const { kind, keyUse, execution } = factsOf(fn);
  return kind === 'function' && keyUse.isComputed && execution.callsOthers && keyUse.onThis.size === 0;
}

/** The value of such a getter, as the view has it. */
export function readDelegated(view: View, getter: Method, receiver: unknown): unknown {
  const { original, settings } = view;
  const { key } = getter;
  const overridden = view.lentKeys().filter((name) => name in original && view.overrideOf(name) !== undefined);
  const isLeftAlone = overridden.length === 0 || settings.lend === 'never' || settings.runOn?.has(key) === true;
  const declared = findProperty(realPrototype(original), key);
  if (!isLeftAlone && declared?.descriptor.get !== undefined) {
    return Reflect.apply(wrapMethod(view, { fn: declared.descriptor.get, key, holder: declared.holder }), receiver, []);
  }
  // A store's fields are enumerable, and its computed values are not.
  const isComputed = realOwn(original, key)?.enumerable === false;
  const value = Reflect.apply(wrapMethod(view, getter), receiver, []);
  if (isLeftAlone || settings.lend === 'exclusive') return value;
  if (isFunction(value)) return wrapUnknown(view, { fn: value, key, holder: original });
  if (!isComputed) return value;
  throw new ViewError(
    'LOAN_IMPOSSIBLE',
    `Cannot read ${quote(key)} with the overrides: a helper of the original computes it, once for all callers. ` +
      `Override ${quote(key)} itself, or pass lend: 'never' to read it without the overrides.`,
    key,
  );
}
