import { ViewError, quote } from '../errors.js';
import { hasAsyncContext } from '../lending/context.js';
import { cover, isLent, realMember } from '../lending/lent.js';
import { Loan } from '../lending/loan.js';
import { afterSettling, isNativePromise, isStepped, stepping } from '../lending/results.js';
import { inside, outside } from '../lending/scope.js';
import { type Key, isFunction, isObject } from '../objects.js';
import { isClosureOf } from '../routing/reach.js';
import type { Site } from '../routing/route.js';
import { factsOf } from '../source/functions.js';
import { ViewBorrower } from './borrower.js';
import { viewOf } from './registry.js';
import { markWrapper } from './unwrap.js';
import type { View } from './view.js';

/** Whether a call could use one of the keys. */
export type Reaches = (keys: readonly Key[]) => boolean;

type Convert = (value: unknown) => unknown;
type Run = (action: () => unknown, convert: Convert) => unknown;

const WAY_OUT = "or pass lend: 'never' to run it without the overrides.";

/** Makes a call on a view's original, with the overrides in force if it could use them. */
export function callLent(view: View, site: Site, reaches: Reaches, call: () => unknown): unknown {
  const keys = view.settings.lend === 'never' ? [] : view.claims(site);
  // Any call might come back to the original through a collaborator, but only for a member that it knows of.
  const needed = (factsOf(site.fn).calls && keys.some((key) => realMember(view.original, key) !== undefined)) || reaches(keys);
  const run = needed ? withLoan(view, site, keys, reaches) : withoutLoan(view, site);
  const result = run(call, (value) => view.toView(value));
  if (isViewed(view, result)) return result;
  if (needed && isFunction(result) && isClosureOf(site, result)) {
    return markWrapper(new Proxy(result, {
      apply(fn, self: unknown, args: unknown[]): unknown {
        view.assertLive();
        return callLent(view, site, reaches, () => Reflect.apply(fn, self, args));
      },
    }), result);
  }
  if (!isStepped(result, site.key)) return result;
  return stepping(result, (step) => {
    view.assertLive();
    return run(step, (next) => (isObject(next) && 'value' in next && next.value === view.original ? { ...next, value: view.self } : next));
  });
}

/** The original and any view come back as they are, even where they are promises or iterators. */
const isViewed = (view: View, result: unknown): boolean => result === view.original || viewOf(result) !== undefined;

function withoutLoan(view: View, { fn }: Site): Run {
  return (action, convert) => {
    const result = outside(view.original, action);
    return factsOf(fn).waits && !isViewed(view, result) && isNativePromise(result) ? afterSettling(result, convert, () => {}) : convert(result);
  };
}

function withLoan(view: View, { fn, key }: Site, keys: readonly Key[], reaches: Reaches): Run {
  const { waits, locksThis } = factsOf(fn);
  const lifelong = view.settings.lend === 'lifetime';
  const assertSynchronous = (): void => {
    if (hasAsyncContext || !reaches(keys)) return;
    throw new ViewError('NO_ASYNC_CONTEXT', `Cannot keep the overrides in force for ${quote(key)}: it runs on the original and goes on after `
      + `it returns, and this runtime has no async context. Override ${quote(key)} itself, ${WAY_OUT}`, key);
  };
  if (waits || lifelong) assertSynchronous();
  const borrower = (view.borrower ??= new ViewBorrower(view));
  const loan = lifelong ? (view.lifelongLoan ??= untilRevoked(view, borrower)) : Loan.for(borrower);

  return (action, convert) => {
    // What is put on an object can never be taken off once the member has frozen it.
    const unlent = locksThis ? [...loan.hold(borrower, []), ...keys] : loan.hold(borrower, keys);
    let settlesLater = false;
    try {
      if (unlent.length > 0 && reaches(unlent)) {
        throw new ViewError('LOAN_IMPOSSIBLE', `Cannot run ${quote(key)} with the overrides: it must run on the original, which is or becomes frozen, `
          + `sealed or otherwise closed to ${unlent.map(quote).join(', ')}. Override ${quote(key)} itself, ${WAY_OUT}`, key);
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
    (level.onRevoke ??= []).push(() => {
      if (held) loan.release();
      held = false;
    });
  }
  return loan;
}
