import { type Fn, type Key, prototypeOf } from '../objects.js';
import { classesOf } from '../source/classes.js';
import type { Facts } from '../source/facts.js';
import { factsOf, sourceOf } from '../source/functions.js';
import { type Method, methodsOf } from './route.js';

/** The original as routing sees it: the functions behind each of its keys. */
export type MethodsByKey = (key: Key) => Method[];

/**
 * Whether a member, run on the original, could use one of the keys: itself, through the members
 * that it uses, or through code that is out of sight and is given `this`.
 */
export function mayUse(start: Method, keys: readonly Key[], methodsByKey: MethodsByKey): boolean {
  const seen = new Set<Facts>();

  function fromMethod({ fn, holder }: Method): boolean {
    const facts = factsOf(fn);
    if (facts.kind !== 'unknown') return fromFacts(facts, holder);
    const targets = boundTargets({ fn, holder });
    return targets.length > 0 ? targets.some(fromMethod) : keys.some((key) => key in holder);
  }

  function fromFacts(facts: Facts, holder: object): boolean {
    if (seen.has(facts)) return false;
    seen.add(facts);
    const classes = classesOf(holder);
    const fromPrivate = (name: string): boolean => {
      const code = classes.flatMap(({ privates }) => privates.get(name) ?? []);
      const callsUnseenCode = facts.called.has(name) && !classes.some(({ privateMethods }) => privateMethods.has(name));
      return callsUnseenCode || code.some((member) => fromFacts(member, holder));
    };
    const fromKey = (key: string): boolean => keys.includes(key) || methodsByKey(key).some(fromMethod);
    return (
      facts.computesKeys ||
      [...facts.escapes].some((name) => !classes.some(({ stores }) => stores.has(name))) ||
      [...facts.reads].some((name) => (name.startsWith('#') ? fromPrivate(name) : fromKey(name))) ||
      [...facts.closureReads].some(fromKey) ||
      [...facts.superReads].some((name) => methodsOf(prototypeOf(holder), name).some(fromMethod))
    );
  }

  return keys.length > 0 && fromMethod(start);
}

/** The method that a bound function was made from. The language names it after its target. */
function boundTargets({ fn, holder }: Omit<Method, 'key'>): Method[] {
  return methodsOf(prototypeOf(holder), String(fn.name).replace('bound ', '')).filter((method) => method.fn !== fn);
}

/** Whether a function that a member returned was made in it, over its `this`, and so is more of that member's code. */
export function isClosureOf(method: Method, result: Fn): boolean {
  const { kind, usesThis, usesClosure } = factsOf(result);
  return [method, ...(factsOf(method.fn).kind === 'unknown' ? boundTargets(method) : [])].some(({ fn }) =>
    kind === 'unknown'
      ? factsOf(fn).forwardsThis && factsOf(fn).mentions.has('bind')
      : (kind === 'arrow' ? usesThis || usesClosure : usesClosure) && sourceOf(fn).includes(sourceOf(result)),
  );
}

/** Whether a member can reach no override of any view: it is native, or only reads and writes private fields. */
export function isSelfContained({ fn, holder }: Method): boolean {
  const facts = factsOf(fn);
  if (facts.kind === 'native') return true;
  if (
    facts.kind === 'unknown' ||
    facts.calls ||
    facts.waits ||
    facts.defers ||
    facts.computesKeys ||
    facts.foreignPrivate
  )
    return false;
  const classes = classesOf(holder);
  const isField = (name: string): boolean =>
    name.startsWith('#') &&
    classes.every(({ privates }) => (privates.get(name) ?? []).every(({ usesThis }) => !usesThis));
  return facts.escapes.size + facts.superReads.size + facts.closureReads.size === 0 && [...facts.reads].every(isField);
}
