import { type Fn, type Key, type Property, findProperty, functionsOf, isFunction, prototypeOf } from '../objects.js';
import { classesOf } from '../source/classes.js';
import type { Facts } from '../source/facts.js';
import { factsOf } from '../source/functions.js';
import { isClass, isGeneric } from '../source/natives.js';

/** A method, getter or setter, and the object of the original's chain that holds it. */
export interface Method {
  fn: Fn;
  key: Key;
  holder: object;
}

/**
 * Why a member of a class must run on the original, or undefined where it can run on a view. `lowest` starts
 * the chain.
 */
export function whyOriginal(method: Method, lowest: object | null): string | undefined {
  const { fn, key, holder } = method;
  const facts = factsOf(fn);
  const keepsState = (start: object | null): boolean => classesOf(start).some((found) => found.keepsStateByIdentity);

  if (key === 'constructor' || isClass(fn)) return undefined;
  if (facts.kind === 'native') return isGeneric(fn, key, holder) ? undefined : 'it is native and needs internal slots';
  if (facts.usesPrivate) return 'it uses a private name';
  if (facts.keysByThis) return 'it looks state up by this';
  if (facts.passesThis && (keepsState(holder) || usesCompiledStatic(facts, holder))) {
    return 'it passes this on, and its class keeps state by identity';
  }
  if ((facts.forwardsThis || facts.kind === 'unknown') && keepsState(lowest)) {
    return 'it runs another function on this, and its class keeps state by identity';
  }
  for (const name of facts.superReads) {
    const needed =
      name === ''
        ? keepsState(holder)
        : methodsOf(prototypeOf(holder), name).some((above) => whyOriginal(above, lowest));
    if (needed) return 'it reaches, through super, a member that needs the original';
  }
  return undefined;
}

/** The same for a function in one of the original's own keys, which may also be tied to the original by its closure. */
export function whyOwnOriginal(method: Method): string | undefined {
  const { fn, key, holder } = method;
  const facts = factsOf(fn);

  if (isItem(holder, key) || isClass(fn)) return undefined;
  if (facts.kind === 'unknown') return 'it is a bound function';
  if (facts.kind === 'arrow' && facts.usesThis) return 'it is an arrow function that uses this';
  if (facts.usesThis ? [...facts.closureReads].some((name) => name in holder) : facts.usesClosure) {
    return 'it may reach the original through its closure';
  }
  return whyOriginal(method, holder);
}

/** An array's elements and a module's exports are values that it carries, not its members. */
function isItem(holder: object, key: Key): boolean {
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
export function methodsIn(member: Property | undefined, key: Key): Method[] {
  if (member === undefined) return [];
  const { holder, descriptor } = member;
  return functionsOf(descriptor).map((fn) => ({ fn, key, holder }));
}
