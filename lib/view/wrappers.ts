import { realOwn, realPrototype } from '../lending/lent.js';
import { type Fn, type Key, cached, isFunction } from '../objects.js';
import { type Site, whyOriginal, whyOwnOriginal } from '../routing/route.js';
import { factsOf } from '../source/functions.js';
import { copyMetadata } from './metadata.js';
import { viewOf } from './registry.js';
import { Routed } from './routed.js';
import { markWrapper } from './unwrap.js';
import type { View } from './view.js';

/** Where a class's member runs for all its instances, and the one wrapper that they share. */
class Route {
  readonly why: string | undefined;
  /** The keys that it hands on. If an instance has a routed function in one, the member runs on that instance. */
  readonly handed: readonly string[];
  readonly #site: Site;
  #wrapper: Fn | undefined;

  constructor(site: Site, prototype: object) {
    this.#site = site;
    this.why = whyOriginal(site, prototype);
    this.handed = [...factsOf(site.fn).handed];
  }

  get wrapper(): Fn {
    return (this.#wrapper ??= wrapMethod(new Routed(this.#site, false)));
  }
}

const routes = new WeakMap<object, WeakMap<Fn, Route>>();

/** The route of a member that the instances of a prototype inherit. */
export function routeOf(site: Site, prototype: object): Route {
  const byFunction = cached(routes, prototype, () => new WeakMap<Fn, Route>());
  return cached(byFunction, site.fn, () => new Route(site, prototype));
}

/** Whether an own key holds a function that the view shows wrapped, so that only the original can hand the real one on. */
function holdsRouted(view: View, key: Key): boolean {
  const fn = realOwn(view.original, key)?.value;
  return isFunction(fn) && view.written?.get(key) !== fn && whyOwnOriginal({ fn, key, holder: view.original }) !== undefined;
}

/** Why a function of a view's original runs on the original, or undefined where it runs on the view. */
export function whyRouted(view: View, site: Site): string | undefined {
  const forced = view.settings.runOn?.get(site.key);
  if (forced !== undefined) return forced === 'original' ? 'runOn says so' : undefined;
  const own = site.holder === view.original;
  if (own && view.written?.get(site.key) === site.fn) return undefined;
  const route = own ? undefined : routeOf(site, realPrototype(view.original) ?? site.holder);
  const why = route === undefined ? whyOwnOriginal(site) : route.why;
  if (why !== undefined) return why;
  for (const key of route?.handed ?? factsOf(site.fn).handed) {
    if (holdsRouted(view, key)) return 'it hands on a function that is tied to the original';
  }
  return undefined;
}

/** A function of a view's original as the view shows it: itself, or a wrapper that runs it on the original. */
export function present(view: View, site: Site): Fn {
  if (whyRouted(view, site) === undefined) return site.fn;
  const forced = view.settings.runOn?.has(site.key) === true;
  if (!forced && site.holder !== view.original) return routeOf(site, realPrototype(view.original) ?? site.holder).wrapper;
  return cached((view.wrappers ??= new WeakMap()), site.fn, () => wrapOwn(new Routed(site, forced), view));
}

function wrapMethod(routed: Routed): Fn {
  const { site: { fn }, plain } = routed;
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
  const { fn } = routed.site;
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
