import { quietly } from '../dispatch/quietly.js';

/** The part of `AsyncLocalStorage` that is used here. */
interface Storage<T> {
  getStore(): T | undefined;
  run<R>(value: T | undefined, action: () => R): R;
  disable(): void;
}

interface AsyncHooks {
  AsyncLocalStorage: new <T>() => Storage<T>;
  createHook(callbacks: { init(): void }): { enable(): unknown; disable(): unknown };
}

/** The part of Node's `process` that is used here. Bun and Deno have it too. */
interface Host {
  getBuiltinModule?(name: 'node:async_hooks'): AsyncHooks | undefined;
  getBuiltinModule?(name: 'node:util'): { types: { isProxy: (value: unknown) => boolean } } | undefined;
  getBuiltinModule?(name: 'node:test'): { mock: { fn: unknown } } | undefined;
  getBuiltinModule?(name: 'node:timers'): { setImmediate(action: () => void): unknown } | undefined;
}

/** Undefined in a browser. It is asked for rather than imported, so that a bundle holds no Node module. */
export const host = (globalThis as { process?: Host }).process;

/** Taken now, before a test can fake it. */
const setImmediate = host?.getBuiltinModule?.('node:timers')?.setImmediate;
const AsyncLocalStorage = host?.getBuiltinModule?.('node:async_hooks')?.AsyncLocalStorage;

/**
 * Whether this runtime can follow a call across `await`. A library that replaces `Promise`, as zone.js does, runs
 * the callbacks of many callers from one job, and so all in the context of the first.
 */
export function hasAsyncContext(): boolean {
  return AsyncLocalStorage !== undefined && Promise === NativePromise;
}

/** An async function makes the engine's own promise, whatever the global is. */
const NativePromise = (async () => {})().constructor;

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
