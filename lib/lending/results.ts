import {
  type Key,
  classOf,
  describeOwn,
  findProperty,
  inherit,
  isFunction,
  isObject,
  prototypeOf,
  tagOf,
  unlisted,
} from '../objects.js';

/** Whether a value is a plain promise of any realm. Calling `then` on anything else could start work. */
export function isNativePromise(value: unknown): value is Promise<unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = prototypeOf(value);
  if (prototype === null || prototype === Object.prototype) return false;
  const plain =
    prototype === Promise.prototype ||
    (describeOwn(prototype, Symbol.toStringTag)?.value === 'Promise' && classOf(prototype)?.name === 'Promise');
  return plain && !Object.hasOwn(value, 'then');
}

/**
 * A promise that settles as the given one does, after `done`. Watching a promise marks it as
 * handled, so the caller must get this one for an unhandled rejection to be reported.
 */
export function afterSettling(
  promise: Promise<unknown>,
  convert: (value: unknown) => unknown,
  done: () => void,
): Promise<unknown> {
  const follower = promise.then(
    (value) => {
      done();
      return convert(value);
    },
    (error: unknown) => {
      done();
      throw error;
    },
  );
  for (const key of Object.getOwnPropertyNames(promise))
    void Object.defineProperty(follower, key, describeOwn(promise, key) ?? {});
  return follower;
}

const ITERATOR_KEYS: Key[] = [Symbol.iterator, Symbol.asyncIterator];

/**
 * Whether a member's result runs more of its code at each step: a generator, or what compilers and people write
 * in place of one.
 */
export function isStepped(value: unknown, key: Key): value is object {
  if (!isObject(value)) return false;
  const next = findProperty(value, 'next');
  if (!isFunction(next?.descriptor.value)) return false;
  const iterable = ITERATOR_KEYS.some((symbol) => symbol in value);
  if (next.holder === value) return iterable || ITERATOR_KEYS.includes(key);
  return iterable && ('throw' in value || tagOf(value) === 'Iterator Helper');
}

type Run = (step: () => unknown) => unknown;

/** An iterator like the given one, each of whose steps goes through `run`. */
export function stepping(iterator: object, run: Run): object {
  const stepper = inherit(iterator);
  const runInTurn = inTurn(run);
  for (const key of ['next', 'return', 'throw']) {
    const method: unknown = Reflect.get(iterator, key);
    // A generator's methods need the generator itself as `this`.
    if (isFunction(method))
      Object.defineProperty(
        stepper,
        key,
        unlisted((...args: unknown[]) => runInTurn(() => method.apply(iterator, args))),
      );
  }
  // A compiled generator may answer with itself from its closure, not with `this`.
  for (const key of ITERATOR_KEYS)
    if (Object.hasOwn(iterator, key))
      Object.defineProperty(
        stepper,
        key,
        unlisted(() => stepper),
      );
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
    return afterSettling(
      result,
      (value) => value,
      () => {
        if (pending === turn) pending = undefined;
        settled();
      },
    );
  };
}
