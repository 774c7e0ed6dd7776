import type { View } from '../contract/level.js';
import { viewOf } from '../contract/registry.js';
import { markWrapper } from '../contract/wrapped.js';
import { realOwn, realPrototype } from '../lending/cover.js';
import { type Fn, type Key, cached, isFunction } from '../objects.js';
import { copyMetadata } from '../overrides/metadata.js';
import { type Method, whyOriginal, whyOwnOriginal } from '../routing/route.js';
import { factsOf } from '../source/functions.js';
import { Routed } from './routed.js';

/** Where a class's member runs for all its instances, and the one wrapper that they share. */
class Route {
  readonly why: string | undefined;
  /** The keys that it hands on. If an instance has a routed function in one, the member runs on that instance. */
  readonly handed: readonly string[];
  readonly #method: Method;
  #wrapper: Fn | undefined;

  constructor(method: Method, prototype: object) {
    this.#method = method;
    this.why = whyOriginal(method, prototype);
    this.handed = [...factsOf(method.fn).handed];
  }

  get wrapper(): Fn {
    return (this.#wrapper ??= wrapMethod(new Routed(this.#method, false)));
  }
}

const routes = new WeakMap<object, WeakMap<Fn, Route>>();

/** The route of a member that the instances of a prototype inherit. */
export function routeOf(method: Method, prototype: object): Route {
  const byFunction = cached(routes, prototype, () => new WeakMap<Fn, Route>());
  return cached(byFunction, method.fn, () => new Route(method, prototype));
}

/**
 * Whether an own key holds a function that the view shows wrapped, so that only the original can hand the real
 * one on.
 */
function holdsRouted(view: View, key: Key): boolean {
  const fn = realOwn(view.original, key)?.value;
  return (
    isFunction(fn) &&
    written.get(view)?.get(key) !== fn &&
    whyOwnOriginal({ fn, key, holder: view.original }) !== undefined
  );
}

/** Why a function of a view's original runs on the original, or undefined where it runs on the view. */
export function whyRouted(view: View, method: Method): string | undefined {
  const forced = view.settings.runOn?.get(method.key);
  if (forced !== undefined) return forced === 'original' ? 'runOn says so' : undefined;
  const own = method.holder === view.original;
  if (own && written.get(view)?.get(method.key) === method.fn) return undefined;
  const route = own ? undefined : routeOf(method, realPrototype(view.original) ?? method.holder);
  const why = route === undefined ? whyOwnOriginal(method) : route.why;
  if (why !== undefined) return why;
  for (const key of route?.handed ?? factsOf(method.fn).handed) {
    if (holdsRouted(view, key)) return 'it hands on a function that is tied to the original';
  }
  return undefined;
}

/** A function of a view's original as the view shows it: itself, or a wrapper that runs it on the original. */
export function present(view: View, method: Method): Fn {
  if (whyRouted(view, method) === undefined) return method.fn;
  const forced = view.settings.runOn?.has(method.key) === true;
  if (!forced && method.holder !== view.original)
    return routeOf(method, realPrototype(view.original) ?? method.holder).wrapper;
  return cached(
    cached(ownWrappers, view, () => new WeakMap<Fn, Fn>()),
    method.fn,
    () => wrapOwn(new Routed(method, forced), view),
  );
}

function wrapMethod(routed: Routed): Fn {
  const {
    method: { fn },
    plain,
  } = routed;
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
  const wrapper = plain && fn.prototype === undefined ? quick : general;
  wrapper.prototype = fn.prototype as unknown;
  Object.defineProperties(wrapper, { name: { value: fn.name }, length: { value: fn.length } });
  // Inheriting from the function brings its properties and its metadata.
  return markWrapper(Object.setPrototypeOf(wrapper, fn) as Fn, fn);
}

/** An arrow or a closure takes no `this`, so its wrapper belongs to one view. */
function wrapOwn(routed: Routed, owner: View): Fn {
  const { fn } = routed.method;
  const { kind, usesThis } = factsOf(fn);
  const wrapper = new Proxy(fn, {
    apply(_, self: unknown, args: unknown[]): unknown {
      const caller = viewOf(self);
      const follows = caller !== undefined && (caller.original === owner.original || (kind === 'function' && usesThis));
      return follows ? routed.call(caller, caller.original, args) : routed.call(owner, self, args);
    },
  });
  copyMetadata(fn, wrapper);
  return markWrapper(wrapper, fn);
}

const ownWrappers = new WeakMap<View, WeakMap<Fn, Fn>>();
const written = new WeakMap<View, Map<Key, Fn>>();

/** Notes a function that was stored in the original through a view. It reads back as itself. */
export function noteWritten(view: View, key: Key, fn: Fn): void {
  cached(written, view, () => new Map<Key, Fn>()).set(key, fn);
  view.changed();
}

/** The keys of the original whose values have a say in where a method runs. */
export function routeDependsOn({ fn }: Method): Key[] {
  return [...factsOf(fn).handed];
}
