import { ownKeys } from '../objects/descriptors.js';
import { chainOf, prototypeOf } from '../objects/prototypes.js';
import { cached } from '../objects/tables.js';
import { type Key, isObject } from '../objects/values.js';
import { loanCounts } from './counts.js';
import { exclusive } from './dispatch/whose-call.js';
import { LentOriginal, exclusivePrototypes } from './lent-original.js';
import { innermostScope } from './scopes/scope.js';
import type { LentView } from './types.js';

const lentOriginals = new WeakMap<object, LentOriginal>();

/** The record of an original's loans, made on first use. */
export function lentOriginalOf(original: object): LentOriginal {
  return lentOriginals.get(original) ?? cached(lentOriginals, original, () => new LentOriginal(original));
}

/** That record, if the original is lent now. */
function ifLent(original: object): LentOriginal | undefined {
  const lent = loanCounts.originals === 0 ? undefined : lentOriginals.get(original);
  return lent?.tally.loans === 0 ? undefined : lent;
}

/** Whether an original is lent now. */
export const isLent = (original: object): boolean => ifLent(original) !== undefined;

/** Whether a lent object has a dispatch for a key. */
export const isCovered = (object: object, key: Key): boolean => ifLent(object)?.covers(key) ?? false;

/** Puts a dispatch in for some keys of a lent original, and returns the keys for which it cannot. */
export function cover(original: object, keys: readonly Key[]): Key[] {
  const lent = ifLent(original);
  return keys.filter((key) => !lent?.cover(key));
}

/** Runs a change to one key on the real property, rather than on the dispatch. */
export function changeKey(original: object, key: Key, change: () => boolean): boolean {
  return ifLent(original)?.uncovered(key, change) ?? change();
}

/** The own keys as they would be without loans. */
export function realKeys(original: object): Key[] {
  const lent = lentOriginals.get(original);
  return lent !== undefined && (lent.tally.loans > 0 || lent.hasLeftovers) ? lent.realKeys() : ownKeys(original);
}

/** The prototype as it would be without loans. */
export function realPrototype(original: object): object | null {
  const lent = ifLent(original);
  return lent === undefined ? prototypeOf(original) : lent.prototype();
}

/** The view whose override is running with a `this` that is no view, such as a Proxy over the original. */
export function lentViewBehind(receiver: object): LentView | undefined {
  const loans = chainOf(receiver).map((link) => exclusive.get(exclusivePrototypes.get(link) ?? link));
  const scope = innermostScope();
  return loans.find(isObject)?.lentView ?? (scope?.suspended ? scope.loan.lentView : undefined);
}
