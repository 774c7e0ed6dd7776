import { closest } from 'fastest-levenshtein';
import { buildView } from '../api/build.js';
import { readViewOptions } from '../api/options.js';
import type { Mixin, None, Overrides, Target, ViewOptions } from '../api/types.js';
import type { View } from '../contract/level.js';
import { viewOf } from '../contract/registry.js';
import { ViewError, mention, quote } from '../errors.js';
import { type Key, classNameOf, memberKeys } from '../objects.js';
import { Double, type Entry } from './double.js';
import { show, showAll, showKey } from './show.js';

type AnyMethod = (...args: never[]) => unknown;

/** The keys of `T` that hold methods. */
export type MethodKey<T> = { [K in keyof T]-?: NonNullable<T[K]> extends AnyMethod ? K : never }[keyof T];

/** One recorded call to the method `K` of `T`. */
export type Call<T, K extends keyof T = MethodKey<T>> = K extends unknown
  ? NonNullable<T[K]> extends (...args: infer A) => infer R
    ? { key: K; args: A; depth: number } & ({ outcome: 'returned'; value: R } | { outcome: 'threw'; value: unknown })
    : never
  : never;

/** Makes a double whose stubs are a mixin, which may replace protected members too. */
export function createDouble<T extends Target, L extends object = None>(
  real: T,
  stubs: Mixin<T, T>,
  options?: ViewOptions<T, L>,
): T;
/** Makes a view of `real` with some members stubbed, which records every method call made through it. */
export function createDouble<T extends Target, L extends object = None>(
  real: T,
  stubs?: NoInfer<Overrides<T>> & ThisType<T & L>,
  options?: ViewOptions<T, L>,
): T;
export function createDouble(real: unknown, stubs?: unknown, options?: unknown): unknown {
  const { settings, locals } = readViewOptions(options);
  return buildView(real, stubs, settings, locals, (...parts) => {
    const double = new Double(...parts);
    for (const key of double.members.keys) assertMember(double.lower, double.original, key, 'stub');
    return double;
  }).self;
}

/** The finished calls made through a double, in the order in which they began; with a key, those to that method. */
export function calls<T extends Target, K extends MethodKey<T> = MethodKey<T>>(double: T, key?: K): Call<T, K>[];
export function calls(double: unknown, key?: PropertyKey): Entry[] {
  const engine = requireDouble(double, 'calls');
  const wanted = key === undefined || typeof key === 'symbol' ? key : String(key);
  if (wanted !== undefined) assertMember(engine, engine.original, wanted, 'list the calls to');
  return engine.record
    .filter((entry) => entry.outcome !== undefined && (wanted === undefined || entry.key === wanted))
    .map((entry) => ({ ...entry, args: [...entry.args] }));
}

/** A double's calls as an indented tree, one on each line, with arguments and results. */
export function formatCalls(double: Target): string {
  const lines = requireDouble(double, 'formatCalls')
    .record.slice()
    .map(({ key, args, depth, outcome, value }) => {
      const result = outcome === undefined ? 'is running' : `${outcome === 'threw' ? 'threw' : '→'} ${show(value)}`;
      return `${'  '.repeat(depth)}${showKey(key)}(${showAll(args)}) ${result}`;
    });
  return lines.length === 0 ? '(no calls)' : lines.join('\n');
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

function assertMember(view: View | undefined, original: object, key: Key, action: string): void {
  const added = view?.stack().flatMap((level) => level.overriddenKeys()) ?? [];
  // An original that is a Proxy may have members that only a read reveals.
  if (added.includes(key) || key in original || Reflect.get(original, key) !== undefined) return;
  const names = [...added, ...memberKeys(original)].filter((name) => typeof name === 'string');
  const hint = names.length === 0 ? '' : ` Did you mean ${quote(closest(String(key), names))}?`;
  throw new ViewError(
    'UNKNOWN_MEMBER',
    `Cannot ${action} ${quote(key)}: ${classNameOf(original)} has no such member.${hint} ` +
      'To add a member, make the double of a view that has it.',
    key,
  );
}
