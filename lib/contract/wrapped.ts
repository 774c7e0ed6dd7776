import { type Fn, isFunction } from '../objects.js';

const wrapped = new WeakMap<object, Fn>();

/** Notes that a function stands for another, and must be stored as that one. */
export function markWrapper(wrapper: Fn, fn: Fn): Fn {
  wrapped.set(wrapper, fn);
  return wrapper;
}

/** The function that a wrapper stands for. Any other value is itself. */
export function unwrap(value: unknown): unknown {
  const fn = isFunction(value) ? wrapped.get(value) : undefined;
  return fn === undefined ? value : unwrap(fn);
}
