import type { AnyNode, Class } from 'acorn';
import { describeOwn, functionsOf } from '../objects/descriptors.js';
import { chainOf, classOf } from '../objects/prototypes.js';
import { realOwn } from '../objects/real-properties.js';
import { cached } from '../objects/tables.js';
import { type Bag, type Fn, type Key, isFunction } from '../objects/values.js';
import type { Facts } from './facts.js';
import { NO_SOURCE, evidentKindOf, factsOf, factsOfCode, isPlaceholder, sourceOf } from './functions.js';
import { isGlobalName } from './names.js';
import { isGeneric } from './natives.js';
import { readConstructor } from './read-constructor.js';
import { Code } from './syntax/code.js';
import { isClassNode, parseFunction } from './syntax/parse.js';
import { keyOf } from './syntax/tree.js';

/** What one class, without its ancestors, does with the identity of its instances. */
export class ClassFacts {
  /** Its source is missing, or does not parse. */
  isUnreadable = false;
  /** It has private names, WeakMap state or internal slots. */
  keepsStateByIdentity = false;
  /** It reads private state of objects other than `this`: `other.#count`. */
  readsOthers = false;
  /** A helper that is given an instance can read its private state, through a shared WeakMap or a static function. */
  opensStateToOthers = false;
  /** A child, a listener or a table of closures keeps each instance: `this.child = new Child(this)`. */
  sharesInstances = false;
  /** All its code: members, private ones, and the constructor. */
  readonly code: Facts[] = [];
  /** The constructor, with the initialisers of fields. */
  construction: Facts | undefined;
  /** The code behind each private name. A field without an initialiser has none. */
  readonly privates = new Map<string, Facts[]>();
  /** The code of the values that its constructor makes over `this`, by their fields. */
  readonly fields = new Map<string, Facts>();
  /** The private names that are methods, and so can never hold another function. */
  readonly privateMethods = new Set<string>();
  /** The WeakMaps in which its constructor puts data for each instance: `store` in `store.set(this, 0)`. */
  readonly stores = new Set<string>();
  /** The stores, and the WeakSets in which it only registers each instance: `brand` in `brand.add(this)`. */
  readonly registries = new Set<string>();
  /** The keys whose values must keep their identity: it searches for them, or passes them on in two places. */
  readonly searchedFor = new Set<string>();
  /** The methods as they were declared, where a decorator has since put another in their place. */
  readonly decorated = new Map<Key, Facts>();

  /** It has private names, or the stores that compilers put in their place. */
  get hasPrivateState(): boolean {
    return this.privates.size + this.stores.size > 0;
  }

  /** The code that a use of a private name may run. */
  codeBehind(name: string): Facts[] {
    return this.isUnreadable ? [NO_SOURCE] : (this.privates.get(name) ?? []);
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
  readSearchedKeys(found);
  found.sharesInstances ||=
    found.code.some(({ thisUse }) => thisUse.isKeptByOthers) || passesOnBoundFunction(found.code);
  if (needsSlots) found.keepsStateByIdentity = found.readsOthers = true;
  return found;
}

/** Whether a class is a global of the runtime, such as URL or CryptoKey. */
export function isPlatformClass(constructor: Fn | undefined): boolean {
  const name: unknown = constructor && describeOwn(constructor, 'name')?.value;
  return typeof name === 'string' && isGlobalName(name) && (globalThis as Bag)[name] === constructor;
}

/** Reads the methods and accessors, and returns whether any of them needs internal slots. */
function readMembers(holder: object, isBuiltIn: boolean, found: ClassFacts): boolean {
  let needsSlots = false;
  for (const key of Reflect.ownKeys(holder)) {
    for (const fn of key === 'constructor' ? [] : functionsOf(realOwn(holder, key) ?? {})) {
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
  const isKeyed = found.keepsStateByIdentity || code.some(({ privateUse }) => privateUse.isKeyedByThis);
  const members = code.filter((facts) => facts !== found.construction);
  const keyedBy = new Set([...stores, ...members.flatMap(({ privateUse }) => [...privateUse.helpersGivenThis])]);
  const asksStoreForOthers = ({ privateUse }: Facts): boolean =>
    [...privateUse.otherHelpers].some((name) => keyedBy.has(name));
  const namesStore = ({ thisUse }: Facts): boolean => [...thisUse.escapes].some((name) => stores.has(name));
  found.keepsStateByIdentity = isKeyed || found.privates.size > 0;
  found.readsOthers ||=
    code.some(({ privateUse }) => privateUse.onOtherObjects) || (isKeyed && members.some(asksStoreForOthers));
  // A compiler's store for a private field is named in each use, and only the class uses it.
  found.opensStateToOthers = found.readsOthers || (isKeyed && !members.some(namesStore));
}

function readSearchedKeys({ code, searchedFor }: ClassFacts): void {
  const passedOnce = new Set<string>();
  for (const facts of code) {
    for (const key of facts.valueUse.searchedFor) searchedFor.add(key);
    for (const key of facts.valueUse.passedOn) (passedOnce.has(key) ? searchedFor : passedOnce).add(key);
  }
}

function passesOnBoundFunction(code: Facts[]): boolean {
  const bound = new Set(code.flatMap(({ valueUse }) => [...valueUse.boundToThis]));
  return code.some(({ valueUse }) => [...valueUse.passedOn].some((key) => bound.has(key)));
}

function readDeclaration(constructor: Fn, holder: object, found: ClassFacts): void {
  const source = sourceOf(constructor);
  const node = isPlaceholder(source) ? undefined : parseFunction(source);
  if (node === undefined) {
    // A class that cannot be read may do anything.
    if (evidentKindOf(constructor) === 'class' || isPlaceholder(source))
      found.isUnreadable = found.keepsStateByIdentity = found.sharesInstances = found.readsOthers = true;
    return;
  }
  if (isClassNode(node)) readBody(node, source, holder, found);
  if (isFunction(holder)) return;
  const { facts, registersThis, sharesThis, stores, registries, fields } = readConstructor(node, node.id?.name);
  found.code.push((found.construction = facts));
  found.keepsStateByIdentity ||= registersThis;
  found.sharesInstances ||= sharesThis;
  for (const store of stores) found.stores.add(store);
  for (const name of registries) found.registries.add(name);
  for (const [key, code] of fields) {
    found.privates.get(key)?.push(code);
    found.fields.set(key, code);
  }
}

function readBody({ body }: Class, source: string, holder: object, found: ClassFacts): void {
  const read = (node: AnyNode): Facts => factsOfCode(new Code(node));
  for (const member of body.body) {
    if (member.type === 'StaticBlock') {
      // Code outside the class can reach a private name only through a function that the class hands out.
      found.readsOthers ||= read(member).privateUse.onOtherObjects;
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
      found.readsOthers ||= member.static && !!member.value && read(member.value).privateUse.onOtherObjects;
    } else if (isMethod && isReplaced(realOwn(holder, key)?.value, source)) {
      const facts = read(member.value);
      found.decorated.set(key, facts);
      found.code.push(facts);
    }
  }
}

function isReplaced(method: unknown, classSource: string): boolean {
  if (!isFunction(method)) return false;
  const { thisUse } = factsOf(method);
  return (thisUse.isForwarded || thisUse.isPassed) && !classSource.includes(sourceOf(method));
}

/** Whether a variable is a WeakMap in which a class of a chain keeps the state of its instances. */
export function isStore(name: string, start: object | null): boolean {
  return classesOf(start).some(({ stores }) => stores.has(name));
}
