// Source shows only the name of a callee. These names have a meaning that the language or convention has fixed.

const words = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/));

/** The language's own functions work on any object, so they need no original. */
export const GENERIC_CALLEES = words('Object Reflect JSON Array String Number Boolean Promise Math Symbol console');

/** Methods that run a function with a given `this`. */
export const FORWARDING = words('call apply bind');

/** Functions that make an object non-extensible. */
export const LOCKING = words('freeze seal preventExtensions');

/** Built-in functions whose result is or holds their argument, as in `Object.assign(a, b)`. */
export const COLLECTING = words('freeze seal assign create fromEntries from of resolve all');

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

const verbs = (text: string): RegExp => new RegExp(`^[_$#]*(?:${text.replaceAll(' ', '|')})(?:$|[A-Z_])`);

const KEEPING = verbs('push unshift splice add set append prepend insert attach register enqueue track adopt');
const FINDING = verbs(
  'index lastIndex includes contains has delete remove replace detach unregister untrack release pull without off',
);
const LISTENING = /^(?:on|once|observe|subscribe|listen|watch|(?:add|prepend)\w*Listener)$/;

/** Whether a callee of this name puts its argument in a collection. */
export const keepsArgument = (name: string): boolean => KEEPING.test(name) && !SCHEDULING.has(name);

/** Whether a callee of this name looks for its argument among those that it was given before. */
export const findsArgument = (name: string): boolean =>
  FINDING.test(name) || /^un(?:observe|subscribe|listen)$/.test(name);

/** Whether a callee of this name calls its argument at each event from now on. */
export const listensWith = (name: string): boolean => LISTENING.test(name);
