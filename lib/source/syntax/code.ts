import type { AnyNode } from 'acorn';
import { cached } from '../../objects/tables.js';
import { FORWARDING, GENERIC_CALLEES, WRITING, isGlobalName } from '../names.js';
import { Flow } from './flow.js';
import { isFunctionNode } from './parse.js';
import { Scopes } from './scopes.js';
import { Tree, keyOf, rootOf, textOf } from './tree.js';

/** A use of a property, by a dot, brackets or a pattern. */
export interface Access {
  node: AnyNode;
  object: AnyNode;
  /** Undefined where it is computed. */
  key: string | undefined;
}

/** A call, a `new` or a tagged template. */
export interface Call {
  node: AnyNode;
  callee: AnyNode;
  args: AnyNode[];
  /** The object whose method is called, if any. */
  receiver: AnyNode | undefined;
  /** The name of the function or method, or ''. */
  name: string;
  /** Where the callee begins: `a` in `a.b.c()`. */
  root: AnyNode;
  constructs: boolean;
}

/** One parsed function, with its accesses, calls and data flow indexed. */
export class Code {
  readonly tree: Tree;
  readonly scopes: Scopes;
  readonly flow: Flow;
  readonly accesses: Access[];
  readonly calls: Call[];
  /** The nodes that may be `this`. A nested function's counts too, since compilers pass it down. */
  readonly selves: Set<AnyNode>;
  /** The nodes that may be a variable of the function's closure. */
  readonly closures: Set<AnyNode>;
  readonly #results = new Map<AnyNode | undefined, AnyNode[]>();
  readonly #callsByNode = new Map<AnyNode, Call>();
  readonly #callsByArgument = new Map<AnyNode, Call>();

  /** `outer` is the code that the root lies in, which knows what stands for `this` there. */
  constructor(root: AnyNode, isConstructor = false, outer?: Code) {
    const tree = (this.tree = new Tree(root));
    this.scopes = new Scopes(tree);
    this.flow = new Flow(tree, this.scopes);
    this.accesses = tree.all('MemberExpression', 'ObjectPattern').flatMap(accessesIn);
    const calls = tree.all('CallExpression', 'NewExpression', 'TaggedTemplateExpression').map(readCall);
    const selves = tree.nodes.filter((node) => node.type === 'ThisExpression' || outer?.selves.has(node));
    this.selves = this.flow.from([...selves, ...(isConstructor ? this.#parentResults(calls) : [])]);
    this.calls = calls.map((call) => (this.#isImportedHelper(call) ? { ...call, receiver: undefined } : call));
    this.closures = this.flow.from(tree.nodes.filter((node) => this.closureName(node) !== undefined));
    for (const node of tree.nodes) cached(this.#results, this.functionReturning(node), () => []).push(node);
    for (const call of this.calls) this.#callsByNode.set(call.node, call);
    for (const call of this.calls) for (const argument of call.args) this.#callsByArgument.set(argument, call);
  }

  /** A derived class that is compiled to a function keeps the result of its parent's constructor in a variable. */
  #parentResults(calls: Call[]): AnyNode[] {
    if (this.tree.root.type !== 'FunctionExpression') return [];
    const givenThis = calls.filter(({ args, constructs }) => args[0]?.type === 'ThisExpression' && !constructs);
    return givenThis.map(({ node }) => node);
  }

  /** `chunk.helper(this, store)` and `chunk.helper(this, 'key')` use a module's function, and not the module. */
  #isImportedHelper(call: Call): boolean {
    const [first, second] = call.args;
    const namesMember = textOf(second) !== undefined || this.closureName(second) !== undefined;
    const isOfModule = this.closureName(call.root) !== undefined && !isStoreCall(call) && !FORWARDING.has(call.name);
    return isOfModule && this.isSelf(first) && namesMember;
  }

  /** The name of the closure's variable that a node is, if it is one. */
  closureName(node: AnyNode | undefined): string | undefined {
    if (node?.type !== 'Identifier' || isGlobalName(node.name)) return undefined;
    return this.scopes.resolve(node.name, node) === undefined ? node.name : undefined;
  }

  /** Whether a node may be `this`, or is `super`. */
  isSelf(node: AnyNode | undefined): boolean {
    return node !== undefined && (this.selves.has(node) || node.type === 'Super');
  }

  /** Whether a call is to one of the language's own functions. */
  isGeneric({ root }: Call): boolean {
    if (root.type !== 'Identifier') return false;
    return GENERIC_CALLEES.has(root.name) && this.scopes.resolve(root.name, root) === undefined;
  }

  /** The call that a node is an argument of. */
  callGiven(node: AnyNode): Call | undefined {
    return this.#callsByArgument.get(node);
  }

  /** The call that a node is, if it is one. */
  callAt(node: AnyNode): Call | undefined {
    return this.#callsByNode.get(node);
  }

  /** The object that a call may write to, and the values: `a` and `b` in `a.m(b)` and in `Object.assign(a, b)`. */
  writeOf(call: Call): { target: AnyNode | undefined; values: AnyNode[] } {
    const { receiver, name, args } = call;
    if (!this.isGeneric(call)) return { target: receiver, values: args };
    const values = args.slice(1).filter((node) => name !== 'assign' || !this.isSelf(node));
    return { target: WRITING.has(name) ? args[0] : undefined, values };
  }

  /** Whether nothing uses the value of an expression. */
  isDropped(node: AnyNode): boolean {
    const parent = this.tree.parentOf(node);
    switch (parent?.type) {
      case 'SequenceExpression':
        return parent.expressions.at(-1) !== node || this.isDropped(parent);
      case 'LogicalExpression':
        return parent.right === node && this.isDropped(parent);
      case 'ConditionalExpression':
        return parent.test !== node && this.isDropped(parent);
      case 'ChainExpression':
        return this.isDropped(parent);
      default:
        return parent?.type === 'ExpressionStatement';
    }
  }

  /** What a function returns or yields. */
  resultsOf(fn: AnyNode): AnyNode[] {
    return this.#results.get(fn) ?? [];
  }

  /** The function that returns or yields a node. */
  functionReturning(node: AnyNode): AnyNode | undefined {
    const parent = this.tree.parentOf(node);
    const isBody = parent?.type === 'ArrowFunctionExpression' && parent.body === node;
    const isResult = isBody || parent?.type === 'ReturnStatement' || parent?.type === 'YieldExpression';
    return isResult ? this.tree.functionAround(node) : undefined;
  }

  /** Whether a node makes a value, and does not merely pass one on. */
  isMaking(this: void, node: AnyNode): boolean {
    return isFunctionNode(node) || /^(?:Object|Array|New|Call|Class)Expression$/.test(node.type);
  }

  /** Whether a node is a function, written in place or bound. */
  makesFunction(this: void, node: AnyNode): boolean {
    return isFunctionNode(node) || (node.type === 'CallExpression' && readCall(node).name === 'bind');
  }

  /** The keys of `this` whose values may end up in any of some nodes. */
  keysFlowingInto(ends: Iterable<AnyNode>): Set<string> {
    const sources = this.flow.into(ends);
    const flowing = this.accesses.filter(({ node, object }) => sources.has(node) && this.isSelf(object));
    return new Set(flowing.flatMap(({ key }) => key ?? []));
  }
}

function accessesIn(node: AnyNode): Access[] {
  if (node.type === 'MemberExpression')
    return [{ node, object: node.object, key: keyOf(node.property, node.computed) }];
  const properties = node.type === 'ObjectPattern' ? node.properties : [];
  return properties.map((property) => {
    const key = property.type === 'Property' ? keyOf(property.key, property.computed) : undefined;
    return { node: property, object: node, key };
  });
}

type CallNode = Extract<AnyNode, { type: 'CallExpression' | 'NewExpression' | 'TaggedTemplateExpression' }>;

function readCall(node: CallNode): Call {
  if (node.type === 'TaggedTemplateExpression') return callOf(node, node.tag, [node.quasi, ...node.quasi.expressions]);
  const { callee, arguments: args } = node;
  // Compilers call an imported function as `(0, module.name)(…)` or `module.name.call(void 0, …)`, with no `this`.
  if (callee.type === 'SequenceExpression') return callOf(node, callee.expressions.at(-1) ?? callee, args, true);
  const isByCall = callee.type === 'MemberExpression' && keyOf(callee.property, callee.computed) === 'call';
  return isByCall && isUndefined(args[0])
    ? callOf(node, callee.object, args.slice(1), true)
    : callOf(node, callee, args);
}

function isUndefined(node: AnyNode | undefined): boolean {
  if (node?.type === 'Identifier') return node.name === 'undefined';
  return node?.type === 'UnaryExpression' && node.operator === 'void';
}

function callOf(node: CallNode, callee: AnyNode, args: AnyNode[], isDetached = false): Call {
  const isMember = callee.type === 'MemberExpression';
  return {
    node,
    callee,
    args,
    receiver: isMember && !isDetached ? callee.object : undefined,
    name: (isMember ? keyOf(callee.property, callee.computed) : keyOf(callee, false)) ?? '',
    root: rootOf(callee),
    constructs: node.type === 'NewExpression',
  };
}

/** Whether a call is `store.get(x)`, `store.has(x)`, `store.delete(x)` or `store.set(x, y)`. */
export function isStoreCall({ receiver, name, args }: Call): boolean {
  if (receiver === undefined) return false;
  return name === 'set' ? args.length === 2 : ['get', 'has', 'delete'].includes(name) && args.length === 1;
}

/** `store` for `store.get(x)`, and `helper` for `helper(x)`. */
export function helperName(call: Call): string {
  return call.receiver !== undefined && call.root.type === 'Identifier' ? call.root.name : call.name;
}

/** The literal that holds a node as an item or a value, if any does. */
export function literalAround({ tree }: Code, node: AnyNode): AnyNode | undefined {
  const parent = tree.parentOf(node);
  const isSpreadLiteral = parent?.type === 'SpreadElement' && node.type === 'ArrayExpression';
  if (parent?.type === 'ArrayExpression' || isSpreadLiteral) return parent;
  const holder = parent?.type === 'Property' ? tree.parentOf(parent) : undefined;
  return holder?.type === 'ObjectExpression' ? holder : undefined;
}
