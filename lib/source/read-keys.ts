import type { AnyNode, Function as FunctionNode } from 'acorn';
import type { Facts } from './facts.js';
import { CHAINING, FORWARDING, SCHEDULING, dropsCallback } from './names.js';
import { readChange, readCompiledChanges } from './read-changes.js';
import { assignedToOthers } from './read-identity.js';
import { type Access, type Call, type Code, literalAround } from './syntax/code.js';
import { disposes, isFunctionNode } from './syntax/parse.js';
import { textOf } from './syntax/tree.js';

/** Notes which keys a function uses, and on what. */
export function readKeys(code: Code, facts: Facts): void {
  for (const access of code.accesses) readAccess(code, access, facts);
  for (const { left, right } of code.tree.all('BinaryExpression')) {
    if (left.type === 'PrivateIdentifier') readPrivate(code, `#${left.name}`, right, facts);
  }
  for (const call of code.calls) readCompiledSuper(code, call, facts);
  readCompiledChanges(code, facts);
  const mayKeep = code.calls.filter(({ name }) => !dropsCallback(name));
  facts.thisUse.isUsed = code.selves.size > 0 || facts.keyUse.onSuper.size > 0;
  facts.thisUse.isDirect = code.tree.all('ThisExpression', 'Super').some((node) => isOfRoot(code, node));
  facts.keyUse.called = code.keysFlowingInto(code.calls.map(({ callee }) => callee));
  facts.valueUse.passedOn = code.keysFlowingInto([...mayKeep.flatMap(({ args }) => args), ...assignedToOthers(code)]);
  facts.valueUse.asObjects = code.keysFlowingInto(code.tree.nodes.filter((node) => isUsedAsObject(code, node)));
  for (const key of facts.keyUse.called) facts.valueUse.asObjects.delete(key);
  facts.closureUse.isUsed = code.closures.size > 0;
  facts.closureUse.asObject = [...code.closures].some((node) => isUsedAsObject(code, node) || isResult(node));

  function isResult(node: AnyNode): boolean {
    return code.functionReturning(node) === code.tree.root && node.type === 'Identifier';
  }
}

/** Notes whether a function calls anything, and whether it may go on after it returns. */
export function readTiming(code: Code, facts: Facts): void {
  const { tree, calls } = code;
  const functions = tree.nodes.filter(isFunctionNode);
  facts.execution.callsOthers = calls.some(({ receiver }) => !code.isSelf(receiver)) || tree.nodes.some(disposes);
  // An async function is compiled to a generator that is given to a helper.
  const isAsync = (node: AnyNode & FunctionNode): boolean =>
    node.async || (node.generator && code.callGiven(node) !== undefined);
  facts.execution.isAsync = functions.some(isAsync) || calls.some(({ name }) => CHAINING.has(name));
  facts.execution.schedules = calls.some(({ name, constructs }) => SCHEDULING.has(name) && !constructs);
  facts.execution.runsLater = functions.some((node) => node !== tree.root || node.generator);
}

/** Outside a method, as in a compiled async one, `super.a` becomes `helper(home, this, 'a')` in some order. */
function readCompiledSuper(code: Code, call: Call, facts: Facts): void {
  const [home, ...rest] = call.args;
  const isHelper =
    !call.constructs && (call.receiver === undefined || code.closureName(call.root) || code.isGeneric(call));
  if (!isHelper || FORWARDING.has(call.name) || !rest.some((node) => code.isSelf(node)) || !isHome(code, home)) return;
  const keys = [...code.flow.into(rest.slice(0, 2))].flatMap((node) => textOf(node) ?? []);
  if (rest.length >= 2) facts.keyUse.onSuper.add(keys[0] ?? '');
}

/** `home`, `Class.prototype` or `prototypeOf(home)`, where `home` and `Class` are declared outside the function. */
function isHome(code: Code, node: AnyNode | undefined): boolean {
  if (node?.type === 'CallExpression') return isHome(code, node.arguments[0]);
  return node !== undefined && code.closures.has(node.type === 'MemberExpression' ? node.object : node);
}

function isOfRoot({ tree }: Code, node: AnyNode): boolean {
  let owner = tree.functionAround(node);
  while (owner !== tree.root && owner?.type === 'ArrowFunctionExpression') owner = tree.functionAround(owner);
  return owner === tree.root;
}

function readAccess(code: Code, { node, object, key }: Access, facts: Facts): void {
  facts.keyUse.isComputed ||= key === undefined && code.isSelf(object);
  if (object.type === 'Super') facts.keyUse.onSuper.add(key ?? '');
  if (key === undefined) return;
  facts.keyUse.onAnyObject.add(key);
  if (code.selves.has(object)) facts.keyUse.onThis.add(key);
  if (code.closures.has(object)) facts.closureUse.keys.add(key);
  const isPrivate = node.type === 'MemberExpression' && node.property.type === 'PrivateIdentifier';
  if (isPrivate && readPrivate(code, key, object, facts)) readChange(code, node, key, facts);
}

/** Notes a private name and returns true, unless a class nested in the function declares that name. */
function readPrivate(code: Code, name: string, owner: AnyNode, facts: Facts): boolean {
  if (code.scopes.resolve(name, owner) !== undefined) return false;
  facts.privateUse.hasNames = true;
  facts.privateUse.onOtherObjects ||= !code.selves.has(owner);
  return true;
}

const USING_OBJECTS = new Set([
  'CallExpression',
  'NewExpression',
  'TaggedTemplateExpression',
  'TemplateLiteral',
  'SpreadElement',
  'ForOfStatement',
]);

/** Whether a value is called, read from, converted or passed on. `x` in `x + 1` is not. */
function isUsedAsObject(code: Code, node: AnyNode): boolean {
  const parent = code.tree.parentOf(node);
  if (node.type === 'ObjectPattern' || node.type === 'ArrayPattern') return true;
  if (parent?.type === 'MemberExpression') return parent.object === node;
  return USING_OBJECTS.has(parent?.type ?? '') || literalAround(code, node) !== undefined;
}
