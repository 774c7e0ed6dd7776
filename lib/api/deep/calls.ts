import { type Convert, type Run, lendEachStep, quietIfShared, withLoan } from '../../calls/lend.js';
import { isLoanOf } from '../../calls/lent-view.js';
import type { View } from '../../contract/level.js';
import { viewOf } from '../../contract/registry.js';
import { markWrapper } from '../../contract/wrapped.js';
import { isStepped } from '../../lending/iterators.js';
import { afterSettling } from '../../lending/promises.js';
import { scopeOf } from '../../lending/scopes/scope.js';
import { collectionOf, tagOf } from '../../objects/built-ins.js';
import type { Method } from '../../objects/prototypes.js';
import { type Fn, isObject, isThenable } from '../../objects/values.js';
import { planDeepCall } from '../../routing/loan-plans.js';
import { factsOf } from '../../source/functions.js';
import { ADDING, CHAINING, LISTENING, findsArgument } from '../../source/names.js';
import { isPlainFunction } from '../../source/natives.js';
import { isPlainPromise } from './kinds.js';
import { type Membrane, Part, membraneOf } from './membrane.js';
import { endWork, endingWork, keepingForWork } from './work.js';

// A function of a deep view runs on real objects, with the overrides on loan, as the action of `runWith` does. So in
// `view.chat.create()`, `this` is the real `chat`. Only what goes back to the caller becomes a part again.

/** A call, and the views whose overrides it must have. */
interface LentCall {
  readonly membrane: Membrane;
  /** The view that the function is called on. */
  readonly holder: View;
  readonly method: Method;
}

/** An override has just called `super.method()`. `argumentsFor` resets this, so that it counts for that call alone. */
let isSuperCall = false;

/** Calls what an override has read from `super`. */
export function callSuper(method: Fn, self: unknown, args: unknown[]): unknown {
  isSuperCall = true;
  try {
    return Reflect.apply(method, self, args);
  } finally {
    isSuperCall = false;
  }
}

/** Calls a view of a function, for outside code or for the object's own. */
export function callLent(view: View, given: unknown, givenArgs: unknown[]): unknown {
  const membrane = membraneOf(view);
  const receiver = viewOf(given);
  const isOurs = receiver !== undefined && membraneOf(receiver) === membrane;
  const holder = isOurs ? receiver : (membrane.known(given) ?? view.within?.holder ?? view);
  const [fn, key] = [view.original as Fn, view.within?.key ?? '()'];
  const self = receiver === undefined ? given : membrane.toReal(given);
  const call: LentCall = { membrane, holder, method: { fn, key, holder: isObject(self) ? self : fn } };
  // The object's own code calls a function of the view when a loan gives it one, and its `this` is real then.
  if (receiver === undefined && isObject(given) && isLentNow(membrane.root)) {
    return lending(call, () => Reflect.apply(fn, self, givenArgs));
  }
  if (isThenable(self) && CHAINING.has(key as string)) {
    return Reflect.apply(Reflect.get(Promise.prototype, key) as Fn, awaitLent(call, self), givenArgs);
  }
  const args = argumentsFor(call, givenArgs);
  const apply = (): unknown => Reflect.apply(fn, self, args);
  // The methods of a Map or a Set, and of their iterators, give out the object's state and run none of its code.
  if (isCollectionMethod(call.method)) return holder.settings.deep?.partOf(holder, key, apply());
  const convert = (value: unknown): unknown => {
    const at = isObject(value) ? args.indexOf(value) : -1;
    return at < 0 ? membrane.out(holder, key, value) : givenArgs[at];
  };
  const result = runLent(call, apply, convert);
  return isThenable(self) && isPlainPromise(result) ? endingWork(self, result) : result;
}

function argumentsFor({ membrane, holder, method }: LentCall, args: unknown[]): unknown[] {
  const isFromOverride = isSuperCall || scopeOf(membrane.root.original)?.suspended === true;
  isSuperCall = false;
  return args.map((value, at) => {
    if (!isObject(value)) return value;
    const real = isFromOverride ? membrane.toRealInPlace(value) : membrane.toReal(value);
    if (real !== value || viewOf(value) !== undefined) return real;
    if (isPlainPromise(value)) return membrane.promiseIn(value);
    if (!isPlainFunction(value)) return value;
    if (isIdentified(method, at)) return membrane.knownCallback(value) ?? value;
    return membrane.callbackIn(holder, method.key, value);
  });
}

/** A listener that a method keeps or looks for must stay itself, so that any caller can remove it again. */
function isIdentified({ fn, key }: Method, position: number): boolean {
  const name = String(key);
  const isByName = LISTENING.has(name) || ADDING.has(name) || findsArgument(name);
  return isByName || factsOf(fn).callbackUse.identified.has(position);
}

/** Whether the running code is part of a loan of a view, or of one on top of it. */
function isLentNow(view: View): boolean {
  if (view.settings.lend === 'exclusive') return true;
  const scope = scopeOf(view.original);
  return scope?.suspended === false && isLoanOf(scope.loan, view);
}

/** A loan with no call in flight is open only for work such as an SDK's retry, and may end before this call does. */
function needsLoan(view: View): boolean {
  if (view instanceof Part || view.settings.lend === 'exclusive') return false;
  const scope = scopeOf(view.original);
  const isInForce = isLentNow(view) && !scope?.isAdopted && scope?.loan.holds !== 0;
  return !isInForce && view.lentKeys().length > 0;
}

/** Runs an action with the overrides of the roots and of the holder. */
function lending({ membrane, holder, method }: LentCall, action: (lenders: View[]) => unknown): unknown {
  const views = membrane.roots.includes(holder) ? membrane.roots : [...membrane.roots, holder];
  const lenders: View[] = [];
  const lendFrom = (at: number): unknown => {
    const view = views[at];
    if (view === undefined) return action(lenders);
    if (!needsLoan(view)) return lendFrom(at + 1);
    lenders.push(view);
    // A loan would follow any native promise, and so lose its members. In a list it stays as it is.
    const boxed = (): unknown => {
      const result = lendFrom(at + 1);
      return isPlainPromise(result) ? result : [result];
    };
    const result = withLoan(view, planDeepCall(view, method))(boxed, (value) => value);
    return Array.isArray(result) ? result[0] : result;
  };
  return lendFrom(0);
}

function runLent(call: LentCall, action: () => unknown, convert: Convert): unknown {
  const { holder, method } = call;
  let iterator: object | undefined;
  const run: Run = (step, convertStep) => {
    const result = lending(call, (lenders) => keepingForWork(lenders, method, step, iterator));
    const settle = (value: unknown): unknown => {
      if (iterator !== undefined && (value as IteratorResult<unknown> | undefined)?.done) endWork(iterator);
      return convertStep(value);
    };
    return isPlainPromise(result) ? markWrapper(afterSettling(result, settle), result) : convertStep(result);
  };
  const result = run(action, (value) => (isStepped(value, method.key) ? value : convert(value)));
  if (isStepped(result, method.key)) iterator = result as object;
  return lendEachStep(holder, run, method.key, quietIfShared(result, method, method.holder), convert);
}

/** An SDK's promise may start its work, or read its response, only when it is awaited. So that is a lent call too. */
function awaitLent(call: LentCall, thenable: PromiseLike<unknown>): unknown {
  const settled = (): Promise<unknown> => new Promise((resolve, reject) => void thenable.then(resolve, reject));
  const result = runLent(call, settled, (value) => call.membrane.out(call.holder, call.method.key, value));
  return endingWork(thenable, result as Promise<unknown>);
}

function isCollectionMethod({ fn, holder }: Method): boolean {
  return (
    factsOf(fn).kind === 'native' &&
    (collectionOf(holder) !== undefined || /^(?:Map|Set) Iterator$/.test(tagOf(holder)))
  );
}
