import { LEAVES_ROWS_OUT, REACHED_READ_ONLY } from '../../guards/refusals.js';
import { type StrictPlace, isWritable } from '../place.js';

/** The causes of a refused write that views and patches share, each with its way out. */
export const NOT_ACCEPTED = 'the rule does not accept this value. Send another, or allow it under accepts';
export const CHANGED_BY_SCHEMA = 'a schema gives another value to store. Write that key by itself, or use assign()';
export const REPLACE_WHOLE =
  'a rule judges this value under accepts or acceptsRow, so it cannot change in place. Assign a new one';
export const LOSES_HIDDEN =
  'that would lose or move data that this viewer does not see. Change only the keys that you mean to, as assign() does';
export const IS_MASK =
  'this is a mask, or part of one, and must not be stored. Send a real value, or leave the key out';
export const RAW_CHILD =
  'an object with a rule belongs here, and raw data would go around that rule. Send an instance or a view';
export const UNREADABLE =
  'the policy could not show it, so readers would lose the row. Send the kind of value that the rule describes';
export const NOT_DATA = 'a patch changes only data, and this is a method or a prototype. Leave it out';
export const CANNOT_ENTER =
  'a rule guards its keys, and cannot enter this kind of value. Is it JSON text? Use a plain object';

/** Whether a cause tells that there is hidden data. Only a viewer who may otherwise make the change is told that. */
export const isLoss = (why: string): boolean => why === LOSES_HIDDEN || why === LEAVES_ROWS_OUT;

/** Why the viewer may not change a collection, a date or a value object in place. Undefined if the viewer may. */
export function whyReadOnly(place: StrictPlace): string | undefined {
  if (!isWritable(place)) return REACHED_READ_ONLY;
  return place.isReplacedWhole ? REPLACE_WHOLE : undefined;
}
