import type { AnyNode } from 'acorn';
import { isFunctionNode } from './parse.js';

/** A syntax tree that can be read upwards too. */
export class Tree {
  readonly root: AnyNode;
  /** Every node, each after its parent. */
  readonly nodes: AnyNode[];
  readonly #parents = new Map<AnyNode, AnyNode>();
  readonly #functions = new Map<AnyNode, AnyNode | undefined>();

  constructor(root: AnyNode) {
    this.root = root;
    this.nodes = [root];
    // The list grows while it is read, so depth costs no stack.
    for (const node of this.nodes) {
      const around = isFunctionNode(node) ? node : this.#functions.get(node);
      for (const child of childrenOf(node)) {
        this.#parents.set(child, node);
        this.#functions.set(child, around);
        this.nodes.push(child);
      }
    }
  }

  parentOf(node: AnyNode): AnyNode | undefined {
    return this.#parents.get(node);
  }

  /** The nearest function that encloses a node. */
  functionAround(node: AnyNode): AnyNode | undefined {
    return this.#functions.get(node);
  }

  /** The nodes of some types. */
  all<Type extends AnyNode['type']>(...types: Type[]): Extract<AnyNode, { type: Type }>[] {
    return this.nodes.filter((node): node is Extract<AnyNode, { type: Type }> => types.includes(node.type as Type));
  }
}

/** The nodes directly inside one. */
export function childrenOf(node: AnyNode): AnyNode[] {
  const children: AnyNode[] = [];
  for (const key in node) {
    const item: unknown = node[key as keyof AnyNode];
    if (typeof item !== 'object' || isMereName(node, key)) continue;
    for (const child of Array.isArray(item) ? (item as unknown[]) : [item]) if (isNode(child)) children.push(child);
  }
  return children;
}

function isNode(value: unknown): value is AnyNode {
  return typeof value === 'object' && value !== null && 'type' in value;
}

/** A label and the name of a property look like variables, but are none. */
function isMereName(node: AnyNode, key: string): boolean {
  const namesProperty = key === 'key' || key === 'property';
  const isComputed = 'computed' in node && node.computed;
  return key === 'label' || key === 'meta' || (namesProperty && !isComputed);
}

/** Where a chain of members begins: `a` in `a.b.c`. */
export function rootOf(node: AnyNode): AnyNode {
  let root = node;
  while (root.type === 'MemberExpression') root = root.object;
  return root;
}

/** The key that a piece of source names: `a` for `.a` and `['a']`, `#a` for `.#a`. Undefined if only a run can tell. */
export function keyOf(name: AnyNode, computed: boolean): string | undefined {
  if (name.type === 'PrivateIdentifier') return `#${name.name}`;
  if (name.type === 'Identifier' && !computed) return name.name;
  return name.type === 'Literal' ? String(name.value) : textOf(name);
}

/** The value of a string literal. Some minifiers write every string as a template. */
export function textOf(node: AnyNode | undefined): string | undefined {
  if (node?.type === 'Literal') return typeof node.value === 'string' ? node.value : undefined;
  const isPlainText = node?.type === 'TemplateLiteral' && node.expressions.length === 0;
  return isPlainText ? (node.quasis[0]?.value.cooked ?? undefined) : undefined;
}
