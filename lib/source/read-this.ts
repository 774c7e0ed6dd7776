import type { AnyNode } from 'acorn';
import type { Facts } from './facts.js';
import { FORWARDING, LOCKING, SEARCHING } from './names.js';
import { type Call, type Code, helperName, isStoreCall, literalAround } from './syntax/code.js';
import { disposes } from './syntax/parse.js';
import { keyOf } from './syntax/tree.js';

/** Notes which other code a function gives `this` to. */
export function readThis(code: Code, facts: Facts): void {
  const carriers = code.flow.from(code.selves, (node) => [literalAround(code, node) ?? node]);
  const accountedFor = new Set<AnyNode>();
  for (const call of code.calls) {
    noteCallee(code, call, facts);
    const given = call.args.filter((argument) => carriers.has(argument));
    if (given.length === 0 || call.constructs) continue;
    for (const argument of given) accountedFor.add(argument);
    readCallGivenThis(code, call, facts);
  }
  if ([...code.selves].some((node) => !accountedFor.has(node) && !isFollowed(code, node)))
    facts.thisUse.escapes.add('');
  const isOtherCode = (call: Call): boolean => !code.isGeneric(call) && !SEARCHING.has(call.name);
  const givenThis = code.calls.filter((call) => isOtherCode(call) && call.args.some((node) => carriers.has(node)));
  facts.thisUse.reachesOtherCode = givenThis.length > 0;
  const keysGivenThis = (calls: Call[]): Set<string> =>
    code.keysFlowingInto(calls.flatMap(({ receiver }) => receiver ?? []));
  const given = givenThis.filter(({ name, args }) => args.some((node) => code.isSelf(node)) && !FORWARDING.has(name));
  facts.valueUse.givenThis = keysGivenThis(given);
  facts.thisUse.isGivenToField = keysGivenThis(given.filter(({ args }) => code.isSelf(args[0]))).size > 0;
}

function readCallGivenThis(code: Code, call: Call, facts: Facts): void {
  const isGeneric = code.isGeneric(call);
  if (isGeneric && LOCKING.has(call.name)) {
    // `Object.freeze({ owner: this })` freezes only the literal.
    facts.thisUse.isFrozen ||= !['ObjectExpression', 'ArrayExpression'].includes(call.args[0]?.type ?? '');
  } else if (isStoreCall(call) && code.isSelf(call.args[0])) {
    facts.privateUse.isKeyedByThis = true;
  } else if (call.receiver !== undefined && FORWARDING.has(call.name)) {
    const { receiver } = call;
    const isBorrowed = receiver.type === 'MemberExpression' && !code.isSelf(receiver.object);
    if (isBorrowed) facts.thisUse.forwardedTo.add(keyOf(receiver.property, receiver.computed) ?? '');
    facts.thisUse.isForwarded = true;
    facts.thisUse.escapes.add('');
  } else if (call.receiver === undefined || !SEARCHING.has(call.name)) {
    const isHelper = !isGeneric && call.receiver === undefined;
    facts.thisUse.isPassed ||= !isGeneric && !code.isSelf(call.receiver);
    facts.privateUse.isKeyedByThis ||= isHelper && call.args.length === 1 && readsFieldOfResult(code, call);
    facts.thisUse.escapes.add(closureArgument(code, call) ?? '');
  }
}

function noteCallee(code: Code, call: Call, facts: Facts): void {
  if (code.isGeneric(call) || code.isSelf(call.root)) return;
  if (call.args.slice(0, 2).some((argument) => code.isSelf(argument))) {
    facts.privateUse.helpersGivenThis.add(helperName(call));
    return;
  }
  for (const name of [helperName(call), closureArgument(code, call)]) if (name) facts.privateUse.otherHelpers.add(name);
}

/** Compiled private access names its WeakMap in one of the first three arguments. */
function closureArgument(code: Code, { args }: Call): string | undefined {
  return args.slice(0, 3).flatMap((argument) => code.closureName(argument) ?? [])[0];
}

/** `state(x).count` and `{ count } = state(x)`, but not `format(x).trim()` or `keys(x).length`. */
function readsFieldOfResult({ tree }: Code, { node }: Call): boolean {
  const parent = tree.parentOf(node);
  if (parent?.type === 'VariableDeclarator') return parent.id.type === 'ObjectPattern';
  if (parent?.type === 'AssignmentExpression') return parent.left.type === 'ObjectPattern';
  if (parent?.type !== 'MemberExpression' || parent.computed) return false;
  const above = tree.parentOf(parent);
  const isCalled = above?.type === 'CallExpression' && above.callee === parent;
  return !isCalled && keyOf(parent.property, false) !== 'length';
}

const CONVERTING = new Set(['==', '!=', '+', '-', '*', '/', '%', '<', '>', '<=', '>=']);

/** Whether the reader can follow this use of `this`. It cannot follow `this + ''`, which calls unnamed members. */
function isFollowed({ tree, scopes }: Code, node: AnyNode): boolean {
  const parent = tree.parentOf(node);
  if (node.type === 'ObjectPattern' || scopes.isTarget(node)) return true;
  switch (parent?.type) {
    case 'MemberExpression':
      return parent.object === node;
    case 'BinaryExpression':
      return !CONVERTING.has(parent.operator) && (parent.operator !== 'in' || parent.left.type === 'PrivateIdentifier');
    case 'AssignmentExpression':
      return isLocal(parent.left);
    case 'VariableDeclarator':
      return !disposes(tree.parentOf(parent));
    case 'UnaryExpression':
      return ['!', 'typeof', 'void'].includes(parent.operator);
    default:
      return PASSING_ON.has(parent?.type ?? '');
  }

  function isLocal(target: AnyNode): boolean {
    if (target.type === 'Identifier') return scopes.resolve(target.name, target) !== undefined;
    return target.type === 'ObjectPattern';
  }
}

/** Nodes that drop a value, or pass it on in a way that `Flow` follows. */
const PASSING_ON = new Set([
  'AssignmentPattern',
  'ConditionalExpression',
  'LogicalExpression',
  'SequenceExpression',
  'ExpressionStatement',
  'IfStatement',
  'ReturnStatement',
]);
