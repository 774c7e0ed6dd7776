import type { Key } from '../../objects/values.js';
import type { Place, Subject } from '../rules/place.js';
import type { RowType } from '../rules/row-types.js';
import type { Rules } from '../rules/rulebook.js';
import type { DataKeys } from './data-keys.js';
import type { PathNode } from './paths.js';
import type { StrictRules } from './rules.js';

/** A place in a strict policy. For an object without a rule, it decides what the viewer may see and do. */
export interface StrictPlace extends Place {
  /** Whether plain objects may be shown here. Where they may not, they are `NO_RULE`. */
  readonly takesData: boolean;
  /** The dotted keys of objects further up that reach down to here. */
  readonly paths: readonly StrictPath[];
  /** What the option `as` says of the keys of an object here. */
  readonly shape: Shape | undefined;
  readonly write: WritePermission;
  /** A key above is under `accepts`, which can only judge a whole new value. */
  readonly isReplacedWhole: boolean;
}

/** An object of models, classes and other shapes, given as the option `as`. */
export type Shape = ReadonlyMap<Key, RowType | Shape>;

/** Whether a part of a shape is a shape itself. */
export const isShape = (part: RowType | Shape | undefined): part is Shape => part instanceof Map;

/** The way from an object with rules to some of its data. */
export interface StrictPath extends Subject<StrictRules> {
  /** The dotted key of the data. */
  readonly name: Key;
  readonly node: PathNode;
  readonly dataKeys: DataKeys;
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
  paths: NO_PATHS,
  shape: undefined,
  write: true,
  isReplacedWhole: false,
};

/** The place of a mask, or of what a callable method returns. */
export const RESULT_PLACE: StrictPlace = { ...ROOT_PLACE, takesData: true, write: false };

/** Whether the viewer may now write the key that leads to a place. The permission is asked each time. */
export function isWritable({ write }: StrictPlace): boolean {
  return typeof write === 'boolean' ? write : write.holder.mayWriteNow(write.key);
}

/** The place of the items of a collection. */
export function placeOfItems(place: StrictPlace): StrictPlace {
  if (place.paths.length === 0) return place;
  return { ...place, paths: place.paths.map((path) => ({ ...path, node: path.node.items() })) };
}

function hasSamePaths({ paths }: StrictPlace, { paths: others }: StrictPlace): boolean {
  const isSame = ({ object, rules, name }: StrictPath, other: StrictPath | undefined): boolean =>
    object === other?.object && rules === other.rules && name === other.name;
  return paths === others || (paths.length === others.length && paths.every((path, at) => isSame(path, others[at])));
}

/** Whether an object with some rules shows the same at two places. */
export function showsAlike(a: StrictPlace, b: StrictPlace, { isEmpty }: Rules): boolean {
  if (a.shape !== b.shape || !hasSamePaths(a, b)) return false;
  return !isEmpty || (a.as === b.as && a.takesData === b.takesData);
}

/** Whether data without a rule may be changed alike at two places. */
export function changesAlike({ write: a, isReplacedWhole }: StrictPlace, other: StrictPlace): boolean {
  const b = other.write;
  if (isReplacedWhole !== other.isReplacedWhole) return false;
  if (typeof a === 'boolean' || typeof b === 'boolean') return a === b;
  const isSameHolder = a.holder.object === b.holder.object && a.holder.rules === b.holder.rules;
  return isSameHolder && a.key === b.key && hasSamePaths(a.holder.place, b.holder.place);
}
