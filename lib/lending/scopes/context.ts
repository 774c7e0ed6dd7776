import type { Fn } from '../../objects/values.js';
import { evidentKindOf } from '../../source/functions.js';
import { quietly } from '../dispatch/quietly.js';
import { type Storage, builtInModule, setImmediate } from '../host.js';

const AsyncLocalStorage = builtInModule('node:async_hooks')?.AsyncLocalStorage;
const isPromise = builtInModule('node:util')?.types.isPromise;

/** The global `Promise` that was last looked at, and whether it is the engine's own. */
const checked = { Promise: undefined as unknown, isNative: false };

/**
 * Whether this runtime can follow a call across `await`. A library that replaces `Promise`, as zone.js does, runs
 * the callbacks of many callers from one job, and so all in the context of the first.
 */
export function hasAsyncContext(): boolean {
  if (checked.Promise !== Promise) {
    checked.isNative = quietly(isNativePromiseClass) === true;
    checked.Promise = Promise;
  }
  return AsyncLocalStorage !== undefined && checked.isNative;
}

/** zone.js makes its class print as native code, and a subclass makes native promises. So both are asked. */
function isNativePromiseClass(): boolean {
  return evidentKindOf(Promise as unknown as Fn) === 'native' && isPromise?.(Promise.resolve()) === true;
}

/** A value that holds for the length of a call and, where the runtime allows, for all that the call schedules. */
export class Context<T> {
  /** The value of a call that the storage does not follow. */
  #now: T | undefined;
  /** Made on first use: it switches async hooks on, which slows every promise of the process. */
  #storage: Storage<T> | undefined;

  #isAboutToDisable = false;

  /**
   * Switches the async hooks off again, if `isIdle` still holds once the running work is done. Switching costs more
   * than a call, so it is not done between calls that follow each other.
   */
  disableSoon(isIdle: () => boolean): void {
    if (this.#isAboutToDisable || this.#storage === undefined) return;
    this.#isAboutToDisable = true;
    setImmediate?.(() => {
      this.#isAboutToDisable = false;
      // workerd needs no hooks, and throws for this call.
      if (isIdle()) quietly(() => this.#storage?.disable());
    });
  }

  get current(): T | undefined {
    return this.#now ?? this.#storage?.getStore();
  }

  /** `lasting: false` spares the async hooks, for an action that is known to leave nothing running. */
  run<R>(value: T | undefined, action: () => R, lasting: boolean): R {
    const storage =
      lasting && hasAsyncContext() ? (this.#storage ??= AsyncLocalStorage && new AsyncLocalStorage<T>()) : undefined;
    const before = this.#now;
    this.#now = storage === undefined ? value : undefined;
    try {
      return storage === undefined ? action() : storage.run(value, action);
    } finally {
      this.#now = before;
    }
  }
}
