import type { View } from '../contract/level.js';
import { viewOf } from '../contract/registry.js';
import { markWrapper } from '../contract/wrapped.js';
import { ViewError, quote } from '../errors.js';
import { hasAsyncContext } from '../lending/context.js';
import { cover, isLent } from '../lending/cover.js';
import { isStepped, stepping } from '../lending/iterators.js';
import { Loan } from '../lending/loan.js';
import { afterSettling, isNativePromise } from '../lending/promises.js';
import { type Borrower, inside, offerToStrayCode, outside } from '../lending/scope.js';
import { type Key, cached, classNameOf, describeOwn, isObject } from '../objects.js';
import { borrowerFor } from './borrower.js';

/** Changes a result on its way to the caller. */
export type Convert = (value: unknown) => unknown;

/** Runs one step of a call: the call itself, or something of its result's. */
export type Run = (action: () => unknown, convert: Convert) => unknown;

/** What a loan is asked for. */
export interface Request {
  /** The member that is called, for messages. */
  member: Key;
  keys: readonly Key[];
  /** Whether it would be a wrong answer to go on without some of the keys. */
  needs: (keys: readonly Key[]) => boolean;
  /** The member freezes the original, and what is put on that could never be taken off. */
  locks: boolean;
}

function wayOut({ settings }: View, member: Key): string {
  if (settings.guarded) return `List ${quote(member)} under callable, or use a strict policy.`;
  return `Override ${quote(member)} itself, or pass lend: 'never' to run it without the overrides.`;
}

function loanImpossible(view: View, member: Key, keys: readonly Key[]): ViewError {
  return new ViewError(
    'LOAN_IMPOSSIBLE',
    `Cannot run ${quote(member)} of ${classNameOf(view.original)} with the overrides: it must run on the original, ` +
      `which is or becomes frozen, sealed or closed to ${keys.map(quote).join(', ')}. ${wayOut(view, member)}`,
    member,
  );
}

/** Refuses a call that goes on after it returns, where the loan could not follow it. */
export function assertFollowable(view: View, { member, keys, needs }: Request): void {
  if (hasAsyncContext() || !needs(keys)) return;
  throw new ViewError(
    'NO_ASYNC_CONTEXT',
    `Cannot keep the overrides in force for ${quote(member)} of ${classNameOf(view.original)}: it goes on after it ` +
      `returns, and there is no async context here, as in a browser or under zone.js. ${wayOut(view, member)}` +
      (view.settings.guarded ? '' : " lend: 'exclusive' needs no context."),
    member,
  );
}

/** The keys that an original is closed to, as far as can be told without trying. */
export function closedKeys(original: object, keys: readonly Key[]): Key[] {
  const isOpen = Object.isExtensible(original);
  return keys.filter((key) => !(describeOwn(original, key)?.configurable ?? isOpen));
}

/** Runs the steps of a call with a view's overrides in force on its original, each until it returns or settles. */
export function withLoan(view: View, request: Request): Run {
  const { original } = view;
  const { member, keys, needs, locks } = request;
  const borrower = borrowerFor(view);
  const loan = view.settings.lend === 'lifetime' ? lifelongLoanOf(borrower) : Loan.for(borrower);
  const release = (): void => loan.release();

  return (action, convert) => {
    let settlesLater = false;
    loan.hold(borrower);
    try {
      const unlent = locks ? keys : cover(original, keys);
      if (unlent.length > 0 && needs(unlent)) throw loanImpossible(view, member, unlent);
      if (view.settings.recorded) offerToStrayCode(original, loan, keys);
      const result = inside(original, loan, keys, action);
      if (!isPending(view, result)) return convert(result);
      assertFollowable(view, request);
      settlesLater = true;
      return follow(view, result, convert, release);
    } finally {
      if (!settlesLater) release();
      // The call may have defined one of the keys anew, as a lazily bound method does, while others are in flight.
      if (!locks && isLent(original)) cover(original, keys);
    }
  };
}

/** Runs the steps of a call that can use no override. */
export function withoutLoan(view: View, waits: boolean): Run {
  return (action, convert) => {
    const result = outside(view.original, action);
    return waits && isPending(view, result) ? follow(view, result, convert, () => {}) : convert(result);
  };
}

/** The original and any view do, even where they are promises or iterators. */
function comesBackAsItIs(view: View, result: unknown): boolean {
  return result === view.original || viewOf(result) !== undefined;
}

function isPending(view: View, result: unknown): result is Promise<unknown> {
  return !comesBackAsItIs(view, result) && isNativePromise(result);
}

const followers = new WeakMap<View, WeakMap<object, Promise<unknown>>>();

/**
 * The promise that a view gives for one of its original's. A member that keeps its promise gives the same each
 * time.
 */
function follow(view: View, promise: Promise<unknown>, convert: Convert, done: () => void): Promise<unknown> {
  const byPromise = cached(followers, view, () => new WeakMap<object, Promise<unknown>>());
  if (byPromise.has(promise)) promise.then(done, done);
  return cached(byPromise, promise, () => markWrapper(afterSettling(promise, convert, done), promise));
}

const lifelongLoans = new WeakMap<Borrower, Loan>();

/** A loan with one hold that is never released. It ends when the view is revoked. */
function lifelongLoanOf(borrower: Borrower): Loan {
  return cached(lifelongLoans, borrower, () => {
    const loan = new Loan();
    loan.hold(borrower);
    return loan;
  });
}

/** A generator runs more of its member's code at each step, so each step is run as the call was. */
export function steppingIfNeeded(view: View, run: Run, key: Key, result: unknown, convert: Convert): unknown {
  if (!isObject(result) || comesBackAsItIs(view, result) || !isStepped(result, key)) return result;
  const convertStep = (step: unknown): unknown => {
    if (!isObject(step) || !('value' in step)) return step;
    const value = convert(step.value);
    return value === step.value ? step : { ...step, value };
  };
  return stepping(result, (step) => {
    view.assertLive();
    return run(step, convertStep);
  });
}
