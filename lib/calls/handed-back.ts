import type { View } from '../contract/level.js';
import { viewOf } from '../contract/registry.js';
import { markWrapper, unwrap } from '../contract/wrapped.js';
import { realPrototype } from '../lending/cover.js';
import { isStepped } from '../lending/iterators.js';
import { isNativePromise } from '../lending/promises.js';
import {
  type Descriptor,
  type Fn,
  type Key,
  cached,
  collectionOf,
  describeOwn,
  findProperty,
  inherit,
  isFunction,
  isObject,
  isPlainData,
  ownKeys,
  prototypeOf,
} from '../objects.js';
import { mayHoldObject, partsOf } from '../routing/holders.js';
import { classesOf } from '../source/classes.js';
import { factsOf } from '../source/functions.js';
import { ITERATING } from '../source/names.js';
import { isGeneric } from '../source/natives.js';
import { type Run, steppingIfNeeded } from './lend.js';

/** How sure it is that a value was built over the original for this caller. */
export type Tie = 'sure' | 'possible' | 'if a function' | 'none';

/** Deep enough for a list of objects of closures. */
const MOST_DEPTH = 3;

const wrappers = new WeakMap<View, WeakMap<object, object>>();

/**
 * Wraps what a lent member hands back, so that it is lent for each of its calls and shows the view for the
 * original.
 */
export class HandedBack {
  readonly #view: View;
  readonly #run: Run;
  /** The objects that tie a value to the original by being held: the member's `this`, and what has been wrapped. */
  readonly #ties: Set<unknown>;

  /** The classes of what has been wrapped. A query makes more queries. */
  readonly #tiedClasses = new Set<object | null>();

  constructor(view: View, run: Run, self: object) {
    this.#view = view;
    this.#run = run;
    this.#ties = new Set([self]);
  }

  /** A value as the caller gets it. */
  convert(value: unknown, tie: Tie): unknown {
    const view = this.#view;
    if (!isObject(value) || value === view.original) return view.toView(value);
    if (tie === 'none' || viewOf(value) !== undefined || unwrap(value) !== value) return value;
    if (isNativePromise(value) || isStepped(value)) return value;
    const known = wrappers.get(view)?.get(value);
    if (known !== undefined || !this.#isTied(value, tie, MOST_DEPTH)) return known ?? value;
    if (tie === 'possible' && this.#isStateOfOriginal(value)) return value;
    this.#ties.add(value);
    this.#tiedClasses.add(prototypeOf(value));
    const wrapper = markWrapper(isFunction(value) ? this.#wrapFunction(value) : this.#wrapObject(value, tie), value);
    cached(wrappers, view, () => new WeakMap<object, object>()).set(value, wrapper);
    return wrapper;
  }

  #isTied(value: unknown, tie: Tie, depth: number): boolean {
    if (!isObject(value) || this.#ties.has(value)) return isObject(value);
    if (isFunction(value)) return (tie === 'sure' || depth === MOST_DEPTH) && mayHoldObject(value);
    if (depth === 0 || tie === 'if a function' || viewOf(value) !== undefined) return false;
    if (isContainer(value)) return partsOf(value).some((part) => this.#isTied(part, tie, depth - 1));
    if (partsOf(value).some((part) => this.#ties.has(part))) return true;
    if (hidesState(value) && this.#tiedClasses.has(prototypeOf(value))) return true;
    // Another instance of the original's class is a copy of it, and its closures and private state are its own.
    if (tie !== 'sure' || prototypeOf(value) === realPrototype(this.#view.original)) return false;
    return hidesState(value) || partsOf(value).some((part) => this.#isTied(part, tie, depth - 1));
  }

  #call(fn: Fn, self: unknown, args: unknown[], tie: Tie): unknown {
    this.#view.assertLive();
    const convert = (value: unknown): unknown => this.convert(value, tie);
    const real = (value: unknown): unknown => (isFunction(value) ? value : unwrap(value));
    const result = this.#run(() => Reflect.apply(fn, real(self), args.map(real)), convert);
    return steppingIfNeeded(this.#view, this.#run, '', result, convert);
  }

  #wrapFunction(fn: Fn, isInherited = false): Fn {
    // What a closure or a query builds in its turn is tied too. Whatever else they return may be anything.
    const tie = factsOf(fn).returnsBuilt || factsOf(fn).kind === 'native' ? 'sure' : 'possible';
    const apply = (_: Fn, self: unknown, args: unknown[]): unknown => {
      const givesItems = isInherited && ITERATING.has(fn.name) && isFunction(args[0]);
      return this.#call(fn, self, givesItems ? [this.#givenConverted(args[0] as Fn), ...args.slice(1)] : args, tie);
    };
    return new Proxy(fn, { apply });
  }

  #givenConverted(callback: Fn): Fn {
    return new Proxy(callback, {
      apply: (_, self: unknown, args: unknown[]) =>
        callback.apply(
          self,
          args.map((value) => this.convert(value, 'sure')),
        ),
    });
  }

  #wrapObject(object: object, tie: Tie): object {
    const methods = new WeakMap<Fn, Fn>();
    const read = (key: Key): unknown => {
      const property = findProperty(object, key);
      const getter = property?.descriptor.get;
      if (getter !== undefined) return this.#call(getter, object, [], 'possible');
      const value: unknown = Reflect.get(object, key);
      const isInherited = isFunction(value) && property !== undefined && property.holder !== object;
      if (!isInherited)
        return this.#isStateOfOriginal(value) ? value : this.convert(value, isFunction(value) ? 'sure' : tie);
      // An array's methods work through the wrapper, and so give its items converted.
      if (key === 'constructor' || (isGeneric(value, key, property.holder) && factsOf(value).kind === 'native'))
        return value;
      return cached(methods, value, () => markWrapper(this.#wrapFunction(value, true), value));
    };
    // A Proxy must give a frozen property of its target as it is, so a frozen container is stood in for by a copy.
    const isLocked = Object.isFrozen(object) && (isPlainData(object) || Array.isArray(object));
    if (isLocked) return frozenCopyOf(object, read);
    return new Proxy(object, {
      get: (_, key) => (isPermanent(describeOwn(object, key)) ? (Reflect.get(object, key) as unknown) : read(key)),
      set: (_, key, value: unknown) => Reflect.set(object, key, unwrap(this.#view.toOriginal(value))),
    });
  }

  /** What the original holds itself is shared state, and stays itself. */
  #isStateOfOriginal(value: unknown): boolean {
    const { original } = this.#view;
    const holds = (part: unknown): boolean => part === value || (Array.isArray(part) && part.includes(value));
    return typeof value === 'object' && value !== original && partsOf(original).some(holds);
  }
}

function isContainer(object: object): boolean {
  return isPlainData(object) || Array.isArray(object) || collectionOf(object) !== undefined;
}

/** Whether an object may hold the original where no look can find it. */
function hidesState(object: object): boolean {
  return classesOf(prototypeOf(object)).some(({ hasPrivateState }) => hasPrivateState);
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
