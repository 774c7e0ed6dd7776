import { oneOf, readOptions, readViewOptions } from '../api/options.js';
import type { Disposal, None, Target, ViewOptions } from '../api/types.js';
import { identityOf, viewOf } from '../contract/registry.js';
import type { Lend } from '../contract/settings.js';
import { ViewError, mention } from '../errors.js';
import { type Fn, type Key, isConstructor, isFunction, isObject } from '../objects/values.js';
import { factsOf } from '../source/functions.js';
import { buildDoubleClass, classRecorders } from './classes/class-double.js';
import { CALL } from './members.js';
import { DOUBLE_OPTIONS, readDoubleOptions } from './options.js';
import { partialOf } from './partial.js';
import { type Entry, type RecordedCall, dotted } from './recording/record.js';
import type { Recorder } from './recording/recorder.js';
import { showKey } from './recording/show.js';
import type {
  AnyClass,
  Call,
  ClassOfDoubles,
  Construction,
  DottedKey,
  DoubleOptions,
  IfPath,
  InstanceOf,
  MethodKey,
  Mocks,
  PartCall,
  RecordsFor,
  StubsFor,
} from './types.js';
import { ViewDouble, buildDouble } from './view-double.js';

/** Makes a view of `real` with some members stubbed, which records every method call made through it. */
export function createDouble<
  T extends Target,
  L extends object = None,
  S = None,
  Reach extends Lend = Lend,
  Real extends string = DottedKey,
>(
  real: T,
  stubs?: StubsFor<T, S, L>,
  options?: ViewOptions<T, L, Reach> & DoubleOptions<NoInfer<T>, Real>,
): T & Mocks<S> & Disposal<Reach>;
export function createDouble(real: unknown, stubs?: unknown, options?: unknown): unknown {
  const { settings, locals } = readViewOptions(options, DOUBLE_OPTIONS);
  return buildDouble(real, stubs, { view: settings, double: readDoubleOptions(options) }, locals).self;
}

/** Makes a real subclass with some members stubbed. Each instance is a double, and the class records for them all. */
export function doubleClass<C extends AnyClass, S = None, Real extends string = DottedKey>(
  Class: C,
  stubs?: StubsFor<InstanceOf<C>, S, None>,
  options?: DoubleOptions<NoInfer<InstanceOf<C>>, Real>,
): ClassOfDoubles<C, S>;
export function doubleClass(Class: unknown, stubs?: unknown, options?: unknown): unknown {
  if (!isFunction(Class) || !isConstructor(Class) || !isObject(Class.prototype)) {
    const message = `doubleClass() takes a class, and ${mention(Class)} is not one. For an object, use createDouble().`;
    throw new ViewError('INVALID_TARGET', message);
  }
  return buildDoubleClass(Class, stubs, readDoubleOptions(readOptions(options, DOUBLE_OPTIONS)));
}

/** The finished calls to a method of a part, by its dotted key. */
export function calls<T extends Target, K extends DottedKey>(
  double: T,
  key: K & NoInfer<IfPath<T extends RecordsFor<infer C> ? InstanceOf<C> : T, K>>,
): PartCall<T extends RecordsFor<infer C> ? InstanceOf<C> : T, K>[];
/** The constructions of a class of doubles. */
export function calls<C>(Class: RecordsFor<C>, key: 'new'): Construction<C>[];
/** The finished calls made on all the instances of a class of doubles, to one method. */
export function calls<C, K extends MethodKey<InstanceOf<C>>>(Class: RecordsFor<C>, key: K): Call<InstanceOf<C>, K>[];
/** All the finished calls of a class of doubles. */
export function calls<C>(Class: RecordsFor<C>): (Construction<C> | Call<InstanceOf<C>>)[];
/** The finished calls made through a double, in the order in which they began; with a key, those to that method. */
export function calls<T extends Target, K extends MethodKey<T> = MethodKey<T>>(double: T, key?: K): Call<T, K>[];
export function calls(double: unknown, key?: PropertyKey): unknown[] {
  const recorder = requireRecorder(double, 'calls');
  const wanted = key === undefined ? key : firstKeyOf(recorder, typeof key === 'symbol' ? key : String(key));
  const finished = entriesOf(recorder).filter(({ call }) => call.outcome !== undefined);
  return finished
    .map(({ path, depth, call: { key, args, outcome, value } }) => ({
      key: dotted(path.slice(recorder.path.length), key),
      args: [...args],
      depth,
      outcome,
      value,
    }))
    .filter((call) => wanted === undefined || call.key === wanted);
}

/** A call is recorded under the first key by which its object was reached. Any other key finds it too. */
function firstKeyOf(recorder: Recorder, key: Key): Key {
  const found = recorder.assertMember(key, 'list the calls to');
  return found === undefined ? key : dotted(found.recorder.path.slice(recorder.path.length), found.key);
}

/** A double's calls as an indented tree, one on each line. With `settled`, a promise shows what it has come to. */
export function formatCalls(double: Target, options?: { settled?: boolean }): string {
  const recorder = requireRecorder(double, 'formatCalls');
  // `doubles.map(formatCalls)` passes an index.
  const given = readOptions(typeof options === 'number' ? undefined : options, ['settled']);
  const settled = oneOf(given.settled, 'settled', [true, false]) ?? false;
  const entries = entriesOf(recorder);
  const outermost = entries.reduce((least, { depth }) => Math.min(least, depth), Infinity);
  const lines = entries.map((entry) => {
    const indent = '  '.repeat(entry.depth - outermost);
    return `${indent}${calleeOf(entry, recorder)}(${entry.call.shownArgs}) ${resultOf(entry.call, settled)}`;
  });
  return lines.length === 0 ? '(no calls)' : lines.join('\n');
}

function calleeOf({ path, call: { key } }: Entry, { path: above, doubled: { original } }: Recorder): string {
  const keys = [...path.slice(above.length), ...(key === CALL ? [] : [key])];
  return keys.length > 0 ? keys.map(showKey).join('.') : showKey(String((original as Fn).name) || 'anonymous');
}

function resultOf({ outcome, shownValue, settlement }: RecordedCall, settled: boolean): string {
  if (outcome === undefined) return 'is running';
  if (outcome === 'threw') return `threw ${shownValue}`;
  if (!settled || settlement === undefined) return `→ ${shownValue}`;
  if (settlement.state === 'pending') return 'is pending';
  return `${settlement.state === 'resolved' ? 'resolved to' : 'rejected with'} ${settlement.shown}`;
}

/** The stubbed methods that were never called, as dotted paths. */
export function unusedStubs(double: Target): string[] {
  return unusedIn([requireRecorder(double, 'unusedStubs')], []);
}

/** A key with a partial stub may have held several parts, all with the same stubs. */
function unusedIn(recorders: Recorder[], path: Key[]): string[] {
  return [...(recorders[0]?.doubled.stubs ?? [])].flatMap(([key, { value }]) => {
    const parts = recorders.flatMap((recorder) => recorder.parts.get(key) ?? []);
    if (partialOf(value) !== undefined) return unusedIn(parts, [...path, key]);
    const isMethod = isFunction(value) && factsOf(value).kind !== 'class';
    return isMethod && !recorders.some(({ called }) => called.has(key)) ? [String(dotted(path, key))] : [];
  });
}

/** Empties a double's record. For a part or an instance, it takes out the calls to that one. */
export function clearCalls(double: Target): void {
  const { record, path } = requireRecorder(double, 'clearCalls');
  record.clear(path);
}

const entriesOf = ({ record, path }: Recorder): Entry[] => record.entriesWithin(path);

function requireRecorder(value: unknown, caller: string): Recorder {
  const levels = viewOf(value)?.stack() ?? [];
  const recorder =
    levels.find((level) => level instanceof ViewDouble)?.recorder ?? classRecorders.get(identityOf(value) as object);
  if (recorder !== undefined) return recorder;
  throw new ViewError(
    'NOT_A_DOUBLE',
    `${caller}() takes a double, and ${mention(value)} is not one. ` +
      'Pass what createDouble() or doubleClass() returned, or an instance of that class.',
  );
}
