import { describeOwn } from '../objects/descriptors.js';
import { classOf, prototypeOf } from '../objects/prototypes.js';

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
  convert = (value: unknown): unknown => value,
  done = (): void => {},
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
  // A promise may carry members such as `cancel`. Those that the follower has too are its state, as under zone.js.
  for (const key of Object.getOwnPropertyNames(promise)) {
    if (!Object.hasOwn(follower, key)) void Object.defineProperty(follower, key, describeOwn(promise, key) ?? {});
  }
  return follower;
}

const quiet = new WeakSet<object>();

/** Keeps a promise from being reported as unhandled. */
export function silence(promise: Promise<unknown>): void {
  quiet.add(promise);
  promise.catch(() => {});
}

/** Whether a promise has been silenced, so that one which follows it must not be reported either. */
export const isSilenced = (promise: object): boolean => quiet.has(promise);
