import type { View } from '../contract/level.js';
import { viewOf } from '../contract/registry.js';
import { markWrapper } from '../contract/wrapped.js';
import { ViewError, quote } from '../errors.js';
import { hasAsyncContext } from '../lending/context.js';
import { cover, isLent, realProperty } from '../lending/cover.js';
import { Loan } from '../lending/loan.js';
import { afterSettling, isNativePromise, isStepped, stepping } from '../lending/results.js';
import { inside, outside } from '../lending/scope.js';
import { type Key, cached, isFunction, isObject } from '../objects.js';
import type { Method } from '../routing/route.js';
import { isClosureOf } from '../routing/uses.js';
import { factsOf } from '../source/functions.js';
import { ViewBorrower } from './borrower.js';

/** Whether a call could use one of the keys. */
export type Reaches = (keys: readonly Key[]) => boolean;

type Convert = (value: unknown) => unknown;
type Run = (action: () => unknown, convert: Convert) => unknown;

const borrowers = new WeakMap<View, ViewBorrower>();
const lifelongLoans = new WeakMap<View, Loan>();

const WAY_OUT = "or pass lend: 'never' to run it without the overrides.";

/** Makes a call on a view's original, with the overrides in force if it could use them. */
export function callLent(view: View, method: Method, reaches: Reaches, call: () => unknown): unknown {
  const keys = view.settings.lend === 'never' ? [] : view.lentKeys(method);
  // Any call might come back to the original through a collaborator, but only for a member that it knows of.
  const needed =
    (factsOf(method.fn).calls && keys.some((key) => realProperty(view.original, key) !== undefined)) || reaches(keys);
  const run = needed ? withLoan(view, method, keys, reaches) : withoutLoan(view, method);
  const result = run(call, (value) => view.toView(value));
  if (isViewed(view, result)) return result;
  if (needed && isFunction(result) && isClosureOf(method, result)) {
    return markWrapper(
      new Proxy(result, {
        apply(fn, self: unknown, args: unknown[]): unknown {
          view.assertLive();
          return callLent(view, method, reaches, () => Reflect.apply(fn, self, args));
        },
      }),
      result,
    );
  }
  if (!isStepped(result, method.key)) return result;
  return stepping(result, (step) => {
    view.assertLive();
    return run(step, (next) =>
      isObject(next) && 'value' in next && next.value === view.original ? { ...next, value: view.self } : next,
    );
  });
}

/** The original and any view come back as they are, even where they are promises or iterators. */
const isViewed = (view: View, result: unknown): boolean => result === view.original || viewOf(result) !== undefined;

function withoutLoan(view: View, { fn }: Method): Run {
  return (action, convert) => {
    const result = outside(view.original, action);
    return factsOf(fn).waits && !isViewed(view, result) && isNativePromise(result)
      ? afterSettling(result, convert, () => {})
      : convert(result);
  };
}

function withLoan(view: View, { fn, key }: Method, keys: readonly Key[], reaches: Reaches): Run {
  const { waits, locksThis } = factsOf(fn);
  const lifelong = view.settings.lend === 'lifetime';
  const assertSynchronous = (): void => {
    if (hasAsyncContext || !reaches(keys)) return;
    throw new ViewError(
      'NO_ASYNC_CONTEXT',
      `Cannot keep the overrides in force for ${quote(key)}: it runs on the original and goes on after ` +
        `it returns, and this runtime has no async context. Override ${quote(key)} itself, ${WAY_OUT}`,
      key,
    );
  };
  if (waits || lifelong) assertSynchronous();
  const borrower = cached(borrowers, view, () => new ViewBorrower(view));
  const loan = lifelong ? cached(lifelongLoans, view, () => untilRevoked(view, borrower)) : Loan.for(borrower);

  return (action, convert) => {
    // What is put on an object can never be taken off once the member has frozen it.
    const unlent = locksThis ? [...loan.hold(borrower, []), ...keys] : loan.hold(borrower, keys);
    let settlesLater = false;
    try {
      if (unlent.length > 0 && reaches(unlent)) {
        throw new ViewError(
          'LOAN_IMPOSSIBLE',
          `Cannot run ${quote(key)} with the overrides: it must run on the original, which is or becomes frozen, ` +
            `sealed or otherwise closed to ${unlent.map(quote).join(', ')}. Override ${quote(key)} itself, ${WAY_OUT}`,
          key,
        );
      }
      const result = inside(view.original, loan, keys, action);
      if (isViewed(view, result) || !isNativePromise(result)) return convert(result);
      assertSynchronous();
      const follower = afterSettling(result, convert, () => loan.release());
      settlesLater = true;
      return follower;
    } finally {
      if (!settlesLater) loan.release();
      // The call may have defined one of the keys anew, as a lazily bound method does, while others are in flight.
      if (!locksThis && isLent(view.original)) cover(view.original, keys);
    }
  };
}

function untilRevoked(view: View, borrower: ViewBorrower): Loan {
  const loan = new Loan();
  loan.hold(borrower, []);
  let held = true;
  for (const level of view.stack()) {
    level.watch(() => {
      if (!view.isRevoked()) return;
      if (held) loan.release();
      held = false;
    });
  }
  return loan;
}
