import { ViewError } from '../../../errors.js';
import { isNativePromise, silence } from '../../../lending/promises.js';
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
  assertStillReadable(access, changes, isNew);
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

/** A mask or a `visibleIf` that throws for a new value, such as `null`, would fail every later read of the row. */
function assertStillReadable({ checker, object, rules }: StrictAccess, changes: Bag, isNew: boolean): void {
  const throwsFor = (row: object, [key, read]: [Key | undefined, unknown]): boolean => {
    try {
      const answer = isFunction(read) && read(checker.viewer, rules.argumentFor(row), key);
      if (isNativePromise(answer)) silence(answer);
      return false;
    } catch (error) {
      // A new row may lack a column that the database fills in. Only a model tells that from another fault.
      return !(error instanceof ViewError) && (!isNew || rules.hasModel);
    }
  };
  const isChanged = ([key]: [Key, unknown]): boolean => Object.hasOwn(changes, String(key).split('.')[0] as string);
  const masks = rules.all.flatMap((rule) => [...rule.masks].filter(isChanged));
  const clearsValue = !isNew && Object.values(changes).includes(null);
  const conditions = clearsValue ? rules.all.map(({ visibleIf }): [undefined, unknown] => [undefined, visibleIf]) : [];
  for (const reader of [...masks, ...conditions]) {
    if (!throwsFor(withColumns(object, changes), reader) || (!isNew && throwsFor(object, reader))) continue;
    const message = `Cannot write this ${nameOfType(rules.type)}: its rule throws for the row that would result.`;
    throw new ViewError('WRITE_REFUSED', `${message} Send another value, or let the rule allow for it.`, reader[0]);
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
  // An issue about an object may list its keys.
  const subject = path.reduce((holder: unknown, step) => (holder as Bag | undefined)?.[step], row.object);
  const named = Object.keys(isObject(subject) ? subject : {}).filter((name) => issue.message.includes(name));
  const paths = [path, ...named.map((name) => [...path, name])];
  const isHidden = paths.some(([key, ...below]) => key !== undefined && !isKnown(key, ...below));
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
