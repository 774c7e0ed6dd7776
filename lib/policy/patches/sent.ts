import { viewOf } from '../../contract/registry.js';
import { ViewError, mention, quote } from '../../errors.js';
import { tagOf, timeOf } from '../../objects/built-ins.js';
import { ownKeys } from '../../objects/descriptors.js';
import { classNameOf, findProperty, isPlainData, memberKeys } from '../../objects/prototypes.js';
import { type Bag, type Key, isObject, isThenable } from '../../objects/values.js';
import { isRecord, itemsOf, kindOf } from '../rules/kinds.js';
import { ABSENT } from '../strict/access.js';
import type { StrictPlace } from '../strict/place.js';
import { CAUSES } from './position.js';

// What a client can send, and how it compares with what that client was shown.

/** What a patch has below a dotted key: `{ 'address.city': 'Rye' }` has one for `address`. It is always merged. */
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
      for (const [name, nested] of Object.entries(whole)) below.entries.set(name, nested);
    }
    entries.set(first, below);
    below.entries.set(key.slice(first.length + 1), value);
  }
  return entries;
}

function givenTwice(whole: string, dotted: string): ViewError {
  return new ViewError(
    'INVALID_OPTION',
    `This patch has both ${quote(whole)} and ${quote(dotted)}. Send one of them.`,
    dotted,
  );
}

const ISO_DATE = /^((?:\d{4}|[+-]\d{6})-\d\d-\d\d)(?:T\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)?)?$/;

/** The date that an ISO text names. Undefined for any other text: `new Date` would take 'item 1' and 31 February. */
function parseDate(text: string): Date | undefined {
  const day = ISO_DATE.exec(text)?.[1];
  const isRealDay = day !== undefined && (new Date(day).toJSON() as string | null)?.startsWith(day) === true;
  return isRealDay && !Number.isNaN(Date.parse(text)) ? new Date(text) : undefined;
}

/**
 * A sent value, as a date if it is the text of one and replaces one. A driver gives a DATE column as local midnight or
 * as that of UTC, so a day without a time follows the value that it replaces.
 */
export function asDateLike(current: unknown, sent: unknown): unknown {
  const time = isObject(current) ? timeOf(current) : undefined;
  const date = time !== undefined && typeof sent === 'string' ? parseDate(sent) : undefined;
  if (date === undefined) return sent;
  const old = new Date(time as number);
  const isLocalDay = !(sent as string).includes('T') && new Date(old).setHours(0, 0, 0, 0) === time;
  if (!isLocalDay) return date;
  const local = new Date(`${sent as string}T00:00`);
  // A winter day in London is midnight by both conventions. For a summer day, local midnight is 23:00 UTC of the day
  // before. So the later midnight is taken, which lies in the sent day either way.
  return old.getTimezoneOffset() === 0 && date > local ? date : local;
}

/** A schema's output, with that convention if the schema has only turned a day into a date. */
export function keepingDay(current: unknown, sent: unknown, output: unknown): unknown {
  const isSentDate = typeof sent === 'string' && isObject(output) && timeOf(output) === Date.parse(sent);
  const date = isSentDate ? asDateLike(current, sent) : undefined;
  return isObject(date) ? date : output;
}

/** Whether a sent value is a primitive as the viewer got it. JSON has `null` for `NaN`, and no bigint. */
export function isSamePrimitive(seen: unknown, sent: unknown): boolean {
  if (seen === sent || Object.is(seen, sent)) return true;
  if (typeof seen === 'number') return sent === null && !Number.isFinite(seen);
  return (
    typeof seen === 'bigint' && (typeof sent === 'string' || typeof sent === 'number') && String(seen) === String(sent)
  );
}

/** Whether a test holds for an object, or for any object in it. It takes any depth, and cycles. */
export function someNested(
  value: unknown,
  test: (object: object, depth: number) => boolean,
  skipped?: ReadonlySet<object>,
): boolean {
  const depths = new Map([[value, 0]]);
  for (const [object, depth] of depths) {
    if (typeof object !== 'object' || object === null) continue;
    if (test(object, depth)) return true;
    if (viewOf(object) !== undefined || skipped?.has(object)) continue;
    for (const nested of isPlainData(object) ? Object.values(object) : itemsOf(object)) {
      if (isObject(nested) && !depths.has(nested)) depths.set(nested, depth + 1);
    }
  }
  return false;
}

/** Whether a value is or holds an object with keys, which a plain column cannot take. */
export const holdsRecord = (value: unknown): boolean => someNested(value, isRecord);

/** Whether a primitive is sent for a value object, such as '9.99' for a Money. Storing it would destroy the Money. */
export function isTextForValueObject(current: unknown, sent: unknown): boolean {
  return isObject(current) && !isObject(sent) && sent !== null && kindOf(current) === 'value';
}

/** The error for a value that is passed in place of a patch. It names the value's class. */
export function notAPatch(value: unknown): ViewError {
  const hasClass = typeof value === 'object' && value !== null && !Array.isArray(value) && !isPlainData(value);
  const wayOut = isThenable(value)
    ? 'Did you forget await?'
    : 'Pass an object of keys and values, such as await request.json() or Object.fromEntries(form).';
  const what = hasClass ? `this ${classNameOf(value)}` : mention(value);
  return new ViewError('INVALID_OPTION', `Cannot take ${what} as a patch. ${wayOut}`, 'patch');
}

/** Refuses a promise, a Request, a stream and the like. Their data is not in their keys, so nothing would change. */
export function assertBody(patch: object): void {
  if (isThenable(patch) || Symbol.asyncIterator in patch) throw notAPatch(patch);
  if (isPlainData(patch) || viewOf(patch) !== undefined) return;
  const hasGetter = (key: Key): boolean => findProperty(patch, key)?.descriptor.get !== undefined;
  const hasOnlyGetters = Object.keys(patch).length === 0 && memberKeys(patch).some(hasGetter);
  if (tagOf(patch) !== 'Object' || hasOnlyGetters) throw notAPatch(patch);
}

/** Whether JSON has a key with this value. */
export const isSentAsJSON = (seen: unknown): boolean => seen !== ABSENT && seen !== undefined;

/** Whether a value is `{}`, which is what JSON has for a Map or a Set. */
export const isEmptyObject = (value: unknown): boolean =>
  isObject(value) && isPlainData(value) && ownKeys(value).length === 0;

/** Why a value would destroy a date, a value object or another built-in. Text may stand for the first two. */
export function whyOtherKind(current: unknown, sent: unknown): string | undefined {
  const kind = isObject(current) ? kindOf(current) : 'plain';
  if (sent === null || kind === 'plain' || kind === 'list' || (kind === 'value' && !isObject(sent))) return undefined;
  if (kind === 'date' && typeof sent === 'string' && parseDate(sent) !== undefined) return undefined;
  if (isObject(sent) && kindOf(sent) === kind && kind !== 'instance') return undefined;
  return kind === 'date' ? CAUSES.notADate : CAUSES.otherKind;
}

/** An instance may be an ORM's own value, such as raw SQL. It is a DTO only if dotted keys name all that it sends. */
export function isReadAsData(sent: object, { paths }: StrictPlace): boolean {
  if (isPlainData(sent) || sent instanceof DottedPatch) return true;
  const isNamed = (key: string): boolean => paths.some(({ node }) => node.namedKeys.has(key));
  const entries = Object.entries(sent);
  return entries.length > 0 && entries.every(([key, value]) => value === undefined || isNamed(key));
}
