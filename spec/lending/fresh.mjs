// The package looks at its runtime once, as it loads. These helpers load it anew, in a runtime that the spec sets up.
import { AsyncLocalStorage, createHook } from 'node:async_hooks';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import process from 'node:process';

/** Runs a synchronous action while a key has another property. */
export function withProperty(holder, key, descriptor, action) {
  const real = Object.getOwnPropertyDescriptor(holder, key);
  Object.defineProperty(holder, key, { ...descriptor, configurable: true });
  try {
    return action();
  } finally {
    if (real === undefined) delete holder[key];
    else Object.defineProperty(holder, key, real);
  }
}

/** Runs a synchronous action while a key has another value. */
export const withValue = (holder, key, value, action) => withProperty(holder, key, { value, writable: true }, action);

/** The exports of `selfview` and `selfview/testing`, from a copy that shares no state with any other. */
export function loadFresh() {
  // A `require` holds all that it has loaded, so each copy gets its own.
  const require = createRequire(import.meta.url);
  const folder = dirname(require.resolve('selfview'));
  const takeOut = () => {
    const entries = Object.entries(require.cache).filter(([file]) => file.startsWith(folder));
    for (const [file] of entries) delete require.cache[file];
    return Object.fromEntries(entries);
  };
  const loaded = takeOut();
  try {
    return { ...require('selfview'), ...require('selfview/testing') };
  } finally {
    takeOut();
    Object.assign(require.cache, loaded);
  }
}

/** Such a copy, for which `process` is the given one. */
export const loadIn = (host) => withValue(globalThis, 'process', host, loadFresh);

/** Such a copy in Node. `hooks.on` has what it has switched on. `changes` replaces parts of `node:async_hooks`. */
export function loadWatched(changes) {
  const hooks = { on: new Set() };
  const watched = {
    AsyncLocalStorage: class extends AsyncLocalStorage {
      run(...args) {
        hooks.on.add(this);
        return super.run(...args);
      }
      disable() {
        hooks.on.delete(this);
        super.disable();
      }
    },
    createHook(callbacks) {
      const hook = createHook(callbacks);
      return { enable: () => hooks.on.add(hook.enable()), disable: () => hooks.on.delete(hook.disable()) };
    },
    ...changes,
  };
  const getBuiltinModule = (name) => (name === 'node:async_hooks' ? watched : process.getBuiltinModule(name));
  return { ...loadIn({ getBuiltinModule }), hooks };
}

/** Waits until the running work is done, and so is what that has put off until then. */
export const idle = () => new Promise((done) => setImmediate(() => setImmediate(done)));
