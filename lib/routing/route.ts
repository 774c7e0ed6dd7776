import {
  type Fn,
  type Key,
  type Property,
  chainOf,
  classOf,
  findProperty,
  functionsOf,
  isFunction,
  isRootPrototype,
  prototypeOf,
} from '../objects.js';
import { type ClassFacts, classesOf } from '../source/classes.js';
import type { Facts } from '../source/facts.js';
import { factsOf } from '../source/functions.js';
import { isClass, isGeneric } from '../source/natives.js';

/** A method, getter or setter, and the object of the original's chain that holds it. */
export interface Method {
  fn: Fn;
  key: Key;
  holder: object;
}

/** Where a method runs, and why. One without a route runs on the view, as the very same function. */
export interface Route {
  place: 'original' | 'original, where it can be lent' | 'view, with a loan open';
  why: string;
}

const must = (why: string): Route => ({ place: 'original', why });
const should = (why: string): Route => ({ place: 'original, where it can be lent', why });
const beside = (why: string): Route => ({ place: 'view, with a loan open', why });

/** Every route, by what it is due to. */
export const ROUTES = {
  forced: must('runOn says so'),
  exclusive: must('the loan is exclusive'),
  native: must('it is native and needs internal slots'),
  private: must('it uses a private name'),
  keyed: must('it looks state up by this'),
  passes: must('it passes this on, and its class keeps state by identity'),
  forwards: must('it runs another function on this, and its class keeps state by identity'),
  inherits: must('it reaches, through super, a member that needs the original'),
  unknown: must('it is a bound function, or its source cannot be read'),
  arrow: must('it is an arrow function that uses this'),
  closure: must('it may reach the original through its closure'),
  handsOnTied: must('it hands on a function that is tied to the original'),
  compares: should('it compares this, or looks for it in a collection'),
  stores: should('it stores this, or something built over it'),
  replaces: should('it replaces a method of its own'),
  escapes: should('it lets this out, and other code can look state up by it'),
  givesToHolder: should('it gives this to an object that holds the original'),
  identifies: should('it compares or hands on a function that the view shows wrapped'),
  callsHolder: beside('it calls other code, which may hold the original'),
};

/** The route of a member of a class. `lowest` starts the chain that holds it. */
export function routeOf(method: Method, lowest: object | null): Route | undefined {
  if (method.key === 'constructor' || isClass(method.fn)) return undefined;
  const facts = decisiveCodeOf(method);
  if (facts.kind === 'native') return isGeneric(method.fn, method.key, method.holder) ? undefined : ROUTES.native;
  const byState = routeByState(method, facts, lowest);
  if (byState !== undefined) return byState;
  const byIdentity = codeRunOnThis(method, lowest).map((code) => routeByIdentity(code, lowest));
  return byIdentity.find(Boolean) ?? routeByHolders(facts, lowest);
}

/** The code that a class declares for a method which a decorator has replaced. */
function declarationOf({ key, holder }: Method): Facts | undefined {
  return classOf(holder) === undefined ? undefined : classesOf(holder)[0]?.decorated.get(key);
}

/** A decorator that only gives `this` to a helper, for that to run the method on, needs what the method needs. */
function decisiveCodeOf(method: Method): Facts {
  const facts = factsOf(method.fn);
  const onlyPassesThis = facts.passesThis && !facts.keysByThis && !facts.usesPrivate && !facts.forwardsThis;
  return (onlyPassesThis ? declarationOf(method) : undefined) ?? facts;
}

/** The same for a function in one of the original's own keys, which may also be tied to the original by its closure. */
export function routeOfOwn(method: Method): Route | undefined {
  const { fn, key, holder } = method;
  if (isItem(holder, key) || isClass(fn)) return undefined;
  const { kind, usesThis, usesOwnThis, usesClosure, closureReads, forwardsThis } = factsOf(fn);
  if (kind === 'unknown' || wrapsUnknown(fn)) return ROUTES.unknown;
  if (kind === 'arrow' && usesThis) return ROUTES.arrow;
  if (usesOwnThis ? [...closureReads].some((name) => name in holder) : usesClosure) return ROUTES.closure;
  // What a wrapper such as `once` forwards to may be an arrow function of the original.
  return routeOf(method, holder) ?? (forwardsThis && usesClosure ? ROUTES.callsHolder : undefined);
}

/** A wrapper may give the source of what it wraps as its own. Where that has none, it is bound. */
function wrapsUnknown(fn: Fn): boolean {
  return factsOf(fn).passesThis && Object.hasOwn(fn, 'toString') && fn.toString().includes('[native code]');
}

const someClass = (start: object | null, has: (found: ClassFacts) => boolean): boolean => classesOf(start).some(has);
const keepsState = (start: object | null): boolean => someClass(start, (found) => found.keepsStateByIdentity);

/** Whether the classes of a chain leave their instances with other code for keeps. */
export const handsOut = (start: object | null): boolean => someClass(start, (found) => found.handsOut);

/** State that is kept by identity is out of a view's reach. */
function routeByState({ holder }: Method, facts: Facts, lowest: object | null): Route | undefined {
  if (facts.usesPrivate) return ROUTES.private;
  if (facts.keysByThis) return ROUTES.keyed;
  if (facts.passesThis && (keepsState(holder) || usesCompiledStatic(facts, holder))) return ROUTES.passes;
  if ((facts.forwardsThis || facts.kind === 'unknown') && keepsState(lowest)) return ROUTES.forwards;
  const needsOriginal = (name: string): boolean =>
    name === ''
      ? keepsState(holder)
      : methodsOf(prototypeOf(holder), name).some((above) => routeOf(above, lowest)?.place === 'original');
  return [...facts.superReads].some(needsOriginal) ? ROUTES.inherits : undefined;
}

/** A view is not `===` its original, and must not be left in shared state. */
function routeByIdentity(facts: Facts, lowest: object | null): Route | undefined {
  if (facts.comparesThis) return ROUTES.compares;
  if (facts.storesThis) return ROUTES.stores;
  if ([...facts.assigns].some((key) => isInheritedMethod(lowest, key))) return ROUTES.replaces;
  const isSought = facts.letsThisOut && someClass(lowest, (found) => found.opensStateToOthers);
  if (isSought) return ROUTES.escapes;
  return facts.givesThisTo.size > 0 && handsOut(lowest) ? ROUTES.givesToHolder : undefined;
}

function routeByHolders(facts: Facts, lowest: object | null): Route | undefined {
  const runsOtherCode = facts.callsOthers || facts.objectFields.size > 0 || facts.superReads.size > 0;
  return (runsOtherCode || facts.kind === 'unknown') && handsOut(lowest) ? ROUTES.callsHolder : undefined;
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
    const decorated = facts.forwardsThis ? declarationOf(method) : undefined;
    for (const part of decorated === undefined ? [facts] : [facts, decorated]) {
      code.push(part);
      const inherited = [...part.superReads].flatMap((name) => methodsOf(prototypeOf(holder), name));
      const borrowed = [...part.borrowed].flatMap((name) => chainOf(lowest).flatMap((link) => methodsOf(link, name)));
      for (const next of [...inherited, ...borrowed]) methods.set(next.fn, next);
    }
  }
  return code;
}

function isInheritedMethod(lowest: object | null, key: Key): boolean {
  const property = findProperty(lowest, key);
  if (property === undefined || isRootPrototype(property.holder)) return false;
  return (
    isFunction(property.descriptor.value) && (property.holder !== lowest || classOf(property.holder) !== undefined)
  );
}

/** An array's elements and a module's exports are values that it carries, not its members. */
export function isItem(holder: object, key: Key): boolean {
  if (Array.isArray(holder)) return typeof key === 'string' && Number.isInteger(+key);
  return prototypeOf(holder) === null && Reflect.get(holder, Symbol.toStringTag) === 'Module';
}

/** A compiled private static is set up outside its class. The one trace left is a call with `this` and the store. */
function usesCompiledStatic({ escapes }: Facts, holder: object): boolean {
  return isFunction(holder) && [...escapes].some((store) => store !== '');
}

/** The method, or the getter and setter, that a key leads to along a chain. */
export function methodsOf(start: object | null, key: Key): Method[] {
  return methodsIn(findProperty(start, key), key);
}

/** The method, or the getter and setter, of a property. */
export function methodsIn(property: Property | undefined, key: Key): Method[] {
  if (property === undefined) return [];
  const { holder, descriptor } = property;
  return functionsOf(descriptor).map((fn) => ({ fn, key, holder }));
}
