import { isPlainData } from '../../objects/prototypes.js';
import { type Bag, type Key, isObject } from '../../objects/values.js';
import { isRecord, itemsOf } from './kinds.js';
import { type Place, type ResultShape, isResultShape } from './place.js';
import { type RowType, nameOfType } from './row-types.js';

/** The place of the rows that one entry of a result shape describes. */
const placeOfRows = (as: RowType): Place => ({ as, origin: undefined });

/** Each row in an object that a result shape describes, with its place. */
export function* rowsDescribedBy(shape: ResultShape, object: object): Generator<[row: object, place: Place]> {
  for (const [key, entry] of shape) {
    const value = (object as Bag)[key];
    if (entry === true || !isObject(value)) continue;
    for (const each of isRecord(value) ? [value] : itemsOf(value).filter(isObject)) {
      if (isResultShape(entry)) yield* rowsDescribedBy(entry, each);
      else yield [each, placeOfRows(entry)];
    }
  }
}

/** Whether an object has a key that a result shape describes, or no key at all. */
export function fitsShape(object: object, shape: ResultShape): boolean {
  for (const key of shape.keys()) if (key in object) return true;
  return isPlainData(object) && Object.keys(object).length === 0;
}

/** Whether a result shape rules a key out. One with a `true` is complete, and so has no room for any other key. */
export function rulesOut(shape: ResultShape, key: Key): boolean {
  return !shape.has(key) && [...shape.values()].includes(true);
}

/** The name of the first model or class in a result shape, for a message. */
export function firstNameIn(shape: ResultShape): string {
  const entry = [...shape.values()].find((each) => each !== true);
  if (entry === undefined) return 'Model';
  return isResultShape(entry) ? firstNameIn(entry) : nameOfType(entry);
}
