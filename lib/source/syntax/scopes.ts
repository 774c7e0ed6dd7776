import type { AnyNode, Identifier } from 'acorn';
import { cached } from '../../objects/tables.js';
import { isClassNode, isFunctionNode } from './parse.js';
import { type Tree, keyOf } from './tree.js';

/** A name that the source declares. */
export interface Variable {
  /** The function that it is local to. */
  readonly owner: AnyNode | undefined;
}

/** A function, block or class, with the names that it declares. Private names are among them. */
interface Scope {
  readonly names: Map<string, Variable>;
  readonly outer: Scope | undefined;
  readonly owner: AnyNode | undefined;
}

const BLOCKS = new Set([
  'BlockStatement',
  'StaticBlock',
  'SwitchStatement',
  'CatchClause',
  'ForStatement',
  'ForInStatement',
  'ForOfStatement',
]);

/** Which variable each name of a tree means. */
export class Scopes {
  readonly #tree: Tree;
  readonly #scopes = new Map<AnyNode | undefined, Scope>();
  readonly #targets = new Set<AnyNode>();

  constructor(tree: Tree) {
    this.#tree = tree;
    this.#scopes.set(undefined, { names: new Map(), outer: undefined, owner: undefined });
    for (const node of tree.nodes) {
      this.#enter(node);
      this.#declareNamesOf(node);
    }
  }

  /** The variable that a name means at some node, or undefined where it is declared outside the tree. */
  resolve(name: string, node: AnyNode): Variable | undefined {
    for (let scope = this.#scopes.get(node); scope !== undefined; scope = scope.outer) {
      const variable = scope.names.get(name);
      if (variable !== undefined) return variable;
    }
    return undefined;
  }

  /** Whether a name stands where it is declared or assigned, and is not read. */
  isTarget(node: AnyNode): boolean {
    return this.#targets.has(node);
  }

  #scopeOf(node: AnyNode | undefined): Scope {
    return this.#scopes.get(node) as Scope;
  }

  #enter(node: AnyNode): void {
    const outer = this.#scopeOf(this.#tree.parentOf(node));
    const opensScope = isFunctionNode(node) || isClassNode(node) || BLOCKS.has(node.type);
    const owner = isFunctionNode(node) ? node : outer.owner;
    this.#scopes.set(node, opensScope ? { names: new Map(), outer, owner } : outer);
  }

  #declareNamesOf(node: AnyNode): void {
    const scope = this.#scopeOf(node);
    if (node.type === 'VariableDeclaration') {
      // A `var` belongs to its whole function.
      const home = node.kind === 'var' ? this.#scopeOf(scope.owner) : scope;
      for (const { id } of node.declarations) this.#declare(id, home);
    } else if (isFunctionNode(node) || isClassNode(node)) {
      this.#declare(node.id, node.type.endsWith('Declaration') ? (scope.outer as Scope) : scope);
      for (const parameter of isFunctionNode(node) ? node.params : []) this.#declare(parameter, scope);
    } else if (node.type === 'CatchClause') {
      this.#declare(node.param, scope);
    } else if (node.type === 'MethodDefinition' || node.type === 'PropertyDefinition') {
      const name = keyOf(node.key, node.computed);
      if (node.key.type === 'PrivateIdentifier' && name !== undefined) scope.names.set(name, { owner: scope.owner });
    } else if (node.type === 'AssignmentExpression' && node.operator === '=') {
      for (const target of namesIn(node.left)) this.#targets.add(target);
    }
  }

  #declare(pattern: AnyNode | null | undefined, scope: Scope): void {
    for (const target of namesIn(pattern)) {
      this.#targets.add(target);
      cached(scope.names, target.name, () => ({ owner: scope.owner }));
    }
  }
}

/** The names that a pattern binds. */
function namesIn(pattern: AnyNode | null | undefined): Identifier[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern];
    case 'ObjectPattern':
      return pattern.properties.flatMap((property) =>
        namesIn(property.type === 'Property' ? property.value : property),
      );
    case 'ArrayPattern':
      return pattern.elements.flatMap(namesIn);
    case 'AssignmentPattern':
      return namesIn(pattern.left);
    case 'RestElement':
      return namesIn(pattern.argument);
    default:
      return [];
  }
}
