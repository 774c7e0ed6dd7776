// A call shows only its callee's name. These are the names whose meaning the language, or custom, has fixed.

const words = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/));

/** The language's own functions work on any object, so they need no original. */
export const GENERIC_CALLEES = words('Object Reflect JSON Array String Number Boolean Promise Math Symbol console');

/** These run a function on a `this` that they are given. */
export const FORWARDING = words('call apply bind');

/** These close an object for good. */
export const LOCKING = words('freeze seal preventExtensions');

/** These chain on a promise. */
export const CHAINING = words('then catch finally');

/** These call a callback later, and never compare it. */
export const SCHEDULING = words(
  'setTimeout setInterval setImmediate queueMicrotask requestAnimationFrame nextTick then catch finally Promise',
);

/** These give a callback the items of a collection, and the collection itself. */
export const ITERATING = words(
  'forEach map flatMap filter find findIndex findLast findLastIndex some every reduce reduceRight',
);

const NOT_VARIABLES = words('undefined arguments console');

/**
 * `Math` and `Date` are taken to be the globals. `self`, `name` and `parent` are globals that variables often
 * shadow.
 */
export function isGlobalName(name: string): boolean {
  return NOT_VARIABLES.has(name) || (/^[A-Z]/.test(name) && name in globalThis);
}
