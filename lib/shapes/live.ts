import type { View } from '../contract/level.js';
import { PROBE, answerProbe } from '../contract/registry.js';
import { inherit, prototypeOf } from '../objects/prototypes.js';
import { type Key, isFunction } from '../objects/values.js';
import { copyMetadata } from '../overrides/metadata.js';
import { constructMixin } from '../overrides/mixin.js';
import {
  closeShadowTarget,
  mayDefine,
  mayReportWrite,
  reportDefined,
  reportKeys,
  reportProperty,
} from './invariants.js';
import { ShadowTarget } from './shadow-target.js';

const { viewOf } = ShadowTarget;

function live(shadow: object, key?: Key): View {
  const view = viewOf(shadow);
  view.assertLive(key);
  return view;
}

/** A test runner restores its spies after the test, when the view may be revoked. That succeeds, and does nothing. */
function isRestoringSpy(shadow: object, key?: Key): boolean {
  const view = viewOf(shadow);
  return view.hasReplaced(key) && view.isRevoked();
}

const traps: Required<Omit<ProxyHandler<object>, 'get'>> = {
  set(shadow, key, value, receiver) {
    if (isRestoringSpy(shadow, key)) return true;
    const view = viewOf(shadow);
    if (receiver === view.self) return view.set(key, value) && mayReportWrite(shadow, key);
    // The receiver inherits from the view, or is a Proxy over it. It is written to as over any ordinary object.
    const own = live(shadow, key).describe(key, view);
    const ordinary = inherit(view.prototype(view));
    if (own !== undefined) Object.defineProperty(ordinary, key, own);
    return mayReportWrite(shadow, key) && Reflect.set(ordinary, key, value, receiver);
  },

  has(shadow, key) {
    if (key === PROBE) return answerProbe(viewOf(shadow));
    const view = live(shadow, key);
    return view.has(key, view) || reportProperty(shadow, key, undefined) !== undefined;
  },

  getOwnPropertyDescriptor(shadow, key) {
    const view = isRestoringSpy(shadow, key) ? viewOf(shadow) : live(shadow, key);
    return reportProperty(shadow, key, view.describe(key, view));
  },

  defineProperty(shadow, key, descriptor) {
    if (isRestoringSpy(shadow, key)) return true;
    const view = live(shadow, key);
    if (!mayDefine(shadow, key, descriptor) || !view.define(key, descriptor, view)) return false;
    return reportDefined(shadow, key, descriptor, view.describe(key, view));
  },

  deleteProperty(shadow, key) {
    if (isRestoringSpy(shadow, key)) return true;
    const view = live(shadow, key);
    if (!view.remove(key, view)) return false;
    return Reflect.deleteProperty(shadow, key);
  },

  ownKeys(shadow) {
    const view = live(shadow);
    return reportKeys(shadow, view.keys(view));
  },

  getPrototypeOf(shadow) {
    const view = isRestoringSpy(shadow) ? viewOf(shadow) : live(shadow);
    return Object.isExtensible(shadow) ? view.prototype(view) : prototypeOf(shadow);
  },

  setPrototypeOf(shadow, prototype) {
    const view = live(shadow);
    return view.setPrototype(prototype, view) && (Object.isExtensible(shadow) || prototype === prototypeOf(shadow));
  },

  isExtensible(shadow) {
    const view = live(shadow);
    if (Object.isExtensible(shadow) && view.isExtensible(view)) return true;
    closeShadowTarget(shadow, view);
    return false;
  },

  preventExtensions(shadow) {
    const view = live(shadow);
    if (!view.preventExtensions(view)) return false;
    closeShadowTarget(shadow, view);
    return true;
  },

  apply(shadow, self, args: unknown[]) {
    const view = live(shadow);
    return view.call(self, args, view);
  },

  construct(shadow, args: unknown[], newTarget) {
    const view = live(shadow);
    return view.construct(args, newTarget, view);
  },
};

/** A trap is looked up at each use, and is found soonest on an object with few keys. */
const handler: ProxyHandler<object> = Object.assign(inherit(traps), {
  get: ShadowTarget.read,
  set: traps.set,
});

/** Gives a view the live shape: a Proxy that follows every key of the original. */
export function makeLive(view: View): void {
  view.self = new Proxy(new ShadowTarget(view), handler);
  // A class holds its metadata itself, and is not on its view's chain.
  if (isFunction(view.original)) copyMetadata(view.original, view.self);
  constructMixin(view);
}
