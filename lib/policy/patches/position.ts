import { ViewError, quote } from '../../errors.js';
import type { Key } from '../../objects/values.js';
import { type RowType, nameOfType } from '../rules/row-types.js';
import { MAX_DEPTH } from '../snapshots/json.js';
import { type StrictPlace, changesAlike, isWritable, showsAlike } from '../strict/place.js';

/** In place of a new value: the patch has what the viewer sees. */
export const UNCHANGED = Symbol('unchanged');

/** Where the comparison of a patch is. */
export interface Position {
  readonly place: StrictPlace;
  /** The model or class of the patched object, and the dotted key from there. */
  readonly root: RowType;
  readonly path: string;
  readonly depth: number;
  /** The nearest key that a rule decides on, and the model or class of that rule. */
  readonly member: Key;
  readonly ruleOf: RowType;
  /** For messages: the section of a rule that allows a write here. */
  readonly section: 'writable' | 'creatable';
  /** Plain data is changed on a copy, which is then stored whole. */
  readonly isCopied: boolean;
  /** A key that the patch leaves out is removed, even from data that dotted keys reach. */
  readonly isReplaced: boolean;
}

/** The position one key or one index further down. */
export function stepInto(at: Position, key: string | number, place: StrictPlace): Position {
  const below = { ...at, place, path: at.path === '' ? `${key}` : `${at.path}.${key}`, depth: at.depth + 1 };
  if (below.depth > MAX_DEPTH) refuseAt(at, CAUSES.tooDeep);
  return below;
}

/** Whether a value is compared alike at two positions. */
export function isLikePosition(a: Position, b: Position): boolean {
  const isSameMode = a.isCopied === b.isCopied && a.isReplaced === b.isReplaced;
  return isSameMode && showsAlike(a.place, b.place, { isEmpty: true }) && changesAlike(a.place, b.place);
}

/** The `WRITE_REFUSED` error for a position. */
export function refusalAt({ path, root, member }: Position, why: string): ViewError {
  return new ViewError('WRITE_REFUSED', `Cannot write ${quote(path)} of ${nameOfType(root)}: ${why}.`, member);
}

/** Throws `WRITE_REFUSED` for a position. */
export function refuseAt(at: Position, why: string): never {
  throw refusalAt(at, why);
}

/** Refuses a change at a position, unless the viewer may write the key that leads there. */
export function assertWritableAt(at: Position): void {
  if (isWritable(at.place)) return;
  const rule = nameOfType(at.ruleOf);
  refuseAt(
    at,
    `the policy does not allow it to this viewer. Leave it out, or allow it under ${at.section} for ${rule}`,
  );
}

/** The other causes of a refused patch, each with its way out. */
export const CAUSES = {
  tooDeep: `the patch has a cycle, or is more than ${MAX_DEPTH} levels deep. Send less`,
  notSelected: 'the row lacks this column, so its other keys would be lost. Select it',
  promise: 'this is a promise. Did you forget await?',
  noSuchPath: 'the viewer sees no object there. Send the whole value of the key above',
  notADate: 'it holds a date, and this is not the ISO text of one. Send text such as 2030-01-31T12:00:00Z',
  otherKind: 'it holds an object that this kind of value would destroy. Send an instance of its class',
  needsRule: "an object here needs a rule. Send a plain value, or list the column in its model's json",
  otherChild: 'this id is not that of the object there. Send that object as an instance or a view',
  instance: 'this is an instance of a class, and JSON belongs here. Send plain data, as in { ...value }',
  unmatched: 'its items cannot be matched for certain. Give each a visible id, and add and remove in separate patches',
  fixedList: "only the items of this collection can be changed. Use the collection's own methods on the original",
  operator:
    'an ORM would take this object for an operator, such as { increment: 5 } or { connect: … }. Send a plain value. ' +
    "For a JSON column, select it and list it in its model's json",
  conflict: 'the patch has two different values for this key of one object. Send one',
} as const;
