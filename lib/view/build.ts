import { ViewError, mention, quote } from '../errors.js';
import { realPrototype } from '../lending/lent.js';
import { type Key, isFunction, isObject } from '../objects.js';
import { FixedView } from './fixed.js';
import { makeLive } from './live.js';
import { type Members, NO_MEMBERS, hidden, membersOf } from './members.js';
import { copyMetadata } from './metadata.js';
import { assertMixin, assertStackable, membersOfMixin } from './mixin.js';
import { DEFAULTS, type Settings } from './options.js';
import { PrimitiveView } from './primitive.js';
import { viewOf } from './registry.js';
import { View } from './view.js';

/** Each level costs a few stack frames in every read and every `super`. */
const MOST_LEVELS = 200;

/** Makes the engine of a live view. The other entry points pass their own kinds. */
export type MakeView = (original: object, lower: View | undefined, members: Members, settings: Settings) => View;

/** Checks overrides as far as is possible without a target. */
export function assertOverrides(overrides: unknown): void {
  if (isFunction(overrides)) assertMixin(overrides);
  else readOverrides(overrides, Object.prototype, undefined);
}

function readOverrides(overrides: unknown, original: object, lower: View | undefined): Members {
  if (overrides === undefined) return NO_MEMBERS;
  if (isFunction(overrides)) return membersOfMixin(overrides, lower === undefined ? realPrototype(original) : lower.prototype(lower));
  if (isObject(overrides) && !Array.isArray(overrides)) return membersOf(overrides);
  throw new ViewError('INVALID_OVERRIDES', `Cannot take ${mention(overrides)} as overrides. `
    + 'Pass an object of members, or a mixin: Base => class extends Base { … }.');
}

/** Makes a view of any value, in the shape that the value and the settings call for. */
export function buildView(target: unknown, overrides: unknown, given: Settings, make?: MakeView): View {
  if (target === null || target === undefined) {
    throw new ViewError('INVALID_TARGET', `Cannot make a view of ${target}: it has no members. Check for it first, or pass {}.`);
  }
  const lower = make === undefined || isObject(target) ? viewOf(target) : buildView(target, undefined, DEFAULTS);
  if (lower !== undefined) assertRoomAbove(lower);
  const original = lower?.original ?? (isObject(target) ? target : Object(target) as object);
  const members = readOverrides(overrides, original, lower);
  const settings = lower === undefined ? given : inheritSettings(given, lower.settings);
  const primitive = lower === undefined ? original !== target : !isObject(lower.unwrap());
  if (primitive || Array.isArray(original)) assertLengthKept(original, members, settings);
  if (given.runOn !== undefined) assertRoutable(original, given.runOn.keys());

  if (make === undefined && (primitive || settings.shape === 'fixed')) {
    const view = new (primitive ? PrimitiveView : FixedView)(original, lower, members, settings).open();
    initialise(view);
    view.close();
    return view;
  }
  return initialise(makeLive(make?.(original, lower, members, settings) ?? new View(original, lower, members, settings)));
}

function initialise(view: View): View {
  if (view.members.initialise === undefined) return view;
  view.initialising = true;
  view.members.initialise(view.self);
  view.initialising = false;
  // A decorated field leaves its metadata on a prototype that has no such key.
  const fields = [...view.locals?.keys() ?? [], ...view instanceof FixedView ? Reflect.ownKeys(view.self) : []];
  for (const holder of view.members.holders) copyMetadata(holder, view.self, fields);
  // Locals that were given for this view win over the mixin's initial values.
  for (const [key, descriptor] of view.settings.locals ?? []) view.keep(key, descriptor);
  return view;
}

function inheritSettings(given: Settings, below: Settings): Settings {
  if (below === DEFAULTS) return given;
  const runOn = below.runOn && given.runOn ? new Map([...below.runOn, ...given.runOn]) : given.runOn ?? below.runOn;
  return { ...given, lend: given.lend ?? below.lend, runOn };
}

function assertRoomAbove(lower: View): void {
  lower.assertLive();
  assertStackable(lower);
  if (lower.stack().length < MOST_LEVELS) return;
  throw new ViewError('STACK_TOO_DEEP', `Cannot stack more than ${MOST_LEVELS} views. Make the new one from original(view), or merge the overrides.`);
}

/** The language fixes the length and the characters of a string, and that an array has a length. */
function assertLengthKept(original: object, members: Members, { locals }: Settings): void {
  for (const [key, { value }] of [...members.descriptors, ...locals ?? []]) {
    if (Array.isArray(original) ? key !== 'length' || value !== hidden : !Object.hasOwn(original, key)) continue;
    throw new ViewError('NOT_OVERRIDABLE', `Cannot override ${quote(key)} like this: the language fixes it for this kind of value. Use another name.`, key);
  }
}

function assertRoutable(original: object, keys: Iterable<Key>): void {
  for (const key of keys) {
    if (key in original) continue;
    throw new ViewError('UNKNOWN_MEMBER', `runOn names ${quote(key)}, which the original does not have. Name one of the members that explain() lists.`, key);
  }
}
