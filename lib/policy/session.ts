import { ViewError } from '../errors.js';
import { type Fn, cached, isFunction, isObject } from '../objects.js';
import { isClass } from '../routing/natives.js';
import { factsOf } from '../routing/source.js';
import { buildView } from '../view/build.js';
import { DEFAULTS } from '../view/options.js';
import { viewOf } from '../view/registry.js';
import { FunctionGuard } from './function-guard.js';
import { Guard, type Reach, type Seeing } from './guard.js';
import { withoutViews } from './originals.js';
import type { CheckedRule } from './rules.js';

/** One `policy.view`: a viewer, and the views of all that has been reached for that viewer. */
export class Session implements Seeing {
  readonly root: Guard;
  readonly #writable = new WeakMap<object, Guard>();
  readonly #readOnly = new WeakMap<object, Guard>();
  readonly #callbacks = { writable: new WeakMap<Fn, Fn>(), readOnly: new WeakMap<Fn, Fn>() };
  readonly #callbackOf = new WeakMap<object, Fn>();

  constructor(readonly rulesFor: (object: object) => CheckedRule[], readonly viewer: unknown, object: object) {
    this.root = this.#guard(object, false, false);
  }

  guardOf(value: unknown): Guard | undefined {
    const view = viewOf(value);
    return view instanceof Guard && view.session === this ? view : undefined;
  }

  see(value: unknown, { readOnly, made }: Reach): unknown {
    if (!isObject(value)) return value;
    if (isFunction(value) && (this.#callbackOf.has(value) || isClass(value) || factsOf(value).kind === 'native') && !viewOf(value)) {
      // A native method works through the view that it is called on, or else has been wrapped by routing.
      return this.#callbackOf.get(value) ?? value;
    }
    const view = viewOf(value);
    const seen = view?.stack().find((level) => level instanceof Guard && level.session === this) as Guard | undefined;
    if (view !== undefined && (!isObject(view.unwrap()) || (seen !== undefined && (seen !== view || seen.readOnly)))) return value;
    const target = seen?.target ?? value;
    // The viewer holds the root already, so a read-only twin of it would guard nothing.
    if (target === this.root.target) return this.root.self;
    const ruled = this.rulesFor(view?.original ?? value).length > 0;
    return this.#guard(target, isFunction(target) || (!ruled && readOnly()), seen?.made ?? made).self;
  }

  #guard(target: object, readOnly: boolean, made: boolean): Guard {
    return cached(readOnly ? this.#readOnly : this.#writable, target, () => {
      let below = target;
      for (const { overrides } of this.rulesFor(viewOf(target)?.original ?? target)) {
        if (overrides !== undefined) below = buildView(below, overrides, DEFAULTS).self;
      }
      const Kind = isFunction(target) ? FunctionGuard : Guard;
      return buildView(below, undefined, DEFAULTS, (...parts) => new Kind(parts, { session: this, target, readOnly, made })) as Guard;
    });
  }

  attempt<R>(action: () => R): R {
    try {
      return action();
    } catch (error) {
      throw error instanceof ViewError ? error : this.see(error, { readOnly: () => false, made: true });
    }
  }

  callback(fn: Fn, readOnly: boolean): Fn {
    // The same wrapper each time, so that a listener that was added can be removed.
    return cached(this.#callbacks[readOnly ? 'readOnly' : 'writable'], fn, () => {
      const see = (value: unknown): unknown => this.see(value, { readOnly: () => readOnly, made: true });
      const wrapper = new Proxy(fn, { apply: (_, self: unknown, args: unknown[]) => Reflect.apply(fn, see(self), args.map(see)) });
      this.#callbackOf.set(wrapper, fn);
      return wrapper;
    });
  }

  isCallback(fn: Fn): boolean {
    return this.#callbackOf.has(fn);
  }

  toStore(value: unknown): unknown {
    return withoutViews(value, (view) => {
      const guard = view instanceof Guard && view.session === this ? view : undefined;
      return { original: guard?.target ?? view.original, mayHoldViews: guard?.made ?? false };
    });
  }
}
