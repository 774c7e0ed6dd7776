// Source shows only the name of a callee. These names have a meaning that the language or convention has fixed.

const words = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/));

/** The language's own functions work on any object, so they need no original. */
export const GENERIC_CALLEES = words('Object Reflect JSON Array String Number Boolean Promise Math Symbol console');

/** Methods that run a function with a given `this`. */
export const FORWARDING = words('call apply bind');

/** Functions that make an object non-extensible. */
export const LOCKING = words('freeze seal preventExtensions');

/** Of those, the ones whose functions may give a value that holds an argument. */
export const CONTAINING = words('Object Reflect Array Promise');

/** Their functions whose result is or holds the first argument itself, and not only what is in it. */
export const COLLECTING = words('freeze seal assign create of resolve');

/** Their functions that write to the first argument. */
export const WRITING = words('assign set defineProperty defineProperties setPrototypeOf');

/** Methods that put their argument in one of the language's collections. */
export const ADDING = words('push unshift splice add set');

/** Methods that chain on a promise. */
export const CHAINING = words('then catch finally');

/** Functions that call a callback later, and never compare it. */
export const SCHEDULING = words(
  'setTimeout setInterval setImmediate queueMicrotask requestAnimationFrame nextTick then catch finally Promise',
);

/** Methods that give a callback each item of a collection, and the collection itself. */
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

/** Whether a callee of this name uses a callback for a while and then drops it. */
export const dropsCallback = (name: string): boolean => SCHEDULING.has(name) || ITERATING.has(name) || name === 'sort';

/** Methods that search a collection for their argument, and run none of its code. */
export const SEARCHING = words('indexOf lastIndexOf includes');

/** The methods with which EventEmitter, EventTarget and observables take a listener. */
export const LISTENING = words('on once addListener prependListener addEventListener subscribe observe');

const FINDING =
  /^[_$#]*(?:index|lastIndex|includes|contains|has|delete|remove|replace|detach|release|pull|without|off)(?:$|[A-Z_])/;

/** Whether a callee of this name looks for its argument among those that it was given before. */
export const findsArgument = (name: string): boolean =>
  FINDING.test(name) || /^[_$#]*un(?:observe|subscribe|listen|register|track)/.test(name);
