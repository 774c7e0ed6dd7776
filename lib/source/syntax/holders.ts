import type { AnyNode } from 'acorn';
import { COLLECTING, dropsCallback, findsArgument, listensWith } from '../names.js';
import { type Call, type Code, isStoreCall, literalAround } from './code.js';

/** The values that a function makes which hold some object, usually `this`. */
export interface Holders {
  /** Literals, instances, closures and bound functions that hold it. */
  surely: Set<AnyNode>;
  /** All of `surely`, and the result of any call that is given the object or one of these values. */
  perhaps: Set<AnyNode>;
}

/** Finds the values that hold an object. `objects` are the nodes that may be that object. */
export function holdersOf(code: Code, objects: Set<AnyNode>): Holders {
  const direct = (node: AnyNode): AnyNode[] => surelyHolding(code, node);
  const withResults = (node: AnyNode): AnyNode[] => [...direct(node), ...perhapsHolding(code, node)];
  const closures = closuresOver(code, objects);
  const from = (step: (node: AnyNode) => AnyNode[]): Set<AnyNode> =>
    code.flow.from([...closures, ...[...objects].flatMap(step)], step);
  return { surely: from(direct), perhaps: from(withResults) };
}

/** The nested functions that have one of the objects in their closure. */
function closuresOver({ tree, scopes }: Code, objects: Set<AnyNode>): Set<AnyNode> {
  const closures = new Set<AnyNode>();
  for (const node of objects) {
    const variable = node.type === 'Identifier' ? scopes.resolve(node.name, node) : undefined;
    // Only an arrow function takes `this` from the code around it.
    const captures = (fn: AnyNode): boolean =>
      node.type === 'Identifier' ? fn !== variable?.owner : fn.type === 'ArrowFunctionExpression';
    for (let fn = tree.functionAround(node); fn && fn !== tree.root && captures(fn); fn = tree.functionAround(fn)) {
      closures.add(fn);
    }
  }
  return closures;
}

function surelyHolding(code: Code, node: AnyNode): AnyNode[] {
  const literal = literalAround(code, node);
  if (literal !== undefined) return [literal];
  const call = code.callGiven(node);
  if (call !== undefined) return holdsItsArguments(code, call) ? [call.node] : [];
  // What a callback returns comes out of `map` and `then`, and out of the helper that runs a compiled async function.
  const callback = code.functionReturning(node);
  const caller = callback && !code.isSelf(node) ? code.callGiven(callback) : undefined;
  return caller === undefined ? [] : [caller.node];
}

function holdsItsArguments(code: Code, call: Call): boolean {
  if (call.constructs) return !dropsCallback(call.name);
  return call.name === 'bind' || (code.isGeneric(call) && COLLECTING.has(call.name) && !code.isSelf(call.args[0]));
}

function perhapsHolding(code: Code, node: AnyNode): AnyNode[] {
  const call = code.callGiven(node);
  if (call === undefined || code.isGeneric(call) || isStoreCall(call)) return [];
  return dropsCallback(call.name) || findsArgument(call.name) || listensWith(call.name) ? [] : [call.node];
}
