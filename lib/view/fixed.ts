import { ViewError } from '../errors.js';
import { realOwn, realPrototype } from '../lending/lent.js';
import { type Key, cached, findMember, inherit, isAccessor, isFunction, isObject, isTypedArray, memberKeys, prototypeOf } from '../objects.js';
import { Accessors, type Plan } from './accessors.js';
import { forwardLocals, forwarding, forwardingLayer } from './forward.js';
import { ground } from './ground.js';
import { type Members, hidden } from './members.js';
import { INSPECT } from './portrait.js';
import { register } from './registry.js';
import { isLayer } from './super.js';
import { View } from './view.js';
import { routeOf } from './wrappers.js';

/** What the fixed views of one layer share. Their layer has an accessor for every member, so that each can be routed and revoked. */
class FixedLayer {
  readonly object: object;
  readonly accessors: Accessors;
  /** The keys that some method hands on. */
  readonly handed = new Set<Key>();
  /** The keys that have generated accessors on the layer. */
  readonly planned = new Set<Key>();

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
    if (override !== undefined) return isFunction(override.value) ? { kind: 'override', shown: override.value } : undefined;
    const member = findMember(prototype, key);
    const fn = member?.descriptor.get ?? member?.descriptor.value;
    if (member === undefined || prototype === null || !isFunction(fn)) return undefined;
    const route = routeOf({ fn, key, holder: member.holder }, prototype);
    for (const name of route.handed) this.handed.add(name);
    if (isAccessor(member.descriptor)) return route.why === undefined ? { kind: 'getter' } : undefined;
    return { kind: 'method', raw: fn, shown: route.why === undefined ? fn : route.wrapper };
  }
}

/** Keyed by the live layer of the same overrides and prototype, and so collected with it. */
const fixedLayers = new WeakMap<object, FixedLayer>();

/** A view that is an ordinary object, with an accessor for each key that the original has when it is made. */
export class FixedView extends View {
  #layer: FixedLayer | undefined;

  /** Makes the object. It stays open until `close`, for a mixin's constructor. */
  open(): this {
    assertFixable(this.original);
    const layer = (this.#layer = cached(fixedLayers, this.prototype(this) as object, () => new FixedLayer(this)));
    this.self = inherit(layer.object);
    layer.accessors.adopt(this.self);
    register(this);
    const keys = this.keys(this);
    const fields = new Map(keys.flatMap((key) => this.#planField(key, layer)));
    layer.accessors.generate([...fields]);
    for (const key of keys) {
      const accessor = fields.has(key) ? layer.accessors.for(key) : forwarding(key);
      Object.defineProperty(this.self, key, { ...accessor, enumerable: this.describe(key, this)?.enumerable, configurable: true });
    }
    return this;
  }

  #planField(key: Key, layer: FixedLayer): [Key, Plan][] {
    const { original } = this;
    const { value, writable } = realOwn(original, key) ?? {};
    if (writable !== true || value === original || this.below !== ground || this.override(key) !== undefined || layer.planned.has(key)) return [];
    return [[key, { kind: isObject(value) && prototypeOf(value) !== realPrototype(original) ? 'part' : 'field' }]];
  }

  /** Fixes the object's keys for good, and lets its accessors go straight to the original where nothing stands between. */
  close(): void {
    const { self, original } = this;
    const { accessors, handed } = this.#layer as FixedLayer;
    forwardLocals(this);
    Object.seal(self);
    const handsOnFunction = [...handed].some((key) => isFunction(realOwn(original, key)?.value));
    if (this.below === ground && this.settings.runOn === undefined && !handsOnFunction) accessors.connect(self, original);
  }

  override revoke(): void {
    super.revoke();
    this.#layer?.accessors.connect(this.self, null);
  }

  override set(key: Key, value: unknown): boolean {
    // The accessor of a part would give the original back where the view is due.
    if (value === this.self) this.#layer?.accessors.connect(this.self, null);
    return super.set(key, value);
  }

  protected override changed(key: Key): void {
    if (this.replaced !== undefined && key in this.replaced) this.#layer?.accessors.connect(this.self, null);
  }
}

function assertFixable(original: object): void {
  const kind = isFunction(original) ? 'a function' : Array.isArray(original) ? 'an array' : isTypedArray(original) ? 'a typed array' : undefined;
  if (kind === undefined) return;
  throw new ViewError('NO_FIXED_SHAPE', `A view of ${kind} cannot have a fixed shape: an ordinary object cannot act as one. Leave out shape: 'fixed'.`, 'shape');
}
