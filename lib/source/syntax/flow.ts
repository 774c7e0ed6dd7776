import type { AnyNode } from 'acorn';
import { cached } from '../../objects/tables.js';
import { isClassNode, isFunctionNode } from './parse.js';
import type { Scopes, Variable } from './scopes.js';
import type { Tree } from './tree.js';

type Vertex = AnyNode | Variable;

/** Where values go in a function: through variables, patterns and operators that pass them on unchanged. */
export class Flow {
  readonly #onward = new Map<Vertex, Vertex[]>();
  readonly #back = new Map<Vertex, Vertex[]>();

  constructor(tree: Tree, scopes: Scopes) {
    for (const node of tree.nodes) {
      for (const [from, to] of stepsIn(node)) if (from && to) this.#link(from, to);
      const variable = node.type === 'Identifier' ? scopes.resolve(node.name, node) : undefined;
      if (variable === undefined) continue;
      if (scopes.isTarget(node)) this.#link(node, variable);
      else this.#link(variable, node);
      // `a ??= b` both reads and assigns.
      const parent = tree.parentOf(node);
      if (parent?.type === 'AssignmentExpression' && parent.left === node && assignsAsIs(parent.operator)) {
        this.#link(node, variable);
      }
    }
  }

  /** The nodes that may have the value of any of these. `further` names more nodes that count as reached from one. */
  from(starts: Iterable<AnyNode>, further?: (node: AnyNode) => AnyNode[]): Set<AnyNode> {
    return spread(starts, this.#onward, further);
  }

  /** The nodes whose value any of these may have. `further` is as in `from`. */
  into(ends: Iterable<AnyNode>, further?: (node: AnyNode) => AnyNode[]): Set<AnyNode> {
    return spread(ends, this.#back, further);
  }

  /** The nodes at which the values of one begin, such as a literal, a call or a parameter. */
  originsOf(node: AnyNode): AnyNode[] {
    return [...this.into([node])].filter((source) => !this.#back.has(source));
  }

  #link(from: Vertex, to: Vertex): void {
    cached(this.#onward, from, () => []).push(to);
    cached(this.#back, to, () => []).push(from);
  }
}

function spread(
  starts: Iterable<Vertex>,
  links: Map<Vertex, Vertex[]>,
  further?: (node: AnyNode) => AnyNode[],
): Set<AnyNode> {
  const vertices = new Set(starts);
  const nodes = new Set<AnyNode>();
  for (const vertex of vertices) {
    for (const next of links.get(vertex) ?? []) vertices.add(next);
    if (!('type' in vertex)) continue;
    nodes.add(vertex);
    for (const next of further?.(vertex) ?? []) vertices.add(next);
  }
  return nodes;
}

/** Whether an assignment stores its right side as it is, and does not compute with it. */
export function assignsAsIs(operator: string): boolean {
  return operator === '=' || operator === '??=' || operator === '||=' || operator === '&&=';
}

type Step = [from: AnyNode | null | undefined, to: AnyNode | null | undefined];

function stepsIn(node: AnyNode): Step[] {
  const into = (to: AnyNode | null | undefined, sources: Step[0] | Step[0][]): Step[] =>
    [sources].flat().map((from) => [from, to]);
  switch (node.type) {
    case 'ConditionalExpression':
      return into(node, [node.consequent, node.alternate]);
    case 'LogicalExpression':
      return into(node, [node.left, node.right]);
    case 'SequenceExpression':
      return into(node, node.expressions.at(-1));
    case 'ChainExpression':
      return into(node, node.expression);
    case 'AwaitExpression':
      return into(node, node.argument);
    case 'VariableDeclarator':
      return into(node.id, node.init);
    case 'AssignmentPattern':
      return into(node.left, [node, node.right]);
    case 'AssignmentExpression':
      return assignsAsIs(node.operator) ? [...into(node.left, node.right), ...into(node, node.right)] : [];
    case 'ObjectPattern':
      // A property of a pattern stands for the value that is read.
      return node.properties.flatMap((property) =>
        property.type === 'Property' ? into(property.value, property) : [],
      );
    case 'ForOfStatement':
      return into(
        node.left.type === 'VariableDeclaration' ? node.left.declarations[0]?.id : node.left,
        itemsOf(node.right),
      );
    case 'CallExpression': {
      const { callee, arguments: args } = node;
      if (isFunctionNode(callee)) return callee.params.map((parameter, index) => [args[index], parameter]);
      const callback = args[0] && isFunctionNode(args[0]) ? args[0] : undefined;
      return callee.type === 'MemberExpression' ? into(callback?.params[0], itemsOf(callee.object)) : [];
    }
    default:
      return isFunctionNode(node) || isClassNode(node) ? into(node.id, node) : [];
  }
}

function itemsOf(node: AnyNode): Step[0][] {
  return node.type === 'ArrayExpression' ? node.elements : [];
}
