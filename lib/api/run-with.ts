import { watchStack } from '../calls/exclusive.js';
import { withLoan } from '../calls/lend.js';
import type { View } from '../contract/level.js';
import { requireView, viewOf } from '../contract/registry.js';
import { ViewError, mention, quote } from '../errors.js';
import { cover } from '../lending/cover.js';
import { hasAsyncContext } from '../lending/scopes/context.js';
import { outsideLoan } from '../lending/scopes/scope.js';
import { tagOf } from '../objects/built-ins.js';
import { classNameOf } from '../objects/prototypes.js';
import { type Key, isFunction, isThenable } from '../objects/values.js';
import { closedKeys, planOptionalLoan } from '../routing/loan-plans.js';
import { Part } from './deep/membrane.js';
import type { Target } from './types.js';

/** Runs an action for which the originals of some views have the overrides, until its promise settles. */
export function runWith<R>(views: Target | readonly Target[], action: () => PromiseLike<R>): Promise<R>;
/** Runs an action for which the originals of some views have the overrides. Other code sees no change. */
export function runWith<R>(views: Target | readonly Target[], action: () => R): R;
export function runWith(given: unknown, action: unknown): unknown {
  const isList = Array.isArray(given) && viewOf(given) === undefined;
  const views = Array.from(isList ? (given as unknown[]) : [given], (value) => lenderOf(requireView(value, 'runWith')));
  for (const view of views) view.assertLive();
  if (!isFunction(action)) {
    throw new ViewError(
      'INVALID_OPTION',
      `Cannot take ${mention(action)} as the action of runWith(). Pass a function.`,
      'action',
    );
  }
  assertOneForEach(views);
  for (const view of views.filter(({ settings }) => settings.lend !== 'exclusive')) {
    assertLendable(view);
    assertCovered(view, closedKeys(view.original, view.lentKeys()));
    if (tagOf(action) === 'AsyncFunction') assertAsyncContext();
  }
  const start = (): unknown => {
    const result = action();
    return views.length === 0 && isThenable(result) ? Promise.resolve(result) : result;
  };
  return views.reduceRight((inner, view) => () => runWithOne(view, inner), start)();
}

/** A part has the overrides of its deep view. */
const lenderOf = (view: View): View => (view instanceof Part ? view.within.root : view);

function assertOneForEach(views: View[]): void {
  const twin = views.find((view, at) => views.findIndex(({ original }) => original === view.original) < at);
  if (twin === undefined) return;
  throw new ViewError(
    'INVALID_OPTION',
    `runWith() cannot lend two views of one ${classNameOf(twin.original)}. Stack them: make one a view of the other.`,
    'views',
  );
}

function runWithOne(view: View, action: () => unknown): unknown {
  if (view.settings.lend === 'exclusive') return outsideLoan(view.original, action);
  const keys = [...view.lentKeys()];
  const run = withLoan(view, planOptionalLoan(view, 'runWith', keys));
  const stopWatching = watchStack(view, () => {
    // A spy that the action puts on the view is an override too.
    keys.push(...view.lentKeys().filter((key) => !keys.includes(key)));
    cover(view.original, keys);
  });
  let settlesLater = false;
  try {
    return run(
      () => {
        assertCovered(view, cover(view.original, keys));
        const result = action();
        if (!isThenable(result)) return result;
        assertAsyncContext();
        settlesLater = true;
        // A lazy thenable starts its work when it is awaited, which must be within the loan.
        return Promise.resolve(result).finally(stopWatching);
      },
      (value) => value,
    );
  } finally {
    if (!settlesLater) stopWatching();
  }
}

function assertLendable({ value, original, settings }: View): void {
  if (value === original && settings.lend !== 'never') return;
  const cause = value === original ? "this view has lend: 'never'" : 'a primitive cannot be given members';
  throw new ViewError('LOAN_IMPOSSIBLE', `runWith() cannot lend the overrides: ${cause}. Use the view itself.`);
}

function assertCovered(view: View, unlent: Key[]): void {
  const missed = unlent.filter((key) => view.overrideOf(key) !== undefined);
  if (missed.length === 0) return;
  throw new ViewError(
    'LOAN_IMPOSSIBLE',
    `runWith() cannot lend ${missed.map(quote).join(', ')}: this ${classNameOf(view.original)} is frozen, sealed or ` +
      'otherwise closed to that. Give the action the view itself.',
    missed[0],
  );
}

function assertAsyncContext(): void {
  if (hasAsyncContext()) return;
  throw new ViewError(
    'NO_ASYNC_CONTEXT',
    'runWith() cannot follow an action that goes on after it returns: there is no async context here, as in a ' +
      "browser or under zone.js. Use lend: 'exclusive'.",
  );
}
