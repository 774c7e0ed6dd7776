import type { AnyNode, Pattern } from 'acorn';
import type { Facts, Sources } from './facts.js';
import { ADDING, FORWARDING, LISTENING } from './names.js';
import { type Call, type Code, helperName, isStoreCall } from './syntax/code.js';
import { assignsAsIs } from './syntax/flow.js';
import type { Holders } from './syntax/holders.js';
import { isFunctionNode } from './syntax/parse.js';
import { keyOf, rootOf, textOf } from './syntax/tree.js';

// A value that is built over `this` is kept, unless it is only returned. A bare `this`, or a closure over it, is often
// given to other code for a moment, as in `emit('x', this)`. So that is kept only where it is stored.

/** A value that is put where it outlasts the call. `key` is that of `this`, if it goes there. */
export interface Store {
  value: AnyNode;
  key?: string | undefined;
}

const valuesOf = (stores: Store[]): AnyNode[] => stores.map(({ value }) => value);

/** Notes what a function leaves in shared state. */
export function readKept(code: Code, holders: Holders, stores: Store[], facts: Facts): void {
  const handedOver = code.calls.flatMap((call) => handedOverBy(code, holders, call));
  const stored = holders.within([...valuesOf(stores), ...handedOver]);
  readAssignedKeys(code, holders, stores, facts);
  readStoredThis(code, holders, { stores, handedOver, stored }, facts);
  readStoredParameters(code, holders, stores, facts);
  readBuilt(code, holders, stored, facts);
}

function readAssignedKeys(code: Code, { tied }: Holders, stores: Store[], { keyUse, valueUse }: Facts): void {
  for (const { value, key } of stores) {
    if (key === undefined) continue;
    keyUse.assigned.add(key);
    const holdsThis = tied.has(value) || code.callAt(value)?.args.some((node) => tied.has(node));
    if (holdsThis && !isFromHelper(code, value)) valueUse.boundToThis.add(key);
  }
}

/** What a function stores, what it hands to other code that may store it, and all that those two may hold. */
interface Storing {
  stores: Store[];
  handedOver: AnyNode[];
  stored: Set<AnyNode>;
}

/** Notes where a bare `this`, or a closure over it, is stored. */
function readStoredThis(code: Code, holders: Holders, storing: Storing, { thisUse }: Facts): void {
  const { stores, handedOver, stored } = storing;
  const isTied = (node: AnyNode): boolean => holders.tied.has(node);
  // A function in a field of `this` is a member, and has its own route.
  const storedForOthers = stores.filter(({ value, key }) => key === undefined || !code.makesFunction(value));
  const givenThis = code.calls.filter(({ args }) => args.some(isTied));
  const storesReceiver = givenThis.some((call) => isStoredLater(code, holders, call, stored));
  thisUse.isStored = storesReceiver || [...stored].some(isTied);
  thisUse.isKeptByOthers =
    storesReceiver ||
    givenThis.some(({ name }) => LISTENING.has(name)) ||
    [...holders.within([...valuesOf(storedForOthers), ...handedOver])].some(isTied);
  for (const { name, args } of givenThis.filter(({ receiver }) => code.isSelf(receiver))) {
    thisUse.givenToMembers.push([name, args.findIndex(isTied)]);
  }
}

function readStoredParameters({ tree: { root } }: Code, holders: Holders, stores: Store[], facts: Facts): void {
  const stored = holders.within(valuesOf(stores));
  for (const [at, parameter] of (isFunctionNode(root) ? root.params : []).entries()) {
    if (parameter.type === 'Identifier' && stored.has(parameter)) facts.storedParameters.add(at);
  }
}

/** Notes which values that may be built over `this` are kept, and which are returned. */
function readBuilt(code: Code, holders: Holders, stored: Set<AnyNode>, facts: Facts): void {
  const passed = code.calls
    .filter((call) => mayKeepArguments(code, holders, call))
    .flatMap(({ args }) => args.filter((node) => !code.isSelf(node)));
  const returned = holders.within(outcomesOf(code));
  const instances = holders.builders.filter(({ constructs }) => constructs).map(({ node }) => node);
  const dropped = instances.filter((node) => !returned.has(node));
  noteSources(code, holders, [...stored, ...holders.within(passed), ...dropped], facts.kept);
  noteSources(code, holders, returned, facts.returned.sources);
  if ([...returned].some((node) => holders.tied.has(node))) facts.returned.sources.builders.add('');
  facts.returned.isInstance = instances.some((node) => returned.has(node));
  const forEffect = code.calls.filter(({ node, receiver }) => code.isSelf(receiver) && code.isDropped(node));
  for (const { name } of forEffect) facts.droppedResults.add(name);
}

/** `bag.remember(line)` may. `list.indexOf(line)`, `new Page(line)` and `done(line)` do not. */
function mayKeepArguments(code: Code, holders: Holders, call: Call): boolean {
  return !holders.isPure(call) && !onlyHolds(code, call) && !answers(code, call);
}

/** `this.name = format(this)` may store a plain result. `this.line = new Line(this)` does not. */
function isFromHelper(code: Code, value: AnyNode): boolean {
  return code.callAt(value)?.constructs === false && !code.makesFunction(value);
}

/** `line.belongTo(this)`, where `line` is stored too. */
function isStoredLater(code: Code, holders: Holders, call: Call, stored: Set<AnyNode>): boolean {
  const { receiver, node } = call;
  if (receiver?.type !== 'Identifier' || code.isSelf(receiver) || holders.isPure(call)) return false;
  return code.isDropped(node) && [...code.flow.into([receiver])].some((origin) => stored.has(origin));
}

/** Whether a call's arguments end up in its result, or in a collection that the function has made, and no further. */
function onlyHolds(code: Code, { constructs, name, receiver }: Call): boolean {
  return constructs || name === 'concat' || (receiver !== undefined && isLocalCollection(code, receiver));
}

/** Whether a call answers the caller, as `return` does: by the caller's callback, or by a promise's `resolve`. */
function answers(code: Code, { callee }: Call): boolean {
  const isAnswering = (origin: AnyNode): boolean => {
    const fn = code.tree.parentOf(origin);
    const isParameter = fn !== undefined && isFunctionNode(fn) && fn.params.includes(origin as Pattern);
    return isParameter && (fn === code.tree.root || code.callGiven(fn)?.name === 'Promise');
  };
  const origins = code.flow.originsOf(callee);
  return origins.length > 0 && origins.every(isAnswering);
}

/** What leaves a function for its caller. A field that holds `this` gives the view too, when it is read through one. */
function outcomesOf(code: Code): AnyNode[] {
  const { tree } = code;
  const thrown = tree.all('ThrowStatement').map(({ argument }) => argument);
  const answered = code.calls.filter((call) => answers(code, call)).flatMap(({ args }) => args);
  return code.isSelf(tree.root) ? [tree.root] : [...code.resultsOf(tree.root), ...thrown, ...answered];
}

function noteSources(code: Code, holders: Holders, held: Iterable<AnyNode>, { builders, members }: Sources): void {
  const nodes = new Set(held);
  for (const call of holders.builders) if (nodes.has(call.node)) builders.add(storeNamedBy(code, call));
  for (const { node, object, key } of code.accesses) {
    if (key !== undefined && nodes.has(node) && code.isSelf(object)) members.add(key);
  }
}

/** `store` in `store.get(this)` and in `helper(this, store)`, and otherwise ''. */
function storeNamedBy(code: Code, call: Call): string {
  if (call.constructs || FORWARDING.has(call.name)) return '';
  return isStoreCall(call) ? helperName(call) : (call.args.flatMap((node) => code.closureName(node) ?? [])[0] ?? '');
}

/** The values that a function stores. */
export function storesIn(code: Code, holders: Holders): Store[] {
  const assignments = code.tree.all('AssignmentExpression').filter(({ operator }) => assignsAsIs(operator));
  return [
    ...assignments.flatMap(({ left, right }) => targetsIn(left).flatMap((target) => storeAt(code, target, right))),
    ...code.calls.flatMap(
      (call) => definedField(code, call) ?? storedBy(code, holders, call).map((value) => ({ value })),
    ),
  ];
}

/** The variables and properties that the left side of an assignment names. */
function targetsIn(left: AnyNode | null): AnyNode[] {
  switch (left?.type) {
    case 'ArrayPattern':
      return left.elements.flatMap(targetsIn);
    case 'ObjectPattern':
      return left.properties.flatMap((property) => targetsIn(property.type === 'Property' ? property.value : property));
    case 'AssignmentPattern':
      return targetsIn(left.left);
    case 'RestElement':
      return targetsIn(left.argument);
    default:
      return left ? [left] : [];
  }
}

function storeAt(code: Code, target: AnyNode, value: AnyNode): Store[] {
  if (target.type !== 'MemberExpression') return code.closureName(target) === undefined ? [] : [{ value }];
  if (code.isSelf(target.object)) return [{ value, key: keyOf(target.property, target.computed) }];
  return isLocal(code, target.object) ? [] : [{ value }];
}

/** Compilers define a public field as `helper(this, 'key', value)`. */
function definedField(code: Code, call: Call): Store | undefined {
  const [object, name, value] = call.args;
  const key = textOf(name);
  if (call.receiver !== undefined || call.args.length !== 3 || !code.isSelf(object)) return undefined;
  return key !== undefined && value ? { key, value } : undefined;
}

function storedBy(code: Code, holders: Holders, call: Call): AnyNode[] {
  const { name, receiver, args } = call;
  const { target, values } = code.writeOf(call);
  if (code.isGeneric(call)) return target === undefined || isLocal(code, target) ? [] : values;
  if (holders.isPure(call) || onlyHolds(code, call)) return [];
  if (receiver !== undefined && ADDING.has(name)) return args;
  // `this.on('x', f)` adds to the object's state. `bus.on('x', f)` only serves the present caller.
  if (LISTENING.has(name)) return code.isSelf(receiver) && name !== 'once' ? args : [];
  const isOnField = receiver !== undefined && isField(code, receiver) && !FORWARDING.has(name);
  return isOnField && code.isDropped(call.node) ? args.slice(0, 1) : [];
}

/** What a call for its effect hands to shared state, which may store it: `registry.remember(this)`. */
function handedOverBy(code: Code, holders: Holders, call: Call): AnyNode[] {
  const { name, receiver, args } = call;
  if (!code.isDropped(call.node) || LISTENING.has(name) || !mayKeepArguments(code, holders, call)) return [];
  const isShared = receiver !== undefined && !code.isSelf(receiver) && isSharedState(code, receiver);
  const touchesState = isShared || code.isSelf(receiver) || args.some((node) => isField(code, node));
  const isData = (node: AnyNode): boolean => !code.isSelf(node) && !code.flow.originsOf(node).some(code.makesFunction);
  return args.filter((node, at) => (isShared && at === 0 && !FORWARDING.has(name)) || (touchesState && isData(node)));
}

const isField = (code: Code, node: AnyNode): boolean => node.type === 'MemberExpression' && code.isSelf(rootOf(node));

/** Whether a value comes from a field of `this` or from an outer variable, and not from the caller. */
function isSharedState(code: Code, node: AnyNode): boolean {
  const root = rootOf(node);
  return code.isSelf(root) || code.closures.has(root) || code.keysFlowingInto([root]).size > 0;
}

/** The expressions that make the values which a node may have. Undefined if one may come from elsewhere. */
function madeFor(code: Code, node: AnyNode): AnyNode[] | undefined {
  const origins = code.flow.originsOf(node);
  return origins.length > 0 && origins.every(code.isMaking) ? origins : undefined;
}

/** Whether an object is one that the function has made, by a literal, by `new` or with the language's functions. */
function isLocal(code: Code, node: AnyNode): boolean {
  const isNew = (made: AnyNode): boolean => {
    const call = code.callAt(made);
    if (call === undefined || call.constructs) return true;
    const { target } = code.writeOf(call);
    return code.isGeneric(call) && (target ? isLocal(code, target) : call.name === 'create' || call.name === 'from');
  };
  return madeFor(code, node)?.every(isNew) ?? false;
}

function isLocalCollection(code: Code, node: AnyNode): boolean {
  const isCollection = (made: AnyNode): boolean =>
    made.type === 'ArrayExpression' || /^(?:Array|Map|Set)$/.test(code.callAt(made)?.name ?? '');
  return madeFor(code, node)?.every(isCollection) ?? false;
}
