import { type Fn, cached, chainOf, classOf, describeOwn, functionsOf, isFunction } from '../objects.js';
import type { Facts } from './facts.js';
import { isGeneric } from './natives.js';
import { declaresPrivate, factsOf, isStoreCall, readFacts, sourceOf } from './source.js';
import { EDGE, type Token, isWord, opensCall, readCall, span, tokenize } from './tokens.js';

/** What one class, without its ancestors, does with the identity of its instances. */
export class ClassFacts {
  /** It has private names, WeakMap state or internal slots. */
  keepsStateByIdentity = false;
  /** It reads such state from objects other than `this`. */
  readsOthers = false;
  /** The code behind each private name. A field without an initialiser has none. */
  readonly privates = new Map<string, Facts[]>();
  /** Those of the names that are methods, and so can never hold another function. */
  readonly privateMethods = new Set<string>();
  /** The closure variables that its constructor fills with plain data for each instance. */
  readonly stores = new Set<string>();
}

const known = new WeakMap<object, ClassFacts>();

/** The facts of each class along a chain of prototypes, or of constructors. */
export function classesOf(start: object | null): ClassFacts[] {
  return chainOf(start).flatMap((holder) => {
    const constructor = isFunction(holder) ? holder : classOf(holder);
    // An instance's own keys are not scanned: there may be millions.
    if (constructor === undefined && holder === start) return [];
    return cached(known, holder, () => readClass(holder, constructor));
  });
}

function readClass(holder: object, constructor: Fn | undefined): ClassFacts {
  const found = new ClassFacts();
  const members: Facts[] = [];
  const builtIn = constructor !== undefined && factsOf(constructor).kind === 'native';
  for (const key of Reflect.ownKeys(holder)) {
    for (const fn of key === 'constructor' ? [] : functionsOf(describeOwn(holder, key) ?? {})) {
      members.push(factsOf(fn));
      const native = factsOf(fn).kind === 'native' || (factsOf(fn).kind === 'bound' && builtIn);
      if (native && !isGeneric(fn, key, holder)) found.keepsStateByIdentity = found.readsOthers = true;
    }
  }
  // Function.prototype.toString needs a real function, which says nothing about the functions that inherit it.
  if (classOf(holder)?.name === 'Function') return new ClassFacts();
  if (constructor !== undefined) readSource(tokenize(sourceOf(constructor)), found, !isFunction(holder));
  members.push(...[...found.privates.values()].flat());
  const keyedBy = new Set([...found.stores, ...members.flatMap(({ helpers }) => [...helpers])]);
  const keyed = found.keepsStateByIdentity || members.some(({ keysByThis }) => keysByThis);
  found.keepsStateByIdentity ||= keyed || found.privates.size > 0;
  found.readsOthers ||= members.some(({ foreignPrivate, otherCalls }) =>
    foreignPrivate || (keyed && [...otherCalls].some((name) => keyedBy.has(name))));
  return found;
}

function readSource(tokens: Token[], found: ClassFacts, forInstances: boolean): void {
  const first = tokens[0] ?? EDGE;
  const body = (tokens.at(-1) ?? EDGE).partner;
  const declarations = first.text === 'class' ? tokens.filter(({ parent }) => parent === body) : [];
  for (const name of declarations.filter(declaresPrivate)) {
    const code = name.next.text === '(' || name.next.text === '=' ? [readFacts(memberAfter(name))] : [];
    cached(found.privates, name.text, () => []).push(...code);
    if (name.next.text === '(' && !['get', 'set'].includes(name.previous.text)) found.privateMethods.add(name.text);
  }
  // Code outside the class can reach a private name only through a function that the class hands out.
  found.readsOthers ||= found.privates.size > 0 && tokens.some(({ type, previous }) =>
    type === 'PrivateIdentifier' && previous.text === '.' && previous.previous.text !== 'this');
  if (!forInstances) return;
  const constructor = declarations.find(({ text, next }) => text === 'constructor' && next.text === '(');
  if (first.text !== 'class') readConstructor(tokens, first.next.text, found);
  else if (constructor !== undefined) readConstructor(memberAfter(constructor), first.next.text, found);
}

/** The parameters and body of a method, or the initialiser of a field. */
function memberAfter({ next }: Token): Token[] {
  if (next.text === '(') return span(next, next.partner.next.partner);
  let last = next;
  while (last.next.parent === next.parent && last.next.text !== ';' && !declaresPrivate(last.next)) last = last.next.partner;
  return span(next.next, last);
}

/** A constructor that gives `this` to a store or to a plain function is taken to register it there. */
function readConstructor(tokens: Token[], className: string, found: ClassFacts): void {
  const calls = tokens.filter(opensCall).map(readCall);
  const selves = new Set(['this']);
  for (const { args: [first], before } of calls) {
    // A derived class compiled to a function keeps the result of its parent's constructor in a variable.
    if (first?.text === 'this' && before.text === '=' && isWord(before.previous)) selves.add(before.previous.text);
  }
  for (const call of calls) {
    const { path, args: [first, second, third], constructs } = call;
    if (first === undefined || !selves.has(first.text) || ![',', ')', '='].includes(first.next.text) || constructs) continue;
    if (isStoreCall(call) || path[1] === 'add') {
      found.keepsStateByIdentity = true;
      if (holdsData(second)) found.stores.add(path[0] ?? '');
    } else if (path.length === 1 && path[0] !== 'super' && second?.type !== 'StringLiteral' && second?.text !== className) {
      // Left out: the helpers with which compilers define a public field and check for `new`.
      found.keepsStateByIdentity = true;
      if (second?.type === 'IdentifierName' && holdsData(third)) found.stores.add(second.text);
    }
  }
}

/** Some compilers store a private accessor as they store a field, as `{ get, set }`. */
function holdsData(value: Token | undefined): boolean {
  return value !== undefined && !(value.text === '{' && ['get', 'set'].includes(value.next.text));
}
