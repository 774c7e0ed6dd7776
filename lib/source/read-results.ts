import type { AnyNode } from 'acorn';
import type { Facts } from './facts.js';
import { CHAINING, FORWARDING, dropsCallback } from './names.js';
import { type Call, type Code, isStoreCall, literalAround } from './syntax/code.js';
import { Holders } from './syntax/holders.js';
import { isFunctionNode } from './syntax/parse.js';
import { rootOf } from './syntax/tree.js';

/** Each parameter costs a pass over the function, and a callback is rarely a later one. */
const MAX_PARAMETERS = 6;

/** Notes what a function returns, and what it does with the caller's callbacks. */
export function readResults(code: Code, holders: Holders, identified: AnyNode[], facts: Facts): void {
  readResult(code, holders, identified, facts);
  const { root } = code.tree;
  const parameters = isFunctionNode(root) ? root.params.slice(0, MAX_PARAMETERS) : [];
  for (const [index, parameter] of parameters.entries()) {
    const aliases = code.flow.from([parameter]);
    if (identified.some((node) => aliases.has(node))) facts.callbackUse.identified.add(index);
    else readCallback(code, holders, aliases, index, facts);
  }
}

function readResult(code: Code, holders: Holders, identified: AnyNode[], facts: Facts): void {
  const results = code.resultsOf(code.tree.root);
  const origins = code.flow.into(results);
  const ownCalls = code.calls.filter(({ receiver }) => code.isSelf(receiver));
  const kept = code.flow.into([...identified, ...ownCalls.flatMap(({ args }) => args)]);
  const isGivenAway = (node: AnyNode): boolean => origins.has(node) && !kept.has(node);
  // A function without `this` may have the object in its closure.
  const over = code.selves.size === 0 && results.length > 0 ? new Holders(code, code.closures) : holders;
  const made = [...origins].filter((node) => code.isMaking(node) && isGivenAway(node));
  // `new Query(this).first` may be as good as the query.
  const takenFromMade = [...origins].filter((node) => isGivenAway(node) && code.isMaking(rootOf(node)));
  facts.returned.holdsThis = over.mayHold(takenFromMade);
  const makesPromise = (call: Call): boolean => call.constructs || code.isGeneric(call) || CHAINING.has(call.name);
  const callResults = new Set(code.calls.filter(makesPromise).map(({ node }) => node));
  const isAsync = 'async' in code.tree.root && code.tree.root.async;
  facts.returned.isAlwaysNew = isAsync || results.every((node) => callResults.has(node));
  facts.returned.isShared = !isAsync && results.some((node) => isShared(code, node));
  // A compiler's helper for a private field takes the field's store too.
  const isHelper = ({ args, name }: Call): boolean =>
    !FORWARDING.has(name) && !args.some((node) => code.closureName(node));
  const held = holders.within(made);
  facts.returned.isFromHelper = holders.builders.some((call) => held.has(call.node) && isHelper(call));
  for (const { node, name } of ownCalls) if (isGivenAway(node)) facts.returned.fromMembers.add(name);
}

/** Whether a result is anything but a literal, or the result of a call that nothing else gets. */
function isShared(code: Code, result: AnyNode): boolean {
  const isUsed = (node: AnyNode): boolean => {
    const parent = code.tree.parentOf(node);
    const isStored = parent?.type === 'AssignmentExpression' && parent.left.type === 'MemberExpression';
    return isStored || parent?.type === 'MemberExpression' || !!(code.callGiven(node) ?? literalAround(code, node));
  };
  return code.flow.originsOf(result).some((origin) => {
    const call = code.callAt(origin);
    if (call === undefined) return origin.type !== 'Literal' && origin.type !== 'UnaryExpression';
    return isStoreCall(call) || [...code.flow.from([origin])].some(isUsed);
  });
}

function readCallback(code: Code, holders: Holders, aliases: Set<AnyNode>, index: number, facts: Facts): void {
  const isAlias = (node: AnyNode | undefined): boolean => node !== undefined && aliases.has(node);
  const calling = code.calls.filter(({ callee, receiver, name }) => isAlias(FORWARDING.has(name) ? receiver : callee));
  const given = code.calls.filter(({ args }) => args.some(isAlias));
  const isCallback = calling.length > 0 || given.length > 0;
  if (isCallback && !given.some(({ root }) => root.type === 'Super')) facts.callbackUse.all.add(index);
  const getsThis = calling.some(({ args }) => holders.mayHold(args));
  if (getsThis && given.every(({ name }) => dropsCallback(name))) facts.callbackUse.givenThis.add(index);
  if (given.length > 0 && given.every(({ receiver }) => code.isSelf(receiver))) facts.callbackUse.passedOn.add(index);
}
