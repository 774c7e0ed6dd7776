import type { AnyNode } from 'acorn';
import { cached } from '../../objects/tables.js';
import { COLLECTING, CONTAINING, FORWARDING, SEARCHING, WRITING, dropsCallback } from '../names.js';
import { type Call, type Code, literalAround } from './code.js';
import { isFunctionNode } from './parse.js';
import { childrenOf, rootOf } from './tree.js';

/** The language makes a primitive of these, whatever their operands are. */
const PRIMITIVE = new Set(['BinaryExpression', 'UnaryExpression', 'UpdateExpression', 'TemplateLiteral']);

/** `Flow` knows which operands these pass on. */
const CHOOSING = new Set(['ConditionalExpression', 'SequenceExpression', 'AssignmentExpression']);

/** Which values of a function may hold an object, usually `this`. Any expression may hold all that is inside it. */
export class Holders {
  /** The object itself, and the literals, closures and bound functions that the function makes over it. */
  readonly tied: Set<AnyNode>;
  /** The calls that are given any of those, and so may build a value over the object. */
  readonly builders: Call[];
  readonly #code: Code;
  readonly #objects: Set<AnyNode>;
  /** What a node gets besides its operands: by `list.push(x)`, by a pattern, or as a callback's parameter. */
  readonly #given = new Map<AnyNode, AnyNode[]>();

  /** `objects` are the nodes that may be the object. */
  constructor(code: Code, objects = code.selves) {
    this.#code = code;
    this.#objects = objects;
    const around = (node: AnyNode): AnyNode[] => {
      const call = code.callGiven(node);
      return [literalAround(code, node) ?? (call?.name === 'bind' ? call.node : node)];
    };
    this.tied = code.flow.from([...objects, ...[...objects].flatMap((node) => this.#capturing(node))], around);
    const isOwnComputed = ({ receiver, name }: Call): boolean => code.isSelf(receiver) && name === '';
    this.builders = code.calls.filter(
      (call) => isOwnComputed(call) || (!this.isPure(call) && call.args.some((node) => this.tied.has(node))),
    );
    for (const node of code.tree.nodes) this.#noteGiven(node);
    for (const call of code.calls) this.#noteGivenBy(call);
  }

  /** The nodes whose values any of these may be, or may hold. */
  within(ends: Iterable<AnyNode>): Set<AnyNode> {
    return this.#code.flow.into(ends, (node) => [...this.#operandsOf(node), ...(this.#given.get(node) ?? [])]);
  }

  /** Whether any of some values is the object, or is made over it: `[it]`, `new A(it)` or `lazy(() => it)`. */
  mayHold(values: AnyNode[]): boolean {
    const held = this.within(values);
    const isGivenClosure = ({ args }: Call): boolean =>
      args.some((node) => this.tied.has(node) && this.#resultsOf(node) !== undefined);
    const isMadeOver = (call: Call): boolean => held.has(call.node) && (call.constructs || isGivenClosure(call));
    return this.builders.some(isMadeOver) || [...held].some((node) => this.tied.has(node));
  }

  /** Whether the language says that a call keeps none of its arguments, other than in its result or its target. */
  isPure(call: Call): boolean {
    const { name, args } = call;
    if (this.#code.isGeneric(call)) return !FORWARDING.has(name) && name !== 'construct';
    // An async function is compiled to a generator that is given to a helper.
    const runsGenerator = args.some((node) => isFunctionNode(node) && node.generator);
    return dropsCallback(name) || SEARCHING.has(name) || name === 'bind' || runsGenerator;
  }

  #operandsOf(node: AnyNode): AnyNode[] {
    const call = this.#code.callAt(node);
    if (call !== undefined) return this.#operandsOfCall(call);
    if (PRIMITIVE.has(node.type) || CHOOSING.has(node.type) || node.type.endsWith('Pattern')) return [];
    if (isFunctionNode(node)) return [];
    const operands = node.type === 'MemberExpression' ? [node.object] : childrenOf(node);
    // `this.name` and `{ ...this }` take values out of the object, and leave the object behind.
    const takesApart = node.type === 'MemberExpression' || node.type === 'SpreadElement';
    return takesApart ? operands.filter((operand) => !this.#objects.has(operand)) : operands;
  }

  #operandsOfCall(call: Call): AnyNode[] {
    const { callee, args, name, root } = call;
    const isGeneric = this.#code.isGeneric(call);
    if (SEARCHING.has(name) || (isGeneric && !CONTAINING.has((root as { name: string }).name))) return [];
    if (name === 'bind') return args;
    // `Object.create(this)` holds the object. `Object.keys(this)` and `Object.assign({}, this)` do not.
    const holdsFirst = isGeneric && COLLECTING.has(name);
    const held = args.filter((node, at) => !this.#objects.has(node) || (holdsFirst && at === 0));
    // `Object.freeze(() => this.x)` gives the function itself, where other callees give what it returns.
    if (holdsFirst || (isGeneric && WRITING.has(name))) return held;
    return [callee, ...held].flatMap((node) => this.#resultsOf(node) ?? node);
  }

  /** What the functions that a node may be return. Undefined if it is none that is written here. */
  #resultsOf(node: AnyNode): AnyNode[] | undefined {
    const functions = [...this.#code.flow.into([node])].filter(isFunctionNode);
    return functions.length === 0 ? undefined : functions.flatMap((fn) => this.#code.resultsOf(fn));
  }

  /** The nested functions that have a variable, or `this`, in their closure. */
  #capturing(node: AnyNode): AnyNode[] {
    const { tree, scopes } = this.#code;
    const variable = node.type === 'Identifier' ? scopes.resolve(node.name, node) : undefined;
    // Only an arrow function takes `this` from the code around it.
    const captures = (fn: AnyNode): boolean =>
      node.type === 'Identifier' ? fn !== variable?.owner : fn.type === 'ArrowFunctionExpression';
    const functions: AnyNode[] = [];
    for (let fn = tree.functionAround(node); fn && fn !== tree.root && captures(fn); fn = tree.functionAround(fn)) {
      functions.push(fn);
    }
    return functions;
  }

  #noteGiven(node: AnyNode): void {
    const parent = this.#code.tree.parentOf(node);
    const isPartOfPattern = /^(?:ArrayPattern|ObjectPattern|RestElement)$/.test(parent?.type ?? '');
    if (parent !== undefined && isPartOfPattern && !this.#objects.has(parent)) this.#give([node], [parent]);
    if (node.type === 'Identifier' && !this.#objects.has(node)) this.#give(this.#capturing(node), [node]);
    if (node.type === 'AssignmentExpression' && node.left.type === 'MemberExpression')
      this.#giveToLocal(node.left.object, [node.right]);
    if (node.type === 'ForOfStatement' && !this.#objects.has(node.right)) {
      const { left, right } = node;
      const targets = left.type === 'VariableDeclaration' ? left.declarations.map(({ id }) => id) : [left];
      this.#give(targets, [right]);
    }
  }

  #noteGivenBy(call: Call): void {
    const { target, values } = this.#code.writeOf(call);
    if (target !== undefined && (target !== call.receiver || !this.isPure(call))) this.#giveToLocal(target, values);
    // `link(line, this)` may give `this` to `line`.
    const tied = this.isPure(call) || call.constructs ? [] : call.args.filter((node) => this.tied.has(node));
    const instances = call.args
      .filter((node) => tied.length > 0 && !tied.includes(node))
      .flatMap((node) => this.#code.flow.originsOf(node))
      .filter((node) => this.#code.callAt(node)?.constructs);
    this.#give(instances, [call.node, ...tied]);
    if (call.name === 'Promise') this.#give([call.node], this.#resolvedBy(call));
    // A callback may get anything that the call has, and what it has itself returned before.
    for (const callback of call.args.filter(isFunctionNode)) this.#give(callback.params, this.#operandsOfCall(call));
  }

  /** What the executor of a new promise gives to its parameters. */
  #resolvedBy({ args }: Call): AnyNode[] {
    const settlers = this.#code.flow.from(args.filter(isFunctionNode).flatMap(({ params }) => params));
    return this.#code.calls.filter(({ callee }) => settlers.has(callee)).flatMap((call) => call.args);
  }

  /** Notes values that are put in an object which the function has made, or has got from a call. */
  #giveToLocal(target: AnyNode, values: AnyNode[]): void {
    const origins = [...this.#code.flow.into([rootOf(target)])];
    this.#give(origins.filter(this.#code.isMaking), values);
  }

  #give(holders: AnyNode[], values: AnyNode[]): void {
    for (const holder of holders) cached(this.#given, holder, () => []).push(...values);
  }
}
