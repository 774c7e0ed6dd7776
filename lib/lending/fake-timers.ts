import type { Fn } from '../objects/values.js';

// A fake timer runs its callback from the test's own code, outside the async context of the call that set it.

type Timer = Fn & { clock?: { duringTick?: boolean }; _isMockFunction?: boolean };

function timers(): (Timer | undefined)[] {
  const { setTimeout, setInterval, setImmediate } = globalThis as unknown as Partial<Record<string, Timer>>;
  return [setTimeout, setInterval, setImmediate];
}

/** Sinon, Jest and Vitest leave a clock or a mark on the functions that they put in, and node:test binds its own. */
function isFake(timer: Timer | undefined): boolean {
  return (
    timer !== undefined &&
    (timer.clock !== undefined || timer._isMockFunction === true || timer.name.startsWith('bound #'))
  );
}

/** Whether fake timers are installed. They are global, so no other test runs meanwhile. */
export const timersAreFake = (): boolean => timers().some(isFake);

/** Whether the running code may be a fake timer's callback. */
export const mayBeInFakeTimer = (): boolean =>
  timers().some((timer) => isFake(timer) && (timer?.clock === undefined || timer.clock.duringTick === true));
