import { builtInModule, setImmediate } from '../host.js';

// A call can leave work behind only by making an async resource: a timer, a promise, a request. Node reports each one.

/** How much work has been seen. It only grows, so a watcher compares two readings. */
let created = 0;
/** Whether the hook is on. Switching costs more than a call, so it goes off only once the running work is done. */
let isOn = false;
/** It is made for the first watch, and kept. */
let hook: { enable(): unknown; disable(): unknown } | undefined;
/** Whether a hook is ever called, as found by the first watch. Bun, Deno and workerd never call one. */
let isReported: boolean | undefined;

/** Notes work that is no async resource, such as a callback that is bound to its scope. */
export function noteWork(): void {
  created++;
}

/** Starts to watch for work. Until the loop's next turn, the result tells whether there may have been any. */
export function watchForWork(): () => boolean {
  hook ??= builtInModule('node:async_hooks')?.createHook({ init: noteWork });
  if (!isOn) switchOn();
  isReported ??= reportsPromises();
  const before = created;
  return () => !isReported || created > before;
}

function switchOn(): void {
  isOn = true;
  setImmediate?.(() => {
    isOn = false;
    hook?.disable();
  });
  hook?.enable();
}

function reportsPromises(): boolean {
  const before = created;
  void Promise.resolve().then(Boolean);
  return created > before;
}
