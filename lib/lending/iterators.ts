import { tagOf } from '../objects/built-ins.js';
import { unlisted } from '../objects/descriptors.js';
import { findProperty, inherit } from '../objects/prototypes.js';
import { type Fn, type Key, isFunction, isObject } from '../objects/values.js';
import { afterSettling, isNativePromise } from './promises.js';

/** The keys by which a loop starts. */
export const ITERATOR_KEYS: readonly Key[] = [Symbol.iterator, Symbol.asyncIterator];

/** The methods by which an iterator takes a step. */
export const STEP_KEYS: readonly Key[] = ['next', 'return', 'throw'];

/**
 * Whether a member's result runs more of its code at each step: a generator, or what compilers and people write
 * in place of one.
 */
export function isStepped(value: unknown, key: Key = ''): boolean {
  // Stripe's promise of a list is an iterator too, and `then` needs the promise itself.
  if (!isObject(value) || 'then' in value) return false;
  const next = findProperty(value, 'next');
  if (!isFunction(next?.descriptor.value)) return false;
  const iterable = ITERATOR_KEYS.some((symbol) => symbol in value);
  if (next.holder === value) return iterable || ITERATOR_KEYS.includes(key);
  return iterable && ('throw' in value || tagOf(value) === 'Iterator Helper');
}

type Run = (step: () => unknown) => unknown;

/** An iterator like the given one, each of whose steps goes through `run`. */
export function wrapSteps(iterator: object, run: Run): object {
  const stepper = inherit(iterator);
  const runInTurn = inTurn(run);
  const define = (key: Key, method: Fn): unknown => Object.defineProperty(stepper, key, unlisted(method));
  for (const key of STEP_KEYS) {
    const method: unknown = Reflect.get(iterator, key);
    // A generator's methods need the generator itself as `this`.
    if (isFunction(method)) define(key, (...args) => runInTurn(() => method.apply(iterator, args)));
  }
  // A compiled generator may answer with itself from its closure, not with `this`.
  for (const key of ITERATOR_KEYS) if (Object.hasOwn(iterator, key)) define(key, () => stepper);
  return stepper;
}

/**
 * An async generator queues the steps that are asked for early, and some engines then lose their context. So
 * they wait here.
 */
function inTurn(run: Run): Run {
  let pending: Promise<void> | undefined;
  return (step) => {
    const result = pending === undefined ? run(step) : pending.then(() => run(step));
    if (!isNativePromise(result)) return result;
    let settled = (): void => {};
    const turn = (pending = new Promise((resolve) => {
      settled = resolve;
    }));
    return afterSettling(result, undefined, () => {
      if (pending === turn) pending = undefined;
      settled();
    });
  };
}
