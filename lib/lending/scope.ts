import type { Key } from '../objects.js';
import { Context } from './context.js';

/** A view, as the original sees it during a loan. */
export interface Borrower {
  readonly original: object;
  read(key: Key): unknown;
  write(key: Key, value: unknown): boolean;
}

/** A loan, as running code sees it. It has no borrower once it has ended, so a timer that outlives it holds no view. */
export interface LoanInForce {
  readonly borrower: Borrower | undefined;
}

/** Whose call the running code is part of, for one original; `outer` tells the same for others. */
interface Scope {
  original: object;
  lease: LoanInForce;
  /** The keys that the borrower answers for. None while an override runs. */
  keys: readonly Key[];
  outer: Scope | undefined;
}

const scopes = new Context<Scope>();

function scopeOf(original: unknown): Scope | undefined {
  let scope = scopes.current;
  while (scope !== undefined && scope.original !== original) scope = scope.outer;
  return scope;
}

/**
 * The scopes that still matter inside a new one for `original`. Dropping the rest keeps a chain of timers from
 * growing.
 */
function others(scope: Scope | undefined, original: object): Scope | undefined {
  if (scope === undefined) return undefined;
  const outer = others(scope.outer, original);
  return scope.original === original || scope.lease.borrower === undefined ? outer : { ...scope, outer };
}

/** The loan of an original that the running code is part of. */
export function currentLoan(original: object): LoanInForce | undefined {
  return scopeOf(original)?.lease;
}

/** The view that answers for a key of an original in the running code, if any does. */
export function borrowerOf(original: unknown, key: Key): Borrower | undefined {
  const scope = scopeOf(original);
  return scope?.keys.includes(key) ? scope.lease.borrower : undefined;
}

/** Runs an action with a loan in force for some keys. */
export function inside<R>(original: object, lease: LoanInForce, keys: readonly Key[], action: () => R): R {
  return scopes.run({ original, lease, keys, outer: others(scopes.current, original) }, action);
}

/** Runs an action for which the original has its own behaviour, whatever loan is in force. */
export function outside<R>(original: object, action: () => R): R {
  const scope = scopeOf(original);
  return scope === undefined || scope.keys.length === 0 ? action() : inside(original, scope.lease, [], action);
}
