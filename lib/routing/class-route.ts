import {
  type Method,
  chainOf,
  classOf,
  findProperty,
  isRootPrototype,
  methodsOf,
  prototypeOf,
} from '../objects/prototypes.js';
import { type Fn, type Key, isFunction } from '../objects/values.js';
import { type ClassFacts, classesOf, isPlatformClass } from '../source/classes.js';
import type { Facts } from '../source/facts.js';
import { NO_SOURCE, factsOf } from '../source/functions.js';
import { isClass, isGeneric } from '../source/natives.js';
import { keepsThis, passesOnKeeper, sharesInstances } from './kept.js';
import { ROUTES, type Route } from './routes.js';

// Step 1 of routing: what the source of a method and of its class says. The answer holds for every instance.

/** The route of a member of a class. `lowest` is the start of the prototype chain that holds it. */
export function routeOf(method: Method, lowest: object | null): Route | undefined {
  if (method.key === 'constructor' || isClass(method.fn)) return undefined;
  const facts = decisiveCodeOf(method);
  if (facts.kind === 'native') return isGeneric(method.fn, method.key, method.holder) ? undefined : ROUTES.native;
  if (facts === NO_SOURCE) return ROUTES.unknown;
  const byState = routeByState(method, facts, lowest);
  if (byState !== undefined) return byState;
  if (inheritsNeedOfState(method, lowest)) return ROUTES.inherits;
  const byIdentity = codeRunOnThis(method, lowest).map((code) => routeByIdentity(code, lowest));
  return byIdentity.find(Boolean) ?? routeByPlatform(method, facts) ?? routeByHolders(facts, lowest);
}

/** Node writes globals such as CryptoKey in JavaScript, with helpers that find an instance's state by its identity. */
function routeByPlatform({ holder }: Method, { thisUse }: Facts): Route | undefined {
  const givesThisToHelper = thisUse.isPassed && !isRootPrototype(holder);
  return givesThisToHelper && isPlatformClass(classOf(holder)) ? ROUTES.escapes : undefined;
}

/** The code that a class declares for a method which a decorator has replaced. */
function declarationOf({ key, holder }: Method): Facts | undefined {
  return classOf(holder) === undefined ? undefined : classesOf(holder)[0]?.decorated.get(key);
}

/** A decorator such as `function () { return trace(this, method) }` needs only what the decorated method needs. */
function decisiveCodeOf(method: Method): Facts {
  const facts = factsOf(method.fn);
  const onlyPassesThis =
    facts.thisUse.isPassed &&
    !facts.privateUse.isKeyedByThis &&
    !facts.privateUse.hasNames &&
    !facts.thisUse.isForwarded;
  return (onlyPassesThis ? declarationOf(method) : undefined) ?? facts;
}

/** The route of a function in an own key of the original. It may also reach the original through its closure. */
export function routeOfOwn(method: Method): Route | undefined {
  const { fn, key, holder } = method;
  if (isItem(holder, key) || isClass(fn)) return undefined;
  const { kind, thisUse, closureUse } = factsOf(fn);
  if (kind === 'unknown' || wrapsUnknown(fn)) return ROUTES.unknown;
  if (kind === 'arrow' && thisUse.isUsed) return ROUTES.arrow;
  const namesOwnKey = [...closureUse.keys].some((name) => name in holder);
  const mayCloseOverOriginal = thisUse.isDirect ? namesOwnKey : closureUse.asObject;
  if (mayCloseOverOriginal) return ROUTES.closure;
  // What a wrapper such as `once` forwards to may be an arrow function of the original.
  return routeOf(method, holder) ?? (thisUse.isForwarded && closureUse.asObject ? ROUTES.callsHolder : undefined);
}

/** A wrapper may have a `toString` that shows the wrapped function. `[native code]` there means that it is bound. */
function wrapsUnknown(fn: Fn): boolean {
  return factsOf(fn).thisUse.isPassed && Object.hasOwn(fn, 'toString') && fn.toString().includes('[native code]');
}

const someClass = (start: object | null, has: (found: ClassFacts) => boolean): boolean => classesOf(start).some(has);
const keepsState = (start: object | null): boolean => someClass(start, (found) => found.keepsStateByIdentity);

/** Private fields, WeakMap entries and internal slots belong to the original, and a view cannot reach them. */
function routeByState({ holder }: Method, facts: Facts, lowest: object | null): Route | undefined {
  if (facts.privateUse.hasNames) return ROUTES.private;
  if (facts.privateUse.isKeyedByThis || usesStoreOf(holder, facts)) return ROUTES.keyed;
  if (facts.thisUse.isPassed && (keepsState(holder) || usesCompiledStatic(facts, holder))) return ROUTES.passes;
  if ((facts.thisUse.isForwarded || facts.kind === 'unknown') && keepsState(lowest)) return ROUTES.forwards;
  return facts.keyUse.onSuper.has('') && keepsState(holder) ? ROUTES.inherits : undefined;
}

/** Whether a method reaches, by one `super` after another, a member that must run on the original. */
function inheritsNeedOfState(start: Method, lowest: object | null): boolean {
  const reached = new Map([[start.fn, start]]);
  for (const method of reached.values()) {
    if (method.key === 'constructor' || isClass(method.fn)) continue;
    const facts = decisiveCodeOf(method);
    if (method !== start && needsState(method, facts, lowest)) return true;
    for (const name of facts.keyUse.onSuper) {
      for (const above of methodsOf(prototypeOf(method.holder), name)) reached.set(above.fn, above);
    }
  }
  return false;
}

function needsState(method: Method, facts: Facts, lowest: object | null): boolean {
  if (facts.kind === 'native') return !isGeneric(method.fn, method.key, method.holder);
  return facts === NO_SOURCE || routeByState(method, facts, lowest) !== undefined;
}

/**
 * Whether code uses a WeakMap or WeakSet that its class's constructor puts `this` in, whatever it looks up there. The
 * reader cannot tell that `get(store, this.self())` looks up `this`.
 */
function usesStoreOf(holder: object, { privateUse }: Facts): boolean {
  if (privateUse.otherHelpers.size === 0) return false;
  return someClass(holder, ({ registries }) => [...privateUse.otherHelpers].some((name) => registries.has(name)));
}

/** A view is not `===` its original, and must not be left in shared state. */
function routeByIdentity(facts: Facts, lowest: object | null): Route | undefined {
  if (facts.thisUse.isCompared) return ROUTES.compares;
  if (keepsThis(facts, lowest)) return ROUTES.stores;
  const runsListeners = facts.thisUse.isForwarded || facts.thisUse.isPassed;
  if (runsListeners && sharesInstances(lowest) && passesOnKeeper(lowest)) return ROUTES.stores;
  if ([...facts.keyUse.assigned].some((key) => isInheritedMethod(lowest, key))) return ROUTES.replaces;
  const isLookedUp = facts.thisUse.reachesOtherCode && someClass(lowest, (found) => found.opensStateToOthers);
  if (isLookedUp) return ROUTES.escapes;
  return facts.thisUse.isGivenToField && sharesInstances(lowest) ? ROUTES.givesToHolder : undefined;
}

function routeByHolders(facts: Facts, lowest: object | null): Route | undefined {
  const runsOtherCode =
    facts.execution.callsOthers || facts.valueUse.asObjects.size > 0 || facts.keyUse.onSuper.size > 0;
  return (runsOtherCode || facts.kind === 'unknown') && sharesInstances(lowest) ? ROUTES.callsHolder : undefined;
}

/**
 * A method's code, and that which it runs on `this` without asking the view for it: by `super`, by
 * `Base.prototype.m.call(this)`, or as a decorator does the method that it replaced.
 */
function codeRunOnThis(start: Method, lowest: object | null): Facts[] {
  const methods = new Map([[start.fn, start]]);
  const code: Facts[] = [];
  for (const method of methods.values()) {
    const { holder } = method;
    const facts = decisiveCodeOf(method);
    const decorated = facts.thisUse.isForwarded ? declarationOf(method) : undefined;
    for (const one of decorated === undefined ? [facts] : [facts, decorated]) {
      code.push(one);
      const inherited = [...one.keyUse.onSuper].flatMap((name) => methodsOf(prototypeOf(holder), name));
      const borrowed = [...one.thisUse.forwardedTo].flatMap((name) =>
        chainOf(lowest).flatMap((link) => methodsOf(link, name)),
      );
      for (const next of [...inherited, ...borrowed]) methods.set(next.fn, next);
    }
  }
  return code;
}

function isInheritedMethod(lowest: object | null, key: Key): boolean {
  const property = findProperty(lowest, key);
  if (property === undefined || isRootPrototype(property.holder)) return false;
  const isOwnField = property.holder === lowest && classOf(property.holder) === undefined;
  return isFunction(property.descriptor.value) && !isOwnField;
}

/** A function in an array, or exported by a module, is a plain value and not a method. */
export function isItem(holder: object, key: Key): boolean {
  if (Array.isArray(holder)) return typeof key === 'string' && Number.isInteger(+key);
  return prototypeOf(holder) === null && Reflect.get(holder, Symbol.toStringTag) === 'Module';
}

/** A compiled private static is set up outside its class. The one trace left is a call with `this` and the store. */
function usesCompiledStatic({ thisUse }: Facts, holder: object): boolean {
  return isFunction(holder) && [...thisUse.escapes].some((store) => store !== '');
}
