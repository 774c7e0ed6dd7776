import { realOwn } from '../../objects/real-properties.js';
import { type Fn, isFunction } from '../../objects/values.js';
import { host } from './context.js';

// A fake timer runs its callback from the test's own code, outside the async context of the call that set it.

type Timer = Fn & { clock?: { duringTick?: boolean }; _isMockFunction?: boolean };

/** The globals that a fake clock may replace. */
const SCHEDULERS = ['setTimeout', 'setInterval', 'setImmediate', 'queueMicrotask', 'requestAnimationFrame'];

/** Sinon, Jest and Vitest leave a clock or a mark on the functions that they put in, and node:test binds its own. */
function isFake(timer: unknown): timer is Timer {
  if (!isFunction(timer)) return false;
  const { clock, _isMockFunction, name } = timer as Timer;
  return clock !== undefined || _isMockFunction === true || name.startsWith('bound #');
}

/** A fake function, and where it is installed. */
interface FakeTimer {
  readonly holder: object;
  readonly key: string;
  readonly fn: Timer;
}

/** The fake timers that are installed now. They are global, so no other test runs meanwhile. */
export function fakeTimers(): FakeTimer[] {
  const places = [...SCHEDULERS.map((key) => ({ holder: globalThis, key })), { holder: host ?? {}, key: 'nextTick' }];
  return places.flatMap(({ holder, key }) => {
    const fn = realOwn(holder, key)?.value;
    return isFake(fn) ? [{ holder, key, fn }] : [];
  });
}

/** An object that stands for the fake timers which are installed now, if there are any. */
export function fakeClock(): object | undefined {
  const [first] = fakeTimers();
  return first?.fn.clock ?? first?.fn;
}

/** Whether a fake clock says that it is running callbacks. That of node:test never says. */
export const isTicking = (): boolean => fakeTimers().some(({ fn }) => fn.clock?.duringTick === true);

/** Whether the running code may be a fake timer's callback. */
export const mayBeInFakeTimer = (): boolean => isTicking() || fakeTimers().some(({ fn }) => fn.clock === undefined);
