import type { AnyNode, Class } from 'acorn';
import { type Fn, type Key, cached, chainOf, classOf, describeOwn, functionsOf, isFunction } from '../objects.js';
import type { Facts } from './facts.js';
import { evidentKindOf, factsOf, factsOfCode, sourceOf } from './functions.js';
import { isGeneric } from './natives.js';
import { readConstructor } from './read-constructor.js';
import { Code } from './syntax/code.js';
import { isClassNode, parseFunction } from './syntax/parse.js';
import { keyOf } from './syntax/tree.js';

/** What one class, without its ancestors, does with the identity of its instances. */
export class ClassFacts {
  /** It has private names, WeakMap state or internal slots. */
  keepsStateByIdentity = false;
  /** It reads such state from objects other than `this`. */
  readsOthers = false;
  /** Code that is given an instance can ask for such state: by a store in scope, or by a function of the class. */
  opensStateToOthers = false;
  /** It leaves an instance with a child, a listener or a table of closures, for keeps. */
  handsOut = false;
  /** All its code: members, private ones, and the constructor. */
  readonly code: Facts[] = [];
  /** The constructor, with the initialisers of fields. */
  construction: Facts | undefined;
  /** The code behind each private name. A field without an initialiser has none. */
  readonly privates = new Map<string, Facts[]>();
  /** Those of the names that are methods, and so can never hold another function. */
  readonly privateMethods = new Set<string>();
  /** The closure variables that its constructor fills with plain data for each instance. */
  readonly stores = new Set<string>();
  /** The keys whose values it may need to find again: it looks for them, or hands them on in more than one place. */
  readonly sought = new Set<string>();
  /** The methods as they were declared, where a decorator has since put another in their place. */
  readonly decorated = new Map<Key, Facts>();

  /** It has private names, or the stores that compilers put in their place. */
  get hasPrivateState(): boolean {
    return this.privates.size + this.stores.size > 0;
  }
}

const known = new WeakMap<object, ClassFacts>();

/** The facts of each class along a chain of prototypes, or of constructors. */
export function classesOf(start: object | null): ClassFacts[] {
  const classes: ClassFacts[] = [];
  for (const holder of chainOf(start)) {
    const constructor = isFunction(holder) ? holder : classOf(holder);
    // An instance's own keys are not scanned: there may be millions.
    if (constructor === undefined && holder === start) continue;
    classes.push(known.get(holder) ?? cached(known, holder, () => readClass(holder, constructor)));
  }
  return classes;
}

function readClass(holder: object, constructor: Fn | undefined): ClassFacts {
  const found = new ClassFacts();
  // Function.prototype.toString needs a real function, which says nothing about the functions that inherit it.
  if (classOf(holder)?.name === 'Function') return found;
  const isBuiltIn = constructor !== undefined && evidentKindOf(constructor) === 'native';
  const needsSlots = readMembers(holder, isBuiltIn, found);
  if (constructor !== undefined && !isBuiltIn) readDeclaration(constructor, holder, found);
  readStores(found);
  readSought(found);
  found.handsOut ||= found.code.some(({ handsOutThis }) => handsOutThis) || handsOnTiedFunction(found.code);
  if (needsSlots) found.keepsStateByIdentity = found.readsOthers = true;
  return found;
}

/** Tells whether any of them needs internal slots. */
function readMembers(holder: object, isBuiltIn: boolean, found: ClassFacts): boolean {
  let needsSlots = false;
  for (const key of Reflect.ownKeys(holder)) {
    for (const fn of key === 'constructor' ? [] : functionsOf(describeOwn(holder, key) ?? {})) {
      const facts = factsOf(fn);
      const isNative = facts.kind === 'native' || (facts.kind === 'unknown' && isBuiltIn);
      needsSlots ||= isNative && !isGeneric(fn, key, holder);
      found.code.push(facts);
    }
  }
  return needsSlots;
}

function readStores(found: ClassFacts): void {
  const { code, stores } = found;
  const isKeyed = found.keepsStateByIdentity || code.some(({ keysByThis }) => keysByThis);
  const members = code.filter((facts) => facts !== found.construction);
  const keyedBy = new Set([...stores, ...members.flatMap(({ helpers }) => [...helpers])]);
  const asksStoreForOthers = ({ otherCalls }: Facts): boolean => [...otherCalls].some((name) => keyedBy.has(name));
  const namesStore = ({ escapes }: Facts): boolean => [...escapes].some((name) => stores.has(name));
  found.keepsStateByIdentity = isKeyed || found.privates.size > 0;
  found.readsOthers ||=
    code.some(({ foreignPrivate }) => foreignPrivate) || (isKeyed && members.some(asksStoreForOthers));
  // A compiler's store for a private field is named in each use, and only the class uses it.
  found.opensStateToOthers = found.readsOthers || (isKeyed && !members.some(namesStore));
}

function readSought({ code, sought }: ClassFacts): void {
  const handedOnce = new Set<string>();
  for (const facts of code) {
    for (const key of facts.sought) sought.add(key);
    for (const key of facts.handed) (handedOnce.has(key) ? sought : handedOnce).add(key);
  }
}

function handsOnTiedFunction(code: Facts[]): boolean {
  const tied = new Set(code.flatMap(({ tiedFunctions }) => [...tiedFunctions]));
  return code.some(({ handed }) => [...handed].some((key) => tied.has(key)));
}

function readDeclaration(constructor: Fn, holder: object, found: ClassFacts): void {
  const source = sourceOf(constructor);
  const node = parseFunction(source);
  if (node === undefined) {
    // A class that cannot be read may do anything.
    if (evidentKindOf(constructor) === 'class') found.keepsStateByIdentity = found.handsOut = true;
    return;
  }
  if (isClassNode(node)) readBody(node, source, holder, found);
  if (isFunction(holder)) return;
  const { facts, registersThis, sharesThis, stores, privateFunctions } = readConstructor(node, node.id?.name);
  found.code.push((found.construction = facts));
  found.keepsStateByIdentity ||= registersThis;
  found.handsOut ||= sharesThis;
  for (const store of stores) found.stores.add(store);
  for (const [name, code] of privateFunctions) found.privates.get(name)?.push(code);
}

function readBody({ body }: Class, source: string, holder: object, found: ClassFacts): void {
  const read = (node: AnyNode): Facts => factsOfCode(new Code(node));
  for (const member of body.body) {
    if (member.type === 'StaticBlock') {
      // Code outside the class can reach a private name only through a function that the class hands out.
      found.readsOthers ||= read(member).foreignPrivate;
      continue;
    }
    const key = keyOf(member.key, member.computed) ?? '';
    const isMethod = member.type === 'MethodDefinition' && member.kind === 'method';
    if (member.key.type === 'PrivateIdentifier') {
      const code = member.value ? [read(member.value)] : [];
      cached(found.privates, key, () => []).push(...code);
      if (member.type === 'MethodDefinition') found.code.push(...code);
      if (isMethod) found.privateMethods.add(key);
    } else if (member.static !== isFunction(holder)) {
      found.readsOthers ||= member.static && !!member.value && read(member.value).foreignPrivate;
    } else if (isMethod && isReplaced(describeOwn(holder, key)?.value, source)) {
      const facts = read(member.value);
      found.decorated.set(key, facts);
      found.code.push(facts);
    }
  }
}

function isReplaced(method: unknown, classSource: string): boolean {
  const { forwardsThis = false, passesThis = false } = isFunction(method) ? factsOf(method) : {};
  return (forwardsThis || passesThis) && !classSource.includes(sourceOf(method as Fn));
}
