import type { View } from '../contract/level.js';
import { viewOf } from '../contract/registry.js';
import { markWrapper, unwrap } from '../contract/wrapped.js';
import { realPrototype } from '../lending/cover.js';
import type { Method } from '../objects/prototypes.js';
import { PairCache } from '../objects/tables.js';
import { type Fn, type Key, isFunction } from '../objects/values.js';
import { copyMetadata } from '../overrides/metadata.js';
import { isMadeByClass } from '../routing/fields.js';
import { ROUTES, type Route } from '../routing/routes.js';
import { classRouteOf, routeFor } from '../routing/view-route.js';
import { factsOf } from '../source/functions.js';
import { isClass } from '../source/natives.js';
import { RoutedMethod } from './routed-call.js';

const classWrappers = new PairCache<Fn>();
const ownWrappers = new PairCache<Fn>();

/** A function of a view's original as the view shows it: itself, or a wrapper that runs it by its route. */
export function wrapMethod(view: View, method: Method): Fn {
  const { deep } = view.settings;
  if (deep !== undefined) return deep.partOf(view, method.key, method.fn) as Fn;
  if (routeFor(view, method) === undefined) return method.fn;
  const isForced = view.settings.runOn?.has(method.key) === true;
  const isOwn = method.holder === view.original;
  if (!isForced && !isOwn) return classWrapperOf(method, realPrototype(view.original) ?? method.holder);
  return ownWrapperOf(view, method, isForced ? ROUTES.forced : undefined);
}

/** Wraps a function that came from a Proxy's trap or an observable store. It may hold the original, so it is lent. */
export function wrapUnknown(view: View, method: Method): Fn {
  const { deep, runOn } = view.settings;
  const isLeftAsItIs = deep !== undefined || runOn?.get(method.key) === 'view' || isClass(method.fn);
  return isLeftAsItIs ? method.fn : ownWrapperOf(view, method, ROUTES.unknown);
}

/** A function that a getter gives may be an arrow function from a private field, as behind an `accessor` field. */
export function wrapGetterResult(view: View, key: Key, value: unknown): unknown {
  const { original } = view;
  const isUnwrapped = isFunction(value) && value !== original && unwrap(value) === value && viewOf(value) === undefined;
  const isLent = isUnwrapped && view.lentKeys().length > 0 && isMadeByClass(value, realPrototype(original));
  return isLent ? wrapUnknown(view, { fn: value, key, holder: original }) : view.toView(value);
}

function ownWrapperOf(view: View, method: Method, route: Route | undefined): Fn {
  return ownWrappers.of(view, method.fn, () => wrapOwn(new RoutedMethod(method, route), view));
}

/** The one wrapper that all instances of a prototype share for a method that they inherit. */
export function classWrapperOf(method: Method, prototype: object): Fn {
  const make = (): Fn => wrapInherited(new RoutedMethod(method, classRouteOf(method, prototype)));
  return classWrappers.of(prototype, method.fn, make);
}

function wrapInherited(routed: RoutedMethod): Fn {
  const { fn } = routed.method;
  function general(this: unknown, ...args: unknown[]): unknown {
    if (new.target !== undefined) return Reflect.construct(fn, args);
    const view = viewOf(this);
    return view === undefined ? Reflect.apply(fn, this, args) : routed.call(view, view.original, args);
  }
  // Here the arguments are only ever spread, so the engine makes no array of them.
  function quick(this: unknown, ...args: unknown[]): unknown {
    const view = viewOf(this);
    if (view === undefined) return Reflect.apply(fn, this, args);
    view.assertLive();
    return view.toView(Reflect.apply(fn, view.original, args));
  }
  const wrapper = routed.isSimple && fn.prototype === undefined ? quick : general;
  wrapper.prototype = fn.prototype as unknown;
  Object.defineProperties(wrapper, { name: { value: fn.name }, length: { value: fn.length } });
  // Inheriting from the function brings its properties and its metadata.
  return markWrapper(Object.setPrototypeOf(wrapper, fn) as Fn, fn);
}

/** An arrow or a closure takes no `this`, so its wrapper belongs to one view. */
function wrapOwn(routed: RoutedMethod, owner: View): Fn {
  const { fn } = routed.method;
  const { kind, thisUse } = factsOf(fn);
  const takesThis = kind === 'function' && thisUse.isUsed;
  const wrapper = new Proxy(fn, {
    apply(_, self: unknown, args: unknown[]): unknown {
      const caller = viewOf(self);
      const follows = caller !== undefined && (caller.original === owner.original || takesThis);
      return follows ? routed.call(caller, caller.original, args) : routed.call(owner, self, args);
    },
  });
  copyMetadata(fn, wrapper);
  return markWrapper(wrapper, fn);
}
