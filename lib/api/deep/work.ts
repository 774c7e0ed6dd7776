import { assertAsyncContext } from '../../calls/lend.js';
import type { View } from '../../contract/level.js';
import type { Loan } from '../../lending/loan.js';
import { afterSettling } from '../../lending/promises.js';
import { hasAsyncContext } from '../../lending/scopes/context.js';
import { scopeOf } from '../../lending/scopes/scope.js';
import { watchForWork } from '../../lending/scopes/work.js';
import type { Method } from '../../objects/prototypes.js';
import { cached } from '../../objects/tables.js';
import { type Fn, isObject, isThenable } from '../../objects/values.js';
import { planDeepCall } from '../../routing/loan-plans.js';
import { isPlainContainer, isPlainPromise, takesNoProxy } from './kinds.js';

/** For each thenable or iterator whose work may still be running: the loans that are kept for that. */
const keptFor = new WeakMap<object, WeakRef<Loan>[]>();

/**
 * Runs a lent action. An SDK's promise or stream has work running which no loan could see the end of, as it can of a
 * native promise. So the loans are left to the async context of that work, and end once nothing can reach it. The same
 * goes for an async step of an `iterator`, since a stream reads ahead.
 */
export function keepingForWork(
  lenders: readonly View[],
  { key }: Method,
  action: () => unknown,
  iterator?: object,
): unknown {
  if (lenders.length === 0) return action();
  const hasLeftWork = watchForWork();
  const result = action();
  const isAsyncStep = iterator !== undefined && isPlainPromise(result);
  if (!isObject(result) || !hasLeftWork() || !(isAsyncStep || mayStandForWork(result, lenders))) return result;
  for (const lender of lenders) {
    if (isThenable(result))
      assertAsyncContext(lender, planDeepCall(lender, { fn: result.then as Fn, key, holder: result }));
    const loan = scopeOf(lender.original)?.loan as Loan | undefined;
    if (loan?.duration !== 'call' || !hasAsyncContext()) continue;
    loan.keep();
    if (!isThenable(result)) continue;
    const kept = cached(keptFor, isAsyncStep ? iterator : result, () => []);
    // A long stream's earlier steps end when their work is collected.
    if (kept.push(new WeakRef(loan)) > MAX_KEPT) kept.shift();
  }
  return result;
}

const MAX_KEPT = 1000;

function mayStandForWork(result: object, lenders: readonly View[]): boolean {
  if (isThenable(result)) return !isPlainPromise(result);
  return !takesNoProxy(result) && !isPlainContainer(result) && !lenders.some(({ original }) => original === result);
}

/** Ends the loans that are kept for a thenable or an iterator. */
export function endWork(owner: object): void {
  for (const loan of keptFor.get(owner)?.splice(0) ?? []) loan.deref()?.letGo();
}

/** Ends them once a promise that was made from a thenable has settled. */
export function endingWork(thenable: object, promise: Promise<unknown>): Promise<unknown> {
  return afterSettling(promise, undefined, () => endWork(thenable));
}
