import { type Key, type Property, findProperty, prototypeOf } from '../objects.js';
import { classesOf } from '../source/classes.js';
import type { Facts } from '../source/facts.js';
import { factsOf } from '../source/functions.js';
import { ITERATING } from '../source/names.js';
import { type Method, handsOut, methodsIn, methodsOf } from './route.js';

/** The original as routing sees it: the property behind each of its keys. */
export type Lookup = (key: Key) => Property | undefined;

/** Which of the keys that a function uses are followed further. */
type Follow = (facts: Facts) => Iterable<string>;

const everyKey: Follow = ({ reads, closureReads }) => (closureReads.size === 0 ? reads : [...reads, ...closureReads]);

/** Whether a test holds for a method's code, or for that of any member which it uses, and so on. */
function someCode(
  start: Method,
  lookup: Lookup,
  test: (facts: Facts, holder: object) => boolean,
  follow = everyKey,
): boolean {
  const seen = new Set<Facts>();

  function fromMethod(method: Method): boolean {
    const facts = factsOf(method.fn);
    const targets = facts.kind === 'unknown' ? boundTargets(method) : [];
    return targets.length > 0 ? targets.some(fromMethod) : fromCode(facts, method.holder);
  }

  function fromCode(facts: Facts, holder: object): boolean {
    if (seen.has(facts)) return false;
    seen.add(facts);
    if (test(facts, holder)) return true;
    for (const key of follow(facts)) if (fromKey(key, holder)) return true;
    for (const key of facts.superReads) if (methodsOf(prototypeOf(holder), key).some(fromMethod)) return true;
    return false;
  }

  function fromKey(key: string, holder: object): boolean {
    if (!key.startsWith('#')) return methodsIn(lookup(key), key).some(fromMethod);
    return classesOf(holder).some(({ privates }) => privates.get(key)?.some((code) => fromCode(code, holder)));
  }

  return fromMethod(start);
}

/** The method that a bound function was made from. The language names it after its target. */
function boundTargets({ fn, holder }: Method): Method[] {
  const targets = methodsOf(prototypeOf(holder), String(fn.name).replace('bound ', ''));
  return targets.filter((method) => method.fn !== fn);
}

/** Whether code that cannot be seen may get `this` from this code, or may be tied to it already. */
function losesSightOfThis(facts: Facts, holder: object): boolean {
  if (facts.computesKeys) return true;
  if (facts.escapes.size === 0 && !facts.usesPrivate) return false;
  const isStore = (name: string): boolean => classesOf(holder).some(({ stores }) => stores.has(name));
  const isPrivateField = (name: string): boolean =>
    name.startsWith('#') && !classesOf(holder).some(({ privateMethods }) => privateMethods.has(name));
  return ![...facts.escapes].every(isStore) || [...facts.called].some(isPrivateField);
}

/**
 * Whether a method, run on the original, could use one of the keys: itself, through the members
 * that it uses, or through code that is out of sight and is given `this`.
 */
export function mayUse(start: Method, keys: readonly Key[], lookup: Lookup): boolean {
  const usesKey = (facts: Facts, holder: object): boolean => {
    if (facts.kind === 'unknown') return keys.some((key) => key in holder);
    return [...everyKey(facts)].some((key) => keys.includes(key)) || losesSightOfThis(facts, holder);
  };
  return keys.length > 0 && someCode(start, lookup, usesKey);
}

/** All the keys that a method can use, where it runs no code but that of the original's own members. */
export function allKeysUsed(start: Method, lookup: Lookup, isHandedOut: boolean): Set<Key> | undefined {
  const keys = new Set<Key>();
  const isOpenEnded = (facts: Facts, holder: object): boolean => {
    const hasSource = facts.kind !== 'unknown' && facts.kind !== 'native';
    if (!hasSource || facts.callsOthers || facts.usesClosure) return true;
    // A child can run code without a call: in a getter, or as it is converted.
    if ((isHandedOut && facts.objectFields.size > 0) || losesSightOfThis(facts, holder)) return true;
    for (const key of facts.called) if (lookup(key)?.descriptor.get !== undefined) return true;
    for (const key of everyKey(facts)) keys.add(key);
    return false;
  };
  return someCode(start, lookup, isOpenEnded) ? undefined : keys;
}

/** The code of a method and of the private members that it uses, which no view is asked for. */
export function ownCodeOf(start: Method): Facts[] {
  const code: Facts[] = [];
  const collect = (facts: Facts): boolean => code.push(facts) === 0;
  someCode(start, () => undefined, collect);
  return code;
}

/** Whether a test holds for a method's code, or for that of a member whose result it passes on. */
export function someCodeBehindResult(start: Method, lookup: Lookup, test: (facts: Facts) => boolean): boolean {
  return someCode(start, lookup, test, (facts) => facts.returnsFrom);
}

/** The places of the arguments that are callbacks which a method may give `this`. */
export function callbacksGivenThis(start: Method): number[] {
  if (ITERATING.has(String(start.key))) return [0];
  const { callbacksGivenThis, callbacksPassedOn } = factsOf(start.fn);
  const givesThis = (facts: Facts): boolean => facts.callbacksGivenThis.size > 0;
  const isGivenFurtherOn =
    callbacksPassedOn.size > 0 &&
    someCode(
      start,
      (key) => findProperty(start.holder, key),
      givesThis,
      ({ called }) => called,
    );
  return [...new Set([...callbacksGivenThis, ...(isGivenFurtherOn ? callbacksPassedOn : [])])];
}

/** Whether a method, or a member that it uses, gives `this` to other code, which may build something over it. */
export function letsThisOut(start: Method, lookup: Lookup): boolean {
  return someCode(start, lookup, (facts) => facts.letsThisOut);
}

/** Whether a method can use no override of any view: it is native, or only reads and writes private fields. */
export function isSelfContained({ fn, holder }: Method): boolean {
  const facts = factsOf(fn);
  if (facts.kind === 'native') return true;
  const runsMoreCode = facts.kind === 'unknown' || facts.calls || facts.waits || facts.defers;
  const usesOtherObjects = facts.foreignPrivate || facts.comparesThis || facts.usesClosure;
  const usesUnnamedKeys = facts.computesKeys || facts.escapes.size + facts.superReads.size > 0;
  if (runsMoreCode || usesOtherObjects || usesUnnamedKeys) return false;
  if (facts.objectFields.size > 0 && handsOut(holder)) return false;
  const classes = classesOf(holder);
  const isPrivateData = (name: string): boolean =>
    name.startsWith('#') &&
    classes.every(({ privates }) => (privates.get(name) ?? []).every(({ usesThis }) => !usesThis));
  return [...facts.reads].every(isPrivateData);
}
