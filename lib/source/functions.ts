import type { AnyNode } from 'acorn';
import { cached } from '../objects/tables.js';
import { type Fn, isFunction } from '../objects/values.js';
import { Facts, type FunctionKind } from './facts.js';
import { identifiedIn, readIdentity } from './read-identity.js';
import { readKept, storesIn } from './read-kept.js';
import { readKeys, readTiming } from './read-keys.js';
import { readResults } from './read-results.js';
import { readThis } from './read-this.js';
import { Code } from './syntax/code.js';
import { Holders } from './syntax/holders.js';
import { isClassNode, parseFunction } from './syntax/parse.js';

const NATIVE = new Facts('native');
const UNKNOWN = new Facts('unknown');
const CLASS = new Facts('class');

/** The facts of JavaScript whose source the runtime does not keep, or the parser cannot read. It may do anything. */
export const NO_SOURCE = new Facts('unknown');

/** Hermes prints every body as `{ [bytecode] }`, which happens to parse. */
export function isPlaceholder(source: string): boolean {
  return source.includes('[bytecode]') && /\{\s*\[bytecode\]\s*\}\s*$/.test(source);
}

const byFunction = new WeakMap<Fn, Facts>();

/**
 * Each evaluation of a literal makes new functions of the same source. A string cannot be held weakly, so this
 * is bounded.
 */
const bySource = new Map<string, Facts>();
const MAX_CHARACTERS = 2_000_000;
/** The length of all the sources in `bySource`. It is reset when that is emptied. */
let characters = 0;

/** A function's source, whatever its own `toString` says. */
export const sourceOf = (fn: Fn): string => Function.prototype.toString.call(fn);

/** The facts of a function, read once. A class gives only its kind. */
export function factsOf(fn: Fn): Facts {
  return byFunction.get(fn) ?? cached(byFunction, fn, () => readFunction(fn));
}

/** Whether a value is a function that ignores the caller's `this`: a bound one, or an arrow that uses `this`. */
export function isBound(value: unknown): boolean {
  if (!isFunction(value)) return false;
  const { kind, thisUse } = factsOf(value);
  return kind === 'unknown' || (kind === 'arrow' && thisUse.isUsed);
}

function readFunction(fn: Fn): Facts {
  const kind = evidentKindOf(fn);
  if (kind === undefined) return factsOfSource(sourceOf(fn));
  return kind === 'class' ? CLASS : kind === 'native' ? NATIVE : UNKNOWN;
}

/** The kind of a class or of a function without source, told without parsing. Undefined for any other function. */
export function evidentKindOf(fn: Fn): FunctionKind | undefined {
  const source = sourceOf(fn);
  if (/^class(?:\s+[^\s(/]|\s*\{)/.test(source)) return 'class';
  if (!/\{\s*\[native code\]\s*\}\s*$/.test(source.slice(-40))) return undefined;
  // A built-in prints as `function get() { [native code] }`. A bound function or a Proxy prints with no name.
  const printed = /^\s*function([^(]*)\(/.exec(source)?.[1]?.trim() ?? '';
  const name: unknown = fn.name;
  const isBuiltIn = typeof name === 'string' && printed !== '' && !name.startsWith('bound ');
  return isBuiltIn && printed !== 'ProxyObject' ? 'native' : 'unknown';
}

/** The facts of a function's source. */
export function factsOfSource(source: string): Facts {
  if (isPlaceholder(source)) return NO_SOURCE;
  const known = bySource.get(source);
  if (known !== undefined) return known;
  const node = parseFunction(source);
  const facts = node === undefined ? NO_SOURCE : isClassNode(node) ? CLASS : factsOfCode(new Code(node));
  if (source.length > MAX_CHARACTERS) return facts;
  characters += source.length;
  if (characters > MAX_CHARACTERS) {
    bySource.clear();
    characters = source.length;
  }
  bySource.set(source, facts);
  return facts;
}

/** The facts of a function, or of a field's initialiser, that has been parsed. */
export function factsOfCode(code: Code): Facts {
  const root: AnyNode = code.tree.root;
  const facts = new Facts(root.type === 'ArrowFunctionExpression' ? 'arrow' : 'function');
  readTiming(code, facts);
  readKeys(code, facts);
  readThis(code, facts);
  const holders = new Holders(code);
  const stores = storesIn(code, holders);
  const identified = identifiedIn(code, stores);
  readKept(code, holders, stores, facts);
  readIdentity(code, identified, facts);
  readResults(code, holders, identified, facts);
  return facts;
}
