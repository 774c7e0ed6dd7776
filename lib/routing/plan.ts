import type { View } from '../contract/level.js';
import { realKeys, realPrototype } from '../lending/cover.js';
import type { Duration } from '../lending/loan.js';
import { hasAsyncContext } from '../lending/scopes/context.js';
import { describeOwn } from '../objects/descriptors.js';
import { type Method, chainOf, findProperty } from '../objects/prototypes.js';
import { realOwn } from '../objects/real-properties.js';
import { type Fn, type Key, isFunction } from '../objects/values.js';
import { classesOf } from '../source/classes.js';
import type { Facts } from '../source/facts.js';
import { factsOf } from '../source/functions.js';
import { sharesInstances } from './class-route.js';
import { isMadeByClass } from './fields.js';
import { ROUTES, type Route } from './routes.js';
import {
  type Lookup,
  allKeysUsed,
  givesThisAway,
  isSelfContained,
  mayUse,
  someCodeBehindResult,
  someCodeReached,
} from './uses.js';
import { routeFor } from './view-route.js';

// Step 3 of routing: the whole answer for one call. calls/ carries a plan out, and decides nothing.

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

/** Where one call runs, and what is lent for it. */
export interface CallPlan {
  readonly route: Route | undefined;
  readonly runsOn: 'view' | 'original';
  /** Undefined where the call needs no loan. */
  readonly loan: LoanPlan | undefined;
  /** Whether code that outlives the call, such as a returned closure, could use an override. */
  readonly hasOverrides: boolean;
}

const NO_KEYS: readonly Key[] = [];

/** The properties of a view's original, as they are without loans. */
export function lookupIn({ original }: View): Lookup {
  return (key) => findProperty(original, key);
}

/** Plans a call through a view. `known` is the route, where the caller knows that it is the same for every view. */
export function planCall(view: View, method: Method, known?: Route): CallPlan {
  const { lend } = view.settings;
  const route = lend === 'exclusive' && known !== undefined ? ROUTES.exclusive : (known ?? routeFor(view, method));
  const needsNoLoan = route === undefined || route === ROUTES.exclusive || lend === 'never';
  const keys = needsNoLoan ? NO_KEYS : view.lentKeys(method);
  const runsOn = route !== undefined && runsOnOriginal(view, method, route, keys) ? 'original' : 'view';
  if (route === undefined || keys.length === 0) return { route, runsOn, loan: undefined, hasOverrides: false };
  const loan =
    runsOn === 'original' ? loanOnOriginal(view, method, route, keys) : loanOnView(view, method, route, keys);
  return { route, runsOn, loan, hasOverrides: true };
}

/** A method that is only better off on the original runs there unless it could then miss an override. */
function runsOnOriginal(view: View, method: Method, { place }: Route, keys: readonly Key[]): boolean {
  if (place !== 'original if lendable') return place === 'original';
  const { execution, thisUse } = factsOf(method.fn);
  const lookup = lookupIn(view);
  if (view.settings.lend === 'never') return !execution.callsOthers && !mayUse(method, view.lentKeys(method), lookup);
  const cannotBeLent = thisUse.isFrozen || (execution.isAsync && !hasAsyncContext());
  return !mayUse(method, cannotBeLent ? keys : closedKeys(view.original, keys), lookup);
}

/** The keys that an original cannot be lent, as far as can be told without trying. */
function closedKeys(original: object, keys: readonly Key[]): Key[] {
  const isExtensible = Object.isExtensible(original);
  return keys.filter((key) => !(describeOwn(original, key)?.configurable ?? isExtensible));
}

/** With the view as `this`, the method itself sees the overrides. Only code that holds the original could miss one. */
function loanOnView(view: View, method: Method, route: Route, keys: readonly Key[]): LoanPlan {
  const plan = { ...planOptionalLoan(view, method.key, keys), freezes: factsOf(method.fn).thisUse.isFrozen };
  if (!missesNoOverride(view) || route !== ROUTES.callsHolder) return plan;
  return { ...plan, isRequired: (some) => closedKeys(view.original, overridden(view, some)).length > 0 };
}

/** An explicit `lend` is the user's own choice of what may be missed. */
const missesNoOverride = (view: View): boolean => view.settings.lend === undefined && view.needs().missesNoOverride;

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

function loanOnOriginal(view: View, method: Method, route: Route, all: readonly Key[]): LoanPlan | undefined {
  const isForced = route === ROUTES.forced;
  const keys = isForced ? all : usedKeys(view, method, all);
  if (keys.length === 0) return undefined;
  const { execution, thisUse } = factsOf(method.fn);
  const leavesWork = (): boolean => missesNoOverride(view) && leavesOverridesToWork(view, method, keys);
  return {
    member: method.key,
    keys,
    isRequired: (some) => isForced || (route.place === 'original' && mayUse(method, some, lookupIn(view))),
    freezes: thisUse.isFrozen,
    outlivesCall: execution.isAsync || view.settings.lend === 'lifetime' || leavesWork(),
    duration: durationFor(view),
  };
}

function usedKeys(view: View, method: Method, keys: readonly Key[]): readonly Key[] {
  // Lending one key too many costs less than finding that out.
  if (keys.length <= 2 && keys.some((key) => factsOf(method.fn).keyUse.onThis.has(key as string))) return keys;
  const used = allKeysUsed(method, lookupIn(view), sharesInstances(realPrototype(view.original)));
  return used === undefined ? keys : keys.filter((key) => used.has(key));
}

/**
 * The loan for a view that lends every call, whatever its route. Undefined where the source proves that the method
 * runs nothing but the original's own members, and is done when it returns. A missing method may do anything.
 */
export function planEveryCall(view: View, member: Key, method: Method | undefined): LoanPlan | undefined {
  const { lend, runOn } = view.settings;
  // A level that views every object hides members, which the original's own code must keep.
  const canLend = view.value === view.original && !view.needs().viewsEveryObject;
  const mayBeLent = canLend && lend !== 'never' && lend !== 'exclusive';
  if (!mayBeLent || runOn?.get(member) === 'view' || (method && isClosed(method, lookupIn(view)))) return undefined;
  return { ...planOptionalLoan(view, member, view.lentKeys()), keepsPromise: true };
}

function isClosed(method: Method, lookup: Lookup): boolean {
  if (isSelfContained(method)) return true;
  const goesOn = ({ execution }: Facts): boolean => execution.isAsync || execution.runsLater;
  return allKeysUsed(method, lookup, true) !== undefined && !someCodeReached(method, lookup, goesOn);
}

/** The loan for a view that is passed as its original: `a.equals(b)` may call `b`'s overridden methods. */
export function planArgumentLoan(argument: View, method: Method): LoanPlan {
  const { onAnyObject } = factsOf(method.fn).keyUse;
  return {
    member: method.key,
    keys: argument.settings.lend === 'never' ? NO_KEYS : argument.lentKeys(method),
    isRequired: (some) => some.some((key) => onAnyObject.has(key as string)),
    duration: durationFor(argument),
  };
}

/**
 * Whether a closure that is given to an override must stay part of the lent call, although the override is not seen to
 * call it. A test may take it from a mock's record and call it. One in a field or variable keeps its identity.
 */
export function mustBindClosure(view: View, closure: Fn): boolean {
  const { original } = view;
  const isInline = missesNoOverride(view) && closure.name === '' && isMadeByClass(closure, realPrototype(original));
  return isInline && !realKeys(original).some((key) => realOwn(original, key)?.value === closure);
}

/** Whether a method that runs on the original must get the original of a view that is passed to it. */
export function takesOriginalOf(argument: View, view: View, method: Method): boolean {
  const { kind, thisUse, privateUse } = factsOf(method.fn);
  const isSameOriginal = argument.original === view.original;
  if (isSameOriginal && (argument === view || thisUse.isCompared)) return true;
  const hidesCode = thisUse.isForwarded || kind === 'unknown';
  const readsOthers = privateUse.onOtherObjects || classesOf(method.holder).some((found) => found.readsOthers);
  return (hidesCode || readsOthers) && (isSameOriginal || hasClassOf(method, argument.original, view));
}

/** An instance of the method's class has the private names that the method reads. */
function hasClassOf({ holder }: Method, object: object, view: View): boolean {
  const ofInstance = holder === view.original ? realPrototype(holder) : holder;
  const prototype: unknown = isFunction(holder) ? holder.prototype : ofInstance;
  return prototype !== Object.prototype && chainOf(object).includes(prototype as object);
}

/** How likely it is that a result holds the original and was made for this caller, as a query builder is. */
export type Likelihood = 'sure' | 'possible' | 'if a function' | 'if an observable' | 'none';

/** The likelihood for the results of a method. */
export function likelihoodOfResults(view: View, method: Method): Likelihood {
  const lookup = lookupIn(view);
  if (someCodeBehindResult(method, lookup, ({ returned }) => returned.holdsThis)) return 'sure';
  if (someCodeBehindResult(method, lookup, ({ returned }) => returned.isFromHelper)) return 'possible';
  const makesClosures = (): boolean => someCodeReached(method, lookup, ({ execution }) => execution.runsLater);
  if (!givesThisAway(method, lookup)) return makesClosures() ? 'if an observable' : 'none';
  // The result may be a child that the original keeps, and a wrapper would not be `===` that child.
  return sharesInstances(realPrototype(view.original)) ? 'if a function' : 'possible';
}
