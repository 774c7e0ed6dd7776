import { ViewError } from '../../../errors.js';
import { type Bag, type Fn, type Key, isFunction, isObject } from '../../../objects/values.js';
import { nameOfType } from '../../rules/row-types.js';
import type { StrictAccess } from '../access.js';
import { withColumns } from '../checked-row.js';
import { placeOfItems } from '../place.js';
import { type Issue, invalidValue, requireParsed, stepsOf } from './schemas.js';
import type { StoredValues } from './stored.js';

const SECTION = 'acceptsRow';

/** Asks `acceptsRow` about the row that some changes would leave. For a new row, `access` is to that row itself. */
export function assertRowAccepted(stored: StoredValues, access: StrictAccess, changes: Bag, isNew = false): void {
  if (!access.rules.judgesRows) return;
  const { checker, object } = access;
  const next = withColumns(object, changes);
  const placeholders = checker.placeholders;
  for (const rules of [access.rules, ...access.rules.narrowing]) {
    for (const check of rules.all.flatMap(({ acceptsRow }) => acceptsRow ?? [])) {
      const ask: Fn = (viewer, before) =>
        isFunction(check) ? check(viewer, rules.argumentFor(next), isNew ? undefined : before) : check.validate(next);
      const answer = checker.answerOnce(ask, { object, rules }, SECTION, [check, SECTION]);
      if (checker.placeholders > placeholders) return;
      const issues = isFunction(check) ? undefined : requireParsed(answer, rules.type, SECTION).issues;
      const shown = issues?.map((issue) => asShown(stored, access, changes, issue, isNew));
      if (shown !== undefined) throw invalidValue({ type: rules.type, path: '' }, shown, SECTION);
      if (isFunction(check) && !rules.isYes(answer, SECTION)) throw rowRefused(access);
    }
  }
}

function rowRefused({ rules }: StrictAccess): ViewError {
  const message = `Cannot write this ${nameOfType(rules.type)}: acceptsRow refuses the row that would result.`;
  return new ViewError('WRITE_REFUSED', `${message} Send values that fit the rest of the row.`, SECTION);
}

/** An issue as the viewer may have it. A library may put the whole row in one, so only its path and message stay. */
function asShown(stored: StoredValues, row: StrictAccess, changes: Bag, issue: Issue, isNew: boolean): Issue {
  // The viewer knows a value that they have just sent, and that they have left one out of a new row.
  const isTheirs = (key: string): boolean => key in changes || (isNew && !(key in row.object));
  const isKnown = (key: string, ...below: string[]): boolean =>
    (isTheirs(key) || isShown(row, key)) && areShownBelow(stored, row, key, below);
  const path = stepsOf(issue);
  const [key, ...below] = path;
  // An issue about the whole row may list its keys.
  const namesHidden = (): boolean =>
    Object.keys(row.object).some((name) => issue.message.includes(name) && !isKnown(name));
  const isHidden = key === undefined ? namesHidden() : !isKnown(key, ...below);
  return isHidden
    ? { message: 'A value that this viewer does not see is not valid' }
    : { message: issue.message, path };
}

function areShownBelow(stored: StoredValues, access: StrictAccess, key: string, steps: string[]): boolean {
  let [value, place] = [(access.object as Bag)[key], access.placeOf(key)];
  for (const step of steps) {
    const isList = Array.isArray(value);
    const nested = stored.accessTo(isObject(value) ? value : {}, place);
    if (!stored.checker.mayKnow(value, place) || (!isList && !isShown(nested, step))) return false;
    [value, place] = [(nested.object as Bag)[step], isList ? placeOfItems(place) : nested.placeOf(step)];
  }
  return true;
}

/** A permission that cannot answer, as for a column that a new row lacks, shows nothing. */
function isShown(access: StrictAccess, key: Key): boolean {
  try {
    return access.reading(key) === 'shown';
  } catch {
    return false;
  }
}
