import { withLoan } from '../../calls/lend.js';
import type { View, Within } from '../../contract/level.js';
import { viewOf } from '../../contract/registry.js';
import { DEFAULTS, type Deep } from '../../contract/settings.js';
import { type Copies, type Unwrapping, withoutViews } from '../../contract/without-views.js';
import { markWrapper, unwrap } from '../../contract/wrapped.js';
import { isStepped, wrapSteps } from '../../lending/iterators.js';
import { afterSettling, isNativePromise, silence } from '../../lending/promises.js';
import { chainOf } from '../../objects/prototypes.js';
import { isContainer, someWithin } from '../../objects/search.js';
import { cached } from '../../objects/tables.js';
import { type Bag, type Fn, type Key, isFunction, isObject } from '../../objects/values.js';
import { planOptionalLoan } from '../../routing/loan-plans.js';
import { type LevelArgs, ViewLevel } from '../../view/view.js';
import { buildView } from '../build.js';
import { isPlainContainer, isPlainPromise, takesNoProxy } from './kinds.js';

/** A view of an object or a function that was reached from a deep view. It adds nothing, and ends with that view. */
export class Part extends ViewLevel {
  readonly within: Within;

  constructor(args: LevelArgs, within: Within) {
    super(...args);
    this.within = within;
  }

  override isRevoked(): boolean {
    return this.revoked || this.within.root.isRevoked();
  }

  /** An object that inherits from the original, as a logger's child does, inherits the overrides too. */
  override read(key: Key, receiver: unknown, top: View): unknown {
    const { root } = this.within;
    const isInherited = root.overrideOf(key) !== undefined && chainOf(this.original).includes(root.original);
    if (!isInherited) return super.read(key, receiver, top);
    const run = withLoan(root, planOptionalLoan(root, key, root.lentKeys()));
    const [value] = run(
      () => [(this.original as Bag)[key]],
      (box) => box,
    ) as unknown[];
    return this.settings.deep?.partOf(top, key, value);
  }
}

/** The membrane that a deep view, or one of its parts, belongs to. */
export function membraneOf(view: View): Membrane {
  const root = view.within?.root ?? view;
  return (root.membrane ??= new Membrane(root)) as Membrane;
}

/** The border between a deep view's callers, who have parts, and its original's code, which has the real objects. */
export class Membrane {
  readonly root: View;
  /** The root, and that of another membrane if this one's root lies on a part of that. */
  readonly roots: readonly View[];
  /** One object has one part, by whichever key it is reached. */
  readonly #parts = new WeakMap<object, View>();
  readonly #callbacks = new WeakMap<object, object>();
  readonly #copies: Copies = new WeakMap();
  /** The arguments of the running overrides. They hold no part, as long as none has been given out since. */
  #clean = new Set<object>();

  constructor(root: View) {
    this.root = root;
    this.roots = [root, ...(root.bottom.within ? membraneOf(root.bottom).roots : [])];
    for (const view of this.roots.toReversed()) this.#parts.set(view.original, view);
  }

  /** The part that an object has, if it has one yet. */
  known(real: unknown): View | undefined {
    return this.#parts.get(real as object);
  }

  /** Makes a view the part of its original. */
  add(part: View): View {
    this.#parts.set(part.original, part);
    return part;
  }

  /** Out: the part for an object under a key of a holder. A level of the holder may make parts of its own kind. */
  partUnder(holder: View, key: Key, real: object, deep: Deep, isResult = false): object {
    const known = this.#parts.get(real);
    const maker = isResult ? undefined : holder.stack().find((level) => level.makePart !== undefined);
    if (!isFunction(real) && this.#clean.size > 0) this.#clean = new Set();
    const isToBeRemade = maker !== undefined && known instanceof Part;
    if (known !== undefined && !isToBeRemade) return known.self;
    const within = { root: this.root, holder, key };
    const part =
      maker?.makePart?.(real, within) ??
      buildView(real, undefined, { ...DEFAULTS, deep }, undefined, (...args) => new Part(args, within));
    return markWrapper(this.add(part).self, real);
  }

  /** Out: a result, or an argument of a callback. */
  out(holder: View, key: Key, value: unknown): unknown {
    if (!isObject(value) || viewOf(value) !== undefined || this.root.isRevoked()) return value;
    // The caller's own callback comes back as the caller gave it.
    if (isFunction(value) && unwrap(value) !== value) return unwrap(value);
    if (!this.#parts.has(value) && (isPlainPromise(value) || this.isPlainData(value))) return value;
    return this.partUnder(holder, key, value, holder.settings.deep as Deep, true);
  }

  /** An instance is never plain data: it may hold the original in private, in a closure or in a WeakMap. */
  isPlainData(value: object): boolean {
    const isLeaf = (object: object): boolean => viewOf(object) !== undefined || takesNoProxy(object);
    const needsPart = (object: object): boolean =>
      !isLeaf(object) && (!isPlainContainer(object) || this.#hasOverrides(object));
    return !someWithin(value, needsPart, (object) => !isLeaf(object));
  }

  #hasOverrides(object: object): boolean {
    const part = this.#parts.get(object);
    return part !== undefined && (part.within === undefined || part.overriddenKeys().length > 0);
  }

  /** In: a value with real objects in place of parts. A list or a plain object that holds one is copied. */
  toReal(value: unknown): unknown {
    return this.#withoutParts(value, this.#copies);
  }

  /** In, between the object's own members. Nothing is copied, since the callee may write to its argument. */
  toRealInPlace(value: unknown): unknown {
    return this.#withoutParts(value, undefined);
  }

  #withoutParts(value: unknown, copies: Copies | undefined): unknown {
    if (!isObject(value) || this.#clean.has(value)) return value;
    const { stored, mayHoldViews } = this.#unwrapping(value);
    if (!mayHoldViews) return stored;
    const clean = { has: (object: object) => this.#clean.has(object), add(): void {} };
    return withoutViews(value, this.#unwrapping, copies, clean);
  }

  readonly #unwrapping: Unwrapping = (object) => {
    const level = viewOf(object);
    if (level === undefined) return { stored: this.#unwrap(object), mayHoldViews: isContainer(object) };
    const isOurs = level.within !== undefined || this.roots.some((root) => root.stack().includes(level));
    return { stored: isOurs ? level.original : object, mayHoldViews: false };
  };

  /** After `view.track(view.send())`, the original's code has the real promise. Nobody will handle the view's copy. */
  #unwrap(object: object): unknown {
    const real = unwrap(object);
    if (real !== object && isNativePromise(object)) silence(object);
    return real;
  }

  /** In: what outside code answers with, now or later. */
  answer(value: unknown): unknown {
    const real = this.toReal(value);
    if (real !== value) return real;
    if (isPlainPromise(value)) return afterSettling(value, (settled) => this.toReal(settled));
    const toRealStep = (step: () => unknown): unknown => this.answer(step());
    return isStepped(value) ? wrapSteps(value as object, toRealStep) : value;
  }

  /** In: a promise that the caller passes. The caller may have handled it, so the one that follows it is quiet. */
  promiseIn(promise: Promise<unknown>): unknown {
    return cached(this.#callbacks, promise, () => {
      const follower = this.answer(promise) as Promise<unknown>;
      silence(follower);
      return follower;
    });
  }

  /** In: a callback of the caller's, which gets parts and gives real objects. It is the same each time. */
  callbackIn(holder: View, key: Key, callback: Fn): Fn {
    const apply = (_: Fn, self: unknown, args: unknown[]): unknown => {
      const [outSelf, ...outArgs] = [self, ...args].map((value) => this.out(holder, key, value));
      return this.answer(Reflect.apply(callback, outSelf, outArgs));
    };
    return cached(this.#callbacks, callback, () => markWrapper(new Proxy(callback, { apply }), callback)) as Fn;
  }

  /** The function that a callback went in as, if it ever did. */
  knownCallback(callback: Fn): unknown {
    return this.#callbacks.get(callback);
  }

  /** Runs an override for the object's own code. It may put parts in its arguments, as well as in its result. */
  runOverride(args: unknown[], call: () => unknown): unknown {
    const [outer, objects] = [this.#clean, args.filter(isObject)];
    const clean = (this.#clean = new Set(objects));
    const cleanArguments = (): void => objects.forEach((object) => this.toRealInPlace(object));
    try {
      const result = this.answer(call());
      return isPlainPromise(result) && objects.length > 0 ? afterSettling(result, undefined, cleanArguments) : result;
    } finally {
      const isUnchanged = this.#clean === clean;
      if (!isUnchanged) cleanArguments();
      this.#clean = isUnchanged ? outer : new Set();
    }
  }
}
