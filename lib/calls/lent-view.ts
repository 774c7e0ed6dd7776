import type { View } from '../contract/level.js';
import { hidden } from '../contract/members.js';
import { viewOf } from '../contract/registry.js';
import { markWrapper, unwrap } from '../contract/wrapped.js';
import { realPrototype } from '../lending/cover.js';
import { isNativePromise } from '../lending/promises.js';
import { isFactory } from '../routing/kept.js';
import { lentViewOf } from '../lending/dispatch/whose-call.js';
import { bindToScope, outsideLoan, scopeOf } from '../lending/scopes/scope.js';
import { noteWork } from '../lending/scopes/work.js';
import type { LentView, LoanInForce, Scope } from '../lending/types.js';
import { PairCache, cached } from '../objects/tables.js';
import { type Fn, type Key, isFunction } from '../objects/values.js';
import { buildsForOriginal, mustBindClosure } from '../routing/call-values.js';
import { mayHoldObject } from '../routing/fields.js';
import { factsOf } from '../source/functions.js';
import { isClass } from '../source/natives.js';

const boundClosures = new PairCache<Fn>();

/** Whether a loan is that of a view, or of a view on top of it. */
export function isLoanOf({ lentView }: LoanInForce, view: View): boolean {
  if (lentView === undefined) return false;
  return lentView.self === view.self || viewOf(lentView.self)?.stack().includes(view) === true;
}

/** A view as its original sees it during a loan. */
export function asLentView(view: View): LentView {
  return (view.lentView ??= new LentViewAdapter(view));
}

/** Values that pass from the original to the view have the original swapped for the view, and the other way round. */
class LentViewAdapter implements LentView {
  readonly original: object;
  readonly self: object;
  readonly #view: View;
  readonly #callable = new WeakMap<Fn, Fn>();

  constructor(view: View) {
    this.#view = view;
    this.original = view.original;
    this.self = view.self;
  }

  read(key: Key, receiver: unknown, real: unknown): unknown {
    const value = this.#get(key, this.#view.toView(receiver));
    if (!isFunction(value)) return this.#view.toOriginal(value);
    if (isFunction(real) && !isClass(value)) return forwarderFor(this.original, key, real);
    return this.#callableFor(key, value);
  }

  /** A getter of the overrides, and the code of a level that sees every read, run outside the loan. */
  #get(key: Key, receiver: unknown): unknown {
    const view = this.#view;
    const runsNoCode = view.overrideOf(key)?.value !== undefined && !view.needs().seesEveryRead;
    return runsNoCode ? view.get(key, receiver) : outsideLoan(this.original, () => view.get(key, receiver));
  }

  /** The function that the view has for a key, as the original may call it. */
  functionFor(key: Key): unknown {
    const value = this.#get(key, this.self);
    return isFunction(value) ? this.#callableFor(key, value) : value;
  }

  #callableFor(key: Key, fn: Fn): Fn {
    return cached(this.#callable, fn, () => {
      if (isClass(fn)) return fn;
      // A method that the view only watches stays part of the lent call.
      const isWatched = !this.overrides(key);
      if (isWatched) return isFactory(key, realPrototype(this.original)) ? this.#onOriginal(fn) : fn;
      return buildsForOriginal(this.#view, key, unwrap(fn) as Fn) ? this.#onOriginal(fn) : this.#onView(fn);
    });
  }

  #onOriginal(fn: Fn): Fn {
    return new Proxy(fn, { apply: (_, self: unknown, args: unknown[]) => unwrapResult(Reflect.apply(fn, self, args)) });
  }

  /** An override runs on its view, outside the loan. A closure that it is given is still part of the lent call. */
  #onView(fn: Fn): Fn {
    const view = this.#view;
    if (isConstant(fn) && !view.needs().seesEveryRead) return fn;
    const { callbackUse } = factsOf(unwrap(fn) as Fn);
    const argumentFor = (value: unknown, index: number): unknown => {
      if (!isFunction(value)) return view.toView(value);
      const isCalled = callbackUse.all.has(index) && mayHoldObject(value);
      const scope = isCalled || mustBindClosure(view, value) ? scopeOf(view.original) : undefined;
      return scope === undefined ? view.toView(value) : this.#boundTo(scope, value);
    };
    const apply = (_: Fn, receiver: unknown, given: unknown[]): unknown => {
      const self = viewOf(receiver)?.original === view.original ? view.self : view.toView(receiver);
      const args = given.map(argumentFor);
      const call = (): unknown => outsideLoan(view.original, () => Reflect.apply(fn, self, args));
      return view.settings.deep ? view.settings.deep.runOverride(view, args, call) : view.toOriginal(call());
    };
    return new Proxy(fn, { apply });
  }

  /** The same function each time in one loan, so that a listener which was added can be removed. */
  #boundTo(scope: Scope, closure: Fn): Fn {
    // The override may keep the closure, and call it later.
    noteWork();
    return boundClosures.of(scope.loan, closure, () => bindToScope(scope, closure));
  }

  write(key: Key, given: unknown, receiver: unknown): boolean {
    const value = this.#view.toView(given);
    // An instance of a lent prototype is written to as itself. A Proxy over the original stands for that.
    const isDescendant = Object.prototype.isPrototypeOf.call(this.original, receiver as object);
    const write = (): boolean =>
      isDescendant ? Reflect.set(this.self, key, value, receiver) : this.#view.set(key, value);
    return outsideLoan(this.original, write);
  }

  overrides(key: Key): boolean {
    const view = this.#view;
    return view.overrideOf(key) !== undefined || view.needs().viewsEveryObject;
  }

  forwarderFor(key: Key, real: Fn): Fn {
    return forwarderFor(this.original, key, real);
  }

  hides(key: Key): boolean {
    return this.#view.overrideOf(key)?.value === hidden;
  }

  isRevoked(): boolean {
    return this.#view.isRevoked();
  }
}

/** A child that the original's code may keep comes without its wrapper. A promise must stay the watched one. */
const unwrapResult = (result: unknown): unknown => (isNativePromise(result) ? result : unwrap(result));

/** Whether a function uses nothing but what is written in it, and so runs the same anywhere. */
function isConstant(fn: Fn): boolean {
  const { kind, execution, closureUse, thisUse } = factsOf(unwrap(fn) as Fn);
  const usesAnything = execution.callsOthers || closureUse.isUsed || thisUse.isUsed;
  return kind !== 'unknown' && !usesAnything && fn.length === 0;
}

const forwarders = new WeakMap<object, Map<Key, Fn>>();

/**
 * What a lent member gets for an overridden method. It may store that on the original, so this
 * holds nothing of a view: it is the override during a loan, and the real method at other times.
 */
function forwarderFor(original: object, key: Key, real: Fn): Fn {
  const byKey = cached(forwarders, original, () => new Map<Key, Fn>());
  const known = byKey.get(key);
  if (known !== undefined && unwrap(known) === real) return known;
  const current = (self?: unknown): Fn => {
    const lentView = lentViewOf(original, key, self ?? original) as LentViewAdapter | undefined;
    return (lentView?.functionFor(key) ?? real) as Fn;
  };
  // A bound function has no fixed `prototype` that the `get` trap would have to agree with.
  const forwarder = new Proxy(Function.prototype.bind.call(real, undefined) as Fn, {
    apply: (_, self: unknown, args: unknown[]) => Reflect.apply(current(self), self, args),
    construct: (_, args: unknown[]) => Reflect.construct(current(), args) as object,
    get: (_, name): unknown => Reflect.get(current(), name),
    has: (_, name) => name in current(),
  });
  byKey.set(key, markWrapper(forwarder, real));
  return forwarder;
}
