import { type Convert, type Run, lendEachStep, quietIfShared, withLoan } from '../../calls/lend.js';
import type { View } from '../../contract/level.js';
import { markWrapper } from '../../contract/wrapped.js';
import { isStepped } from '../../lending/iterators.js';
import { afterSettling } from '../../lending/promises.js';
import { scopeOf } from '../../lending/scopes/scope.js';
import { collectionOf, tagOf } from '../../objects/built-ins.js';
import type { Method } from '../../objects/prototypes.js';
import { type Fn, type Key, isFunction, isObject, isThenable } from '../../objects/values.js';
import { planDeepCall } from '../../routing/loan-plans.js';
import { factsOf } from '../../source/functions.js';
import { CHAINING } from '../../source/names.js';
import { isPlainPart, toReal, withWholes } from './parts.js';
import { endingWork, holdingForWork, isPlainPromise, resultFor } from './results.js';

// A function of a deep view runs on real objects, with the overrides on loan, as the action of `runWith` does. So in
// `view.chat.create()`, `this` is the real `chat`. Only a result that goes back to the caller becomes a part again.

/** Calls a view of a function, for outside code or for the object's own. */
export function callLent(view: View, given: unknown, givenArgs: unknown[]): unknown {
  const fn = view.original as Fn;
  const key = view.within?.key ?? '()';
  const [self, ...args] = [given, ...givenArgs].map((value) => toReal(view, value));
  const lenders = withWholes(view).filter((level) => needsLoan(level));
  const call: LentCall = { view, key, lenders, method: { fn, key, holder: isObject(self) ? self : fn } };
  const apply = (): unknown => Reflect.apply(fn, self, args);
  if (isOwnCode(view)) return runLent(call, apply, (value) => value);
  if (isCollectionMethod(call.method)) return callCollection(view, call.method, args);
  if (isThenable(self) && CHAINING.has(key as string))
    return Reflect.apply(Reflect.get(Promise.prototype, key) as Fn, awaitLent(call, self), givenArgs);
  const convert = (value: unknown): unknown => (args.includes(value) ? value : resultFor(view, key, value));
  const result = runLent(call, apply, convert);
  return isThenable(self) && isPlainPromise(result) ? endingWork(self, result) : result;
}

/** A call, and the views whose overrides it must have. */
interface LentCall {
  readonly view: View;
  readonly key: Key;
  readonly method: Method;
  readonly lenders: readonly View[];
}

function needsLoan(level: View): boolean {
  return !isPlainPart(level) && level.settings.lend !== 'exclusive' && !isInForce(level) && level.lentKeys().length > 0;
}

/** Whether the running code is part of a call that has a view's overrides on loan. */
function isInForce({ original, self }: View): boolean {
  const scope = scopeOf(original);
  return scope?.loan.lentView?.self === self && !scope.suspended && !scope.isAdopted && scope.loan.holds > 0;
}

/** The object's own code calls a function of the view when a loan gives it one, as a double's does for each method. */
const isOwnCode = (view: View): boolean => isInForce(withWholes(view).at(-1) as View);

function runLent(call: LentCall, action: () => unknown, convert: Convert): unknown {
  const { view, key, method, lenders } = call;
  const run: Run = (step, convertStep) => {
    // A loan would follow any native promise, and so lose its members. In a list it stays as it is.
    const boxed = (): unknown => {
      const result = holdingForWork(view, lenders, key, step);
      return isPlainPromise(result) ? result : [result];
    };
    const within = (inner: () => unknown, lender: View) => (): unknown =>
      withLoan(lender, planDeepCall(lender, method))(inner, (value) => value);
    const result = lenders.reduce(within, boxed)();
    if (!isPlainPromise(result)) return convertStep((result as unknown[])[0]);
    return markWrapper(afterSettling(result, convertStep), result);
  };
  const result = run(action, (value) => (isStepped(value, key) ? value : convert(value)));
  return lendEachStep(view, run, key, quietIfShared(result, method, method.holder), convert);
}

/** An SDK's promise may start its work, or read its response, only when it is awaited. So that is a lent call too. */
function awaitLent(call: LentCall, thenable: PromiseLike<unknown>): unknown {
  const settled = (): Promise<unknown> => new Promise((resolve, reject) => void thenable.then(resolve, reject));
  const result = runLent(call, settled, (value) => resultFor(call.view, call.key, value));
  return endingWork(thenable, result as Promise<unknown>);
}

/** The methods of a Map or a Set, and of their iterators, give out the object's state and run none of its code. */
function isCollectionMethod({ fn, holder }: Method): boolean {
  return (
    factsOf(fn).kind === 'native' &&
    (collectionOf(holder) !== undefined || /^(?:Map|Set) Iterator$/.test(tagOf(holder)))
  );
}

function callCollection(view: View, { fn, key, holder }: Method, args: unknown[]): unknown {
  const { holder: collection } = view.within as NonNullable<View['within']>;
  const toPart = (value: unknown): unknown => view.settings.deep?.partOf(collection, key, value);
  const [visit] = args;
  if (key === 'forEach' && isFunction(visit)) {
    args[0] = function (this: unknown, ...given: unknown[]): unknown {
      return visit.apply(this, given.map(toPart));
    };
  }
  return toPart(Reflect.apply(fn, holder, args));
}
