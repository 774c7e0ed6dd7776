import type { AnyNode } from 'acorn';
import type { Facts } from './facts.js';
import { LISTENING, findsArgument } from './names.js';
import type { Store } from './read-kept.js';
import type { Call, Code } from './syntax/code.js';

/** Notes where a function compares `this`, or one of its values. A view would behave differently there. */
export function readIdentity(code: Code, identified: AnyNode[], facts: Facts): void {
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
}

/** The values that a function compares, searches for, or puts where other code can search for them. */
export function identifiedIn(code: Code, stores: Store[]): AnyNode[] {
  const mayIdentify = (name: string): boolean => findsArgument(name) || LISTENING.has(name);
  const storedForOthers = stores.flatMap(({ value, key }) => (key === undefined ? [value] : []));
  return [...comparedIn(code), ...argumentsOf(code, mayIdentify), ...storedForOthers];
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
