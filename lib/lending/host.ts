/** What is used here of Node's modules. Bun, Deno and workerd have it too. */
interface Modules {
  'node:async_hooks': {
    AsyncLocalStorage: new <T>() => Storage<T>;
    createHook(callbacks: { init(): void }): { enable(): unknown; disable(): unknown };
  };
  'node:events': { prototype: object };
  'node:util': { types: Record<'isProxy' | 'isPromise', (value: unknown) => boolean> };
  'node:test': { mock: { fn: unknown } };
  'node:timers': { setImmediate: (action: () => void) => unknown };
}

/** What is used here of `AsyncLocalStorage`. */
export interface Storage<T> {
  getStore(): T | undefined;
  run<R>(value: T | undefined, action: () => R): R;
  disable(): void;
}

/** Node's `process`. Undefined in a browser. */
export const host = (globalThis as { process?: { getBuiltinModule?(name: string): unknown } }).process;

/** A module of Node, where the runtime has it. It is asked for rather than imported, so that no bundle holds it. */
export function builtInModule<Name extends keyof Modules>(name: Name): Modules[Name] | undefined {
  try {
    return host?.getBuiltinModule?.(name) as Modules[Name] | undefined;
  } catch {
    // An edge sandbox has a `process` whose functions all throw.
    return undefined;
  }
}

/** Taken now, before a test can fake it. */
export const setImmediate = builtInModule('node:timers')?.setImmediate;
