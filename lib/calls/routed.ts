import type { View } from '../contract/level.js';
import { viewOf } from '../contract/registry.js';
import { unwrap } from '../contract/wrapped.js';
import { realPrototype } from '../lending/cover.js';
import { type Key, chainOf, describeOwn, isFunction, isObject } from '../objects.js';
import { type Method, ROUTES, type Route } from '../routing/route.js';
import { callbacksGivenThis, isSelfContained, mayUse } from '../routing/uses.js';
import { classesOf } from '../source/classes.js';
import type { Facts } from '../source/facts.js';
import { factsOf } from '../source/functions.js';
import { isPlainFunction } from '../source/natives.js';
import { HandedBack, type Tie } from './handed-back.js';
import { type Convert, type Run, assertFollowable, steppingIfNeeded, withLoan, withoutLoan } from './lend.js';
import { keysToLend, lookupIn, runsOnOriginal, tieOfResults } from './needs.js';
import { routeFor } from './placement.js';

/** A function that has a route, and what a call to it needs. */
export class Routed {
  readonly method: Method;
  /** Nothing need be done around a call but to change its `this` and its result. */
  readonly isPlain: boolean;
  readonly #facts: Facts;
  /** The route, where it is the same for every view. */
  readonly #route: Route | undefined;
  readonly #isSelfContained: boolean;
  /** The arguments that are callbacks which it may give `this`. */
  readonly #callbacks: number[];
  readonly #readsOthers: boolean;
  #results: Tie | undefined;

  constructor(method: Method, route: Route | undefined) {
    const facts = (this.#facts = factsOf(method.fn));
    this.method = method;
    this.#route = route?.place === 'original' ? route : undefined;
    this.#isSelfContained = route !== ROUTES.forced && isSelfContained(method);
    this.#callbacks = callbacksGivenThis(method);
    // A native getter takes another way where the original is a Proxy.
    const isNativeGetter = facts.kind === 'native' && describeOwn(method.holder, method.key)?.get === method.fn;
    this.isPlain = this.#isSelfContained && this.#callbacks.length === 0 && !isNativeGetter;
    const hidesCode = facts.forwardsThis || facts.kind === 'unknown';
    this.#readsOthers =
      facts.foreignPrivate || hidesCode || classesOf(method.holder).some(({ readsOthers }) => readsOthers);
  }

  /** Calls it through a view. `self` is its `this` if it runs on the original. */
  call(view: View, self: unknown, args: unknown[]): unknown {
    view.assertLive();
    if (this.#isSelfContained) return this.#callSelfContained(view, self, args);
    const route = view.settings.lend === 'exclusive' ? ROUTES.exclusive : (this.#route ?? routeFor(view, this.method));
    const keys = view.settings.lend === 'never' || route === ROUTES.exclusive ? [] : view.lentKeys(this.method);
    if (route !== undefined && runsOnOriginal(view, this.method, route, keys)) {
      return this.#callOnOriginal(view, self, args, keys, route);
    }
    const onView = (): unknown => Reflect.apply(this.method.fn, view.toView(self), args);
    if (route === undefined || keys.length === 0) return onView();
    // What cannot be lent is no reason to refuse a call that has the view as `this`.
    const run = withLoan(view, { member: this.method.key, keys, needs: () => false, locks: this.#facts.locksThis });
    this.#convertCallbacks(args, (value) => new HandedBack(view, run, view.self).convert(value, 'sure'));
    return this.#handBack(view, run, onView, args, view.self);
  }

  #callSelfContained(view: View, self: unknown, args: unknown[]): unknown {
    const { fn, key } = this.method;
    this.#convertCallbacks(args, (value) => view.toView(value));
    try {
      return view.toView(Reflect.apply(fn, self, args));
    } catch (error) {
      // A Proxy over a built-in lacks its internal slots, and gives what its getters would by a trap.
      if (describeOwn(this.method.holder, key)?.get !== fn || self !== view.original) throw error;
      return view.toView(Reflect.get(view.original, key));
    }
  }

  #callOnOriginal(view: View, self: unknown, given: unknown[], keys: readonly Key[], route: Route): unknown {
    const args = given.map((argument) => this.#argumentFor(view, argument));
    let call = (): unknown => Reflect.apply(this.method.fn, self, args);
    if (route === ROUTES.exclusive) return view.toView(call());
    // The member may read the private state of an argument, which is then lent as well.
    for (const other of given.map(viewOf)) {
      if (other !== undefined && other.original !== view.original && args.includes(other.original))
        call = this.#lending(other, call);
    }
    const run = this.#runFor(view, keys, route);
    if (keys.length === 0) this.#convertCallbacks(args, (value) => view.toView(value));
    else this.#convertCallbacks(args, (value) => new HandedBack(view, run, view.original).convert(value, 'sure'));
    return this.#handBack(view, run, call, args, keys.length === 0 ? undefined : view.original);
  }

  #runFor(view: View, all: readonly Key[], route: Route): Run {
    const { method } = this;
    const { waits, locksThis } = this.#facts;
    const lookup = lookupIn(view);
    const keys = route === ROUTES.forced || all.length === 0 ? all : keysToLend(view, method, all);
    if (keys.length === 0) return withoutLoan(view, waits);
    const needs = (some: readonly Key[]): boolean =>
      route === ROUTES.forced || (route.place === 'original' && mayUse(method, some, lookup));
    const request = { member: method.key, keys, needs, locks: locksThis };
    if (waits || view.settings.lend === 'lifetime') assertFollowable(view, request);
    return withLoan(view, request);
  }

  /** `tiedTo` is the object that the call's code has as `this`, where it matters that a result may hold it. */
  #handBack(view: View, run: Run, call: () => unknown, args: unknown[], tiedTo: object | undefined): unknown {
    const convert = (value: unknown): unknown => {
      if (!isObject(value) || tiedTo === undefined || args.includes(value)) return view.toView(value);
      const tie = (this.#results ??= tieOfResults(view, this.method));
      return new HandedBack(view, run, tiedTo).convert(value, tie);
    };
    return steppingIfNeeded(view, run, this.method.key, run(call, convert), convert);
  }

  /** A view that is an argument is given as its original where the member could tell them apart. */
  #argumentFor(view: View, argument: unknown): unknown {
    const other = viewOf(argument);
    if (other === undefined) return isFunction(argument) ? argument : unwrap(argument);
    const isSame = other.original === view.original && (other === view || this.#facts.comparesThis);
    if (!isSame && !(this.#readsOthers && this.#isKin(other.original, view))) return argument;
    other.assertLive();
    return other.original;
  }

  #lending(other: View, call: () => unknown): () => unknown {
    const { key: member } = this.method;
    const keys = other.settings.lend === 'never' ? [] : other.lentKeys(this.method);
    const needs = (some: readonly Key[]): boolean => some.some((key) => this.#facts.mentions.has(key as string));
    return () => withLoan(other, { member, keys, needs, locks: false })(call, (value) => other.toView(value));
  }

  /** Whether an object is of the class that the member belongs to, and so has the same private names. */
  #isKin(object: object, view: View): boolean {
    const { holder } = this.method;
    const ofInstance = holder === view.original ? realPrototype(holder) : holder;
    const prototype: unknown = isFunction(holder) ? holder.prototype : ofInstance;
    return (
      object === view.original || (prototype !== Object.prototype && chainOf(object).includes(prototype as object))
    );
  }

  #convertCallbacks(args: unknown[], convert: Convert): void {
    for (const index of this.#callbacks) {
      const callback = args[index];
      if (!isPlainFunction(callback)) continue;
      args[index] = new Proxy(callback, {
        apply: (_, self: unknown, given: unknown[]) => Reflect.apply(callback, convert(self), given.map(convert)),
      });
    }
  }
}
