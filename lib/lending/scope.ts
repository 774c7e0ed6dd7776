import type { Fn, Key } from '../objects.js';
import { Context } from './context.js';

/** A view, as the original sees it during a loan. */
export interface Borrower {
  readonly original: object;
  /** The object that the user holds. */
  readonly self: object;
  read(key: Key, receiver: unknown): unknown;
  write(key: Key, value: unknown): boolean;
  /** Whether the view itself has a say on a key, and does not merely watch it. */
  overrides(key: Key): boolean;
  isRevoked(): boolean;
}

/** A loan, as running code sees it. It has no borrower once it has ended, so a timer that outlives it holds no view. */
export interface LoanInForce {
  readonly borrower: Borrower | undefined;
}

/** Whose call the running code is part of, for one original; `outer` tells the same for others. */
export interface Scope {
  original: object;
  loan: LoanInForce;
  /** The keys that the borrower answers for. */
  keys: readonly Key[];
  /** While an override runs, the original has its own behaviour. */
  suspended: boolean;
  outer: Scope | undefined;
}

const scopes = new Context<Scope>();

/** The scope of the loan of an original that the running code is part of, if that has not ended. */
export function scopeOf(original: unknown): Scope | undefined {
  let scope = scopes.current;
  while (scope !== undefined && scope.original !== original) scope = scope.outer;
  return scope?.loan.borrower === undefined ? undefined : scope;
}

/**
 * The scopes that still matter inside a new one for `original`. Dropping the rest keeps a chain of timers from
 * growing.
 */
function others(scope: Scope | undefined, original: object): Scope | undefined {
  if (scope === undefined) return undefined;
  const outer = others(scope.outer, original);
  return scope.original === original || scope.loan.borrower === undefined ? outer : { ...scope, outer };
}

/** Runs an action with a loan in force for some keys. */
export function inside<R>(
  original: object,
  loan: LoanInForce,
  keys: readonly Key[],
  action: () => R,
  suspended = false,
): R {
  return scopes.run({ original, loan, keys, suspended, outer: others(scopes.current, original) }, action);
}

/** Runs an action for which the original has its own behaviour, whatever call the running code is part of. */
export function outside<R>(original: object, action: () => R): R {
  const scope = scopeOf(original);
  return scope === undefined || scope.suspended ? action() : inside(original, scope.loan, scope.keys, action, true);
}

/** A function like the given one, each of whose calls is part of the call that a scope belongs to. */
export function resuming({ original, loan, keys }: Scope, fn: Fn): Fn {
  return new Proxy(fn, {
    apply: (_, self: unknown, args: unknown[]) => inside(original, loan, keys, () => Reflect.apply(fn, self, args)),
  });
}
