import type { View } from '../contract/level.js';
import { viewOf } from '../contract/registry.js';
import { unwrap } from '../contract/wrapped.js';
import { describeOwn } from '../objects/descriptors.js';
import type { Method } from '../objects/prototypes.js';
import { isFunction, isObject } from '../objects/values.js';
import { type ResultFacts, resultFactsOf, takesOriginalOf } from '../routing/call-values.js';
import { planArgumentLoan } from '../routing/loan-plans.js';
import { type CallPlan, planCall } from '../routing/plan.js';
import { ROUTES, type Route } from '../routing/routes.js';
import { callbacksGivenThis, isSelfContained } from '../routing/uses.js';
import { factsOf } from '../source/functions.js';
import { isPlainFunction } from '../source/natives.js';
import { type Convert, type Run, lendEachStep, quietIfShared, withLoan, withoutLoan } from './lend.js';
import { BUILT, ResultWrapper } from './results.js';

/** A method that has a route. Each call asks routing for a plan, and carries it out. */
export class RoutedMethod {
  readonly method: Method;
  /** A call only has to swap the view for the original in `this`, and back in the result. */
  readonly isSimple: boolean;
  /** The route, where it is the same for every view. */
  readonly #route: Route | undefined;
  readonly #isSelfContained: boolean;
  /** The positions of the callbacks that it may give `this`. */
  readonly #callbacks: number[];
  #results: ResultFacts | undefined;

  constructor(method: Method, route: Route | undefined) {
    this.method = method;
    this.#route = route?.where === 'original' ? route : undefined;
    this.#isSelfContained = route !== ROUTES.forced && isSelfContained(method);
    this.#callbacks = callbacksGivenThis(method);
    const isNativeGetter = factsOf(method.fn).kind === 'native' && this.#isGetter();
    this.isSimple = this.#isSelfContained && this.#callbacks.length === 0 && !isNativeGetter;
  }

  /** Calls the method through a view. `self` is its `this` if it runs on the original. */
  call(view: View, self: unknown, args: unknown[]): unknown {
    view.assertLive();
    if (this.#isSelfContained) return this.#callSelfContained(view, self, args);
    const plan = planCall(view, this.method, this.#route);
    if (plan.runsOn === 'original') return this.#callOnOriginal(view, self, args, plan);
    const onView = (): unknown => Reflect.apply(this.method.fn, view.toView(self), args);
    return plan.loan === undefined ? onView() : this.#run(view, withLoan(view, plan.loan), onView, args, view.self);
  }

  #isGetter(): boolean {
    const { fn, key, holder } = this.method;
    return describeOwn(holder, key)?.get === fn;
  }

  #callSelfContained(view: View, self: unknown, args: unknown[]): unknown {
    this.#convertForCallbacks(args, (value) => view.toView(value));
    try {
      return view.toView(Reflect.apply(this.method.fn, self, args));
    } catch (error) {
      // Vue's `reactive(new Map())` is a Proxy with no internal slots. Its `size` comes only from its `get` trap.
      if (!this.#isGetter() || self !== view.original) throw error;
      return view.toView(Reflect.get(view.original, this.method.key));
    }
  }

  #callOnOriginal(view: View, self: unknown, given: unknown[], { route, loan, hasOverrides }: CallPlan): unknown {
    const args = given.map((argument) => this.#argumentFor(view, argument));
    let call = (): unknown => Reflect.apply(this.method.fn, self, args);
    if (route === ROUTES.exclusive) return view.toView(call());
    for (const other of given.map(viewOf)) {
      const wasSwapped = other !== undefined && other.original !== view.original && args.includes(other.original);
      if (wasSwapped) call = this.#lendingArgument(other, call);
    }
    const run = loan ? withLoan(view, loan) : withoutLoan(view, factsOf(this.method.fn).execution.isAsync);
    return this.#run(view, run, call, args, hasOverrides ? view.original : undefined);
  }

  /** `self` is the `this` of the call, if a result or a callback's argument that holds it must be wrapped. */
  #run(view: View, run: Run, call: () => unknown, args: unknown[], self: object | undefined): unknown {
    const wrap = (value: unknown, facts: ResultFacts): unknown =>
      self === undefined ? view.toView(value) : new ResultWrapper(view, run, self).convert(value, facts);
    const convert = (value: unknown): unknown => {
      if (!isObject(value) || self === undefined || args.includes(value)) return view.toView(value);
      return wrap(value, (this.#results ??= resultFactsOf(view, this.method)));
    };
    this.#convertForCallbacks(args, (value) => wrap(value, BUILT));
    const result = quietIfShared(run(call, convert), this.method, view.original);
    return lendEachStep(view, run, this.method.key, result, convert);
  }

  #argumentFor(view: View, argument: unknown): unknown {
    const other = viewOf(argument);
    if (other === undefined) return isFunction(argument) ? argument : unwrap(argument);
    if (!takesOriginalOf(other, view, this.method)) return argument;
    other.assertLive();
    return other.original;
  }

  #lendingArgument(argument: View, call: () => unknown): () => unknown {
    const plan = planArgumentLoan(argument, this.method);
    return () => withLoan(argument, plan)(call, (value) => argument.toView(value));
  }

  /** Replaces each callback among the arguments by one that converts what it is given. */
  #convertForCallbacks(args: unknown[], convert: Convert): void {
    for (const index of this.#callbacks) {
      const callback = args[index];
      if (!isPlainFunction(callback)) continue;
      args[index] = new Proxy(callback, {
        apply: (_, self: unknown, given: unknown[]) => Reflect.apply(callback, convert(self), given.map(convert)),
      });
    }
  }
}
