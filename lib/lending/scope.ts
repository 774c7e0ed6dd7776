import { ViewError, quote } from '../errors.js';
import type { Fn, Key } from '../objects/values.js';
import { Context } from './context.js';
import { mayBeInFakeTimer, timersAreFake } from './fake-timers.js';

/** A view, as the original sees it during a loan. */
export interface LentView {
  readonly original: object;
  /** The object that the user holds. */
  readonly self: object;
  read(key: Key, receiver: unknown): unknown;
  write(key: Key, value: unknown): boolean;
  /** Whether the view itself has a say on a key, and does not merely watch it. */
  overrides(key: Key): boolean;
  hides(key: Key): boolean;
  isRevoked(): boolean;
}

/** A loan, as running code sees it. It has no borrower once it has ended, so a timer that outlives it holds no view. */
export interface LoanInForce {
  readonly lentView: LentView | undefined;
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

/** Gives promises their speed back, once no loan is left. */
export const restWhen = (isIdle: () => boolean): void => scopes.restSoon(isIdle);

/** The scope of the loan of an original that the running code is part of, if that has not ended. */
export function scopeOf(original: unknown): Scope | undefined {
  let scope = scopes.current;
  while (scope !== undefined && scope.original !== original) scope = scope.outer;
  return scope?.loan.lentView === undefined ? strayScopeOf(original) : scope;
}

/** The scopes of the calls that doubles have made under fake timers. */
const offered = new WeakMap<object, Scope[]>();

/** Lets code that has no context take a loan, for as long as that is in flight and timers are fake. */
export function offerToFakeTimers(original: object, loan: LoanInForce, keys: readonly Key[]): void {
  if (timersAreFake())
    offered.set(original, [...offersOf(original), { original, loan, keys, suspended: false, outer: undefined }]);
}

function offersOf(original: unknown): Scope[] {
  const offers = offered.get(original as object);
  return offers !== undefined && timersAreFake() ? offers.filter(({ loan }) => loan.lentView !== undefined) : [];
}

function strayScopeOf(original: unknown): Scope | undefined {
  if (!offered.has(original as object)) return undefined;
  const [first, ...rest] = offersOf(original);
  if (first === undefined || rest.some(({ loan }) => loan.lentView !== first.loan.lentView)) return undefined;
  return { ...first, keys: [first, ...rest].flatMap(({ keys }) => keys) };
}

/** Refuses code without a context a key that several doubles have stubbed, where it may be a fake timer of either. */
export function assertNotStray(original: unknown, key: Key): void {
  const isStubbed = ({ loan, keys }: Scope): boolean => keys.includes(key) && loan.lentView?.overrides(key) === true;
  if (!offered.has(original as object) || !offersOf(original).some(isStubbed) || !mayBeInFakeTimer()) return;
  throw new ViewError(
    'NO_ASYNC_CONTEXT',
    `Cannot tell whose stub ${quote(key)} is: several doubles of one object have calls in flight, and a fake timer ` +
      "keeps no async context. Let one call end before the next begins, or use lend: 'exclusive'.",
    key,
  );
}

/**
 * The scopes that still matter inside a new one for `original`. Dropping the rest keeps a chain of timers from
 * growing.
 */
function others(scope: Scope | undefined, original: object): Scope | undefined {
  if (scope === undefined) return undefined;
  const outer = others(scope.outer, original);
  return scope.original === original || scope.loan.lentView === undefined ? outer : { ...scope, outer };
}

/** Runs an action with a loan in force for some keys. */
export function insideLoan<R>(
  original: object,
  loan: LoanInForce,
  keys: readonly Key[],
  action: () => R,
  suspended = false,
): R {
  // A loan that has ended must not switch the async hooks on again.
  const scope = { original, loan, keys, suspended, outer: others(scopes.current, original) };
  return scopes.run(scope, action, loan.lentView !== undefined);
}

/** Runs an action for which the original has its own behaviour, whatever call the running code is part of. */
export function outsideLoan<R>(original: object, action: () => R): R {
  const scope = scopeOf(original);
  return scope === undefined || scope.suspended ? action() : insideLoan(original, scope.loan, scope.keys, action, true);
}

/** A function like the given one, each of whose calls is part of the call that a scope belongs to. */
export function bindToScope({ original, loan, keys }: Scope, fn: Fn): Fn {
  return new Proxy(fn, {
    apply: (_, self: unknown, args: unknown[]) => insideLoan(original, loan, keys, () => Reflect.apply(fn, self, args)),
  });
}
