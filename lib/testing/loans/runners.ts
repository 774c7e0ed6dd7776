import { withLoan } from '../../calls/lend.js';
import { isLoanOf } from '../../calls/lent-view.js';
import type { View } from '../../contract/level.js';
import { type Loan, endLoans } from '../../lending/loan.js';
import { outsideLoan, scopeOf } from '../../lending/scopes/scope.js';
import type { Scope } from '../../lending/types.js';
import { type Method, findProperty } from '../../objects/prototypes.js';
import type { Fn, Key } from '../../objects/values.js';
import { needsNoLoan, planEveryCall } from '../../routing/loan-plans.js';
import { lookupIn, someCodeReached } from '../../routing/uses.js';
import { NO_SOURCE, factsOf } from '../../source/functions.js';

// A double lends every call that may run other code, since that code may hold the real object where no source shows it.

/** Runs a call, with whatever must be in force for it. */
export type Runner = (call: () => unknown) => unknown;

/** What a method's code, and that of the members which it uses, means for its loan. */
export type LoanNeed = 'loan' | 'none' | 'freezes';

/** That need for a function of a double. It takes a walk over the code, so the caller keeps the answer. */
export function loanNeedOf(double: View, key: Key, fn: Fn): LoanNeed {
  const method: Method = { fn, key, holder: findProperty(double.original, key)?.holder ?? double.original };
  if (someCodeReached(method, lookupIn(double), ({ thisUse }) => thisUse.isFrozen)) return 'freezes';
  return needsNoLoan(method, lookupIn(double)) ? 'none' : 'loan';
}

/** A stub runs outside the loan, but the real method that it calls through `super` is part of it. */
export function runnerForStub(double: View, key: Key, stub: Fn): Runner | undefined {
  const callsReal = factsOf(stub).keyUse.onSuper.size > 0 || factsOf(stub) === NO_SOURCE;
  const run = callsReal && ownScopeOf(double) === undefined ? lending(double, key) : undefined;
  return run && ((call) => run(() => outsideLoan(double.original, call)));
}

/** The scope of the double's own loan, or of that of a view on top of it, if the running code is part of one. */
export function ownScopeOf(double: View): Scope | undefined {
  const scope = scopeOf(double.original);
  return scope !== undefined && !scope.isAdopted && isLoanOf(scope.loan, double) ? scope : undefined;
}

/** How to run a call with a double's stubs. Undefined if they are in force already, or cannot be lent. */
export function lending(double: View, key: Key): Runner | undefined {
  const isLentAlready = ownScopeOf(double)?.suspended === false;
  const plan = isLentAlready ? undefined : planEveryCall(double, key);
  return plan && ((call) => withLoan(double, plan)(call, (value) => double.toView(value)));
}

/** Ends the loan that a double keeps by default after its calls, so that the original can be frozen. */
export function endDefaultLoan(double: View, top: View): void {
  const isOwn = ({ lentView }: Loan): boolean => lentView?.self === double.self || lentView?.self === top.self;
  endLoans(double.original, (loan) => isOwn(loan) && loan.duration === 'work');
}
