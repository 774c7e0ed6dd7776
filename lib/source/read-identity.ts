import type { AnyNode, AssignmentExpression } from 'acorn';
import type { Facts } from './facts.js';
import { findsArgument, keepsArgument, listensWith } from './names.js';
import type { Built } from './syntax/built.js';
import type { Call, Code } from './syntax/code.js';
import { assignsAsIs } from './syntax/flow.js';
import { keyOf } from './syntax/tree.js';

/** Notes what a function does for which it matters which object `this`, or one of its functions, is. */
export function readIdentity(code: Code, built: Built, identified: AnyNode[], facts: Facts): void {
  const compared = comparedIn(code);
  const searchedFor = argumentsOf(code, findsArgument);
  // A function's first argument is what it looks in, as in `hasListener(this, name)`.
  const isLookedIn = (node: AnyNode): boolean =>
    code.callGiven(node)?.receiver === undefined && code.callGiven(node)?.args[0] === node;
  facts.comparesThis = [...compared, ...searchedFor].some((node) => code.selves.has(node) && !isLookedIn(node));
  facts.compared = code.keysFlowingInto(compared);
  facts.sought = code.keysFlowingInto([...compared, ...searchedFor]);
  facts.identified = code.keysFlowingInto(identified);
  for (const assignment of code.tree.all('AssignmentExpression')) readAssignment(code, assignment, built, facts);
  for (const call of code.calls) readCall(code, call, built, facts);
}

/** The values that a function compares, looks for, or leaves where they may be looked for. */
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

function readAssignment(code: Code, assignment: AssignmentExpression, built: Built, facts: Facts): void {
  const { left, right, operator } = assignment;
  if (!assignsAsIs(operator)) return;
  const isShared = left.type === 'MemberExpression' || code.closureName(left) !== undefined;
  if (!isShared) return;
  const isOwn = left.type === 'MemberExpression' && code.isSelf(left.object);
  const key = isOwn ? keyOf(left.property, left.computed) : undefined;
  readStore(code, key, right, built, facts);
  // `this.x = make(this)` may be a mere result. One that is made only where it is missing is there to stay.
  const isLazy = operator !== '=' || (key !== undefined && code.testedKeys.has(key));
  facts.storesThis ||= isLazy && built.perhaps.has(right);
}

/** Notes a value that is put in a property. `key` is that of `this`, if it is one. */
function readStore(code: Code, key: string | undefined, value: AnyNode, built: Built, facts: Facts): void {
  const holdsThis = code.selves.has(value) || built.surely.has(value);
  facts.storesThis ||= holdsThis;
  if (key !== undefined) facts.assigns.add(key);
  if (key !== undefined && code.makesFunction(value)) {
    // Such a function is a member, and is routed itself.
    if (holdsThis) facts.tiedFunctions.add(key);
  } else {
    facts.handsOutThis ||= holdsThis || built.perhaps.has(value);
  }
}

function readCall(code: Code, call: Call, built: Built, facts: Facts): void {
  const { name, args, receiver } = call;
  const field = definedField(code, call);
  if (field !== undefined) return readStore(code, field.key, field.value, built, facts);
  const holdsThis = (node: AnyNode): boolean => code.selves.has(node) || built.surely.has(node);
  if (code.isGeneric(call)) {
    const writes = /^(?:assign|set|definePropert)/.test(name) && args[0]?.type !== 'ObjectExpression';
    if (writes && args.slice(1).some(holdsThis)) facts.storesThis = facts.handsOutThis = true;
  } else if (receiver !== undefined && args.some(holdsThis)) {
    // A listener on another object hears for the caller that added it. One on `this` is part of its state.
    const isKept = listensWith(name) ? code.isSelf(receiver) && name !== 'once' : keepsArgument(name);
    facts.storesThis ||= isKept;
    facts.handsOutThis ||= isKept || listensWith(name);
  }
}

/** Compilers define a public field as `helper(this, 'key', value)`. */
function definedField(code: Code, call: Call): { key: string; value: AnyNode } | undefined {
  const [object, key, value] = call.args;
  if (call.receiver !== undefined || call.args.length !== 3 || !code.isSelf(object)) return undefined;
  return key?.type === 'Literal' && typeof key.value === 'string' && value ? { key: key.value, value } : undefined;
}
