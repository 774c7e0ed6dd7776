import type { AnyNode } from 'acorn';
import type { Facts } from './facts.js';
import { FORWARDING } from './names.js';
import { type Call, type Code, helperName, isStoreCall } from './syntax/code.js';

// A minifier renames helpers and stores, so only the form of a call says what it does. A store's name serves only to
// match the uses of one field.

/** Notes what a function does with the private value that a node gives, and with the members of that value. */
export function readChange(code: Code, source: AnyNode, name: string, { privateUse }: Facts): void {
  const { tree, flow } = code;
  const membersOf = (node: AnyNode): AnyNode[] =>
    code.accesses.filter(({ object }) => object === node).map((access) => access.node);
  const reached = flow.from([source], membersOf);
  const members = [...reached].flatMap(membersOf);
  if ([source, ...members].some((node) => isWritten(code, node))) privateUse.changes.add(name);
  for (const call of code.calls) if (call.receiver && reached.has(call.receiver)) privateUse.changes.add(call.name);
  if ([...flow.from([source])].some((node) => code.functionReturning(node) === tree.root)) privateUse.returns.add(name);
}

/** Notes the same of private state that is kept in WeakMaps, by a compiler or by hand. */
export function readCompiledChanges(code: Code, facts: Facts): void {
  const { privateUse } = facts;
  const calls = code.calls.filter((call) => isGivenThis(code, call));
  const hasFields = privateUse.hasNames || calls.some((call) => storeGiven(code, call) !== undefined);
  for (const call of calls) {
    const store = storeGiven(code, call);
    const name = `#${store ?? helperName(call)}`;
    const isForEffect = code.isDropped(call.node);
    if (FORWARDING.has(call.name)) privateUse.mayChangeUnseen = true;
    else if (isStoreCall(call) && ['set', 'delete'].includes(call.name)) privateUse.changes.add(name);
    else if (store === undefined || onlyReads(code, call)) readChange(code, call.node, name, facts);
    // A private method or getter is passed last, and so is the constant of `return (this.#a = ZERO)`.
    else if (!isForEffect && code.closureName(call.args.at(-1))) privateUse.mayChangeUnseen = true;
    else privateUse.changes.add(name);
    // No function outside a class can write its private fields, but one can write a WeakMap.
    privateUse.mayChangeUnseen ||= isForEffect && !hasFields && call.receiver === undefined;
  }
}

/** Babel also passes `this` in a list, and as the result of a check: `store.set(check(store, this), 1)`. */
function isGivenThis(code: Code, call: Call): boolean {
  const isThis = (node: AnyNode | null): boolean => code.isSelf(node ?? undefined);
  const holdsThis = (node: AnyNode): boolean =>
    isThis(node) || (node.type === 'ArrayExpression' && node.elements.some(isThis));
  if (call.constructs || code.isGeneric(call) || code.isSelf(call.root)) return false;
  const [first] = call.args;
  const isChecked = first?.type === 'CallExpression' && isThis(first.arguments[1] ?? null);
  return call.args.slice(0, 2).some(holdsThis) || (isChecked && isStoreCall(call) && code.closures.has(call.root));
}

/** `store` in `helper(this, store)` and `helper(store, this)`. */
function storeGiven(code: Code, call: Call): string | undefined {
  const [first, second] = call.args;
  if (isStoreCall(call) || !(code.isSelf(first) || code.isSelf(second))) return undefined;
  return code.closureName(first) ?? code.closureName(second);
}

/** A read passes no value after the store. tsc adds the kind, 'f', and an inlined helper of SWC adds 'get'. */
function onlyReads(code: Code, { node, args }: Call): boolean {
  const last = args.at(-1);
  const isKind = last?.type === 'Literal' && (last.value === 'f' || last.value === 'get');
  return args.length === 2 || (args.length === 3 && isKind && !code.isDropped(node));
}

function isWritten({ tree }: Code, node: AnyNode): boolean {
  const parent = tree.parentOf(node);
  switch (parent?.type) {
    case 'AssignmentExpression':
    case 'AssignmentPattern':
    case 'ForOfStatement':
    case 'ForInStatement':
      return parent.left === node;
    case 'UnaryExpression':
      return parent.operator === 'delete';
    case 'Property':
      return parent.value === node && tree.parentOf(parent)?.type === 'ObjectPattern';
    default:
      return ['UpdateExpression', 'ArrayPattern', 'RestElement'].includes(parent?.type ?? '');
  }
}
