import { viewOf } from '../../contract/registry.js';
import { ViewError, quote } from '../../errors.js';
import { isPlainData } from '../../objects/prototypes.js';
import { cached } from '../../objects/tables.js';
import { type Bag, isObject } from '../../objects/values.js';
import { isRecord, itemsOf, kindOf } from '../rules/kinds.js';

// What a client can send, and how it compares with what that client was shown.

/** The part of a patch below a dotted key: `{ 'address.city': 'Rye' }` has one for `address`. It is always merged. */
export class DottedPatch {
  readonly entries = new Map<string, unknown>();
}

/** The keys and values of a patch, with dotted keys grouped by their first step. `isPath` picks those to split. */
export function entriesOfPatch(patch: object, isPath: (key: string) => boolean): Map<string, unknown> {
  const given = patch instanceof DottedPatch ? [...patch.entries] : Object.entries(patch as Bag);
  const isDotted = ([key]: [string, unknown]): boolean => key.includes('.') && isPath(key);
  const entries = new Map(given.filter((entry) => !isDotted(entry)));
  for (const [key, value] of given.filter(isDotted)) {
    const first = key.slice(0, key.indexOf('.'));
    const whole = entries.get(first);
    const below = whole instanceof DottedPatch ? whole : new DottedPatch();
    if (whole !== below && whole !== undefined) {
      if (!isObject(whole) || !isRecord(whole)) throw givenTwice(first, key);
      for (const [name, part] of Object.entries(whole)) below.entries.set(name, part);
    }
    entries.set(first, below);
    below.entries.set(key.slice(first.length + 1), value);
  }
  return entries;
}

function givenTwice(whole: string, part: string): ViewError {
  return new ViewError(
    'INVALID_OPTION',
    `This patch has both ${quote(whole)} and ${quote(part)}. Send one of them.`,
    part,
  );
}

const ISO_DATE = /^((?:\d{4}|[+-]\d{6})-\d\d-\d\d)(?:T\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)?)?$/;

/** The date that an ISO text names. Undefined for any other text: `new Date` would take 'item 1' and 31 February. */
export function parseDate(text: string): Date | undefined {
  const day = ISO_DATE.exec(text)?.[1];
  const isRealDay = day !== undefined && (new Date(day).toJSON() as string | null)?.startsWith(day) === true;
  return isRealDay && !Number.isNaN(Date.parse(text)) ? new Date(text) : undefined;
}

/** Whether a sent value is a primitive as the viewer got it. JSON has `null` for `NaN`, and no bigint. */
export function isSamePrimitive(seen: unknown, sent: unknown): boolean {
  if (seen === sent || Object.is(seen, sent)) return true;
  if (typeof seen === 'number') return sent === null && !Number.isFinite(seen);
  return (
    typeof seen === 'bigint' && (typeof sent === 'string' || typeof sent === 'number') && String(seen) === String(sent)
  );
}

/** A value as JSON with sorted keys. Undefined if it has none, as a cycle does not. */
export function sortedJSON(value: unknown): string | undefined {
  try {
    return JSON.stringify(value, (_, part: unknown) => {
      if (typeof part === 'bigint') return String(part);
      if (typeof part !== 'object' || part === null || Array.isArray(part)) return part;
      return cached(sortedCopies, part, () =>
        Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1))),
      );
    });
  } catch {
    return undefined;
  } finally {
    sortedCopies.clear();
  }
}

/** One copy for each object, so that `JSON.stringify` still notices a cycle. */
const sortedCopies = new Map<object, object>();

/** Whether two values have the same JSON. */
export function isSameJSON(seen: unknown, sent: unknown): boolean {
  const text = sortedJSON(sent);
  return text !== undefined && text === sortedJSON(seen);
}

/** Whether a test holds for an object, or for any object in it. It takes any depth, and cycles. */
export function someNested(value: unknown, test: (object: object, depth: number) => boolean): boolean {
  const depths = new Map([[value, 0]]);
  for (const [object, depth] of depths) {
    if (typeof object !== 'object' || object === null) continue;
    if (test(object, depth)) return true;
    if (viewOf(object) !== undefined) continue;
    for (const part of isPlainData(object) ? Object.values(object) : itemsOf(object)) {
      if (isObject(part) && !depths.has(part)) depths.set(part, depth + 1);
    }
  }
  return false;
}

/** Whether a primitive is sent for a value object, such as '9.99' for a Money. Storing it would destroy the Money. */
export function isTextForValueObject(current: unknown, sent: unknown): boolean {
  return isObject(current) && !isObject(sent) && sent !== null && kindOf(current) === 'value';
}
