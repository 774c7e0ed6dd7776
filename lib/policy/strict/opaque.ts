import { ViewError } from '../../errors.js';
import { timeOf } from '../../objects/built-ins.js';
import { classNameOf } from '../../objects/prototypes.js';
import { type Key, isObject } from '../../objects/values.js';
import { isIndex } from '../guards/list.js';
import { isCollection, isLeaf, kindOf, languageKindOf } from '../rules/kinds.js';
import { describePlace } from '../rules/place.js';
import { nameOfType } from '../rules/row-types.js';
import { type CheckedPermission, OTHERS } from '../rules/rule.js';
import type { RuleEntry } from './paths.js';
import { type StrictPath, type StrictPlace, isDescribed } from './place.js';
import { type StrictChecker, verdictOn } from './verdicts.js';

// A value is opaque if no path can enter it: text, a number, a date, bytes or a value object. It is shown or written
// whole, or not at all. So it may pass only where no rule could forbid a key inside it.

/** Whether no path can enter a value. Null has nothing in it, and is not opaque. */
export function isOpaque(value: unknown): boolean {
  if (typeof value === 'object') return value !== null && isLeaf(value);
  return value !== undefined && typeof value !== 'function';
}

/** Whether a value is opaque, and the viewer may not see all that could be in it. */
export function isOpaqueAndHidden(checker: StrictChecker, value: unknown, place: StrictPlace): boolean {
  if (!isDescribed(place) || !isOpaque(value)) return false;
  if (standsForRow(value, place)) return true;
  return !place.paths.every((path) => showsAllOf(checker, value, path, place));
}

function showsAllOf(checker: StrictChecker, value: unknown, path: StrictPath, place: StrictPlace): boolean {
  const whole = place.item ? pathOfItem(path, place.item.key) : path;
  if (verdictOn(checker, whole, 'visible') !== true) return false;
  const answered = whole.node.visible.flat();
  const isOpen = (entry: RuleEntry): boolean => answered.includes(entry) || allowsAll(checker, entry, path, 'visible');
  return entriesInside(value, path, place).every(isOpen);
}

/** Whether an opaque value may have keys that a dotted key is about, and the viewer may not see all of it. */
export function hasHiddenKeys(checker: StrictChecker, value: unknown, place: StrictPlace): boolean {
  const isReached = place.paths.some((path) => entriesInside(value, path, place).length > 0);
  return isReached && isOpaqueAndHidden(checker, value, place);
}

/** Whether an opaque value may have a key that a dotted key hides from any viewer at all. */
export function mayHaveHiddenKeys(value: unknown, place: StrictPlace): boolean {
  const hides = ({ section, value: permission }: RuleEntry): boolean => section === 'visible' && permission !== true;
  return isOpaque(value) && place.paths.some((path) => entriesInside(value, path, place).some(hides));
}

/** A last `*` covers the items of a collection, as it does the keys of an object. */
function pathOfItem(path: StrictPath, key: string = OTHERS): StrictPath {
  return { ...path, name: `${String(path.name)}.${key}`, node: path.node.other() };
}

/** Whether a rule forbids the viewer to write, or would have to judge, a key in a value that no path can enter. */
export function hasGuardedKeys(checker: StrictChecker, value: unknown, place: StrictPlace): boolean {
  const isGuarded = (path: StrictPath): boolean =>
    entriesInside(value, path, place).some(
      (entry) => entry.section === 'accepts' || !allowsAll(checker, entry, path, 'writable'),
    );
  return standsForRow(value, place) || place.paths.some(isGuarded);
}

/** Whether an entry leaves open every key that it matches. A permission under a `*` may answer differently for each. */
function allowsAll(
  checker: StrictChecker,
  entry: RuleEntry,
  path: StrictPath,
  section: 'visible' | 'writable',
): boolean {
  if (entry.section !== section) return entry.section !== 'relations';
  if (entry.steps.includes(OTHERS)) return entry.value === true;
  return checker.allows(entry.value as CheckedPermission, path, entry.key);
}

const standsForRow = (value: unknown, place: StrictPlace): boolean =>
  (place.as !== undefined || place.shape !== undefined) && (place.item !== undefined || mayHaveKeys(value));

/** Text or bytes may encode anything. A number or a date is only itself, unless it is one item of a tuple. */
function mayHaveKeys(value: unknown): boolean {
  return isObject(value) ? timeOf(value) === undefined : typeof value === 'string' && value !== '';
}

/**
 * The entries that may be about a key in a value. `'*.token'` is about JSON text with that key, and not about a name.
 */
function entriesInside(value: unknown, { node }: StrictPath, { item }: StrictPlace): readonly RuleEntry[] {
  const isNamed = item === undefined ? mayHaveKeys(value) : item.key === undefined;
  const named = isNamed ? node.deeperByName : [];
  const keys = named.length < node.deeper.length ? keysInJSON(value) : undefined;
  if (keys === undefined) return named;
  const matches = ({ steps }: RuleEntry): boolean => steps.at(-1) === OTHERS || keys.has(steps.at(-1));
  return [...named, ...node.deeper.filter(matches)];
}

/** Every key in the JSON text of an object or a list. Undefined for any other value. */
export function keysInJSON(value: unknown): Set<unknown> | undefined {
  const text = isObject(value) && kindOf(value) === 'value' ? (value as { toJSON(): unknown }).toJSON() : value;
  const parsed = typeof text === 'string' ? parsedJSON(text) : undefined;
  if (!isObject(parsed)) return undefined;
  const [objects, keys] = [[parsed], new Set<unknown>()];
  for (const object of objects) {
    for (const [key, nested] of Object.entries(object)) {
      keys.add(key);
      if (isObject(nested)) objects.push(nested);
    }
  }
  return keys;
}

/** Some drivers encode a JSON column twice. */
function parsedJSON(value: unknown): unknown {
  try {
    return typeof value === 'string' && /^\s*["[{]/.test(value) ? parsedJSON(JSON.parse(value)) : value;
  } catch {
    return undefined;
  }
}

/** Whether a dotted key names an index of a list or a key of a Map. A path passes through both to all their items. */
export function namesOneItem(collection: object, { paths }: StrictPlace): boolean {
  if (paths.length === 0 || !isCollection(collection)) return false;
  const map = languageKindOf(collection) === 'map' ? (collection as Map<unknown, unknown>) : undefined;
  const isItem = (key: Key): boolean => (map ? map.has(key) || (isIndex(key) && map.has(Number(key))) : isIndex(key));
  return paths.some(({ node }) => [...node.namedKeys].some(isItem));
}

/** Throws `NO_RULE` for an opaque value that the viewer may not see whole. */
export function assertShownWhole(checker: StrictChecker, value: unknown, place: StrictPlace): void {
  if (!isOpaqueAndHidden(checker, value, place)) return;
  const what = isObject(value) ? classNameOf(value) : typeof value === 'string' ? 'text' : typeof value;
  const message = `Cannot show the ${what}${describePlace(place)}: ${whyNotEntered(place)}.`;
  throw new ViewError('NO_RULE', message, place.origin?.path ?? 'as');
}

function whyNotEntered({ as, shape, item }: StrictPlace): string {
  if (as === undefined && shape === undefined) {
    return 'dotted keys limit what is in it, and cannot enter it. Is it JSON text, or a list of pairs? Parse it first';
  }
  const expected = as === undefined ? 'an object of the shape' : `a ${nameOfType(as)} row`;
  return item === undefined
    ? `${expected} belongs there. Is it JSON text, or an id? Parse it or load the row first`
    : `${expected} belongs there. Do the rows come as arrays, or beside a count? Pass objects, or use a shape`;
}

/** Throws `NO_RULE` for a collection of which a dotted key names one item. */
export function assertNoItemNamed(collection: object, place: StrictPlace): void {
  if (!namesOneItem(collection, place)) return;
  const message = `Cannot show the ${classNameOf(collection)}${describePlace(place)}: ${ONE_ITEM_NAMED}.`;
  throw new ViewError('NO_RULE', message, place.origin?.path);
}

/** The cause for a collection of which a dotted key names one item. */
export const ONE_ITEM_NAMED =
  'a dotted key names one of its items, and a path covers all the items of a collection alike. ' +
  'Use * for an index, and a plain object for a Map';
