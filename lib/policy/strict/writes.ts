import { quote } from '../../errors.js';
import { NO_PROTOTYPE } from '../../objects/tables.js';
import { type Bag, isObject } from '../../objects/values.js';
import { LEAVES_ROWS_OUT, REACHED_READ_ONLY, holdsHiddenRows, protectedPart } from '../guards/refusals.js';
import type { PermissionChecker } from '../rules/checker.js';
import { itemsOf } from '../rules/kinds.js';
import { StrictAccess } from './access.js';
import { type StrictPlace, isWritable, placeOfItems } from './place.js';
import type { StrictRules } from './rules.js';

/** The cause of a refusal by `accepts`. */
export const NOT_ACCEPTED = 'the rule does not accept this value. Send another, or allow it under accepts';

/** The cause of a refused change inside a value that `accepts` judges. */
export const REPLACE_WHOLE = 'a rule judges this value under accepts, so it cannot change in place. Assign a new one';

type Checker = PermissionChecker<StrictRules>;

/** Why the viewer may not change a collection, a date or a value object in place. Undefined if the viewer may. */
export function whyReadOnly(place: StrictPlace): string | undefined {
  if (!isWritable(place)) return REACHED_READ_ONLY;
  return place.isReplacedWhole ? REPLACE_WHOLE : undefined;
}

/** Why `old` may not become `next` at a writable place: that would drop a hidden row, or change a protected part. */
export function whyIrreplaceable(
  checker: Checker,
  place: StrictPlace,
  old: unknown,
  next: unknown,
): string | undefined {
  if (Object.is(old, next)) return undefined;
  return holdsHiddenRows(checker, old, place) ? LEAVES_ROWS_OUT : whyPartIsProtected(checker, place, old, next);
}

/** Why `old` may not become `next`: a dotted key refuses the change to one of their parts. */
export function whyPartIsProtected(
  checker: Checker,
  place: StrictPlace,
  old: unknown,
  next: unknown,
): string | undefined {
  if (place.paths.length === 0 || Object.is(old, next)) return undefined;
  if (!isIterable(old) && !isIterable(next)) return whyKeyIsProtected(checker, place, old, next);
  const [before, after] = [flatItemsOf(old), flatItemsOf(next)];
  const items = placeOfItems(place);
  for (const item of new Set([...before, ...after])) {
    if (before.has(item) && after.has(item)) continue;
    const [was, is] = before.has(item) ? [item, undefined] : [undefined, item];
    const why = whyKeyIsProtected(checker, items, was, is);
    if (why !== undefined) return why;
  }
  return undefined;
}

const isIterable = (value: unknown): value is object => isObject(value) && Symbol.iterator in value;

/** The items of a collection and of the collections in it, or else the value itself. */
function flatItemsOf(value: unknown): Set<unknown> {
  const all = new Set([value]);
  for (const item of all) if (isIterable(item)) for (const part of itemsOf(item)) all.add(part);
  return new Set([...all].filter((item) => !isIterable(item)));
}

function whyKeyIsProtected(checker: Checker, place: StrictPlace, old: unknown, next: unknown): string | undefined {
  // Only the dotted keys from above count here. An object that is swapped for another is not changed itself.
  const rules = checker.rulebook.ofType(NO_PROTOTYPE);
  for (const side of [old, next].filter(isObject)) {
    const access = new StrictAccess(checker, { source: side, object: side, rules, place });
    for (const key of Object.keys(side)) {
      const [was, is] = [old, next].map((holder) => (isObject(holder) ? (holder as Bag)[key] : undefined));
      // If an unchanged hidden value passed, the viewer could test guesses at it.
      if (Object.is(was, is) && access.reading(key) === 'shown') continue;
      if (!access.mayWrite(key)) return protectedPart(key);
      if (side === next && !access.accepts(key, is)) return `for its ${quote(key)}, ${NOT_ACCEPTED}`;
      const why = whyPartIsProtected(checker, access.placeOf(key), was, is);
      if (why !== undefined) return why;
    }
  }
  return undefined;
}
