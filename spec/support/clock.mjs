/** Installs a fake clock that leaves no mark on its functions, and gives them the names of the real ones. */
export function installClock() {
  const real = { setTimeout, setInterval, clearInterval };
  const timers = new Set();
  let now = 0;
  function add(callback, ms, every) {
    const timer = { callback, at: now + ms, every };
    timers.add(timer);
    return timer;
  }
  Object.assign(globalThis, {
    setTimeout: (callback, ms) => add(callback, ms),
    setInterval: (callback, ms) => add(callback, ms, ms),
    clearInterval: (timer) => timers.delete(timer),
  });
  return {
    tick(ms) {
      now += ms;
      for (const timer of [...timers].filter(({ at }) => at <= now)) {
        if (timer.every === undefined) timers.delete(timer);
        else timer.at += timer.every;
        timer.callback();
      }
    },
    restore: () => Object.assign(globalThis, real),
  };
}
