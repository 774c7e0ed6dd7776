import { ViewError, mention, quote } from '../errors.js';
import { type Bag, type Descriptor, type Key, describeOwn } from '../objects.js';

/** How a view is built and where its members run. A view of a view takes `lend` and `runOn` from the one below. */
export interface Settings {
  readonly shape?: 'live' | 'fixed' | undefined;
  readonly lend?: 'call' | 'lifetime' | 'never' | undefined;
  readonly runOn?: ReadonlyMap<Key, 'view' | 'original'> | undefined;
  readonly locals?: ReadonlyMap<Key, Descriptor> | undefined;
  /** The function from `defineView` that made the view. */
  readonly definition?: object | undefined;
}

/** The settings of a view made without options. */
export const DEFAULTS: Settings = {};

const OPTIONS: Key[] = ['locals', 'shape', 'lend', 'runOn'];

/** Checks the options that a user passed. */
export function readOptions(options: unknown): Settings {
  if (options === undefined) return DEFAULTS;
  const given = record(options, 'options');
  const unknown = Reflect.ownKeys(given).find((key) => !OPTIONS.includes(key));
  if (unknown !== undefined) {
    throw new ViewError('INVALID_OPTION', `There is no option ${quote(unknown)}. Use ${OPTIONS.join(', ')}.`, unknown);
  }
  return {
    shape: given.shape === undefined ? undefined : oneOf(given.shape, 'shape', ['live', 'fixed']),
    lend: given.lend === undefined ? undefined : oneOf(given.lend, 'lend', ['call', 'lifetime', 'never']),
    runOn: given.runOn === undefined ? undefined : readRunOn(record(given.runOn, 'runOn')),
    locals: readLocals(given.locals),
  };
}

/** Copies locals, so that a view never writes to the object that they came in. */
export function readLocals(locals: unknown): Map<Key, Descriptor> | undefined {
  if (locals === undefined) return undefined;
  const given = record(locals, 'locals');
  return new Map(Reflect.ownKeys(given).map((key) => [key, describeOwn(given, key) ?? {}]));
}

function readRunOn(runOn: Bag): Map<Key, 'view' | 'original'> {
  return new Map(Reflect.ownKeys(runOn).map((key) => [key, oneOf(runOn[key], key, ['view', 'original'], `runOn of ${quote(key)}`)]));
}

function record(value: unknown, name: string): Bag {
  if (typeof value === 'object' && value !== null && !(Symbol.iterator in value && !Object.hasOwn(value, Symbol.iterator))) return value as Bag;
  throw new ViewError('INVALID_OPTION', `Cannot take ${mention(value)} as ${name}. Pass a plain object, or leave it out.`, name);
}

function oneOf<const T extends string>(value: unknown, member: Key, allowed: T[], name = String(member)): T {
  if (allowed.includes(value as T)) return value as T;
  throw new ViewError('INVALID_OPTION', `Cannot take ${mention(value)} as ${name}. Use ${allowed.map(quote).join(' or ')}.`, member);
}
