import { isPlainData } from '../../objects/prototypes.js';
import { type Bag, type Key, isObject } from '../../objects/values.js';
import { isRecord, itemsOf } from './kinds.js';
import { type Place, type Shape, isShape } from './place.js';
import { type RowType, nameOfType } from './row-types.js';

/** The place of the rows that one part of a shape describes. */
const placeOfRows = (as: RowType): Place => ({ as, origin: undefined });

/** Each row in an object that a shape describes, with its place. */
export function* rowsDescribedBy(shape: Shape, object: object): Generator<[row: object, place: Place]> {
  for (const [key, part] of shape) {
    const value = (object as Bag)[key];
    if (part === true || !isObject(value)) continue;
    for (const each of isRecord(value) ? [value] : itemsOf(value).filter(isObject)) {
      if (isShape(part)) yield* rowsDescribedBy(part, each);
      else yield [each, placeOfRows(part)];
    }
  }
}

/** Whether an object has a key that a shape describes, or no key at all. */
export function fitsShape(object: object, shape: Shape): boolean {
  for (const key of shape.keys()) if (key in object) return true;
  return isPlainData(object) && Object.keys(object).length === 0;
}

/** Whether a shape rules a key out. One with a `true` is complete, and so has no room for any other key. */
export function rulesOut(shape: Shape, key: Key): boolean {
  return !shape.has(key) && [...shape.values()].includes(true);
}

/** The name of the first model or class in a shape, for a message. */
export function firstNameIn(shape: Shape): string {
  const part = [...shape.values()].find((each) => each !== true);
  if (part === undefined) return 'Model';
  return isShape(part) ? firstNameIn(part) : nameOfType(part);
}
