import type { Fn } from '../../objects/values.js';
import { type Tally, loanCounts, tallies } from '../counts.js';
import type { LentKeys, Scope } from '../types.js';
import { Context } from './context.js';

const scopes = new Context<Scope>();

const isIdle = (): boolean => loanCounts.originals === 0;

/** Switches the async hooks off soon, if no loan is open now or by then. They slow every promise of the process. */
export function restWhenIdle(): void {
  if (isIdle()) scopes.disableSoon(isIdle);
}

/** The scope that the running code entered last. */
export const innermostScope = (): Scope | undefined => scopes.current;

/** The scope of the loan of an original that the running code is part of, unless that loan has ended. */
export function scopeOf(original: object): Scope | undefined {
  const tally = loanCounts.originals === 0 ? undefined : tallies.get(original);
  if (tally === undefined) return undefined;
  for (let scope = scopes.current; scope !== undefined; scope = scope.outer) {
    if (scope.tally === tally) return inForce(scope);
    const companion = scope.loan.keeper && inForce(scope)?.loan.companions?.get(tally);
    if (companion?.loan.lentView !== undefined) return companion;
  }
  return undefined;
}

function inForce(scope: Scope): Scope | undefined {
  const { lentView, holds, keeper } = scope.loan;
  if (keeper !== undefined && (lentView === undefined || holds === 0)) return keeper.scopeOfWork(scope);
  return lentView === undefined ? undefined : scope;
}

/** A chain of scopes without that of one original. It is shared as far as possible, and loses its ended loans. */
function chainWithout(tally: Tally, start: Scope | undefined): Scope | undefined {
  const first = skipEnded(start);
  let found = first;
  while (found !== undefined && found.tally !== tally) {
    found.outer = skipEnded(found.outer);
    found = found.outer;
  }
  if (found === undefined) return first;
  const inner: Scope[] = [];
  for (let scope = first as Scope; scope !== found; scope = scope.outer as Scope) inner.push(scope);
  return inner.reduceRight((outer, scope) => ({ ...scope, outer }), found.outer);
}

function skipEnded(start: Scope | undefined): Scope | undefined {
  let scope = start;
  while (scope?.tally.loans === 0) scope = scope.outer;
  return scope;
}

/** Runs an action with a loan in force for some keys. */
export function insideLoan<R>({ tally, loan, keys }: LentKeys, action: () => R, suspended = false): R {
  const scope = { tally, loan, keys, suspended, outer: chainWithout(tally, scopes.current) };
  // A loan that has ended must not switch the async hooks on again.
  return scopes.run(scope, action, loan.lentView !== undefined);
}

/** Runs an action for which the original has its own behaviour, whatever call the running code is part of. */
export function outsideLoan<R>(original: object, action: () => R): R {
  const scope = scopeOf(original);
  const isOutside = scope === undefined || (scope.suspended && scope === scopes.current);
  return isOutside ? action() : insideLoan(scope, action, true);
}

/** A function like the given one, each of whose calls is part of a scope's loan. */
export function bindToScope(scope: Scope, fn: Fn): Fn {
  return new Proxy(fn, {
    apply: (_, self: unknown, args: unknown[]) => insideLoan(scope, () => Reflect.apply(fn, self, args)),
  });
}

/** Runs an action in the scopes that `innermostScope` gave earlier. */
export function resumeScopes<R>(scope: Scope | undefined, action: () => R): R {
  return scopes.run(scope, action, loanCounts.originals > 0);
}
