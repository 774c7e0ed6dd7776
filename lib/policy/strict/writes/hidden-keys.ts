import { ViewError } from '../../../errors.js';
import { isPlainData } from '../../../objects/prototypes.js';
import { type Bag, type Key, isObject } from '../../../objects/values.js';
import type { StrictAccess } from '../access.js';
import { type StrictPlace, isDescribed, placeOfItems } from '../place.js';
import { type Parsed, parse } from './schemas.js';
import type { StoredValues } from './stored.js';

const MIXED =
  'Cannot write this list: it has masks beside new values, and its schema changes them. Send only the new values.';

/**
 * `parse`, for a value that takes the place of stored data. A schema knows nothing of hidden keys: it may give one a
 * default, or transform its mask. So its output has a hidden key only where the viewer has sent a real value for it.
 */
export function parseKeepingHidden(
  stored: StoredValues,
  access: StrictAccess,
  key: Key,
  value: unknown,
  where = '',
): Parsed {
  const place = access.placeOf(key);
  // Items may be sorted, so a hidden key is known by its path without their positions.
  const [real, masks, sent] = [new Set<string>(), new Map<string, unknown>(), new Set<unknown>()];
  const input = mapHidden(stored, value, place, (holder, name, nested, path) => {
    if (holder.isMasked(name) && stored.likeMask(holder, name, nested)) masks.set(path, nested);
    else real.add(path);
    sent.add(nested);
    return nested;
  });
  const parsed = parse(access, key, input, where);
  if (parsed.issues) return parsed;
  const restore: Change = (_, __, nested, path) => {
    if (!real.has(path)) return masks.get(path);
    // Where only some items have a real value, a mask that the schema has changed cannot be told from those.
    if (masks.has(path) && !sent.has(nested)) throw new ViewError('WRITE_REFUSED', MIXED, key);
    return nested;
  };
  return { value: mapHidden(stored, parsed.value, place, restore) };
}

type Change = (holder: StrictAccess, key: string, value: unknown, path: string) => unknown;

/** A copy of plain data in which each key that the viewer does not see is changed, or left out for `undefined`. */
function mapHidden(stored: StoredValues, value: unknown, place: StrictPlace, change: Change, path = ''): unknown {
  if (!isDescribed(place) || !isObject(value)) return value;
  if (Array.isArray(value)) return value.map((item) => mapHidden(stored, item, placeOfItems(place), change, path));
  if (!isPlainData(value)) return value;
  const access = stored.accessTo(value, place);
  const entries = Object.entries(value as Bag).flatMap(([key, nested]) => {
    if (access.reading(key) === 'shown')
      return [[key, mapHidden(stored, nested, access.placeOf(key), change, `${path}.${key}`)]];
    const changed = change(access, key, nested, `${path}.${key}`);
    return changed === undefined ? [] : [[key, changed]];
  });
  return Object.fromEntries(entries);
}
