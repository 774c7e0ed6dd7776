import { replacesBound } from '../calls/overriding.js';
import { type Dependencies, classRouteOf, isRoutedByValues } from '../calls/placement.js';
import { classWrapperOf } from '../calls/wrappers.js';
import type { View } from '../contract/level.js';
import { type Members, hidden } from '../contract/members.js';
import { register } from '../contract/registry.js';
import { ViewError } from '../errors.js';
import { realOwn, realPrototype } from '../lending/cover.js';
import {
  INSPECT,
  type Key,
  cached,
  findProperty,
  inherit,
  isAccessor,
  isFunction,
  isObject,
  isTypedArray,
  memberKeys,
  prototypeOf,
} from '../objects.js';
import { constructMixin } from '../overrides/mixin.js';
import { isLayer } from '../overrides/super.js';
import type { Facts } from '../source/facts.js';
import { factsOf } from '../source/functions.js';
import { Accessors, type Plan } from './accessors.js';
import { forwardLocals, forwarding, forwardingLayer } from './forward.js';

/**
 * What the fixed views of one layer share. It has an accessor for every member, so that each can be routed and
 * revoked.
 */
class FixedLayer {
  readonly object: object;
  readonly accessors: Accessors;
  /** The keys whose values have a say in where any method of the class runs. */
  readonly dependencies: Dependencies = {
    handed: new Set(),
    compared: new Set(),
    identified: new Set(),
    calledFields: new Set(),
    givesThisTo: new Set(),
  };
  /** The keys that have generated accessors on the layer. */
  readonly planned = new Set<Key>();
  /** Sends a view's reads and writes to its engine from now on. */
  readonly disconnect = (view: View): void => this.accessors.connect(view.self, null);

  constructor(view: View) {
    const { members } = view;
    const prototype = view.below.prototype(view);
    this.object = forwardingLayer(view);
    this.accessors = new Accessors(prototype);
    const added = members.keys.filter((key) => members.descriptors.get(key)?.value !== hidden || key in this.object);
    const keys = [...new Set([...added, ...memberKeys(prototype)])].filter((key) => key !== INSPECT);
    const plans = keys.flatMap((key): [Key, Plan][] => {
      const plan = prototype !== null && isLayer(prototype) ? undefined : this.#plan(members, prototype, key);
      return plan === undefined ? [] : [[key, plan]];
    });
    this.accessors.generate(plans);
    for (const [key] of plans) this.planned.add(key);
    for (const key of keys) Object.defineProperty(this.object, key, { ...this.accessors.for(key), configurable: true });
  }

  #plan(members: Members, prototype: object | null, key: Key): Plan | undefined {
    const override = members.descriptors.get(key);
    if (override !== undefined)
      return isFunction(override.value) ? { kind: 'override', shown: override.value } : undefined;
    const property = findProperty(prototype, key);
    const fn = property?.descriptor.get ?? property?.descriptor.value;
    if (property === undefined || prototype === null || !isFunction(fn)) return undefined;
    const method = { fn, key, holder: property.holder };
    const isRouted = classRouteOf(method, prototype) !== undefined;
    this.#dependOn(factsOf(fn));
    if (isAccessor(property.descriptor)) return isRouted ? undefined : { kind: 'getter' };
    return { kind: 'method', raw: fn, shown: isRouted ? classWrapperOf(method, prototype) : fn };
  }

  #dependOn(facts: Facts): void {
    for (const [name, keys] of Object.entries(this.dependencies)) {
      for (const key of facts[name as keyof Dependencies]) keys.add(key);
    }
  }
}

/** Keyed by the live layer of the same overrides and prototype, and so collected with it. */
const fixedLayers = new WeakMap<object, FixedLayer>();

/** Gives a view the fixed shape: an ordinary object, with an accessor for each key that the original has now. */
export function makeFixed(view: View): void {
  assertFixable(view.original);
  const layer = cached(fixedLayers, view.prototype(view) as object, () => new FixedLayer(view));
  const self = (view.self = inherit(layer.object));
  layer.accessors.adopt(self);
  register(view);
  const keys = view.keys(view);
  const fields = new Map(keys.flatMap((key) => planField(view, key, layer)));
  layer.accessors.generate([...fields]);
  for (const key of keys) {
    const accessor = fields.has(key) ? layer.accessors.for(key) : forwarding(key);
    Object.defineProperty(self, key, {
      ...accessor,
      enumerable: view.describe(key, view)?.enumerable,
      configurable: true,
    });
  }
  constructMixin(view);
  forwardLocals(view);
  Object.seal(self);
  if (!mayGoAroundEngine(view, layer)) return;
  layer.accessors.connect(self, view.original);
  view.watch(layer.disconnect);
}

function planField(view: View, key: Key, layer: FixedLayer): [Key, Plan][] {
  const { original } = view;
  const { value, writable } = realOwn(original, key) ?? {};
  const isPlainField = writable === true && value !== original && view.override(key) === undefined;
  if (!isPlainField || view.lower !== undefined || layer.planned.has(key)) return [];
  return [[key, { kind: isObject(value) && prototypeOf(value) !== realPrototype(original) ? 'part' : 'field' }]];
}

function mayGoAroundEngine(view: View, { dependencies }: FixedLayer): boolean {
  const { lower, settings, members } = view;
  if (lower !== undefined || view.converts() || settings.runOn !== undefined || settings.lend === 'exclusive')
    return false;
  for (const [key, { value }] of members.descriptors)
    if (isFunction(value) && replacesBound(view, key, value)) return false;
  return !isRoutedByValues(view, dependencies);
}

function assertFixable(original: object): void {
  const kind = unfixableKindOf(original);
  if (kind === undefined) return;
  throw new ViewError(
    'NO_FIXED_SHAPE',
    `A view of ${kind} cannot have a fixed shape: an ordinary object cannot act as one. Leave out shape: 'fixed'.`,
    'shape',
  );
}

function unfixableKindOf(original: object): string | undefined {
  if (isFunction(original)) return 'a function';
  if (Array.isArray(original)) return 'an array';
  return isTypedArray(original) ? 'a typed array' : undefined;
}
