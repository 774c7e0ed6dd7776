import { classWrapperOf } from '../calls/wrap-method.js';
import { replacesBound } from '../calls/wrap-override.js';
import type { View } from '../contract/level.js';
import { type Members, hidden } from '../contract/members.js';
import { registerOrdinary } from '../contract/registry.js';
import { ViewError } from '../errors.js';
import { INSPECT, isTypedArray } from '../objects/built-ins.js';
import { type Descriptor, isAccessor } from '../objects/descriptors.js';
import { findProperty, inherit, memberKeys } from '../objects/prototypes.js';
import { realOwn } from '../objects/real-properties.js';
import { cached } from '../objects/tables.js';
import { type Key, isFunction, isObject } from '../objects/values.js';
import { constructMixin } from '../overrides/mixin.js';
import { isLayer } from '../overrides/super.js';
import { classRouteOf, dependsOnValues, isRoutedByValues } from '../routing/view-route.js';
import type { Facts } from '../source/facts.js';
import { factsOf } from '../source/functions.js';
import { Accessors, type AccessorPlan } from './accessors.js';
import { forwardLocals, forwarding, forwardingLayer } from './forward.js';

/**
 * What the fixed views of one layer share. It has an accessor for every member, so that each can be routed and
 * revoked.
 */
class FixedLayer {
  readonly object: object;
  readonly accessors: Accessors;
  /** The methods of the class whose route depends on the values in an original. */
  readonly dependent: Facts[] = [];
  /** The generated accessors of the views' own keys. */
  readonly #own = { field: new Map<Key, Descriptor>(), local: new Map<Key, Descriptor>() };

  constructor(view: View) {
    const { members } = view;
    const prototype = view.below.prototype(view);
    this.object = forwardingLayer(view);
    this.accessors = new Accessors(prototype);
    const added = members.keys.filter((key) => members.descriptors.get(key)?.value !== hidden || key in this.object);
    const keys = [...new Set([...added, ...memberKeys(prototype)])].filter((key) => key !== INSPECT);
    const plans = keys.flatMap((key): [Key, AccessorPlan][] => {
      const plan = prototype !== null && isLayer(prototype) ? undefined : this.#plan(members, prototype, key);
      return plan === undefined ? [] : [[key, plan]];
    });
    const generated = new Map<Key, Descriptor>();
    this.accessors.generate(plans, generated);
    for (const key of keys)
      Object.defineProperty(this.object, key, { ...(generated.get(key) ?? forwarding(key)), configurable: true });
  }

  #plan(members: Members, prototype: object | null, key: Key): AccessorPlan | undefined {
    const override = members.descriptors.get(key);
    if (override !== undefined)
      return isFunction(override.value) ? { kind: 'override', shown: override.value } : undefined;
    const property = findProperty(prototype, key);
    const fn = property?.descriptor.get ?? property?.descriptor.value;
    if (property === undefined || prototype === null || !isFunction(fn)) return undefined;
    const method = { fn, key, holder: property.holder };
    const isRouted = classRouteOf(method, prototype) !== undefined;
    if (dependsOnValues(factsOf(fn))) this.dependent.push(factsOf(fn));
    if (isAccessor(property.descriptor)) return isRouted ? undefined : { kind: 'getter' };
    return { kind: 'method', raw: fn, shown: isRouted ? classWrapperOf(method, prototype) : fn };
  }

  /**
   * The accessor of a view's own key. `siblings` gives the plans of this key and of others, which are generated in
   * the same batch.
   */
  accessorOf(key: Key, kind: 'field' | 'local', siblings: () => [Key, AccessorPlan][]): Descriptor {
    const generated = this.#own[kind];
    const known = generated.get(key);
    if (known !== undefined || !this.accessors.takes(key)) return known ?? forwarding(key);
    const missing = siblings().filter(([sibling]) => !generated.has(sibling));
    this.accessors.generate(missing, generated);
    return generated.get(key) ?? forwarding(key);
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
  registerOrdinary(view);
  // A mixin's constructor may define the keys anew. Otherwise they are permanent at once, which spares sealing them.
  const configurable = view.members.mixin !== undefined;
  defineKeys(view, layer, configurable);
  constructMixin(view);
  forwardLocals(view, configurable, (key) => layer.accessorOf(key, 'local', () => [[key, { kind: 'local' }]]));
  if (configurable) Object.seal(self);
  else Object.preventExtensions(self);
  if (!mayReadDirectly(view, layer)) return;
  layer.accessors.connect(view);
  view.watch(layer.accessors.disconnect);
}

function defineKeys(view: View, layer: FixedLayer, configurable: boolean): void {
  const { self, original } = view;
  const isDirect = view.lower === undefined && !view.needs().seesEveryRead;
  const keys = view.keys(view);
  const fieldOf = (key: Key): Descriptor | undefined => {
    const own = isDirect && view.override(key) === undefined ? realOwn(original, key) : undefined;
    return own?.writable === true ? own : undefined;
  };
  const fields = (): [Key, AccessorPlan][] =>
    keys.filter(fieldOf).map((key) => [key, { kind: 'field', holdsObject: isObject(fieldOf(key)?.value) }]);
  for (const key of keys) {
    const field = fieldOf(key);
    const { get, set } = field === undefined ? forwarding(key) : layer.accessorOf(key, 'field', fields);
    const { enumerable } = field ?? view.describe(key, view) ?? {};
    // A local that masks a key takes its place.
    const isMasked = field === undefined && view.stack().some(({ locals }) => locals?.[key] !== undefined);
    Object.defineProperty(self, key, { get, set, enumerable, configurable: configurable || isMasked });
  }
}

function mayReadDirectly(view: View, { dependent }: FixedLayer): boolean {
  const { lower, settings, members } = view;
  const hasOwnRoutes = settings.runOn !== undefined || settings.lend === 'exclusive';
  if (lower !== undefined || view.needs().seesEveryRead || hasOwnRoutes) return false;
  for (const [key, { value }] of members.descriptors)
    if (isFunction(value) && replacesBound(view, key, value)) return false;
  return !isRoutedByValues(view, dependent);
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
