import type { View } from '../contract/level.js';
import { ViewError, quote } from '../errors.js';
import { collectionOf } from '../objects/built-ins.js';
import { type Method, classNameOf, findProperty } from '../objects/prototypes.js';
import { realOwn } from '../objects/real-properties.js';
import { isFunction, isObject } from '../objects/values.js';
import { factsOf } from '../source/functions.js';
import { fieldsOf } from './fields.js';
import { ROUTES, type Route } from './routes.js';
import { type Lookup, codeReached } from './uses.js';

// After `folder.add(view)`, the folder's list holds the view. A method that looks for `this` there finds it only if it
// runs on the view.

/** Far enough for `this.row.table.rows`. */
const MAX_STEPS = 3;

/** Whether a method looks for `this` where the view is held, and its original is not. No getter is run. */
export function looksForListedView(view: View, method: Method): boolean {
  const { thisUse, valueUse } = factsOf(method.fn);
  if (!thisUse.isCompared && valueUse.givenThis.size === 0) return false;
  const keys = keysNamedBy(view, method);
  // `this.folder.remove(this)` does not name the list.
  const isBehindGetter = [...valueUse.givenThis].some((key) => findProperty(view.original, key)?.descriptor.get);
  const asked = isBehindGetter ? keys : [...valueUse.givenThis];
  const askedToFind = asked.map((key) => realOwn(view.original, key)?.value).filter(isObject);
  const found = askedToFind.flatMap(fieldsOf);
  let holders: object[] = [view.original];
  for (let step = 0; step < MAX_STEPS; step++) {
    const values = holders.flatMap((holder) => keys.map((key) => realOwn(holder, key)?.value));
    found.push(...values);
    holders = [...new Set(values)].filter(isObject).filter((value) => !isFunction(value) && value !== view.original);
  }
  return found.some((value) => holds(value, view.self)) && !found.some((value) => holds(value, view.original));
}

/** The keys that a method names on any object, with those of the getters that it reads. */
function keysNamedBy({ original }: View, method: Method): string[] {
  const keys = new Set<string>();
  const getters: Lookup = (key) => {
    const property = findProperty(original, key);
    return property?.descriptor.get && property;
  };
  for (const { keyUse } of codeReached(method, getters)) for (const key of keyUse.onAnyObject) keys.add(key);
  return [...keys];
}

function holds(value: unknown, item: object): boolean {
  if (value === item || !isObject(value)) return value === item;
  if (Array.isArray(value)) return value.includes(item);
  const kind = collectionOf(value)?.kind;
  return kind !== undefined && (kind === 'Map' ? Map : Set).prototype.has.call(value, item);
}

/**
 * Whether a method went to the original only for what it gives to its own fields, as in `this.parent.seen.has(this)`.
 */
export function onlySearches(route: Route, { fn }: Method): boolean {
  const isByGuess = route === ROUTES.keyed || route === ROUTES.passes;
  return isByGuess && factsOf(fn).privateUse.helpersGivenThis.size === 0;
}

/** The error for such a method, where it cannot run on the view. */
export function cannotFindView(view: View, { key }: Method): ViewError {
  return new ViewError(
    'LOAN_IMPOSSIBLE',
    `Cannot run ${quote(key)} of ${classNameOf(view.original)}: it must run on the original, and looks for this ` +
      'where the view is held. Add original(view) there in place of the view.',
    key,
  );
}
