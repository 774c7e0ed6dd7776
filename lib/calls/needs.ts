import type { View } from '../contract/level.js';
import { hasAsyncContext } from '../lending/context.js';
import { realProperty, realPrototype } from '../lending/cover.js';
import type { Key } from '../objects.js';
import { type Method, type Route, handsOut } from '../routing/route.js';
import { type Lookup, allKeysUsed, letsThisOut, mayUse, someCodeBehindResult } from '../routing/uses.js';
import { factsOf } from '../source/functions.js';
import type { Tie } from './handed-back.js';
import { closedKeys } from './lend.js';

/** The properties of a view's original, as they are without loans. */
export const lookupIn =
  (view: View): Lookup =>
  (key) =>
    realProperty(view.original, key);

const isHandedOut = (view: View): boolean => handsOut(realPrototype(view.original));

/** Whether a method runs on the original. One that merely should does so unless an override could then be missed. */
export function runsOnOriginal(view: View, method: Method, { place }: Route, keys: readonly Key[]): boolean {
  if (place !== 'original, where it can be lent') return place === 'original';
  if (view.settings.lend === 'never')
    return !mayUse(method, view.lentKeys(method), lookupIn(view)) && !factsOf(method.fn).callsOthers;
  const { waits, locksThis } = factsOf(method.fn);
  const cannotBeLent = locksThis || (waits && !hasAsyncContext());
  return !mayUse(method, cannotBeLent ? keys : closedKeys(view.original, keys), lookupIn(view));
}

/** Those of a view's keys that a method needs lent, to run on the original. */
export function keysToLend(view: View, method: Method, keys: readonly Key[]): readonly Key[] {
  // Lending a key or two too many costs less than finding that out.
  if (keys.length <= 2 && keys.some((key) => factsOf(method.fn).reads.has(key as string))) return keys;
  const used = allKeysUsed(method, lookupIn(view), isHandedOut(view));
  return used === undefined ? keys : keys.filter((key) => used.has(key));
}

/** How sure it is that an object which a method returns was made for this caller, if it holds `this`. */
export function tieOfResults(view: View, method: Method): Tie {
  const lookup = lookupIn(view);
  if (someCodeBehindResult(method, lookup, ({ returnsBuilt }) => returnsBuilt)) return 'sure';
  if (someCodeBehindResult(method, lookup, ({ returnsHelperResult }) => returnsHelperResult)) return 'possible';
  if (!letsThisOut(method, lookup)) return 'none';
  // Where a class keeps children that hold it, a result may be one of them, and must stay itself.
  return isHandedOut(view) ? 'if a function' : 'possible';
}
