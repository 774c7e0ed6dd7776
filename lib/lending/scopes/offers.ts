import { ViewError, quote } from '../../errors.js';
import { cached } from '../../objects/tables.js';
import type { Key } from '../../objects/values.js';
import type { Tally } from '../counts.js';
import type { LentKeys, LoanInForce, Scope } from '../types.js';
import { fakeClock, isTicking, mayBeInFakeTimer } from './fake-timers.js';

// Code under fake timers may have no async context: a library may have taken the fake `setTimeout` before we could
// wrap it. Such code gets the loan that is on offer, if there is just one.

/** For each fake clock, the scopes on offer for each original. They are collected with the clock. */
const offers = new WeakMap<object, WeakMap<Tally, Map<LoanInForce, Scope>>>();
const everOffered = new WeakSet<Tally>();
let isOfferingPaused = false;

/** Offers a loan to code without a context, for as long as the present fake timers are installed. */
export function offerLoan({ tally, loan, keys }: LentKeys): void {
  const clock = fakeClock();
  if (clock === undefined) return;
  const byTally = cached(offers, clock, () => new WeakMap<Tally, Map<LoanInForce, Scope>>());
  const scopes = cached(byTally, tally, () => new Map<LoanInForce, Scope>());
  const allKeys = new Set([...keys, ...(scopes.get(loan)?.keys ?? [])]);
  scopes.set(loan, { tally, loan, keys: [...allKeys], suspended: false, outer: undefined });
  everOffered.add(tally);
}

/** While a call is in flight, any code may be its work. After that, only a timer's callback can be. */
function offersFor(tally: Tally): Scope[] {
  const clock = everOffered.has(tally) ? fakeClock() : undefined;
  const scopes = clock && offers.get(clock)?.get(tally);
  if (scopes === undefined) return [];
  const open = [...scopes.values()].filter(({ loan }) => loan.lentView !== undefined);
  const inFlight = open.filter(({ loan }) => loan.holds > 0);
  return inFlight.length === 0 && !isOfferingPaused && isTicking() ? open : inFlight;
}

/** Runs a timer's callback that is known to be no work of a finished call. */
export function withoutOffers<R>(action: () => R): R {
  const before = isOfferingPaused;
  isOfferingPaused = true;
  try {
    return action();
  } finally {
    isOfferingPaused = before;
  }
}

const areOfSeveralViews = (scopes: Scope[]): boolean => new Set(scopes.map(({ loan }) => loan.lentView)).size > 1;

/** The scope that code without a context takes. */
export function offeredScopeOf(tally: Tally): Scope | undefined {
  if (!everOffered.has(tally)) return undefined;
  const scopes = offersFor(tally);
  const [first] = scopes;
  return first && !areOfSeveralViews(scopes) ? { ...first, keys: scopes.flatMap(({ keys }) => keys) } : undefined;
}

/** Whether several views of one original have calls in flight under fake timers. */
export function isContested(tally: Tally): boolean {
  return areOfSeveralViews(offersFor(tally).filter(({ loan }) => loan.holds > 0));
}

/** Refuses code without a context a key that is on offer from several views, where it may be a timer of either. */
export function assertNotOffered(tally: Tally, key: Key): void {
  const isOverridden = ({ loan, keys }: Scope): boolean => keys.includes(key) && loan.lentView?.overrides(key) === true;
  if (!everOffered.has(tally) || !offersFor(tally).some(isOverridden) || !mayBeInFakeTimer()) return;
  throw new ViewError(
    'NO_ASYNC_CONTEXT',
    `Cannot tell whose override ${quote(key)} is: several views of one object have calls in flight, and a fake timer ` +
      "keeps no async context. Let one call end before the next begins, or use lend: 'exclusive'.",
    key,
  );
}
