import { type Key, isObject, sameItems } from '../../objects/values.js';
import type { Place, Subject } from '../rules/place.js';
import type { Rules } from '../rules/rulebook.js';
import type { DataKeys } from './data-keys.js';
import type { PathNode } from './paths.js';
import type { StrictRules } from './rules.js';

/** A place in a strict policy. For an object without a rule, it decides what the viewer may see and do. */
export interface StrictPlace extends Place {
  /** Whether plain objects may be shown here. Where they may not, they are `NO_RULE`. */
  readonly takesData: boolean;
  /** The value is that of a column which its model lists under `json`. */
  readonly isJSON: boolean;
  /** The dotted keys of objects further up that reach down to here. */
  readonly paths: readonly StrictPath[];
  readonly write: WritePermission;
  /** A key above is under `accepts`, which can only judge a whole new value. */
  readonly isReplacedWhole: boolean;
}

/** The way from an object with rules to some of its data. */
export interface StrictPath extends Subject<StrictRules> {
  /** The dotted key of the data. */
  readonly name: Key;
  readonly node: PathNode;
  readonly dataKeys: DataKeys;
  /** No other object with a rule lies on the way. Such a path must allow a write. Others may only forbid it. */
  readonly isNearest: boolean;
}

/** Whether the data at a place may be changed: always, never, or whenever the viewer may write some key. */
export type WritePermission = boolean | { readonly holder: KeyHolder; readonly key: Key };

/** An object, as far as is needed to ask about writing one of its keys. */
export interface KeyHolder extends Subject<StrictRules> {
  readonly place: StrictPlace;
  mayWriteNow(key: Key): boolean;
}

/** The paths of a place that no dotted key reaches. */
export const NO_PATHS: readonly StrictPath[] = [];

/** The place of the value that `policy.view` or `policy.snapshot` is given. */
export const ROOT_PLACE: StrictPlace = {
  as: undefined,
  origin: undefined,
  takesData: false,
  isJSON: false,
  paths: NO_PATHS,
  alsoAs: undefined,
  shape: undefined,
  item: undefined,
  write: true,
  isReplacedWhole: false,
};

/** The place of a mask, or of what a callable method returns. */
export const RESULT_PLACE: StrictPlace = { ...ROOT_PLACE, takesData: true, write: false };

/** Whether the viewer may now write the key that leads to a place. The permission is asked each time. */
export function isWritable({ write }: StrictPlace): boolean {
  return typeof write === 'boolean' ? write : write.holder.mayWriteNow(write.key);
}

/** Whether a relation, a result shape or a dotted key says what is inside a value at a place. */
export function isDescribed({ as, shape, paths }: StrictPlace): boolean {
  return as !== undefined || shape !== undefined || paths.length > 0;
}

/** The place of the items of a collection. */
export function placeOfItems(place: StrictPlace): StrictPlace {
  if (!isDescribed(place)) return place;
  return {
    ...place,
    item: { key: undefined },
    paths: place.paths.map((path) => ({ ...path, node: path.node.items() })),
  };
}

/** The place of the value under one key of a Map, given the place of its items. */
export function placeOfEntry(items: StrictPlace, key: unknown): StrictPlace {
  return items.paths.length === 0 || isObject(key) ? items : { ...items, item: { key: String(key) } };
}

/** The objects whose dotted keys reach a place. Two places are alike only if they have the same ones. */
export const ownersOf = ({ paths }: StrictPlace): object[] => paths.map(({ object }) => object);

function hasSamePaths({ paths }: StrictPlace, { paths: others }: StrictPlace): boolean {
  const isSame = ({ object, rules, name, node }: StrictPath, other: StrictPath | undefined): boolean =>
    object === other?.object && rules === other.rules && name === other.name && node.isLike(other.node);
  return paths === others || (paths.length === others.length && paths.every((path, at) => isSame(path, others[at])));
}

/** Whether an object with some rules shows the same at two places. */
export function showsAlike(a: StrictPlace, b: StrictPlace, { isEmpty }: Pick<Rules, 'isEmpty'>): boolean {
  if (a.shape !== b.shape || !hasSamePaths(a, b)) return false;
  return (
    !isEmpty ||
    (a.as === b.as && sameItems([...(a.alsoAs ?? [])], [...(b.alsoAs ?? [])]) && a.takesData === b.takesData)
  );
}

/** Whether data without a rule may be changed alike at two places. */
export function changesAlike({ write: a, isReplacedWhole }: StrictPlace, other: StrictPlace): boolean {
  const b = other.write;
  if (isReplacedWhole !== other.isReplacedWhole) return false;
  if (typeof a === 'boolean' || typeof b === 'boolean') return a === b;
  const isSameHolder = a.holder.object === b.holder.object && a.holder.rules === b.holder.rules;
  return isSameHolder && a.key === b.key && hasSamePaths(a.holder.place, b.holder.place);
}

/** Whether a rule says that the value at a place is related rows, or has nested keys. */
export function holdsNestedData({ as, paths }: StrictPlace): boolean {
  return as !== undefined || paths.some(({ node }) => node.deeperByName.length > 0);
}
