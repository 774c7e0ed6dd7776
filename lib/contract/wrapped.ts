import { isObject } from '../objects/values.js';

const wrapped = new WeakMap<object, object>();

/** Notes that a function or an object stands for another, and must be stored as that one. */
export function markWrapper<T extends object>(wrapper: T, real: T): T {
  wrapped.set(wrapper, real);
  return wrapper;
}

/** What a wrapper stands for. Any other value is itself. */
export function unwrap(value: unknown): unknown {
  const real = isObject(value) ? wrapped.get(value) : undefined;
  return real === undefined ? value : unwrap(real);
}
