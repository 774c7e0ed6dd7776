import { lendExclusively, prepareExclusive } from '../calls/exclusive.js';
import type { View } from '../contract/level.js';
import { type Members, hidden } from '../contract/members.js';
import { viewOf } from '../contract/registry.js';
import { DEFAULTS, type Locals, type Settings } from '../contract/settings.js';
import { ViewError, mention, quote } from '../errors.js';
import { realPrototype } from '../lending/cover.js';
import { ownKeys } from '../objects/descriptors.js';
import { type Key, isFunction, isObject } from '../objects/values.js';
import { NO_MEMBERS, membersOf } from '../overrides/literal.js';
import { assertMixin, assertStackable, copyFieldMetadata, membersOfMixin } from '../overrides/mixin.js';
import { prepareStacked } from '../overrides/resolver.js';
import { makeFixed } from '../shapes/fixed.js';
import { makeLive } from '../shapes/live.js';
import { makeBox } from '../shapes/primitive.js';
import { type LevelArgs, ViewLevel } from '../view/view.js';

/** Each level costs a few stack frames in every read and every `super`. */
const MAX_LEVELS = 200;

/** Makes a level of a subclass of `ViewLevel`. */
export type MakeLevel = (...args: LevelArgs) => View;

/** Checks overrides as far as is possible without a target. */
export function assertOverrides(overrides: unknown): void {
  if (isFunction(overrides)) assertMixin(overrides);
  else readOverrides(overrides, {}, undefined);
}

function readOverrides(overrides: unknown, target: unknown, lower: View | undefined): Members {
  if (overrides === undefined) return NO_MEMBERS;
  if (isFunction(overrides)) {
    const prototype = lower === undefined ? realPrototype(Object(target) as object) : lower.prototype(lower);
    return membersOfMixin(overrides, prototype);
  }
  if (isObject(overrides) && !Array.isArray(overrides)) return membersOf(overrides);
  throw new ViewError(
    'INVALID_OVERRIDES',
    `Cannot take ${mention(overrides)} as overrides. ` +
      'Pass an object of members, or a mixin: Base => class extends Base { … }.',
  );
}

/**
 * Makes a view of any value, in the shape that the value and the settings call for. The view keeps `locals`
 * without copying it.
 */
export function buildView(
  target: unknown,
  overrides: unknown,
  given: Settings,
  locals?: Locals,
  make?: MakeLevel,
): View {
  assertTarget(target);
  const lower = viewOf(target);
  if (lower !== undefined) assertRoomAbove(lower);
  const members = readOverrides(overrides, target, lower);
  const settings = lower === undefined ? given : inheritSettings(given, lower.settings);
  const view =
    make?.(target, lower, members, settings, locals) ?? new ViewLevel(target, lower, members, settings, locals);
  assertFeasible(view, given);
  if (settings.lend === 'exclusive') prepareExclusive(view);
  if (lower !== undefined) prepareStacked(view, lower);
  giveShape(view, make === undefined);
  copyFieldMetadata(view);
  if (settings.lend === 'exclusive') lendExclusively(view);
  return view;
}

function assertTarget(target: unknown): void {
  if (target !== null && target !== undefined) return;
  const message = `Cannot make a view of ${target}: it has no members. Check for it first, or pass {}.`;
  throw new ViewError('INVALID_TARGET', message);
}

/** Refuses overrides and options that this original cannot have. */
function assertFeasible(view: View, given: Settings): void {
  const isPrimitive = view.value !== view.original;
  if (isPrimitive || Array.isArray(view.original)) assertLengthKept(view);
  if (given.runOn !== undefined) assertRoutable(view.original, given.runOn.keys());
  if (view.settings.deep !== undefined) assertDeep(view.settings, isPrimitive);
}

function giveShape(view: View, isPlainLevel: boolean): void {
  const isPrimitive = view.value !== view.original;
  // A box has its methods from its class, so a level that must see every read needs a Proxy.
  if (isPrimitive && isPlainLevel) makeBox(view);
  else if (view.settings.shape === 'fixed' && !isPrimitive) makeFixed(view);
  else makeLive(view);
}

/** Refuses the option `deep` where no loan could carry the overrides to a part. */
export function assertDeep({ lend }: Settings, isPrimitive = false): void {
  if (lend !== 'never' && !isPrimitive) return;
  const cause = isPrimitive ? 'a primitive has no parts' : "its parts get the overrides by a loan, and lend is 'never'";
  throw new ViewError('INVALID_OPTION', `Cannot make this view deep: ${cause}. Leave out deep.`, 'deep');
}

function inheritSettings(given: Settings, below: Settings): Settings {
  if (below === DEFAULTS) return given;
  const runOn = below.runOn && given.runOn ? new Map([...below.runOn, ...given.runOn]) : (given.runOn ?? below.runOn);
  // An original has one exclusive loan, and that stays with the view below.
  const lend = given.lend ?? (below.lend === 'exclusive' ? undefined : below.lend);
  return { ...given, lend, runOn, deep: given.deep ?? below.deep };
}

function assertRoomAbove(lower: View): void {
  lower.assertLive();
  assertStackable(lower);
  if (lower.stack().length < MAX_LEVELS) return;
  throw new ViewError(
    'STACK_TOO_DEEP',
    `Cannot stack more than ${MAX_LEVELS} views. Make the new one from original(view), or merge the overrides.`,
  );
}

/** The language fixes the length and the characters of a string, and that an array has a length. */
function assertLengthKept(view: View): void {
  const { original, members, locals = {} } = view;
  const isFixed = (key: Key): boolean =>
    Array.isArray(original) ? key === 'length' && view.override(key)?.value === hidden : Object.hasOwn(original, key);
  const key = [...members.keys, ...ownKeys(locals)].find(isFixed);
  if (key === undefined) return;
  throw new ViewError(
    'NOT_OVERRIDABLE',
    `Cannot override ${quote(key)} like this: the language fixes it for this kind of value. Use another name.`,
    key,
  );
}

function assertRoutable(original: object, keys: Iterable<Key>): void {
  const key = [...keys].find((name) => !(name in original));
  if (key === undefined) return;
  throw new ViewError(
    'UNKNOWN_MEMBER',
    `runOn names ${quote(key)}, which the original does not have. Name one of the members that explain() lists.`,
    key,
  );
}
