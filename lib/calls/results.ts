import type { View } from '../contract/level.js';
import { viewOf } from '../contract/registry.js';
import { markWrapper, unwrap } from '../contract/wrapped.js';
import { realPrototype } from '../lending/cover.js';
import { isStepped } from '../lending/iterators.js';
import { isNativePromise } from '../lending/promises.js';
import { type Descriptor, describeOwn, ownKeys } from '../objects/descriptors.js';
import { findProperty, inherit, isPlainData, prototypeOf } from '../objects/prototypes.js';
import { contentsOf, isContainer, someWithin } from '../objects/search.js';
import { PairCache, cached } from '../objects/tables.js';
import { type Fn, type Key, isFunction, isObject } from '../objects/values.js';
import type { ResultFacts } from '../routing/call-values.js';
import { fieldsOf, hidesState, mayHoldObject } from '../routing/fields.js';
import { factsOf } from '../source/functions.js';
import { ITERATING } from '../source/names.js';
import { isGeneric } from '../source/natives.js';
import { type Run, lendEachStep, quietIfShared } from './lend.js';

/** For a value that is known to be built over the original, such as a query that a query has made. */
export const BUILT: ResultFacts = { isBuilt: true, mayHoldThis: true, mayBeClosure: true, mayBeObservable: true };

/** For a value that may be anything. */
const UNKNOWN: ResultFacts = { ...BUILT, isBuilt: false };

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
  convert(value: unknown, facts: ResultFacts): unknown {
    const view = this.#view;
    const shown = view.toView(value);
    if (!isObject(value) || shown !== value) return shown;
    if (!facts.mayBeObservable || viewOf(value) !== undefined || unwrap(value) !== value) return value;
    if (isNativePromise(value) || isStepped(value)) return value;
    const known = wrappers.get(view, value);
    if (known !== undefined || !this.#holdsOriginal(value, facts)) return known ?? value;
    if (!facts.isBuilt && this.#isStateOfOriginal(value)) return value;
    this.#holders.add(value);
    this.#holderClasses.add(prototypeOf(value));
    const wrapper = isFunction(value) ? this.#wrapFunction(value) : this.#wrapObject(value, facts);
    return wrappers.of(view, value, () => markWrapper(wrapper, value));
  }

  /** Whether a value may call the original later. */
  #holdsOriginal(value: object, { isBuilt, mayHoldThis, mayBeClosure }: ResultFacts): boolean {
    if (isFunction(value)) return mayBeClosure && mayHoldObject(value);
    if (!mayHoldThis) return isObservable(value);
    const isNew = (object: object): boolean => viewOf(object) === undefined && !this.#isCopyOfOriginal(object);
    const isLink = (object: object): boolean => {
      if (this.#holders.has(object) || isObservable(object)) return true;
      if (isFunction(object)) return isBuilt && mayHoldObject(object);
      if (viewOf(object) !== undefined || isContainer(object)) return false;
      return this.#isLikeHolder(object) || (isBuilt && isNew(object) && hidesState(object));
    };
    const enters = (object: object): boolean =>
      !isFunction(object) && viewOf(object) === undefined && (isContainer(object) || (isBuilt && isNew(object)));
    return someWithin(value, isLink, enters);
  }

  /** Whether an instance has a known holder in a field, or may have one in private, as another of its class did. */
  #isLikeHolder(instance: object): boolean {
    if (contentsOf(instance).some((value) => this.#holders.has(value))) return true;
    return hidesState(instance) && this.#holderClasses.has(prototypeOf(instance));
  }

  /** Another instance of the original's class has closures and private state of its own. */
  #isCopyOfOriginal(instance: object): boolean {
    return prototypeOf(instance) === realPrototype(this.#view.original);
  }

  #call(fn: Fn, self: unknown, args: unknown[], facts: ResultFacts): unknown {
    this.#view.assertLive();
    const convert = (value: unknown): unknown => this.convert(value, facts);
    const real = (value: unknown): unknown => (isFunction(value) ? value : unwrap(value));
    const result = this.#run(() => Reflect.apply(fn, real(self), args.map(real)), convert);
    const holder = Object(real(self)) as object;
    return lendEachStep(this.#view, this.#run, '', quietIfShared(result, { fn, key: '', holder }, holder), convert);
  }

  #wrapFunction(fn: Fn, isInherited = false): Fn {
    // `query.where()` returns another query, which holds the original too. `query.first()` may return anything.
    const facts = factsOf(fn).returned.holdsThis || factsOf(fn).kind === 'native' ? BUILT : UNKNOWN;
    const apply = (_: Fn, self: unknown, args: unknown[]): unknown => {
      const givesItems = isInherited && ITERATING.has(fn.name) && isFunction(args[0]);
      const given = givesItems ? [this.#convertingArguments(args[0] as Fn), ...args.slice(1)] : args;
      return this.#call(fn, self, given, facts);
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
    const convert = (value: unknown): unknown => this.convert(value, BUILT);
    return new Proxy(callback, {
      apply: (_, self: unknown, args: unknown[]) => callback.apply(self, args.map(convert)),
    });
  }

  #wrapObject(object: object, facts: ResultFacts): object {
    const methods = new WeakMap<Fn, Fn>();
    const read = (key: Key): unknown => {
      const property = findProperty(object, key);
      const getter = property?.descriptor.get;
      if (getter !== undefined) return this.#call(getter, object, [], UNKNOWN);
      const value: unknown = Reflect.get(object, key);
      const isInherited = isFunction(value) && property !== undefined && property.holder !== object;
      if (!isInherited)
        return this.#isStateOfOriginal(value) ? value : this.convert(value, isFunction(value) ? BUILT : facts);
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
    const holds = (item: unknown): boolean => item === value || (Array.isArray(item) && item.includes(value));
    return typeof value === 'object' && value !== original && fieldsOf(original).some(holds);
  }
}

/** Whether an object is an observable with operators, whose closures run at `subscribe`. A bare subject has none. */
function isObservable(object: object): boolean {
  const canSubscribe = (one: object): boolean =>
    ['subscribe', 'pipe'].every((key) => isFunction(findProperty(one, key)?.descriptor.value));
  return canSubscribe(object) && someWithin(object, isFunction, canSubscribe);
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
