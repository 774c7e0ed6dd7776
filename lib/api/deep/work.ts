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

/** For each thenable whose work may still be running: the loans that are kept for that. */
const keptFor = new WeakMap<object, WeakRef<Loan>[]>();

/**
 * Runs a lent action. An SDK's promise or stream has work running which no loan could see the end of, as it can of a
 * native promise. So the loans are left to the async context of that work, and end once nothing can reach it.
 */
export function keepingForWork(lenders: readonly View[], { key }: Method, action: () => unknown): unknown {
  if (lenders.length === 0) return action();
  const hasLeftWork = watchForWork();
  const result = action();
  if (!isObject(result) || !hasLeftWork() || !mayStandForWork(result, lenders)) return result;
  for (const lender of lenders) {
    if (isThenable(result))
      assertAsyncContext(lender, planDeepCall(lender, { fn: result.then as Fn, key, holder: result }));
    const loan = scopeOf(lender.original)?.loan as Loan | undefined;
    if (loan?.duration !== 'call' || !hasAsyncContext()) continue;
    loan.keep();
    if (isThenable(result)) cached(keptFor, result, () => []).push(new WeakRef(loan));
  }
  return result;
}

function mayStandForWork(result: object, lenders: readonly View[]): boolean {
  if (isThenable(result)) return !isPlainPromise(result);
  return !takesNoProxy(result) && !isPlainContainer(result) && !lenders.some(({ original }) => original === result);
}

/** Ends the loans that are kept for a thenable, once a promise that was made from it has settled. */
export function endingWork(thenable: object, promise: Promise<unknown>): Promise<unknown> {
  return afterSettling(promise, undefined, () => {
    for (const loan of keptFor.get(thenable)?.splice(0) ?? []) loan.deref()?.letGo();
  });
}
