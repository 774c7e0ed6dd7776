import type { View } from '../contract/level.js';
import { PROBE, answerProbe } from '../contract/registry.js';
import { inherit, prototypeOf } from '../objects/prototypes.js';
import { type Key, isFunction } from '../objects/values.js';
import { copyMetadata } from '../overrides/metadata.js';
import { constructMixin } from '../overrides/mixin.js';
import { closeStandIn, mayDefine, mayReportWrite, reportDefined, reportKeys, reportProperty } from './invariants.js';
import { StandIn } from './stand-in.js';

const { viewOf } = StandIn;

function live(standIn: object, key?: Key): View {
  const view = viewOf(standIn);
  view.assertLive(key);
  return view;
}

/** A test runner restores its spies after the test, when the view may be revoked. That succeeds, and does nothing. */
function isRestoringSpy(standIn: object, key?: Key): boolean {
  const view = viewOf(standIn);
  return view.hasReplaced(key) && view.isRevoked();
}

const traps: Required<Omit<ProxyHandler<object>, 'get'>> = {
  set(standIn, key, value, receiver) {
    if (isRestoringSpy(standIn, key)) return true;
    const view = viewOf(standIn);
    if (receiver === view.self) return view.set(key, value) && mayReportWrite(standIn, key);
    // The receiver inherits from the view, or is a Proxy over it. It is written to as over any ordinary object.
    const own = live(standIn, key).describe(key, view);
    const ordinary = inherit(view.prototype(view));
    if (own !== undefined) Object.defineProperty(ordinary, key, own);
    return mayReportWrite(standIn, key) && Reflect.set(ordinary, key, value, receiver);
  },

  has(standIn, key) {
    if (key === PROBE) return answerProbe(viewOf(standIn));
    const view = live(standIn, key);
    return view.has(key, view) || reportProperty(standIn, key, undefined) !== undefined;
  },

  getOwnPropertyDescriptor(standIn, key) {
    const view = isRestoringSpy(standIn, key) ? viewOf(standIn) : live(standIn, key);
    return reportProperty(standIn, key, view.describe(key, view));
  },

  defineProperty(standIn, key, descriptor) {
    if (isRestoringSpy(standIn, key)) return true;
    const view = live(standIn, key);
    if (!mayDefine(standIn, key, descriptor) || !view.define(key, descriptor, view)) return false;
    return reportDefined(standIn, key, descriptor, view.describe(key, view));
  },

  deleteProperty(standIn, key) {
    if (isRestoringSpy(standIn, key)) return true;
    const view = live(standIn, key);
    if (!view.remove(key, view)) return false;
    return Reflect.deleteProperty(standIn, key);
  },

  ownKeys(standIn) {
    const view = live(standIn);
    return reportKeys(standIn, view.keys(view));
  },

  getPrototypeOf(standIn) {
    const view = isRestoringSpy(standIn) ? viewOf(standIn) : live(standIn);
    return Object.isExtensible(standIn) ? view.prototype(view) : prototypeOf(standIn);
  },

  setPrototypeOf(standIn, prototype) {
    const view = live(standIn);
    return view.setPrototype(prototype, view) && (Object.isExtensible(standIn) || prototype === prototypeOf(standIn));
  },

  isExtensible(standIn) {
    const view = live(standIn);
    if (Object.isExtensible(standIn) && view.isExtensible(view)) return true;
    closeStandIn(standIn, view);
    return false;
  },

  preventExtensions(standIn) {
    const view = live(standIn);
    if (!view.preventExtensions(view)) return false;
    closeStandIn(standIn, view);
    return true;
  },

  apply(standIn, self, args: unknown[]) {
    const view = live(standIn);
    return view.call(self, args, view);
  },

  construct(standIn, args: unknown[], newTarget) {
    const view = live(standIn);
    return view.construct(args, newTarget, view);
  },
};

/** A trap is looked up at each use, and is found soonest on an object with few keys. */
const handler: ProxyHandler<object> = Object.assign(inherit(traps), {
  get: StandIn.read,
  set: traps.set,
});

/** Gives a view the live shape: a Proxy that follows every key of the original. */
export function makeLive(view: View): void {
  view.self = new Proxy(new StandIn(view), handler);
  // A class holds its metadata itself, and is not on its view's chain.
  if (isFunction(view.original)) copyMetadata(view.original, view.self);
  constructMixin(view);
}
