import { realMember } from '../lending/lent.js';
import { type Fn, type Key, chainOf, isFunction } from '../objects.js';
import { classesOf } from '../source/classes.js';
import { ITERATING } from '../source/names.js';
import { isSelfContained, mayReach } from '../routing/reach.js';
import { type Site, sitesIn } from '../routing/route.js';
import { factsOf } from '../source/functions.js';
import { callLent } from './lend.js';
import { viewOf } from './registry.js';
import type { View } from './view.js';

/** A function that runs on the original, and what a call to it needs. */
export class Routed {
  readonly site: Site;
  /** Nothing need be done around a call but to change its `this` and its result. */
  readonly plain: boolean;
  /** The user has said, by `runOn`, that it reaches overrides in a way that its source does not show. */
  readonly #forced: boolean;
  readonly #selfContained: boolean;
  readonly #iterates: boolean;
  readonly #readsOthers: boolean;

  constructor(site: Site, forced: boolean) {
    const { kind, foreignPrivate, forwardsThis } = factsOf(site.fn);
    this.site = site;
    this.#forced = forced;
    this.#selfContained = !forced && isSelfContained(site);
    this.#iterates = ITERATING.has(String(site.key));
    this.plain = this.#selfContained && !this.#iterates;
    this.#readsOthers = foreignPrivate || forwardsThis || kind === 'unknown' || classesOf(site.holder).some(({ readsOthers }) => readsOthers);
  }

  call(view: View, self: unknown, args: unknown[]): unknown {
    view.assertLive();
    if (this.#iterates && isFunction(args[0])) args[0] = givenView(args[0], view);
    return this.#selfContained ? view.toView(Reflect.apply(this.site.fn, self, args)) : this.#lend(view, self, args);
  }

  #lend(view: View, self: unknown, args: unknown[]): unknown {
    const { site } = this;
    let call = (): unknown => Reflect.apply(site.fn, self, args);
    // The member may read the private state of an argument, which is then lent as well.
    for (const [index, argument] of this.#readsOthers ? args.entries() : []) {
      const other = viewOf(argument);
      if (other === undefined || !this.#isKin(other.original, view)) continue;
      other.assertLive();
      args[index] = other.original;
      const inner = call;
      if (other.original !== view.original) call = () => callLent(other, site, (keys) => keys.some((key) => this.#mentions(key)), inner);
    }
    const sitesByKey = (key: Key): Site[] => sitesIn(realMember(view.original, key), key);
    return callLent(view, site, (keys) => (this.#forced ? keys.length > 0 : mayReach(site, keys, sitesByKey)), call);
  }

  /** Whether an object is of the class that the member belongs to, and so has the same private names. */
  #isKin(object: object, view: View): boolean {
    const { holder } = this.site;
    const prototype: unknown = isFunction(holder) ? holder.prototype : holder === view.original ? Object.getPrototypeOf(holder) : holder;
    return object === view.original || (prototype !== Object.prototype && chainOf(object).includes(prototype as object));
  }

  #mentions(key: Key): boolean {
    return typeof key === 'string' && factsOf(this.site.fn).mentions.has(key);
  }
}

function givenView(callback: Fn, view: View): Fn {
  return function (...args) {
    return Reflect.apply(callback, this, args.map((value) => view.toView(value)));
  };
}
