import { DEFAULTS, type Locals, type Settings } from '../contract/settings.js';
import { ViewError, mention, quote } from '../errors.js';
import { type Descriptor, describeOwn, ownKeys } from '../objects/descriptors.js';
import { newTable } from '../objects/tables.js';
import type { Bag, Key } from '../objects/values.js';
import { assertDeep } from './build.js';
import { DEEP } from './deep/deep.js';

/** Checks the options of a view, and gives their settings and locals. */
export function readViewOptions(
  options: unknown,
  otherNames: Key[] = [],
): { settings: Settings; locals: Locals | undefined } {
  if (options === undefined) return NO_OPTIONS;
  const { shape, lend, runOn, deep, locals } = readOptions(options, [...VIEW_OPTIONS, ...otherNames]);
  const settings: Settings = {
    ...DEFAULTS,
    shape: oneOf(shape, 'shape', ['live', 'fixed']),
    lend: oneOf(lend, 'lend', ['call', 'lifetime', 'exclusive', 'never']),
    runOn: runOn === undefined ? undefined : readRunOn(record(runOn, 'runOn')),
    deep: oneOf(deep, 'deep', [true, false]) ? DEEP : undefined,
  };
  if (settings.deep !== undefined) assertDeep(settings);
  return { settings, locals: readLocals(locals) };
}

const VIEW_OPTIONS = ['locals', 'shape', 'lend', 'runOn', 'deep'];
const NO_OPTIONS = { settings: DEFAULTS, locals: undefined };

/** Checks that options, if there are any, are an object with no other keys than these. */
export function readOptions(options: unknown, names: Key[]): Bag {
  const given = options === undefined ? {} : record(options, 'options');
  const unknown = ownKeys(given).find((key) => !names.includes(key));
  if (unknown === undefined) return given;
  throw new ViewError('INVALID_OPTION', `There is no option ${quote(unknown)}. Use ${names.join(', ')}.`, unknown);
}

/** Copies locals over their defaults, so that a view never writes to the object that they came in. */
export function readLocals(given: unknown, defaults?: Locals): Locals | undefined {
  if (given === undefined && defaults === undefined) return undefined;
  const locals = newTable<Descriptor>();
  if (defaults !== undefined) Object.assign(locals, defaults);
  if (given === undefined) return locals;
  const source = record(given, 'locals');
  for (const key of ownKeys(source)) locals[key] = describeOwn(source, key);
  return locals;
}

function readRunOn(runOn: Bag): Map<Key, 'view' | 'original'> {
  const choiceOf = (key: Key): 'view' | 'original' =>
    choice(runOn[key], key, ['view', 'original'], `runOn of ${quote(key)}`);
  return new Map(ownKeys(runOn).map((key) => [key, choiceOf(key)]));
}

function record(value: unknown, name: string): Bag {
  const isRecord = typeof value === 'object' && value !== null && !isCollection(value);
  if (isRecord) return value as Bag;
  throw new ViewError(
    'INVALID_OPTION',
    `Cannot take ${mention(value)} as ${name}. Pass a plain object, or leave it out.`,
    name,
  );
}

const isCollection = (object: object): boolean => Symbol.iterator in object && !Object.hasOwn(object, Symbol.iterator);

/** Checks an option that may be left out. */
export function oneOf<const T>(value: unknown, name: string, allowed: T[]): T | undefined {
  return value === undefined ? undefined : choice(value, name, allowed, name);
}

function choice<const T>(value: unknown, member: Key, allowed: T[], name: string): T {
  if (allowed.includes(value as T)) return value as T;
  const choices = allowed.map(mention).join(' or ');
  throw new ViewError('INVALID_OPTION', `Cannot take ${mention(value)} as ${name}. Use ${choices}.`, member);
}
