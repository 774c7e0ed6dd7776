// A call shows only its callee's name. These are the names whose meaning the language, or custom, has fixed.

const words = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/));

/** The language's own functions work on any object, so they need no original. */
export const GENERIC_CALLEES = words('Object Reflect JSON Array String Number Boolean Promise Math Symbol console');

/** These run a function on a `this` that they are given. */
export const FORWARDING = words('call apply bind');

/** These close an object for good. */
export const LOCKING = words('freeze seal preventExtensions');

/** Of the language's own functions, these give back what they are given, or something that holds it. */
export const COLLECTING = words('freeze seal assign create fromEntries from of resolve all');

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

/** Whether a callee of this name uses a callback for a while and then drops it. */
export const dropsCallback = (name: string): boolean => SCHEDULING.has(name) || ITERATING.has(name) || name === 'sort';

/** These look for their argument in a collection, and run none of its code. */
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
