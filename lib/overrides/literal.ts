import type { Members } from '../contract/members.js';
import { ViewError, quote } from '../errors.js';
import { type Descriptor, describeOwn, functionsOf, ownKeys, sameDescriptor } from '../objects/descriptors.js';
import { classOf, isRootPrototype, prototypeOf } from '../objects/prototypes.js';
import type { Key } from '../objects/values.js';
import { factsOf } from '../source/functions.js';
import { isResolver, resolveSuperIn } from './resolver.js';

type Descriptors = ReadonlyMap<Key, Descriptor>;

/** The members of a literal, an instance or a mixin. */
export class MemberList implements Members {
  #keys: readonly Key[] | undefined;
  /** The layers built from these members, by the prototype below. */
  layers: WeakMap<object, object> | undefined;
  /** The overrides were seen to be frozen with just these members, and so need not be read again. */
  frozen: boolean | undefined;

  constructor(
    readonly holders: readonly object[],
    readonly descriptors: Descriptors,
    readonly home: object | undefined,
    readonly mixin: object | undefined,
  ) {}

  get keys(): readonly Key[] {
    return (this.#keys ??= [...this.descriptors.keys()]);
  }
}

/** The members of a view made without overrides. */
export const NO_MEMBERS: Members = new MemberList([], new Map(), undefined, undefined);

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

function overridesChainOf(overrides: object): object[] {
  const holders = [overrides];
  for (let link = prototypeOf(overrides); link !== null && !endsChain(link); link = prototypeOf(link))
    holders.push(link);
  return holders;
}

const shared = new WeakMap<object, MemberList>();

/**
 * An inline literal is never seen again, and a WeakMap entry costs more than a view. So only one miss in this many
 * adds an entry, which soon catches any overrides that are used again and again.
 */
const MISSES_FOR_EACH_ENTRY = 101;
/** How many overrides have not been found in the cache. It only grows. */
let misses = 0;

/** The members of an overrides object, as it is now. */
export function membersOf(overrides: object): Members {
  const known = shared.get(overrides);
  if (known !== undefined && (known.frozen === true || isCurrent(known, overrides))) {
    known.frozen ??= known.holders.every(Object.isFrozen);
    return known;
  }
  const holders = overridesChainOf(overrides);
  if (holders.length > 1) holders.slice(1).forEach(assertInheritable);
  const descriptors = collect(holders);
  // A class that extends another keeps its own `super`.
  const last = holders.at(-1) as object;
  const usesSuper = resolveSuperIn(last, holders.length === 1 ? descriptors : collect([last]));
  const members = new MemberList(holders, descriptors, usesSuper ? last : undefined, undefined);
  if (++misses % MISSES_FOR_EACH_ENTRY === 0) shared.set(overrides, members);
  return members;
}

function isCurrent({ holders, descriptors }: Members, overrides: object): boolean {
  const inherits = holders.length > 1 || !endsChain(prototypeOf(overrides));
  if (inherits) return sameDescriptors(descriptors, collect(overridesChainOf(overrides)));
  const own = ownKeys(overrides);
  for (const key of own) if (!sameDescriptor(descriptors.get(key), describeOwn(overrides, key))) return false;
  return own.length === descriptors.size;
}

function sameDescriptors(a: Descriptors, b: Descriptors): boolean {
  return a.size === b.size && [...a].every(([key, descriptor]) => sameDescriptor(descriptor, b.get(key)));
}

/** The cache of layers that all views of these overrides share. */
export function layersOf(given: Members): WeakMap<object, object> {
  const members = given as MemberList;
  const [overrides] = members.holders;
  if (members.layers === undefined && overrides !== undefined) {
    const known = shared.get(overrides);
    const isSame = known !== undefined && sameDescriptors(known.descriptors, members.descriptors);
    if (isSame) members.layers = known.layers ??= new WeakMap();
    else shared.set(overrides, members);
  }
  return (members.layers ??= new WeakMap());
}

/** A class instance brings its methods, which will run with a view as `this`. */
function assertInheritable(prototype: object): void {
  for (const [key, descriptor] of collect([prototype])) {
    for (const { kind, keyUse } of functionsOf(descriptor).map(factsOf)) {
      if (kind !== 'native' && ![...keyUse.onThis].some((name) => name.startsWith('#'))) continue;
      throw new ViewError(
        'INVALID_OVERRIDES',
        `Cannot take an instance of ${classOf(prototype)?.name ?? 'this class'} as overrides: ` +
          `its ${quote(key)} works on that instance alone, not on a view. Pass a plain object or a mixin.`,
        key,
      );
    }
  }
}
