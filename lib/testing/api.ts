import { oneOf, readOptions, readViewOptions } from '../api/options.js';
import type { Disposal, None, Target, ViewOptions } from '../api/types.js';
import { viewOf } from '../contract/registry.js';
import type { Lend } from '../contract/settings.js';
import { ViewError, mention } from '../errors.js';
import { type Fn, type Key, isFunction } from '../objects/values.js';
import { factsOf } from '../source/functions.js';
import { CALL, Double, buildDouble } from './double.js';
import { assertMember } from './members.js';
import { partialOf } from './partial.js';
import { type Entry, dotted, isWithin } from './record.js';
import { showKey } from './show.js';
import type { Call, MethodKey, Mocks, PartCall, StubsFor } from './types.js';

/** Makes a view of `real` with some members stubbed, which records every method call made through it. */
export function createDouble<T extends Target, L extends object = None, S = None, Reach extends Lend = Lend>(
  real: T,
  stubs?: StubsFor<T, S, L>,
  options?: ViewOptions<T, L, Reach>,
): T & Mocks<S> & Disposal<Reach>;
export function createDouble(real: unknown, stubs?: unknown, options?: unknown): unknown {
  const { settings, locals } = readViewOptions(options);
  return buildDouble(real, stubs, settings, locals).self;
}

/** The finished calls to a method of a part, by its dotted key. */
export function calls(double: Target, key: `${string}.${string}`): PartCall[];
/** The finished calls made through a double, in the order in which they began; with a key, those to that method. */
export function calls<T extends Target, K extends MethodKey<T> = MethodKey<T>>(double: T, key?: K): Call<T, K>[];
export function calls(given: unknown, key?: PropertyKey): unknown[] {
  const double = requireDouble(given, 'calls');
  const wanted = key === undefined || typeof key === 'symbol' ? key : String(key);
  if (wanted !== undefined) assertRecordable(double, wanted);
  const finished = entriesOf(double).filter(({ outcome }) => outcome !== undefined);
  return finished
    .map(({ path, key, args, depth, outcome, value }) => ({
      key: dotted(path.slice(double.path.length), key),
      args: [...args],
      depth,
      outcome,
      value,
    }))
    .filter((call) => wanted === undefined || call.key === wanted);
}

function assertRecordable(double: Double, key: Key): void {
  const [first = '', ...rest] = String(key).split('.');
  const part = key in double.original ? undefined : double.parts.get(first)?.at(-1);
  if (part !== undefined && rest.length > 0) assertRecordable(part, rest.join('.'));
  else if (key !== CALL || !isFunction(double.original))
    assertMember(double, double.original, key, 'list the calls to');
}

/** A double's calls as an indented tree, one on each line. With `settled`, a promise shows what it has come to. */
export function formatCalls(double: Target, options?: { settled?: boolean }): string {
  const engine = requireDouble(double, 'formatCalls');
  // `doubles.map(formatCalls)` passes an index.
  const given = readOptions(typeof options === 'number' ? undefined : options, ['settled']);
  const settled = oneOf(given.settled, 'settled', [true, false]) ?? false;
  const entries = entriesOf(engine);
  const outermost = entries.reduce((least, { depth }) => Math.min(least, depth), Infinity);
  const lines = entries.map((entry) => {
    const indent = '  '.repeat(entry.depth - outermost);
    return `${indent}${calleeOf(entry, engine)}(${entry.shownArgs}) ${resultOf(entry, settled)}`;
  });
  return lines.length === 0 ? '(no calls)' : lines.join('\n');
}

function calleeOf({ path, key }: Entry, { path: above, original }: Double): string {
  const keys = [...path.slice(above.length), ...(key === CALL ? [] : [key])];
  return keys.length > 0 ? keys.map(showKey).join('.') : showKey(String((original as Fn).name) || 'anonymous');
}

function resultOf({ outcome, shownValue, settlement }: Entry, settled: boolean): string {
  if (outcome === undefined) return 'is running';
  if (outcome === 'threw') return `threw ${shownValue}`;
  if (!settled || settlement === undefined) return `→ ${shownValue}`;
  if (settlement.state === 'pending') return 'is pending';
  return `${settlement.state === 'resolved' ? 'resolved to' : 'rejected with'} ${settlement.shown}`;
}

/** The stubbed methods that were never called, as dotted paths. */
export function unusedStubs(double: Target): string[] {
  return unusedIn([requireDouble(double, 'unusedStubs')], []);
}

/** A key of a whole may have held several parts, all with the same stubs. */
function unusedIn(doubles: Double[], path: Key[]): string[] {
  return [...(doubles[0]?.members.descriptors ?? [])].flatMap(([key, { value }]) => {
    if (partialOf(value) !== undefined)
      return unusedIn(
        doubles.flatMap(({ parts }) => parts.get(key) ?? []),
        [...path, key],
      );
    const isUnused =
      isFunction(value) && factsOf(value).kind !== 'class' && !doubles.some(({ called }) => called.has(key));
    return isUnused ? [String(dotted(path, key))] : [];
  });
}

/** Empties a double's record. For a part, it takes out the calls to that part. */
export function clearCalls(double: Target): void {
  const { record, path } = requireDouble(double, 'clearCalls');
  record.entries = record.entries.filter((entry) => !isWithin(entry, path));
}

function entriesOf({ record, path }: Double): Entry[] {
  return record.entries.filter((entry) => isWithin(entry, path));
}

function requireDouble(value: unknown, caller: string): Double {
  const double = viewOf(value)
    ?.stack()
    .find((level) => level instanceof Double);
  if (double !== undefined) return double;
  throw new ViewError(
    'NOT_A_DOUBLE',
    `${caller}() takes a double, and ${mention(value)} is not one. Pass what createDouble() returned.`,
  );
}
