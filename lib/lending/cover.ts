import { type Descriptor, describeOwn, ownKeys } from '../objects/descriptors.js';
import { type Property, findProperty, prototypeOf } from '../objects/prototypes.js';
import { cached } from '../objects/tables.js';
import type { Key } from '../objects/values.js';
import { Changes, loanCounts } from './changes.js';
import { pastDispatch } from './dispatch.js';
import { type LoanInForce, restWhen } from './scope.js';

const lent = new WeakMap<object, Changes>();

const changesOf = (original: unknown): Changes | undefined =>
  loanCounts.originals === 0 ? undefined : lent.get(original as object);

/** Counts one more loan of an original. */
export function open(original: object, loan: LoanInForce): void {
  if (cached(lent, original, () => new Changes(original, changeKey)).loans.push(loan) === 1) loanCounts.originals++;
}

/** Puts the dispatch in for some keys of a lent original, and returns those for which it cannot. */
export function cover(original: object, keys: readonly Key[]): Key[] {
  const changes = changesOf(original);
  return keys.filter((key) => {
    try {
      return !changes?.cover(key);
    } catch {
      // An original that is itself a Proxy may refuse by throwing.
      return true;
    }
  });
}

/** Counts one loan fewer. After the last, the original is as it would have been without any. */
export function close(original: object, loan: LoanInForce): void {
  const changes = changesOf(original);
  changes?.loans.splice(changes.loans.lastIndexOf(loan), 1);
  if (changes === undefined || changes.loans.length > 0) return;
  lent.delete(original);
  loanCounts.originals--;
  changes.undo();
  if (isIdle()) restWhen(isIdle);
}

const isIdle = (): boolean => loanCounts.originals === 0;

/** The loans of an original that are in flight. */
export const loansOf = (original: unknown): readonly LoanInForce[] => changesOf(original)?.loans ?? [];

/** Whether an original is lent now. */
export const isLent = (original: object): boolean => changesOf(original) !== undefined;

/** Runs a change to one key on the real property, rather than on the dispatch. */
export function changeKey(original: unknown, key: Key, change: () => boolean): boolean {
  const changes = changesOf(original);
  if (!changes?.uncover(key)) return change();
  try {
    return pastDispatch(key, change);
  } finally {
    cover(original as object, [key]);
  }
}

/** An own property as it would be without loans. */
export function realOwn(original: object, key: Key): Descriptor | undefined {
  const descriptor = describeOwn(original, key);
  if (descriptor?.get === undefined) return descriptor;
  const entry = changesOf(original)?.own.get(key);
  return entry?.get === descriptor.get ? entry.saved && { ...entry.saved } : descriptor;
}

/** The own keys as they would be without loans. */
export function realKeys(original: object): Key[] {
  const keys = ownKeys(original);
  return isLent(original) ? keys.filter((key) => realOwn(original, key) !== undefined) : keys;
}

/** The prototype as it would be without loans. */
export function realPrototype(original: object): object | null {
  const prototype = prototypeOf(original);
  const changes = changesOf(original);
  return changes?.dispatch === prototype ? changes.prototype : prototype;
}

/** An own or inherited property as it would be without loans. */
export function realProperty(original: object, key: Key): Property | undefined {
  const descriptor = realOwn(original, key);
  return descriptor === undefined ? findProperty(realPrototype(original), key) : { holder: original, descriptor };
}
