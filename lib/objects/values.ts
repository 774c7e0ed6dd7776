/** A property key, as a Proxy trap receives it. */
export type Key = string | symbol;

/** Any function. */
export type Fn = (this: unknown, ...args: unknown[]) => unknown;

/** Any object, read and written by key. */
export type Bag = Record<Key, unknown>;

/** Whether a value can have properties of its own. */
export function isObject(value: unknown): value is object {
  return typeof value === 'object' ? value !== null : typeof value === 'function';
}

/** Whether a value can be called. */
export function isFunction(value: unknown): value is Fn {
  return typeof value === 'function';
}

/** Whether `await` would wait for a value. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return isObject(value) && 'then' in value && isFunction(value.then);
}

/** Whether two lists hold the same values in the same order. */
export function sameItems(items: unknown[], others: unknown[] | undefined): boolean {
  return items.length === others?.length && items.every((item, at) => Object.is(item, others[at]));
}

/** Whether a function can be called with `new`. The function itself is not run. */
export function isConstructor(fn: Fn): boolean {
  try {
    return isObject(Reflect.construct(new Proxy(fn, { construct: () => ({}) }), []));
  } catch {
    return false;
  }
}
