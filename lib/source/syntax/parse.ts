import type { AnyNode, Class, Function as FunctionNode, Options, Parser } from 'acorn';
import { loadAcorn } from './acorn.cjs';

/** acorn, from the first parse on. It is never unloaded. */
let parser: typeof Parser | undefined;

/** The engine has already accepted the source, so this parser skips two of acorn's checks. */
function createParser(): typeof Parser {
  return class SourceParser extends loadAcorn() {
    // A regular expression may use syntax that is newer than acorn.
    regexpState = { reset(): void {} };
    validateRegExpFlags(): void {}
    validateRegExpPattern(): void {}
    // Looking for a name that is declared twice takes quadratic time.
    declareName(): void {}
  };
}

/** A function is cut off from its class and its module, so what it uses of them cannot be checked. */
const OPTIONS: Options = { ecmaVersion: 'latest', checkPrivateFields: false, allowImportExportEverywhere: true };

/**
 * `super` and `new.target` are valid only in a method, a method only in a literal, and a private one only in a
 * class.
 */
const CONTEXTS = [
  (source: string) => `{ m() { ( ${source}\n) } }`,
  (source: string) => `{ ${source}\n}`,
  (source: string) => `class { ${source}\n}`,
];

/** The syntax tree of a function or a class, or undefined where its source cannot be read. */
export function parseFunction(source: string): (AnyNode & (FunctionNode | Class)) | undefined {
  parser ??= createParser();
  for (const [index, inContext] of CONTEXTS.entries()) {
    try {
      const method = onlyMethodOf(parser.parseExpressionAt(inContext(source), 0, OPTIONS));
      const node = index === 0 ? onlyExpressionOf(method) : method;
      if (node !== undefined && (isFunctionNode(node) || isClassNode(node))) return node;
    } catch {
      // It is not of this form, has newer syntax, or is nested deeper than the stack allows.
    }
  }
  return undefined;
}

function onlyMethodOf(node: AnyNode): AnyNode | undefined {
  const inLiteral = node.type === 'ObjectExpression' ? node.properties[0] : undefined;
  const member = isClassNode(node) ? node.body.body[0] : inLiteral;
  return member !== undefined && 'value' in member ? (member.value ?? undefined) : undefined;
}

function onlyExpressionOf(method: AnyNode | undefined): AnyNode | undefined {
  const statement = method?.type === 'FunctionExpression' ? method.body.body[0] : undefined;
  return statement?.type === 'ExpressionStatement' ? statement.expression : undefined;
}

/** Whether a node is a function of any form. */
export function isFunctionNode(node: AnyNode): node is AnyNode & FunctionNode {
  const { type } = node;
  return type === 'FunctionExpression' || type === 'ArrowFunctionExpression' || type === 'FunctionDeclaration';
}

/** Whether a node is a class of either form. */
export function isClassNode(node: AnyNode): node is AnyNode & Class {
  return node.type === 'ClassExpression' || node.type === 'ClassDeclaration';
}

/** Whether a node is a `using` declaration, which calls a method of its value when the block ends. */
export function disposes(node: AnyNode | undefined): boolean {
  return node?.type === 'VariableDeclaration' && node.kind.endsWith('using');
}
