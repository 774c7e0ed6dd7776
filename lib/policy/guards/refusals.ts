import { ViewError, quote } from '../../errors.js';
import type { Key } from '../../objects/values.js';
import { nameOfType } from '../rules/row-types.js';
import type { CollectionChange, CollectionGuard, Guard } from './contract.js';

/** The causes of a refused write, each with its way out. */
export const NOT_ALLOWED = 'the policy does not allow it to this viewer. Change a copy, or allow it in a writable rule';
export const REACHED_READ_ONLY =
  'it was reached through a key that this viewer may not write. Change a copy, or allow that key in a writable rule';
export const LEAVES_ROWS_OUT =
  'that could drop or move rows that this viewer does not see. Add rows with push, add or set, or use original(view)';

/** The name of a guarded object's class or model. Data without a rule is also named by where it was found. */
function nameOf(guard: Guard): string {
  const { rules, place } = guard.access();
  const name = nameOfType(rules.type);
  if (place.origin === undefined || !rules.isEmpty) return name;
  return `the ${name} in ${quote(place.origin.path)} of ${nameOfType(place.origin.type)}`;
}

/** The error for a change that the viewer may not make. */
export function writeRefused(guard: Guard, action: string, key: Key, why: string): ViewError {
  return new ViewError('WRITE_REFUSED', `Cannot ${action} ${quote(key)} of ${nameOf(guard)}: ${why}.`, key);
}

/** The error for a call that the viewer may not make. */
export function callRefused(guard: Guard, key: Key): ViewError {
  return new ViewError(
    'CALL_REFUSED',
    `Cannot call ${quote(key)} of ${nameOf(guard)}: the policy does not allow it to this viewer. ` +
      `Ask can(view, 'call', key) first, or allow it in a callable rule.`,
    key,
  );
}

/** The error for a change to what all viewers share. */
export function bindsEveryViewer(guard: Guard, key?: Key): ViewError {
  const subject = key === undefined ? nameOf(guard) : `${quote(key)} of ${nameOf(guard)}`;
  return new ViewError(
    'WRITE_REFUSED',
    `Cannot freeze, seal or redefine ${subject}, or change its prototype, through a policy's view: ` +
      'it would bind every viewer. Do it to a copy, or to original(view).',
    key,
  );
}

/** The cause for a value that may not be replaced or removed because of one of its keys. */
export const protectedKey = (key: Key): string =>
  `its ${quote(key)} is not this viewer's to change. Write the other keys, as assign() does`;

/** Throws unless the viewer may make a change to a collection by calling one of its methods. */
export function assertMayChange(guard: CollectionGuard, method: Key, change: CollectionChange): void {
  guard.assertLive(method);
  const why = guard.whyUnchangeable(change);
  if (why !== undefined) throw writeRefused(guard, 'call', method, why);
}
