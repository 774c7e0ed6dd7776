import type { View } from '../contract/level.js';
import { viewOf } from '../contract/registry.js';
import { markWrapper, unwrap } from '../contract/wrapped.js';
import { realPrototype } from '../lending/cover.js';
import { isStepped } from '../lending/iterators.js';
import { isNativePromise } from '../lending/promises.js';
import { type Descriptor, describeOwn, ownKeys } from '../objects/descriptors.js';
import { findProperty, inherit, isPlainData, prototypeOf } from '../objects/prototypes.js';
import { PairCache, cached } from '../objects/tables.js';
import { type Fn, type Key, isFunction, isObject } from '../objects/values.js';
import type { Likelihood } from '../routing/call-values.js';
import { hidesState, isContainer, mayHoldObject, partsOf } from '../routing/fields.js';
import { factsOf } from '../source/functions.js';
import { ITERATING } from '../source/names.js';
import { isGeneric } from '../source/natives.js';
import { type Run, lendEachStep, quietIfShared } from './lend.js';

/** Deep enough for a list of objects of closures. */
const MOST_DEPTH = 3;

const wrappers = new PairCache<object>();

/**
 * Wraps a result that holds the original, such as a query builder or a closure. Each call on the wrapper has a loan
 * open, and gives the view in place of the original.
 */
export class ResultWrapper {
  readonly #view: View;
  readonly #run: Run;
  /** The member's `this`, and the objects that have been wrapped. A value that holds one of them is wrapped too. */
  readonly #holders: Set<unknown>;

  /** The classes of what has been wrapped. A query makes more queries. */
  readonly #holderClasses = new Set<object | null>();

  constructor(view: View, run: Run, self: object) {
    this.#view = view;
    this.#run = run;
    this.#holders = new Set([self]);
  }

  /** A value as the caller gets it. */
  convert(value: unknown, likelihood: Likelihood): unknown {
    const view = this.#view;
    if (!isObject(value) || value === view.original) return view.toView(value);
    if (likelihood === 'none' || viewOf(value) !== undefined || unwrap(value) !== value) return value;
    if (isNativePromise(value) || isStepped(value)) return value;
    const known = wrappers.get(view, value);
    if (known !== undefined || !this.#holdsOriginal(value, likelihood, MOST_DEPTH)) return known ?? value;
    if (likelihood !== 'sure' && this.#isStateOfOriginal(value)) return value;
    this.#holders.add(value);
    this.#holderClasses.add(prototypeOf(value));
    const wrapper = isFunction(value) ? this.#wrapFunction(value) : this.#wrapObject(value, likelihood);
    return wrappers.of(view, value, () => markWrapper(wrapper, value));
  }

  /** Whether a value may call the original later. `depth` is how much further the search may go. */
  #holdsOriginal(value: unknown, likelihood: Likelihood, depth: number): boolean {
    if (!isObject(value)) return false;
    if (this.#holders.has(value) || isObservable(value)) return true;
    if (likelihood === 'if an observable') return false;
    const isResultItself = depth === MOST_DEPTH;
    if (isFunction(value)) return (isResultItself || likelihood === 'sure') && mayHoldObject(value);
    if (depth === 0 || likelihood === 'if a function' || viewOf(value) !== undefined) return false;
    const inSomePart = (): boolean => partsOf(value).some((part) => this.#holdsOriginal(part, likelihood, depth - 1));
    if (isContainer(value)) return inSomePart();
    if (this.#isLikeHolder(value)) return true;
    return likelihood === 'sure' && !this.#isCopyOfOriginal(value) && (hidesState(value) || inSomePart());
  }

  /** Whether an instance has a known holder in a field, or may have one in private, as another of its class did. */
  #isLikeHolder(instance: object): boolean {
    if (partsOf(instance).some((part) => this.#holders.has(part))) return true;
    return hidesState(instance) && this.#holderClasses.has(prototypeOf(instance));
  }

  /** Another instance of the original's class has closures and private state of its own. */
  #isCopyOfOriginal(instance: object): boolean {
    return prototypeOf(instance) === realPrototype(this.#view.original);
  }

  #call(fn: Fn, self: unknown, args: unknown[], likelihood: Likelihood): unknown {
    this.#view.assertLive();
    const convert = (value: unknown): unknown => this.convert(value, likelihood);
    const real = (value: unknown): unknown => (isFunction(value) ? value : unwrap(value));
    const result = this.#run(() => Reflect.apply(fn, real(self), args.map(real)), convert);
    const holder = Object(real(self)) as object;
    return lendEachStep(this.#view, this.#run, '', quietIfShared(result, { fn, key: '', holder }, holder), convert);
  }

  #wrapFunction(fn: Fn, isInherited = false): Fn {
    // `query.where()` returns another query, which holds the original too. `query.first()` may return anything.
    const likelihood = factsOf(fn).returned.holdsThis || factsOf(fn).kind === 'native' ? 'sure' : 'possible';
    const apply = (_: Fn, self: unknown, args: unknown[]): unknown => {
      const givesItems = isInherited && ITERATING.has(fn.name) && isFunction(args[0]);
      const given = givesItems ? [this.#convertingArguments(args[0] as Fn), ...args.slice(1)] : args;
      return this.#call(fn, self, given, likelihood);
    };
    // A closure may refer to itself, as `end.dispose = end` does.
    const get = (_: Fn, key: Key): unknown => {
      const value: unknown = Reflect.get(fn, key);
      return value === fn && !isPermanent(describeOwn(fn, key)) ? wrapper : value;
    };
    const wrapper: Fn = new Proxy(fn, { apply, get });
    return wrapper;
  }

  #convertingArguments(callback: Fn): Fn {
    const convert = (value: unknown): unknown => this.convert(value, 'sure');
    return new Proxy(callback, {
      apply: (_, self: unknown, args: unknown[]) => callback.apply(self, args.map(convert)),
    });
  }

  #wrapObject(object: object, likelihood: Likelihood): object {
    const methods = new WeakMap<Fn, Fn>();
    const read = (key: Key): unknown => {
      const property = findProperty(object, key);
      const getter = property?.descriptor.get;
      if (getter !== undefined) return this.#call(getter, object, [], 'possible');
      const value: unknown = Reflect.get(object, key);
      const isInherited = isFunction(value) && property !== undefined && property.holder !== object;
      if (!isInherited)
        return this.#isStateOfOriginal(value) ? value : this.convert(value, isFunction(value) ? 'sure' : likelihood);
      // An array's methods work through the wrapper, and so give its items converted.
      if (key === 'constructor' || (isGeneric(value, key, property.holder) && factsOf(value).kind === 'native'))
        return value;
      return cached(methods, value, () => markWrapper(this.#wrapFunction(value, true), value));
    };
    // A Proxy must give a frozen property of its target as it is, so a frozen container is replaced by a copy.
    const isLocked = Object.isFrozen(object) && (isPlainData(object) || Array.isArray(object));
    if (isLocked) return frozenCopyOf(object, read);
    return new Proxy(object, {
      get: (_, key) => (isPermanent(describeOwn(object, key)) ? (Reflect.get(object, key) as unknown) : read(key)),
      set: (_, key, value: unknown) => Reflect.set(object, key, unwrap(this.#view.toOriginal(value))),
    });
  }

  /** An object that the original keeps in a field is shared state, and is never wrapped. */
  #isStateOfOriginal(value: unknown): boolean {
    const { original } = this.#view;
    const holds = (part: unknown): boolean => part === value || (Array.isArray(part) && part.includes(value));
    return typeof value === 'object' && value !== original && partsOf(original).some(holds);
  }
}

/** Whether an object is an observable with operators, whose closures run at `subscribe`. A bare subject has none. */
function isObservable(object: unknown, depth = MOST_DEPTH): boolean {
  const hasMethod = (key: Key): boolean => isFunction(findProperty(object as object, key)?.descriptor.value);
  if (!isObject(object) || depth === 0 || !hasMethod('subscribe') || !hasMethod('pipe')) return false;
  return partsOf(object).some((part) => isFunction(part) || isObservable(part, depth - 1));
}

function isPermanent(descriptor: Descriptor | undefined): boolean {
  return descriptor?.configurable === false && descriptor.writable === false;
}

function frozenCopyOf(object: object, read: (key: Key) => unknown): object {
  const copy: object = Array.isArray(object) ? [] : inherit(prototypeOf(object));
  for (const key of ownKeys(object)) {
    const { enumerable, get } = describeOwn(object, key) ?? {};
    Object.defineProperty(copy, key, get ? { enumerable, get: () => read(key) } : { enumerable, value: read(key) });
  }
  return Object.freeze(copy);
}
