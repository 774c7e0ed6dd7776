import { closest } from 'fastest-levenshtein';
import type { View } from '../contract/level.js';
import { ViewError, quote } from '../errors.js';
import { classNameOf, memberKeys } from '../objects/prototypes.js';
import type { Key } from '../objects/values.js';

/** Refuses a key that neither an original nor a view of it has. */
export function assertMember(view: View | undefined, original: object, key: Key, action: string): void {
  const added = view?.stack().flatMap((level) => level.overriddenKeys()) ?? [];
  // An original that is a Proxy may have members that only a read reveals.
  if (added.includes(key) || key in original || Reflect.get(original, key) !== undefined) return;
  const names = [...added, ...memberKeys(original)].filter((name) => typeof name === 'string');
  const hint = names.length === 0 ? '' : ` Did you mean ${quote(closest(String(key), names))}?`;
  throw new ViewError(
    'UNKNOWN_MEMBER',
    `Cannot ${action} ${quote(key)}: ${classNameOf(original)} has no such member.${hint} ` +
      'To add a member, make the double of a view that has it.',
    key,
  );
}
