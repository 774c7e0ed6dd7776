import { buildView } from '../api/build.js';
import { viewOf } from '../contract/registry.js';
import { DEFAULTS } from '../contract/settings.js';
import { ViewError } from '../errors.js';
import { type Fn, cached, isFunction, isObject, ownKeys, prototypeOf } from '../objects.js';
import { factsOf } from '../source/functions.js';
import { isClass } from '../source/natives.js';
import type { Post, Reach, Seeing } from './contract.js';
import { FunctionGuard } from './function-guard.js';
import { Guard } from './guard.js';
import { withoutViews } from './originals.js';
import type { CheckedRule } from './rules/rule.js';

/** One `policy.view`: a viewer, and the views of all that has been reached for that viewer. */
export class Session implements Seeing {
  readonly root: Guard;
  readonly #writable = new WeakMap<object, Guard>();
  readonly #readOnly = new WeakMap<object, Guard>();
  readonly #callbacks = { writable: new WeakMap<Fn, Fn>(), readOnly: new WeakMap<Fn, Fn>() };
  readonly #wrappedCallbacks = new WeakSet<Fn>();

  constructor(
    readonly rulesFor: (object: object) => CheckedRule[],
    readonly viewer: unknown,
    object: object,
  ) {
    this.root = this.#guard({ session: this, target: object, readOnly: false, made: false });
  }

  guardOf(value: unknown): Guard | undefined {
    const view = viewOf(value);
    return view instanceof Guard && view.session === this ? view : undefined;
  }

  see(value: unknown, reach: Reach): unknown {
    if (!isObject(value)) return value;
    const view = viewOf(value);
    // A native method works through the view that it is called on, or else routing has wrapped it.
    if (
      view === undefined &&
      isFunction(value) &&
      (this.#wrappedCallbacks.has(value) || isClass(value) || factsOf(value).kind === 'native')
    )
      return value;
    const seen = view?.stack().find((level): level is Guard => level instanceof Guard && level.session === this);
    if (view !== undefined && (!isObject(view.value) || (seen !== undefined && (seen !== view || seen.readOnly))))
      return value;
    const target = seen?.target ?? value;
    // The viewer holds the root already, so a read-only twin of it would guard nothing.
    if (target === this.root.target) return this.root.self;
    const ruled = this.rulesFor(view?.original ?? value).length > 0;
    const readOnly = isFunction(target) || (!ruled && reach.readOnly());
    // Bytes and dates that may be written have nothing to guard, and native code takes no Proxy in their place.
    if (!ruled && !readOnly && isLeaf(target)) return target;
    const guard = this.#guard({ session: this, target, readOnly, made: seen?.made ?? reach.made });
    if (!ruled && reach.owner?.owner === undefined) guard.owner ??= reach.owner;
    return guard.self;
  }

  #guard(post: Post): Guard {
    const { target } = post;
    return cached(post.readOnly ? this.#readOnly : this.#writable, target, () => {
      let below = target;
      for (const { overrides } of this.rulesFor(viewOf(target)?.original ?? target)) {
        if (overrides !== undefined) below = buildView(below, overrides, DEFAULTS).self;
      }
      return buildView(
        below,
        undefined,
        { ...DEFAULTS, guarded: true },
        undefined,
        (...parts) => new (isFunction(target) ? FunctionGuard : Guard)(parts, post),
      ) as Guard;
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
    if (this.#wrappedCallbacks.has(fn)) return fn;
    // The same wrapper each time, so that a listener that was added can be removed.
    return cached(this.#callbacks[readOnly ? 'readOnly' : 'writable'], fn, () => {
      const see = (value: unknown): unknown => this.see(value, { readOnly: () => readOnly, made: true });
      const wrapper = new Proxy(fn, {
        apply: (_, self: unknown, args: unknown[]) => Reflect.apply(fn, see(self), args.map(see)),
      });
      this.#wrappedCallbacks.add(wrapper);
      return wrapper;
    });
  }

  toStore(value: unknown): unknown {
    return withoutViews(value, (view) => {
      const guard = this.guardOf(view.self);
      return { original: guard?.target ?? view.original, mayHoldViews: guard?.made ?? false };
    });
  }
}

function isLeaf(object: object): boolean {
  return ArrayBuffer.isView(object) || (prototypeOf(object) === Date.prototype && ownKeys(object).length === 0);
}
