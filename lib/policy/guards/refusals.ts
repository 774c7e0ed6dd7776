import { ViewError, quote } from '../../errors.js';
import { realOwn } from '../../lending/cover.js';
import { outsideLoan } from '../../lending/scope.js';
import { classNameOf, isPlainData } from '../../objects/prototypes.js';
import { type Bag, type Key, isObject } from '../../objects/values.js';
import { Access } from '../rules/access.js';
import { type Judge, type Place, WRITABLE } from '../rules/judge.js';
import { kindOf } from '../rules/kinds.js';
import { NO_RULES } from '../rules/rulebook.js';
import type { Guard } from './contract.js';

/** The causes of a refused write, each with its way out. */
export const NOT_ALLOWED = 'the policy does not allow it to this viewer. Change a copy, or allow it in a writable rule';
export const REACHED_READ_ONLY =
  'it was reached through a key that this viewer may not write. Change a copy, or allow that key in a writable rule';
export const LEAVES_ROWS_OUT =
  'that could drop or move rows that this viewer does not see. Add rows with push, add or set, or use original(view)';

/** The name of a guarded object's class, or of the one whose rules it was given. Data is named by its owner too. */
function nameOf(guard: Guard): string {
  const { original, place } = guard;
  const name = classNameOf(isPlainData(original) ? (place.as ?? original) : original);
  if (place.origin === undefined || guard.access().isRuled) return name;
  return `the ${name} in ${quote(place.origin.key)} of ${classNameOf(place.origin.object)}`;
}

/** The error for a change that the viewer may not make. */
export function writeRefused(guard: Guard, action: string, key: Key, why: string): ViewError {
  return new ViewError('WRITE_REFUSED', `Cannot ${action} ${quote(key)} of ${nameOf(guard)}: ${why}.`, key);
}

/** The error for a call that the viewer may not make. */
export function callRefused(guard: Guard, key: Key): ViewError {
  return new ViewError(
    'CALL_REFUSED',
    `Cannot call ${quote(key)} of ${nameOf(guard)}: the policy does not allow it to this viewer. ` +
      `Ask can(view, 'call', key) first, or allow it in a callable rule.`,
    key,
  );
}

/** The error for a change to what all viewers share. */
export function bindsEveryViewer(guard: Guard, key?: Key): ViewError {
  const subject = key === undefined ? nameOf(guard) : `${quote(key)} of ${nameOf(guard)}`;
  return new ViewError(
    'WRITE_REFUSED',
    `Cannot freeze, seal or redefine ${subject}, or change its prototype, through a policy's view: ` +
      'it would bind every viewer. Do it to a copy, or to original(view).',
    key,
  );
}

/**
 * Why the value of a writable key may not be replaced all the same: it has parts that are not the viewer's to
 * change.
 */
export function whyIrreplaceable(judge: Judge, access: Access, key: Key, next: unknown): string | undefined {
  const mayHaveParts = judge.rulebook.hidesObjects || access.isRuled || access.place.paths.length > 0;
  if (!mayHaveParts) return undefined;
  // A getter is run only where a rule could make its value matter.
  const mayRead = judge.rulebook.hidesObjects || access.rules.branches.has(key) || access.place.paths.length > 0;
  const old: unknown = mayRead
    ? outsideLoan(access.object, (): unknown => Reflect.get(access.object, key))
    : realOwn(access.object, key)?.value;
  if (Object.is(old, next)) return undefined;
  if (judge.rulebook.hidesObjects && leavesRowsOut(judge, old)) return LEAVES_ROWS_OUT;
  const sample = isObject(old) ? old : next;
  return isObject(sample) ? whyPartIsKept(judge, access.placeOf(key, sample), old, next) : undefined;
}

/**
 * Whether a value has a collection in it, short of any object with rules, that holds an object the viewer does
 * not see.
 */
function leavesRowsOut(judge: Judge, value: unknown): boolean {
  const queue = new Set([value]);
  for (const holder of queue) {
    if (typeof holder !== 'object' || holder === null || judge.rulesOf(holder, WRITABLE) !== NO_RULES) continue;
    const parts = isPlainData(holder) ? Object.values(holder) : itemsOf(holder);
    if (parts.some((part) => !judge.mayKnow(part, WRITABLE))) return true;
    for (const part of parts) queue.add(part);
  }
  return false;
}

function itemsOf(object: object): unknown[] {
  const kind = kindOf(object);
  if (kind === 'map') return [...(object as Map<unknown, unknown>)].flat();
  return kind === 'list' || kind === 'set' || kind === 'iterable' ? [...(object as Iterable<unknown>)] : [];
}

/** Why data may not go from one value to another at a place: a key in it that the viewer may not write would change. */
export function whyPartIsKept(judge: Judge, place: Place, old: unknown, next: unknown): string | undefined {
  if (!place.paths.some(({ to }) => to === 'data' || to === 'store') || Object.is(old, next)) return undefined;
  const sides = [old, next].filter(isObject);
  if (sides.some((side) => Symbol.iterator in side)) {
    const [before = [], after = []] = [old, next].map((side) =>
      isObject(side) && Symbol.iterator in side ? itemsOf(side) : [side],
    );
    const changed = [
      ...before.filter((item) => !after.includes(item)),
      ...after.filter((item) => !before.includes(item)),
    ];
    return changed.map((item) => whyPartIsKept(judge, place, undefined, item)).find(Boolean);
  }
  for (const side of sides) {
    const access = new Access(judge, side, NO_RULES, place);
    for (const key of Object.keys(side)) {
      const [was, is] = [old, next].map((holder) => (isObject(holder) ? (holder as Bag)[key] : undefined));
      // To let a hidden value pass where it is unchanged would confirm a guess.
      if (Object.is(was, is) && (access.reading(key) === 'shown' || access.isStored(key))) continue;
      if (!access.mayWrite(key))
        return `its ${quote(key)} is not this viewer's to change. Write the other keys, as assign() does`;
      const part = (side as Bag)[key];
      const why = isObject(part) ? whyPartIsKept(judge, access.placeOf(key, part), was, is) : undefined;
      if (why !== undefined) return why;
    }
  }
  return undefined;
}
