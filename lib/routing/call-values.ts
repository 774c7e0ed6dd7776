import type { View } from '../contract/level.js';
import { realKeys, realPrototype } from '../lending/cover.js';
import { type Method, chainOf } from '../objects/prototypes.js';
import { realOwn } from '../objects/real-properties.js';
import { type Fn, type Key, isFunction } from '../objects/values.js';
import { classesOf } from '../source/classes.js';
import { factsOf } from '../source/functions.js';
import { isFactory, sharesInstances } from './kept.js';
import { isMadeByClass } from './fields.js';
import { missesNoOverride } from './loan-plans.js';
import { type Lookup, givesThisAway, lookupIn, someCodeBehindResult, someCodeReached } from './uses.js';

// What becomes of the values that pass through a routed call: its arguments and its result.

/**
 * Whether a closure that is given to an override must stay part of the lent call, although the override is not seen to
 * call it. A test may take it from a mock's record and call it. One in a field or variable keeps its identity.
 */
export function mustBindClosure(view: View, closure: Fn): boolean {
  const { original } = view;
  const isInline = missesNoOverride(view) && closure.name === '' && isMadeByClass(closure, realPrototype(original));
  return isInline && !realKeys(original).some((key) => realOwn(original, key)?.value === closure);
}

/**
 * Whether an override must get the original as `this` when the original's own code calls it. It builds a child in place
 * of a factory, and that code may keep the child.
 */
export function buildsForOriginal({ original }: View, key: Key, override: Fn): boolean {
  if (!isFactory(key, realPrototype(original))) return false;
  const { keyUse, privateUse, thisUse, returned } = factsOf(override);
  const builds = returned.sources.builders.size > 0 && keyUse.onSuper.size === 0 && !thisUse.isForwarded;
  const hasStateOnView = privateUse.hasNames || privateUse.isKeyedByThis || [...thisUse.escapes].some(Boolean);
  // `original(this).make()` would call the override again.
  return builds && !hasStateOnView && !keyUse.onAnyObject.has(key as string);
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

/** Whether a method's promise may be one that other code has too, and has handled. */
export function mayShareResult(method: Method, lookup: Lookup): boolean {
  return someCodeBehindResult(method, lookup, ({ returned }) => returned.isShared);
}

/** What the source says of a method's results. It decides how closely one is looked at. */
export interface ResultFacts {
  /** The method builds its result over `this`, which may lie in a closure or in a private field there. */
  readonly isBuilt: boolean;
  /** It gives `this` to other code, which may put that in a field of the result. */
  readonly mayHoldThis: boolean;
  /** The result may be a closure over `this`. */
  readonly mayBeClosure: boolean;
  /** The result may be an observable whose operators are closures over `this`. */
  readonly mayBeObservable: boolean;
}

/** Those facts for a method. */
export function resultFactsOf(view: View, method: Method): ResultFacts {
  const lookup = lookupIn(view);
  const isBuilt = someCodeBehindResult(method, lookup, ({ returned }) => returned.holdsThis);
  const isFromHelper = someCodeBehindResult(method, lookup, ({ returned }) => returned.isFromHelper);
  const mayBeClosure = isBuilt || givesThisAway(method, lookup);
  // The result may be a child that the original keeps, and a wrapper would not be `===` that child.
  const mayHoldThis = isBuilt || isFromHelper || (mayBeClosure && !sharesInstances(realPrototype(view.original)));
  const mayBeObservable = mayBeClosure || someCodeReached(method, lookup, ({ execution }) => execution.runsLater);
  return { isBuilt, mayHoldThis, mayBeClosure: mayBeClosure || isFromHelper, mayBeObservable };
}
