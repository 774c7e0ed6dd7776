import { classWrapperOf } from '../calls/wrap-method.js';
import { type Members, hidden } from '../contract/members.js';
import { type Descriptor, describeOwn, isAccessor, unlisted } from '../objects/descriptors.js';
import { inherit, keysAlong, methodsOf } from '../objects/prototypes.js';
import { NO_PROTOTYPE, cached } from '../objects/tables.js';
import { type Key, isFunction } from '../objects/values.js';
import { layersOf } from '../overrides/literal.js';
import { copyMetadata } from '../overrides/metadata.js';
import { isLayer, noteLayer } from '../overrides/super.js';
import { classRouteOf } from '../routing/view-route.js';

const routedMembers = new WeakMap<object, Map<Key, Descriptor>>();

/** The layer for some members over a prototype. Views work without it; it is built when reflection asks. */
export function layerOf(members: Members, prototype: object | null): object {
  return cached(layersOf(members), prototype ?? NO_PROTOTYPE, () => {
    const layer = emptyLayer(members, prototype);
    // Spies find a method by walking the chain, and then call it on the view.
    const isOverClass = prototype !== null && !isLayer(prototype);
    const routed = isOverClass ? cached(routedMembers, prototype, () => routedOf(prototype)) : [];
    for (const [key, descriptor] of routed) Object.defineProperty(layer, key, descriptor);
    for (const [key, descriptor] of members.descriptors) {
      if (descriptor.value !== hidden) Object.defineProperty(layer, key, asMember(descriptor));
      else if (key in layer) Object.defineProperty(layer, key, { ...unlisted(undefined), writable: false });
    }
    return layer;
  });
}

/** A new layer that has the members' metadata and nothing else yet. */
export function emptyLayer(members: Members, prototype: object | null): object {
  const layer = inherit(prototype);
  noteLayer(layer, members);
  // Libraries know plain data by a prototype whose own `constructor` is Object.
  const constructor = prototype && describeOwn(prototype, 'constructor')?.value;
  if (isFunction(constructor) && constructor.name === 'Object')
    Object.defineProperty(layer, 'constructor', unlisted(constructor));
  for (const holder of members.holders.toReversed()) copyMetadata(holder, layer);
  return layer;
}

/** As in a class, a member is not enumerated. */
function asMember(descriptor: Descriptor): Descriptor {
  return isAccessor(descriptor) ? { ...descriptor, enumerable: false, configurable: true } : unlisted(descriptor.value);
}

function routedOf(prototype: object): Map<Key, Descriptor> {
  const routed = new Map<Key, Descriptor>();
  for (const key of keysAlong(prototype)) {
    for (const method of methodsOf(prototype, key)) {
      if (classRouteOf(method, prototype) === undefined) continue;
      const descriptor: Descriptor = cached(routed, key, () => ({
        ...Object.getOwnPropertyDescriptor(method.holder, key),
        configurable: true,
      }));
      for (const attribute of ['value', 'get', 'set'] as const) {
        if (isFunction(descriptor[attribute]) && descriptor[attribute] === method.fn)
          descriptor[attribute] = classWrapperOf(method, prototype);
      }
    }
  }
  return routed;
}
