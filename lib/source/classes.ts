import type { AnyNode, Class } from 'acorn';
import { type Fn, cached, chainOf, classOf, describeOwn, functionsOf, isFunction } from '../objects.js';
import type { Facts } from './facts.js';
import { evidentKindOf, factsOf, factsOfCode, sourceOf } from './functions.js';
import { isGeneric } from './natives.js';
import { type Call, Code, helperName, isStoreCall } from './syntax/code.js';
import { isClassNode, parseFunction } from './syntax/parse.js';
import { keyOf } from './syntax/tree.js';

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
  // Function.prototype.toString needs a real function, which says nothing about the functions that inherit it.
  if (classOf(holder)?.name === 'Function') return found;
  const isBuiltIn = constructor !== undefined && evidentKindOf(constructor) === 'native';
  const members = readMembers(holder, isBuiltIn, found);
  if (constructor !== undefined && !isBuiltIn) readDeclaration(constructor, !isFunction(holder), found);
  readStores([...members, ...[...found.privates.values()].flat()], found);
  return found;
}

function readMembers(holder: object, isBuiltIn: boolean, found: ClassFacts): Facts[] {
  const keys = Reflect.ownKeys(holder).filter((key) => key !== 'constructor');
  return keys.flatMap((key) =>
    functionsOf(describeOwn(holder, key) ?? {}).map((fn) => {
      const facts = factsOf(fn);
      const isNative = facts.kind === 'native' || (facts.kind === 'unknown' && isBuiltIn);
      if (isNative && !isGeneric(fn, key, holder)) found.keepsStateByIdentity = found.readsOthers = true;
      return facts;
    }),
  );
}

function readStores(members: Facts[], found: ClassFacts): void {
  const isKeyed = found.keepsStateByIdentity || members.some(({ keysByThis }) => keysByThis);
  const keyedBy = new Set([...found.stores, ...members.flatMap(({ helpers }) => [...helpers])]);
  const asksStoreForOthers = ({ otherCalls }: Facts): boolean => [...otherCalls].some((name) => keyedBy.has(name));
  found.keepsStateByIdentity = isKeyed || found.privates.size > 0;
  found.readsOthers ||= members.some((member) => member.foreignPrivate || (isKeyed && asksStoreForOthers(member)));
}

function readDeclaration(constructor: Fn, forInstances: boolean, found: ClassFacts): void {
  const node = parseFunction(sourceOf(constructor));
  if (node === undefined) {
    // What cannot be read may have private names.
    found.keepsStateByIdentity ||= evidentKindOf(constructor) === 'class';
    return;
  }
  if (isClassNode(node)) readPrivates(node, found);
  const body = isClassNode(node) ? constructorOf(node) : node;
  if (forInstances && body !== undefined) readConstructor(new Code(body, !isClassNode(node)), node.id?.name, found);
}

function constructorOf({ body }: Class): AnyNode | undefined {
  const methods = body.body.filter((member) => member.type === 'MethodDefinition');
  return methods.find(({ kind }) => kind === 'constructor')?.value;
}

function readPrivates({ body }: Class, found: ClassFacts): void {
  for (const member of body.body) {
    if (member.type === 'StaticBlock') {
      // Code outside the class can reach a private name only through a function that the class hands out.
      found.readsOthers ||= factsOfCode(new Code(member)).foreignPrivate;
    } else if (member.key.type === 'PrivateIdentifier') {
      const name = `#${member.key.name}`;
      cached(found.privates, name, () => []).push(...(member.value ? [factsOfCode(new Code(member.value))] : []));
      if (member.type === 'MethodDefinition' && member.kind === 'method') found.privateMethods.add(name);
    } else if (member.value && (member.static || member.type === 'PropertyDefinition')) {
      found.readsOthers ||= factsOfCode(new Code(member.value)).foreignPrivate;
    }
  }
}

/** A constructor that gives `this` to a store or to a plain function is taken to register it there. */
function readConstructor(code: Code, className: string | undefined, found: ClassFacts): void {
  for (const call of code.calls) {
    const [first, second, third] = call.args;
    if (!code.isSelf(first) || call.constructs) continue;
    if (isStoreCall(call) || (call.receiver !== undefined && call.name === 'add')) {
      found.keepsStateByIdentity = true;
      if (holdsData(second)) found.stores.add(helperName(call));
    } else if (call.receiver === undefined && !isPartOfConstructing(call, className)) {
      found.keepsStateByIdentity = true;
      if (second?.type === 'Identifier' && holdsData(third)) found.stores.add(second.name);
    }
  }
}

/** `super(…)`, and the helpers with which compilers define a public field and check for `new`. */
function isPartOfConstructing({ callee, args: [, second] }: Call, className: string | undefined): boolean {
  const namesField = second?.type === 'Literal' && typeof second.value === 'string';
  const namesClass = second?.type === 'Identifier' && second.name === className;
  return callee.type === 'Super' || namesField || namesClass;
}

/** Some compilers store a private accessor as they store a field, as `{ get, set }`. */
function holdsData(value: AnyNode | undefined): boolean {
  const first = value?.type === 'ObjectExpression' ? value.properties[0] : undefined;
  const key = first?.type === 'Property' ? keyOf(first.key, first.computed) : undefined;
  return value !== undefined && key !== 'get' && key !== 'set';
}
