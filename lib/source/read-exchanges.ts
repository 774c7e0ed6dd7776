import type { AnyNode } from 'acorn';
import type { Facts } from './facts.js';
import { FORWARDING, dropsCallback } from './names.js';
import { type Built, builtOver } from './syntax/built.js';
import type { Call, Code } from './syntax/code.js';
import { isFunctionNode } from './syntax/parse.js';

/** Callbacks come early, and each parameter costs a pass over the function. */
const MOST_PARAMETERS = 6;

/** Notes what a function gives back to its caller, and what it does with the caller's callbacks. */
export function readExchanges(code: Code, built: Built, identified: AnyNode[], facts: Facts): void {
  readResult(code, built, identified, facts);
  const { root } = code.tree;
  const parameters = isFunctionNode(root) ? root.params.slice(0, MOST_PARAMETERS) : [];
  for (const [index, parameter] of parameters.entries()) {
    const aliases = code.flow.from([parameter]);
    if (!identified.some((node) => aliases.has(node))) readCallback(code, built, aliases, index, facts);
  }
}

function readResult(code: Code, built: Built, identified: AnyNode[], facts: Facts): void {
  const results = code.tree.nodes.filter((node) => code.functionReturning(node) === code.tree.root);
  const origins = code.flow.into(results);
  const ownCalls = code.calls.filter(({ receiver }) => code.isSelf(receiver));
  const kept = code.flow.into([...identified, ...ownCalls.flatMap(({ args }) => args)]);
  const isGivenAway = (node: AnyNode): boolean => origins.has(node) && !kept.has(node);
  // A function without `this` may have the object in its closure.
  const { surely, perhaps } = code.selves.size === 0 && results.length > 0 ? builtOver(code, code.closures) : built;
  const isBuilt = (node: AnyNode): boolean => surely.has(node) || node.type !== 'CallExpression';
  const made = [...perhaps].filter((node) => code.isMaking(node) && isBuilt(node));
  facts.returnsBuilt = made.some(isGivenAway) || ownersOfThis(code).some(isGivenAway);
  const callResults = new Set(code.calls.filter(({ name }) => name !== 'get').map(({ node }) => node));
  const isAsync = 'async' in code.tree.root && code.tree.root.async;
  facts.returnsOnlyNew = isAsync || results.every((node) => callResults.has(node));
  // A compiler's helper for a private field takes the field's store too.
  const isHelper = ({ args, name }: Call): boolean =>
    !FORWARDING.has(name) && !args.some((node) => code.closureName(node));
  facts.returnsHelperResult = code.calls.some(
    (call) => built.perhaps.has(call.node) && isGivenAway(call.node) && isHelper(call),
  );
  for (const { node, name } of ownCalls) if (isGivenAway(node)) facts.returnsFrom.add(name);
}

/** Where the objects come from that get `this` as a property, as `query` does in `query.source = this`. */
function ownersOfThis(code: Code): AnyNode[] {
  const givingThis = code.tree.all('AssignmentExpression').filter(({ right }) => code.selves.has(right));
  const owners = givingThis.flatMap(({ left }) => (left.type === 'MemberExpression' ? [left.object] : []));
  return [...code.flow.into(owners)].filter((node) => code.isMaking(node));
}

function readCallback(code: Code, built: Built, aliases: Set<AnyNode>, index: number, facts: Facts): void {
  const isAlias = (node: AnyNode | undefined): boolean => node !== undefined && aliases.has(node);
  const calling = code.calls.filter(({ callee, receiver, name }) => isAlias(FORWARDING.has(name) ? receiver : callee));
  const given = code.calls.filter(({ args }) => args.some(isAlias));
  const isCallback = calling.length > 0 || given.length > 0;
  if (isCallback && !given.some(({ root }) => root.type === 'Super')) facts.callbacks.add(index);
  const getsThis = calling.some(({ args }) => args.some((node) => code.selves.has(node) || built.surely.has(node)));
  if (getsThis && given.every(({ name }) => dropsCallback(name))) facts.callbacksGivenThis.add(index);
  if (given.length > 0 && given.every(({ receiver }) => code.isSelf(receiver))) facts.callbacksPassedOn.add(index);
}
