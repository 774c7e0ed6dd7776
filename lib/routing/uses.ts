import type { View } from '../contract/level.js';
import { type Method, type Property, findProperty, methodsIn, methodsOf, prototypeOf } from '../objects/prototypes.js';
import { cached } from '../objects/tables.js';
import type { Fn, Key } from '../objects/values.js';
import { classesOf, isStore } from '../source/classes.js';
import type { Facts } from '../source/facts.js';
import { NO_SOURCE, factsOf } from '../source/functions.js';
import { ITERATING } from '../source/names.js';
import { sharesInstances } from './kept.js';

/** The original as routing sees it: the property behind each of its keys. */
export type Lookup = (key: Key) => Property | undefined;

/** Which of the keys that a function uses are followed further. */
type Follow = (facts: Facts) => Iterable<string>;

const everyKey: Follow = ({ keyUse, closureUse }) =>
  closureUse.keys.size === 0 ? keyUse.onThis : [...keyUse.onThis, ...closureUse.keys];

/** Whether a test holds for a method's code, or for that of any member which it uses, and so on. */
export function someCodeReached(
  start: Method,
  lookup: Lookup,
  test: (facts: Facts, holder: object) => boolean,
  follow = everyKey,
): boolean {
  // The Map grows while it is read, so a long chain of calls costs no stack.
  const reached = new Map<Facts, object>();
  const addCode = (facts: Facts, holder: object): unknown => reached.has(facts) || reached.set(facts, holder);

  function addMethod(method: Method): void {
    const facts = factsOf(method.fn);
    const targets = facts.kind === 'unknown' && facts !== NO_SOURCE ? boundTargets(method) : [];
    if (targets.length === 0) addCode(facts, method.holder);
    else targets.forEach(addMethod);
  }

  function addKey(key: string, holder: object): void {
    if (!key.startsWith('#')) return methodsIn(lookup(key), key).forEach(addMethod);
    for (const found of classesOf(holder)) for (const code of found.codeBehind(key)) addCode(code, holder);
  }

  addMethod(start);
  for (const [facts, holder] of reached) {
    if (test(facts, holder)) return true;
    for (const key of follow(facts)) addKey(key, holder);
    for (const key of facts.keyUse.onSuper) methodsOf(prototypeOf(holder), key).forEach(addMethod);
  }
  return false;
}

const targetNames = new WeakMap<Fn, string>();

/** The method that a bound function was made from. The language names it after its target. */
function boundTargets({ fn, holder }: Method): Method[] {
  const targets = methodsOf(
    prototypeOf(holder),
    cached(targetNames, fn, () => String(fn.name).replace('bound ', '')),
  );
  return targets.filter((method) => method.fn !== fn);
}

/** Whether this code may run code that the reader cannot follow: `this[key]`, `helper(this)`, `this.#callback()`. */
function runsUnknownCode(facts: Facts, holder: object): boolean {
  if (facts.keyUse.isComputed) return true;
  const isPrivateField = (name: string): boolean =>
    name.startsWith('#') && !classesOf(holder).some(({ privateMethods }) => privateMethods.has(name));
  const letsThisOut = [...facts.thisUse.escapes].some((name) => !isStore(name, holder));
  return letsThisOut || [...facts.keyUse.called].some(isPrivateField);
}

/**
 * Whether a method, run on the original, could use one of the keys: itself, through the members
 * that it uses, or through code that the reader cannot follow and that is given `this`.
 */
export function mayUse(start: Method, keys: readonly Key[], lookup: Lookup): boolean {
  const usesKey = (facts: Facts, holder: object): boolean => {
    if (facts.kind === 'unknown') return facts === NO_SOURCE || keys.some((key) => key in holder);
    return [...everyKey(facts)].some((key) => keys.includes(key)) || runsUnknownCode(facts, holder);
  };
  return keys.length > 0 && someCodeReached(start, lookup, usesKey);
}

/** All the keys that a method can use. Undefined if it may run any code other than the original's own members. */
export function allKeysUsed(start: Method, lookup: Lookup, isShared: boolean): Set<Key> | undefined {
  const keys = new Set<Key>();
  const isOpenEnded = (facts: Facts, holder: object): boolean => {
    const hasSource = facts.kind !== 'unknown' && facts.kind !== 'native';
    if (!hasSource || facts.execution.callsOthers || facts.closureUse.asObject) return true;
    // A child can run code without a call: in a getter, or as it is converted.
    if ((isShared && facts.valueUse.asObjects.size > 0) || runsUnknownCode(facts, holder)) return true;
    for (const key of facts.keyUse.called) if (lookup(key)?.descriptor.get !== undefined) return true;
    for (const key of everyKey(facts)) keys.add(key);
    return false;
  };
  return someCodeReached(start, lookup, isOpenEnded) ? undefined : keys;
}

/** The code of a method, of the private members that it uses, and of the others that `lookup` finds. */
export function codeReached(start: Method, lookup: Lookup = () => undefined): Facts[] {
  const code: Facts[] = [];
  const collect = (facts: Facts): boolean => code.push(facts) === 0;
  someCodeReached(start, lookup, collect);
  return code;
}

/** Whether a test holds for a method's code, or for that of a member whose result it passes on. */
export function someCodeBehindResult(start: Method, lookup: Lookup, test: (facts: Facts) => boolean): boolean {
  return someCodeReached(start, lookup, test, (facts) => facts.returned.fromMembers);
}

/** The positions of the callbacks that a method may give `this`, as `forEach` gives its collection. */
export function callbacksGivenThis(start: Method): number[] {
  if (ITERATING.has(String(start.key))) return [0];
  const { callbackUse } = factsOf(start.fn);
  const givesThis = (facts: Facts): boolean => facts.callbackUse.givenThis.size > 0;
  const isGivenFurtherOn =
    callbackUse.passedOn.size > 0 &&
    someCodeReached(
      start,
      (key) => findProperty(start.holder, key),
      givesThis,
      ({ keyUse }) => keyUse.called,
    );
  return [...new Set([...callbackUse.givenThis, ...(isGivenFurtherOn ? callbackUse.passedOn : [])])];
}

/** Whether a method, or a member that it uses, gives `this` to other code, which may return it in a result. */
export function givesThisAway(start: Method, lookup: Lookup): boolean {
  return someCodeReached(start, lookup, (facts) => facts.thisUse.reachesOtherCode);
}

/** Whether a method can use no override of any view: it is native, or only reads and writes private fields. */
export function isSelfContained({ fn, holder }: Method): boolean {
  const facts = factsOf(fn);
  if (facts.kind === 'native') return true;
  const { callsOthers, isAsync, runsLater } = facts.execution;
  const runsMoreCode = facts.kind === 'unknown' || callsOthers || facts.keyUse.called.size > 0 || isAsync || runsLater;
  const usesOtherObjects = facts.privateUse.onOtherObjects || facts.thisUse.isCompared || facts.closureUse.asObject;
  const usesUnnamedKeys = facts.keyUse.isComputed || facts.thisUse.escapes.size + facts.keyUse.onSuper.size > 0;
  if (runsMoreCode || usesOtherObjects || usesUnnamedKeys) return false;
  if (facts.valueUse.asObjects.size > 0 && sharesInstances(holder)) return false;
  const classes = classesOf(holder);
  const isPrivateData = (name: string): boolean =>
    name.startsWith('#') && classes.every((found) => found.codeBehind(name).every(ignoresThis));
  return [...facts.keyUse.onThis].every(isPrivateData);
}

const ignoresThis = (facts: Facts): boolean => facts !== NO_SOURCE && !facts.thisUse.isUsed;

/** The properties of a view's original, as they are without loans. */
export function lookupIn({ original }: View): Lookup {
  return (key) => findProperty(original, key);
}
