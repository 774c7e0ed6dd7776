import type { View } from '../contract/level.js';
import { viewOf } from '../contract/registry.js';
import { markWrapper, unwrap } from '../contract/wrapped.js';
import { ViewError, quote } from '../errors.js';
import { cover, isLent } from '../lending/cover.js';
import { heldCalls, holdForCall, isRunning, releaseCalls } from '../lending/holds.js';
import { isStepped, wrapSteps } from '../lending/iterators.js';
import { loanFor } from '../lending/loan.js';
import { afterSettling, isNativePromise, silence } from '../lending/promises.js';
import { hasAsyncContext } from '../lending/scopes/context.js';
import { insideLoan, outsideLoan } from '../lending/scopes/scope.js';
import { watchForWork } from '../lending/scopes/work.js';
import { type Method, classNameOf, findProperty } from '../objects/prototypes.js';
import { PairCache } from '../objects/tables.js';
import { type Key, isObject } from '../objects/values.js';
import { mayShareResult } from '../routing/call-values.js';
import type { LoanPlan } from '../routing/loan-plans.js';
import { asLentView } from './lent-view.js';

/** Changes a result on its way to the caller. */
export type Convert = (value: unknown) => unknown;

/** Runs one step of a call: the call itself, or a later step such as `next()` on the iterator that it returned. */
export type Run = (action: () => unknown, convert: Convert) => unknown;

function loanImpossible(view: View, member: Key, keys: readonly Key[]): ViewError {
  return new ViewError(
    'LOAN_IMPOSSIBLE',
    `Cannot run ${quote(member)} of ${classNameOf(view.original)} with the overrides: it must run on the original, ` +
      `which is or becomes frozen, sealed or closed to ${keys.map(quote).join(', ')}. ` +
      view.needs().wayOut(member),
    member,
  );
}

/** Refuses a call that goes on after it returns, where the loan could not follow it. */
export function assertAsyncContext(view: View, { member, keys, isRequired }: LoanPlan): void {
  if (hasAsyncContext() || !isRequired(keys)) return;
  throw new ViewError(
    'NO_ASYNC_CONTEXT',
    `Cannot keep the overrides in force for ${quote(member)} of ${classNameOf(view.original)}: it goes on after it ` +
      'returns, and there is no async context here, as in a browser, in an edge sandbox or under zone.js. ' +
      `${view.needs().wayOut(member)} lend: 'exclusive' needs no async context.`,
    member,
  );
}

/** Runs the steps of a call with a view's overrides in force on its original, each until it returns or settles. */
export function withLoan(view: View, plan: LoanPlan): Run {
  const { original } = view;
  const { member, keys, isRequired, freezes } = plan;
  if (plan.outlivesCall) assertAsyncContext(view, plan);
  const lentView = asLentView(view);
  const { keeper } = view.needs();
  const first = loanFor(lentView, plan.duration, keeper);

  return (action, convert) => {
    // A lasting loan may have been cancelled since the first step.
    const loan = plan.duration === 'call' ? first : loanFor(lentView, plan.duration, keeper);
    const release = (): void => loan.release();
    const mark = heldCalls();
    // An inner step of a running call leaves to the outer one what needs doing only once.
    const isInner = isRunning(loan);
    let leftWork: (() => boolean) | undefined;
    try {
      holdForCall(loan, lentView);
      const unlent = freezes ? keys : cover(original, keys);
      if (unlent.length > 0 && isRequired(unlent)) throw loanImpossible(view, member, unlent);
      if (loan.duration === 'work' && !loan.isKept && !isInner) leftWork = watchForWork();
      if (!isInner) keeper?.onCall(loan, keys);
      const result = insideLoan({ tally: loan.tally, loan, keys }, action);
      if (!isPending(view, result)) return convert(result);
      assertAsyncContext(view, plan);
      const given = plan.keepsPromise ? watch(result, release) : follow(view, result, convert, release);
      loan.holds++;
      return given;
    } finally {
      if (leftWork?.()) loan.keep();
      releaseCalls(mark);
      // The call may have defined one of the keys anew, as a lazily bound method does, while others are in flight.
      if (!freezes && isLent(original)) cover(original, isInner ? keys.filter((key) => lentView.overrides(key)) : keys);
    }
  };
}

/** Runs the steps of a call that can use no override. */
export function withoutLoan(view: View, waits: boolean): Run {
  return (action, convert) => {
    const result = outsideLoan(view.original, action);
    return waits && isPending(view, result) ? follow(view, result, convert, () => {}) : convert(result);
  };
}

/** The original and any view are returned unwrapped, even if they are promises or iterators. */
function comesBackAsItIs(view: View, result: unknown): boolean {
  return result === view.original || viewOf(result) !== undefined;
}

function isPending(view: View, result: unknown): result is Promise<unknown> {
  return !comesBackAsItIs(view, result) && isNativePromise(result);
}

function watch(promise: Promise<unknown>, done: () => void): Promise<unknown> {
  promise.then(done, done);
  return promise;
}

const followers = new PairCache<Promise<unknown>>();

/**
 * The promise that a view gives in place of its original's. If the member returns the same promise again, so does
 * the view.
 */
function follow(view: View, promise: Promise<unknown>, convert: Convert, done: () => void): Promise<unknown> {
  if (followers.get(view, promise) !== undefined) void watch(promise, done);
  return followers.of(view, promise, () => markWrapper(afterSettling(promise, convert, done), promise));
}

/**
 * Keeps the promise that follows a method's own from being reported as unhandled, where the class may have handled its
 * own. A subclass would report nothing there, and a report ends the process.
 */
export function quietIfShared(result: unknown, method: Method, self: object): unknown {
  const isFollower = isNativePromise(result) && unwrap(result) !== result;
  if (isFollower && mayShareResult(method, (key) => findProperty(self, key))) silence(result);
  return result;
}

/** A generator runs more of its member's code at each step, so each step is run as the call was. */
export function lendEachStep(view: View, run: Run, key: Key, result: unknown, convert: Convert): unknown {
  if (!isObject(result) || comesBackAsItIs(view, result) || !isStepped(result, key)) return result;
  const convertStep = (step: unknown): unknown => {
    if (!isObject(step) || !('value' in step)) return step;
    const value = convert(step.value);
    return value === step.value ? step : { ...step, value };
  };
  return wrapSteps(result, (step) => {
    view.assertLive();
    return run(step, convertStep);
  });
}
