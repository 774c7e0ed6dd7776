import type { Key } from '../../objects/values.js';
import { scopeOf } from '../scopes/scope.js';
import type { LentView } from '../types.js';

/** The views that answer for every caller of an original, with the keys that they answer for. */
export const exclusive = new WeakMap<object, { lentView: LentView; keys: Set<Key> }>();

/**
 * The view that answers for a key of an original in the running code, if any does. While an override runs, the original
 * itself has its own behaviour, but another receiver, such as an instance of a lent prototype, keeps the overrides.
 */
export function lentViewOf(original: object, key: Key, receiver: unknown): LentView | undefined {
  const scope = scopeOf(original);
  const isInForce = scope !== undefined && (!scope.suspended || receiver !== original);
  if (isInForce && scope.keys.includes(key)) return scope.loan.lentView;
  const loan = exclusive.get(original);
  return loan?.keys.has(key) ? loan.lentView : undefined;
}

/** The key whose next access goes to the real property. It is reset when that access has ended. */
let passing: Key | undefined;

/** Runs one access to a key past its dispatch, if it has one. */
export function pastDispatch<R>(key: Key, access: () => R): R {
  passing = key;
  try {
    return access();
  } finally {
    passing = undefined;
  }
}

/** Whether this is the access that `pastDispatch` lets pass. It says yes only once. */
export function takePass(key: Key): boolean {
  if (passing !== key) return false;
  passing = undefined;
  return true;
}
