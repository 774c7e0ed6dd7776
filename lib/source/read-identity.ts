import type { AnyNode, AssignmentExpression } from 'acorn';
import type { Facts } from './facts.js';
import { findsArgument, keepsArgument, listensWith } from './names.js';
import type { Call, Code } from './syntax/code.js';
import { assignsAsIs } from './syntax/flow.js';
import type { Holders } from './syntax/holders.js';
import { keyOf, textOf } from './syntax/tree.js';

/** Notes where a function compares or stores `this`, or one of its values. A view would behave differently there. */
export function readIdentity(code: Code, holders: Holders, identified: AnyNode[], facts: Facts): void {
  const compared = comparedIn(code);
  const searchedFor = argumentsOf(code, findsArgument);
  // `hasListener(this, name)` searches in `this`, not for it.
  const isLookedIn = (node: AnyNode): boolean =>
    code.callGiven(node)?.receiver === undefined && code.callGiven(node)?.args[0] === node;
  facts.thisUse.isCompared = [...compared, ...searchedFor].some((node) => code.selves.has(node) && !isLookedIn(node));
  facts.valueUse.searchedFor = code.keysFlowingInto([...compared, ...searchedFor]);
  const sources = code.flow.into(compared);
  for (const { node, object, key } of code.accesses) {
    if (key !== undefined && sources.has(node) && !code.isSelf(object)) facts.keyUse.comparedOnOthers.add(key);
  }
  facts.valueUse.registered = code.keysFlowingInto(identified);
  for (const assignment of code.tree.all('AssignmentExpression')) readAssignment(code, assignment, holders, facts);
  for (const call of code.calls) readCall(code, call, holders, facts);
}

/** The values that a function compares, searches for, or puts where other code can search for them. */
export function identifiedIn(code: Code): AnyNode[] {
  const mayIdentify = (name: string): boolean => keepsArgument(name) || findsArgument(name) || listensWith(name);
  return [...comparedIn(code), ...argumentsOf(code, mayIdentify), ...assignedToOthers(code)];
}

/** The values that a function puts in properties of other objects than `this`. */
export function assignedToOthers(code: Code): AnyNode[] {
  const isOfOther = (target: AnyNode): boolean => target.type === 'MemberExpression' && !code.isSelf(target.object);
  return code.tree.all('AssignmentExpression').flatMap(({ left, right }) => (isOfOther(left) ? [right] : []));
}

function comparedIn({ tree }: Code): AnyNode[] {
  const equalities = tree.all('BinaryExpression').filter(({ operator }) => /^[!=]==?$/.test(operator));
  const pairs = equalities.map(({ left, right }) => [left, right]);
  const cases = tree
    .all('SwitchStatement')
    .flatMap(({ discriminant, cases }) => cases.map(({ test }) => [discriminant, test ?? discriminant]));
  return [...pairs, ...cases].filter(([a, b]) => a !== b && ![a, b].some(isConstant)).flat();
}

function isConstant(node: AnyNode | undefined): boolean {
  if (node?.type === 'Identifier') return node.name === 'undefined';
  return node?.type === 'Literal' || node?.type === 'UnaryExpression';
}

function argumentsOf(code: Code, hasName: (name: string) => boolean): AnyNode[] {
  const isNamed = (call: Call): boolean => (code.isGeneric(call) ? call.name === 'is' : hasName(call.name));
  return code.calls.filter(isNamed).flatMap(({ args }) => args);
}

function readAssignment(code: Code, assignment: AssignmentExpression, holders: Holders, facts: Facts): void {
  const { left, right, operator } = assignment;
  if (!assignsAsIs(operator)) return;
  const isShared = left.type === 'MemberExpression' || code.closureName(left) !== undefined;
  if (!isShared) return;
  const isOwn = left.type === 'MemberExpression' && code.isSelf(left.object);
  const key = isOwn ? keyOf(left.property, left.computed) : undefined;
  readStore(code, key, right, holders, facts);
  // `this.x = make(this)` may store a plain result, but `this.x ??= make(this)` makes a lasting helper.
  const isLazy = operator !== '=' || (key !== undefined && code.testedKeys.has(key));
  facts.thisUse.isStored ||= isLazy && holders.perhaps.has(right);
}

/** Notes a value that is put in a property. `key` is that of `this`, if it is one. */
function readStore(code: Code, key: string | undefined, value: AnyNode, holders: Holders, facts: Facts): void {
  const holdsThis = code.selves.has(value) || holders.surely.has(value);
  facts.thisUse.isStored ||= holdsThis;
  if (key !== undefined) facts.keyUse.assigned.add(key);
  if (key !== undefined && holdsThis) facts.valueUse.boundToThis.add(key);
  // A function in a field of `this` is a member, and has its own route.
  const isMember = key !== undefined && code.makesFunction(value);
  facts.thisUse.isKeptByOthers ||= !isMember && (holdsThis || holders.perhaps.has(value));
}

function readCall(code: Code, call: Call, holders: Holders, facts: Facts): void {
  const { name, args, receiver } = call;
  const field = definedField(code, call);
  if (field !== undefined) return readStore(code, field.key, field.value, holders, facts);
  const holdsThis = (node: AnyNode): boolean => code.selves.has(node) || holders.surely.has(node);
  if (code.isGeneric(call)) {
    const writes = /^(?:assign|set|definePropert)/.test(name) && args[0]?.type !== 'ObjectExpression';
    if (writes && args.slice(1).some(holdsThis)) facts.thisUse.isStored = facts.thisUse.isKeptByOthers = true;
  } else if (receiver !== undefined && args.some(holdsThis)) {
    // `this.on('x', f)` adds to the object's state. `bus.on('x', f)` only serves the present caller.
    const isKept = listensWith(name) ? code.isSelf(receiver) && name !== 'once' : keepsArgument(name);
    facts.thisUse.isStored ||= isKept;
    facts.thisUse.isKeptByOthers ||= isKept || listensWith(name);
  }
}

/** Compilers define a public field as `helper(this, 'key', value)`. */
function definedField(code: Code, call: Call): { key: string; value: AnyNode } | undefined {
  const [object, name, value] = call.args;
  const key = textOf(name);
  if (call.receiver !== undefined || call.args.length !== 3 || !code.isSelf(object)) return undefined;
  return key !== undefined && value ? { key, value } : undefined;
}
