import { isPlainData } from '../../objects/prototypes.js';
import { type Bag, isObject } from '../../objects/values.js';
import { isRecord } from '../rules/kinds.js';
import { put } from '../snapshots/builder.js';
import { isSameJSON } from '../snapshots/json.js';
import { Masked, type StrictAccess } from '../strict/access.js';
import { type StrictPlace, isDescribed, placeOfItems } from '../strict/place.js';
import type { StoredValues } from '../strict/writes/stored.js';
import type { Position } from './position.js';
import type { Refusals } from './refusals.js';
import { DottedPatch, entriesOfPatch, isSamePrimitive } from './sent.js';

/** A key of an object that a patch has a value for. */
export interface Slot {
  readonly access: StrictAccess;
  readonly key: string;
  /** What `access.read` gives for the key. */
  readonly found: unknown;
  /** Whether the viewer sees the value that the key holds now. */
  readonly isSeen: boolean;
  readonly at: Position;
}

/** The comparison of a patch, as the code for its lists and its new values sees it. */
export interface Comparison {
  readonly stored: StoredValues;
  readonly refusals: Refusals;
  readonly copiesData: boolean;
  /** The new value for a visible one, or `UNCHANGED`. */
  compare(current: unknown, sent: unknown, at: Position): unknown;
  /** Checks a value that replaces nothing, and gives it as it is to be stored. */
  newValue(sent: unknown, at: Position): unknown;
  newRecord(sent: object, at: Position): object;
  once(current: object | undefined, sent: unknown, at: Position, compare: () => unknown): unknown;
}

/** Whether a sent value takes the place of all that a key holds, with no rule that has a say in its keys. */
export function isWhole(stored: StoredValues, { found, isSeen, at }: Slot, sent: unknown): boolean {
  if (sent instanceof DottedPatch || isDescribed(at.place)) return false;
  return !isSeen || !stored.holdsChild(found, at.place);
}

/** Whether a sent value is just what the viewer got. */
export function isAsSeen(stored: StoredValues, { access, key, found, isSeen, at }: Slot, sent: unknown): boolean {
  if (found instanceof Masked) return stored.likeMask(access, key, sent, found.value) === 'same';
  if (!isSeen || sent instanceof DottedPatch) return false;
  return isObject(found) ? isSameJSON(stored.snapshot(found, at.place), sent) : isSamePrimitive(found, sent);
}

/**
 * What the viewer would see under a key after a change. A schema gets this, and never the stored value: its issues
 * would tell of hidden keys, and its output could drop them.
 */
export function asSeenAfter(stored: StoredValues, slot: Slot, sent: unknown): unknown {
  const { found, isSeen, at } = slot;
  if (isWhole(stored, slot, sent)) return sent;
  return merged(stored, isSeen ? stored.snapshot(found, at.place) : undefined, sent, at.place);
}

function merged(stored: StoredValues, seen: unknown, sent: unknown, place: StrictPlace): unknown {
  const isDotted = sent instanceof DottedPatch;
  const areRecords = isObject(sent) && isRecord(sent) && isObject(seen) && isPlainData(seen);
  if (!isDotted && !(areRecords && isDescribed(place))) return sent;
  const copy = (Array.isArray(seen) ? [...(seen as unknown[])] : { ...(seen as Bag) }) as Bag;
  for (const [key, nested] of entriesOfPatch(sent, () => isDotted)) {
    const below = Array.isArray(copy) ? placeOfItems(place) : stored.accessTo({}, place).placeOf(key);
    if (nested !== undefined) put(copy, key, merged(stored, copy[key], nested, below));
  }
  return copy;
}
