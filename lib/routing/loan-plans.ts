import type { View } from '../contract/level.js';
import { realPrototype } from '../lending/cover.js';
import type { Duration } from '../lending/loan.js';
import { liesAboutKeys } from '../lending/proxies.js';
import { hasAsyncContext } from '../lending/scopes/context.js';
import { describeOwn } from '../objects/descriptors.js';
import { type Method, findProperty } from '../objects/prototypes.js';
import type { Key } from '../objects/values.js';
import type { Facts } from '../source/facts.js';
import { factsOf } from '../source/functions.js';
import { sharesInstances } from './kept.js';
import { ROUTES, type Route } from './routes.js';
import { type Lookup, allKeysUsed, isSelfContained, lookupIn, mayUse, someCodeReached } from './uses.js';

// Which keys are lent for a call, for how long, and when the call is refused.

/** The keys to lend for a call, and when to refuse it. */
export interface LoanPlan {
  /** The member that is called, for messages. */
  readonly member: Key;
  readonly keys: readonly Key[];
  /** Whether the call could give a wrong answer if these of the keys were not lent. */
  readonly isRequired: (keys: readonly Key[]) => boolean;
  /** The member freezes the original, so a dispatch could never be taken off again. */
  readonly freezes?: boolean;
  /** The loan is known to be needed after the member returns, which takes an async context. */
  readonly outlivesCall?: boolean;
  readonly duration: Duration;
  /** The caller gets the member's own promise, and sees to it that an unhandled rejection is still reported. */
  readonly keepsPromise?: boolean;
}

/** The keys that an original cannot be lent, as far as can be told without trying. */
export function closedKeys(original: object, keys: readonly Key[]): Key[] {
  if (liesAboutKeys(original)) return [...keys];
  const isExtensible = Object.isExtensible(original);
  return keys.filter((key) => !(describeOwn(original, key)?.configurable ?? isExtensible));
}

/** With the view as `this`, the method itself sees the overrides. Only code that holds the original could miss one. */
export function loanOnView(view: View, method: Method, route: Route, keys: readonly Key[]): LoanPlan {
  const plan = { ...planOptionalLoan(view, method.key, keys), freezes: factsOf(method.fn).thisUse.isFrozen };
  if (!missesNoOverride(view) || route !== ROUTES.callsHolder) return plan;
  return { ...plan, isRequired: (some) => closedKeys(view.original, overridden(view, some)).length > 0 };
}

/** Whether a view must miss no override. An explicit `lend` is the user's own choice of what may be missed. */
export const missesNoOverride = (view: View): boolean =>
  view.settings.lend === undefined && view.needs().missesNoOverride;

const overridden = (view: View, keys: readonly Key[]): Key[] =>
  keys.filter((key) => view.overrideOf(key) !== undefined);

/** Whether a method leaves work behind that may use an override. Only an async context could follow that work. */
function leavesOverridesToWork(view: View, method: Method, keys: readonly Key[]): boolean {
  const lookup = lookupIn(view);
  const leavesWork = ({ execution }: Facts): boolean => execution.isAsync || execution.schedules;
  return someCodeReached(method, lookup, leavesWork) && mayUse(method, overridden(view, keys), lookup);
}

/** A loan of those of the keys that the original can take. */
export function planOptionalLoan(view: View, member: Key, keys: readonly Key[]): LoanPlan {
  return { member, keys, isRequired: () => false, duration: durationFor(view) };
}

function durationFor(view: View): Duration {
  if (view.settings.lend === 'lifetime') return 'lifetime';
  return missesNoOverride(view) && hasAsyncContext() ? 'work' : 'call';
}

/** The loan for a method that runs on the original. Undefined if the method can use none of the keys. */
export function loanOnOriginal(view: View, method: Method, route: Route, all: readonly Key[]): LoanPlan | undefined {
  const isForced = route === ROUTES.forced;
  const keys = isForced ? all : usedKeys(view, method, all);
  if (keys.length === 0) return undefined;
  const { execution, thisUse } = factsOf(method.fn);
  // An async context follows any work, so the class's code is walked only where there is none.
  const losesWork = missesNoOverride(view) && !hasAsyncContext() && leavesOverridesToWork(view, method, keys);
  return {
    member: method.key,
    keys,
    isRequired: (some) => isForced || (route.where === 'original' && mayUse(method, some, lookupIn(view))),
    freezes: thisUse.isFrozen,
    outlivesCall: execution.isAsync || view.settings.lend === 'lifetime' || losesWork,
    duration: durationFor(view),
  };
}

function usedKeys(view: View, method: Method, keys: readonly Key[]): readonly Key[] {
  // Lending one key too many costs less than finding that out.
  if (keys.length <= 2 && keys.some((key) => factsOf(method.fn).keyUse.onThis.has(key as string))) return keys;
  const used = allKeysUsed(method, lookupIn(view), sharesInstances(realPrototype(view.original)));
  return used === undefined ? keys : keys.filter((key) => used.has(key));
}

/** The loan for a view that lends every call, whatever its route. Undefined if its settings forbid one. */
export function planEveryCall(view: View, member: Key): LoanPlan | undefined {
  const { lend, runOn } = view.settings;
  // A level that views every object hides members, which the original's own code must keep.
  const canLend = view.value === view.original && !view.needs().viewsEveryObject;
  const mayBeLent = canLend && lend !== 'never' && lend !== 'exclusive';
  if (!mayBeLent || runOn?.get(member) === 'view') return undefined;
  return { ...planOptionalLoan(view, member, view.lentKeys()), keepsPromise: true };
}

/** The loan for a call through a deep view. `method.holder` is the real object that it is called on. */
export function planDeepCall(view: View, method: Method): LoanPlan {
  const { fn, key, holder } = method;
  const lookup: Lookup = (name) => findProperty(holder, name);
  const isRequired = (keys: readonly Key[]): boolean => {
    const missed = overridden(view, keys);
    if (missed.length === 0) return false;
    const used = allKeysUsed({ fn, key, holder: lookup(key)?.holder ?? holder }, lookup, true);
    return used === undefined || (holder === view.original && missed.some((name) => used.has(name)));
  };
  const { execution, thisUse } = factsOf(fn);
  const freezes = thisUse.isFrozen && holder === view.original;
  return { ...planOptionalLoan(view, key, view.lentKeys()), isRequired, freezes, outlivesCall: execution.isAsync };
}

/** Whether the source proves that a method runs nothing but the original's own members, and is done when it returns. */
export function needsNoLoan(method: Method, lookup: Lookup): boolean {
  if (isSelfContained(method)) return true;
  const goesOn = ({ execution }: Facts): boolean => execution.isAsync || execution.runsLater;
  return allKeysUsed(method, lookup, true) !== undefined && !someCodeReached(method, lookup, goesOn);
}

/** The loan for a view that is passed as its original: `a.equals(b)` may call `b`'s overridden methods. */
export function planArgumentLoan(argument: View, method: Method): LoanPlan {
  const { onAnyObject } = factsOf(method.fn).keyUse;
  return {
    member: method.key,
    keys: argument.settings.lend === 'never' ? [] : argument.lentKeys(method),
    isRequired: (some) => some.some((key) => onAnyObject.has(key as string)),
    duration: durationFor(argument),
  };
}
