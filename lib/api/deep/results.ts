import { assertAsyncContext } from '../../calls/lend.js';
import type { View } from '../../contract/level.js';
import { viewOf } from '../../contract/registry.js';
import { holdLoanOf } from '../../lending/loan.js';
import { afterSettling, isNativePromise } from '../../lending/promises.js';
import { watchForWork } from '../../lending/scopes/work.js';
import { nearestClassOf } from '../../objects/prototypes.js';
import { cached } from '../../objects/tables.js';
import { type Fn, type Key, isFunction, isObject, isThenable } from '../../objects/values.js';
import { hidesState, holdsAny, isContainer, mayHoldObject, partsOf } from '../../routing/fields.js';
import { planDeepCall } from '../../routing/loan-plans.js';
import { isPlatformClass } from '../../source/classes.js';
import { knownPartFor, plainPartFor, wholeFor, withWholes } from './parts.js';

/** A native promise with no methods of its own. Any other thenable comes as a part, so that those methods work. */
export function isPlainPromise(value: unknown): value is Promise<unknown> {
  return isNativePromise(value) && !hasOwnFunction(value);
}

const hasOwnFunction = (object: object): boolean =>
  partsOf(object).some((part) => isFunction(part) && mayHoldObject(part));

/**
 * A result as outside code gets it. One that may call the original later, as a page does, is a part. Data is itself.
 */
export function resultFor(view: View, key: Key, value: unknown): unknown {
  if (!isObject(value) || viewOf(value) !== undefined) return value;
  const known = wholeFor(view, value) ?? knownPartFor(view, value);
  return known ?? (mayCallBack(view, value) ? plainPartFor(view, key, value) : value);
}

function mayCallBack(view: View, value: object): boolean {
  if (isFunction(value)) return mayHoldObject(value);
  if (isThenable(value)) return !isPlainPromise(value);
  // Native code takes no Proxy of a Response or a stream.
  if (!isContainer(value) && isPlatformClass(nearestClassOf(value))) return false;
  if (hasOwnFunction(value) || (!isContainer(value) && hidesState(value))) return true;
  const originals = withWholes(view).map(({ original }) => original);
  return holdsAny(value, originals);
}

/** For each result whose work may still be running: how to end the loans that are held for it. */
const releases = new WeakMap<object, (() => void)[]>();

/** Such a result that nobody awaits gives its loans back when it is collected. Hermes has no such registry. */
const collected =
  typeof FinalizationRegistry === 'undefined' ? undefined : new FinalizationRegistry<(() => void)[]>(releaseAll);

function releaseAll(all: (() => void)[]): void {
  for (const release of all.splice(0)) release();
}

/**
 * Runs a lent action. An SDK's promise or stream has work running which no loan could see the end of, as it can of a
 * native promise. So the loans are held until that result has been awaited, or is collected.
 */
export function holdingForWork(view: View, lenders: readonly View[], key: Key, action: () => unknown): unknown {
  if (lenders.length === 0) return action();
  const stopWatching = watchForWork();
  let result: unknown;
  let hasWork: boolean;
  try {
    result = action();
  } finally {
    hasWork = stopWatching();
  }
  if (hasWork && isObject(result) && wholeFor(view, result) === undefined && mayCallBack(view, result))
    hold(lenders, key, result);
  return result;
}

function hold(lenders: readonly View[], key: Key, result: object): void {
  if (isThenable(result))
    for (const lender of lenders)
      assertAsyncContext(lender, planDeepCall(lender, { fn: result.then as Fn, key, holder: result }));
  const all = cached(releases, result, () => []);
  all.push(...lenders.map(({ original }) => holdLoanOf(original)));
  collected?.register(result, all);
}

/** Ends the loans that are held for a thenable, once a promise that was made from it has settled. */
export function endingWork(thenable: object, promise: Promise<unknown>): Promise<unknown> {
  return afterSettling(promise, undefined, () => releaseAll(releases.get(thenable) ?? []));
}
