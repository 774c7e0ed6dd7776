import { withLoan } from '../calls/lend.js';
import type { View } from '../contract/level.js';
import { viewOf } from '../contract/registry.js';
import { type Loan, endLoans } from '../lending/loan.js';
import { outsideLoan, scopeOf } from '../lending/scopes/scope.js';
import type { Scope } from '../lending/types.js';
import { type Method, findProperty } from '../objects/prototypes.js';
import type { Fn, Key } from '../objects/values.js';
import { planEveryCall } from '../routing/loan-plans.js';
import { lookupIn, someCodeReached } from '../routing/uses.js';
import { NO_SOURCE, factsOf } from '../source/functions.js';
import type { Runner } from './recording/recorder.js';

// A double lends every call that may run other code, since that code may hold the real object where no source shows it.

/** The doubles that share a double's record: those that it is a part of, and its own parts that have stubs. */
export interface Relatives {
  readonly wholes: readonly View[];
  readonly parts: () => View[];
}

/** How to run a call through a double, with its stubs and those of its relatives. Undefined if it needs no loan. */
export function runnerFor(double: View, relatives: Relatives, key: Key, fn: Fn): Runner | undefined {
  if (double.override(key) !== undefined) return runnerForStub(double, key, fn);
  const method = { fn, key, holder: findProperty(double.original, key)?.holder ?? double.original };
  // Freezing the original would make a loan's dispatches permanent.
  const freezes = someCodeReached(method, lookupIn(double), ({ thisUse }) => thisUse.isFrozen);
  if (freezes) endDefaultLoan(double, double);
  const own = freezes ? undefined : lending(double, key, method);
  // The object may also reach a part by a private field or an import, which go around the part's key.
  const others = [...(own === undefined ? [] : relatives.parts()), ...relatives.wholes];
  return others.map((other) => lending(other, key)).reduce(nested, own);
}

/** How to run a call with the stubs of a double's parts. */
export function runnerForParts({ parts }: Relatives, key: Key): Runner | undefined {
  return parts()
    .map((part) => lending(part, key))
    .reduce(nested, undefined);
}

/** A stub runs outside the loan, but the real method that it calls through `super` is part of it. */
function runnerForStub(double: View, key: Key, stub: Fn): Runner | undefined {
  const callsReal = factsOf(stub).keyUse.onSuper.size > 0 || factsOf(stub) === NO_SOURCE;
  const run = callsReal && ownScopeOf(double) === undefined ? lending(double, key) : undefined;
  return run && ((call) => run(() => outsideLoan(double.original, call)));
}

/** The scope of the double's own loan, or of that of a view on top of it, if the running code is part of one. */
function ownScopeOf(double: View): Scope | undefined {
  const scope = scopeOf(double.original);
  const isOwn = viewOf(scope?.loan.lentView?.self)?.stack().includes(double) === true;
  return isOwn && !scope?.isAdopted ? scope : undefined;
}

function lending(double: View, key: Key, method?: Method): Runner | undefined {
  const isLentAlready = ownScopeOf(double)?.suspended === false;
  const plan = isLentAlready ? undefined : planEveryCall(double, key, method);
  return plan && ((call) => withLoan(double, plan)(call, (value) => double.toView(value)));
}

function nested(inner: Runner | undefined, outer: Runner | undefined): Runner | undefined {
  return inner && outer ? (call) => outer(() => inner(call)) : (inner ?? outer);
}

/** Ends the loan that a double keeps by default after its calls, so that the original can be frozen. */
export function endDefaultLoan(double: View, top: View): void {
  const isOwn = ({ lentView }: Loan): boolean => lentView?.self === double.self || lentView?.self === top.self;
  endLoans(double.original, (loan) => isOwn(loan) && loan.duration === 'work');
}
