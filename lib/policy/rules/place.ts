import { quote } from '../../errors.js';
import type { Key } from '../../objects/values.js';
import { type RowType, nameOfType } from './row-types.js';
import type { Rules } from './rulebook.js';

/** Where in the graph of objects a value was found. Each kind of policy adds what it needs to know. */
export interface Place {
  /** The model or class whose rules a plain row has here. */
  readonly as: RowType | undefined;
  /** For messages: the nearest object with a rule on the way here, and the dotted key from there. */
  readonly origin: { type: RowType; path: string } | undefined;
  /** Further models or classes that are named for this place. Each narrows what the first one allows. */
  readonly alsoAs?: readonly RowType[] | undefined;
  /** What the option `as` says of the keys of an object here. */
  readonly shape?: ResultShape | undefined;
  /** The value is an item of a collection. `key` is its key in a Map. */
  readonly item?: { readonly key: string | undefined } | undefined;
}

/** An object that describes a page or a join, given as the option `as`. */
export type ResultShape = ReadonlyMap<Key, ShapeEntry>;

/** What a result shape says of one key. `true` passes it whole. */
export type ShapeEntry = RowType | ResultShape | true;

/** Whether an entry of a result shape is a result shape itself. */
export const isResultShape = (entry: ShapeEntry | undefined): entry is ResultShape => entry instanceof Map;

/** An original, and the rules that apply to it. */
export interface Subject<R extends Rules = Rules> {
  readonly object: object;
  readonly rules: R;
}

/** The origin of the value under a key of an object. */
export function originBelow({ rules }: Subject, { origin }: Place, key: Key): Place['origin'] {
  if (!rules.isEmpty) return { type: rules.type, path: String(key) };
  return origin && { type: origin.type, path: `${origin.path}.${String(key)}` };
}

/** For messages: where a value is, as in " in 'settings' of User". Empty where no object with a rule leads there. */
export function describePlace({ origin }: Place): string {
  return origin === undefined ? '' : ` in ${quote(origin.path)} of ${nameOfType(origin.type)}`;
}
