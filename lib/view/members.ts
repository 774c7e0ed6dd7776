import { ViewError, quote } from '../errors.js';
import {
  type Descriptor, type Key, classOf, describeOwn, functionsOf, isRootPrototype, ownKeys, prototypeOf, sameDescriptor,
} from '../objects.js';
import { factsOf } from '../source/functions.js';
import { createResolver, isResolver, usesSuper } from './super.js';

/** As the value of an override or a local: the view does not have this key. */
export const hidden: unique symbol = Symbol('hidden');

/** What some overrides held when a view was made. A later change to them reaches later views only. */
export class Members {
  #keys: readonly Key[] | undefined;
  /** The layers built from these members, by the prototype below. */
  layers: WeakMap<object, object> | undefined;
  /** The overrides were seen to be frozen with just these members, and so need not be read again. */
  frozen: boolean | undefined;

  constructor(
    /** The objects that the members were written in, nearest first. */
    readonly holders: readonly object[],
    readonly descriptors: ReadonlyMap<Key, Descriptor>,
    /** The prototypes through which their `super` is resolved. */
    readonly resolvers: readonly object[],
    /** For a mixin: runs its constructor on a new view. */
    readonly initialise?: (self: object) => void,
  ) {}

  get keys(): readonly Key[] {
    return (this.#keys ??= [...this.descriptors.keys()]);
  }
}

/** The members of a view made without overrides. */
export const NO_MEMBERS = new Members([], new Map(), []);

/** The properties of some objects, the nearest winning. A class's `constructor` is not one of its members. */
export function collect(holders: readonly object[]): Map<Key, Descriptor> {
  const descriptors = new Map<Key, Descriptor>();
  for (const holder of holders) {
    for (const key of ownKeys(holder)) {
      if (descriptors.has(key) || (key === 'constructor' && classOf(holder) !== undefined)) continue;
      descriptors.set(key, describeOwn(holder, key) ?? {});
    }
  }
  return descriptors;
}

const endsChain = (link: object | null): boolean => link === null || isRootPrototype(link) || isResolver(link);

function holdersOf(overrides: object): object[] {
  const holders = [overrides];
  for (let link = prototypeOf(overrides); link !== null && !endsChain(link); link = prototypeOf(link)) holders.push(link);
  return holders;
}

const shared = new WeakMap<object, Members>();
let misses = 0;

/** The members of an overrides object, as it is now. */
export function membersOf(overrides: object): Members {
  const known = shared.get(overrides);
  if (known !== undefined && (known.frozen === true || isCurrent(known, overrides))) {
    known.frozen ??= known.holders.every(Object.isFrozen);
    return known;
  }
  const holders = holdersOf(overrides);
  if (holders.length > 1) holders.slice(1).forEach(assertInheritable);
  const descriptors = collect(holders);
  const members = new Members(holders, descriptors, resolverOf(holders, descriptors));
  // A literal written inline is never seen again, and an entry costs more than a view. Shared overrides soon get their turn.
  if (++misses % 101 === 0) shared.set(overrides, members);
  return members;
}

function isCurrent({ holders, descriptors }: Members, overrides: object): boolean {
  if (holders.length > 1 || !endsChain(prototypeOf(overrides))) return sameDescriptors(descriptors, collect(holdersOf(overrides)));
  const own = ownKeys(overrides);
  for (const key of own) if (!sameDescriptor(descriptors.get(key), describeOwn(overrides, key))) return false;
  return own.length === descriptors.size;
}

function sameDescriptors(a: ReadonlyMap<Key, Descriptor>, b: ReadonlyMap<Key, Descriptor>): boolean {
  return a.size === b.size && [...a].every(([key, descriptor]) => sameDescriptor(descriptor, b.get(key)));
}

/** The cache of layers that all views of these overrides share. */
export function layersOf(members: Members): WeakMap<object, object> {
  const [overrides] = members.holders;
  if (members.layers === undefined && overrides !== undefined) {
    const known = shared.get(overrides);
    if (known !== undefined && sameDescriptors(known.descriptors, members.descriptors)) members.layers = known.layers ??= new WeakMap();
    else shared.set(overrides, members);
  }
  return (members.layers ??= new WeakMap());
}

/** A class instance brings its methods, which will run with a view as `this`. */
function assertInheritable(prototype: object): void {
  for (const [key, descriptor] of collect([prototype])) {
    for (const { kind, reads } of functionsOf(descriptor).map(factsOf)) {
      if (kind !== 'native' && ![...reads].some((name) => name.startsWith('#'))) continue;
      throw new ViewError('INVALID_OVERRIDES', `Cannot take an instance of ${classOf(prototype)?.name ?? 'this class'} as overrides: `
        + `its ${quote(key)} works on that instance alone, not on a view. Pass a plain object or a mixin.`, key);
    }
  }
}

/** Makes `super` work in a literal that uses it. A class that extends another keeps its own `super`. */
function resolverOf(holders: object[], descriptors: Map<Key, Descriptor>): object[] {
  const root = holders.at(-1) as object;
  const above = prototypeOf(root);
  if (above !== null && above !== Object.prototype && isResolver(above)) return [above];
  for (const [key, descriptor] of holders.length === 1 ? descriptors : collect([root])) {
    if (!usesSuper(descriptor.value) && !usesSuper(descriptor.get) && !usesSuper(descriptor.set)) continue;
    const resolver = createResolver(above);
    if (Reflect.setPrototypeOf(root, resolver)) return [resolver];
    throw new ViewError('INVALID_OVERRIDES', `Cannot make super work in ${quote(key)}: the overrides are frozen or sealed. `
      + 'Leave them extensible, or write them as a mixin.', key);
  }
  return [];
}
