import { outsideLoan } from '../../lending/scopes/scope.js';
import { isPlainData } from '../../objects/prototypes.js';
import { realOwn } from '../../objects/real-properties.js';
import { NO_PROTOTYPE } from '../../objects/tables.js';
import { type Bag, type Key, isObject } from '../../objects/values.js';
import { LEAVES_ROWS_OUT, protectedKey } from '../guards/refusals.js';
import type { PermissionChecker } from '../rules/checker.js';
import { itemsOf } from '../rules/kinds.js';
import type { Place } from '../rules/place.js';
import { OpenAccess } from './access.js';
import { type OpenPlace, WRITABLE } from './place.js';
import type { OpenRules } from './rules.js';

/** Why a writable key may still not be replaced: its value has keys that the viewer may not change. */
export function whyCannotReplace(access: OpenAccess, key: Key, next: unknown): string | undefined {
  const { checker } = access;
  const mayHaveKeys = checker.rulebook.hidesObjects || access.isRuled || access.place.paths.length > 0;
  if (!mayHaveKeys) return undefined;
  // A getter is run only where a rule could make its value matter.
  const mayRead = checker.rulebook.hidesObjects || access.rules.branches.has(key) || access.place.paths.length > 0;
  const old: unknown = mayRead
    ? outsideLoan(access.object, (): unknown => Reflect.get(access.object, key))
    : realOwn(access.object, key)?.value;
  if (Object.is(old, next)) return undefined;
  if (holdsHiddenRows(checker, old, WRITABLE)) return LEAVES_ROWS_OUT;
  const sample = isObject(old) ? old : next;
  return isObject(sample) ? whyCannotChangeNested(checker, access.placeOf(key, sample), old, next) : undefined;
}

/** Why `old` may not become `next` at a place: that would change a nested key which the viewer may not write. */
export function whyCannotChangeNested(
  checker: PermissionChecker<OpenRules>,
  place: OpenPlace,
  old: unknown,
  next: unknown,
): string | undefined {
  if (!place.paths.some(({ to }) => to === 'data' || to === 'store') || Object.is(old, next)) return undefined;
  const sides = [old, next].filter(isObject);
  if (sides.some((side) => Symbol.iterator in side)) {
    const [before = [], after = []] = [old, next].map((side) =>
      isObject(side) && Symbol.iterator in side ? itemsOf(side) : [side],
    );
    const changed = [
      ...before.filter((item) => !after.includes(item)),
      ...after.filter((item) => !before.includes(item)),
    ];
    return changed.map((item) => whyCannotChangeNested(checker, place, undefined, item)).find(Boolean);
  }
  for (const side of sides) {
    const access = new OpenAccess(checker, side, checker.rulebook.ofType(NO_PROTOTYPE), place);
    for (const key of Object.keys(side)) {
      const [was, is] = [old, next].map((holder) => (isObject(holder) ? (holder as Bag)[key] : undefined));
      // If an unchanged hidden value passed, the viewer could test guesses at it.
      if (Object.is(was, is) && (access.reading(key) === 'shown' || access.isStored(key))) continue;
      if (!access.mayWrite(key)) return protectedKey(key);
      const nested = (side as Bag)[key];
      const why = isObject(nested) ? whyCannotChangeNested(checker, access.placeOf(key, nested), was, is) : undefined;
      if (why !== undefined) return why;
    }
  }
  return undefined;
}

/** Whether a value holds a collection with an item that fails its `visibleIf`. Objects with a rule are not entered. */
function holdsHiddenRows(checker: PermissionChecker, value: unknown, place: Place): boolean {
  if (!checker.rulebook.hidesObjects) return false;
  const queue = new Set([value]);
  for (const holder of queue) {
    if (typeof holder !== 'object' || holder === null || !checker.rulesOf(holder, place).isEmpty) continue;
    const contents = isPlainData(holder) ? Object.values(holder) : itemsOf(holder);
    if (contents.some((nested) => !checker.mayKnow(nested, place))) return true;
    for (const nested of contents) queue.add(nested);
  }
  return false;
}
