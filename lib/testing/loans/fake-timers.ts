import { realOwn } from '../../objects/real-properties.js';
import { type Bag, type Fn, isFunction } from '../../objects/values.js';
import { evidentKindOf } from '../../source/functions.js';
import { tallies } from '../../lending/counts.js';
import { builtInModule, host } from '../../lending/host.js';
import { hasAsyncContext } from '../../lending/scopes/context.js';
import { innermostScope, outsideLoan, resumeScopes } from '../../lending/scopes/scope.js';
import { noteWork } from '../../lending/scopes/work.js';

// A fake clock runs its callbacks from the test's own code, outside the async context of the call that set them. Any
// scheduler that is not the runtime's own is taken for one, and is wrapped so that it keeps that context.

/** A key where a fake clock may put its function, and the function that the runtime has there. */
interface Scheduler {
  readonly holder: Bag;
  readonly key: string;
  readonly own: unknown;
}

const timers = builtInModule('node:timers') as Bag | undefined;
const TIMER_KEYS = ['setTimeout', 'setInterval', 'setImmediate'];
const OTHER_KEYS = ['queueMicrotask', 'requestAnimationFrame', 'requestIdleCallback'];

/**
 * A test may have installed its clock before this module was loaded. The runtime's function has its slot's name, and is
 * native or else the one in `source`.
 */
function schedulerOf(holder: object | undefined, key: string, source = holder): Scheduler {
  const found = (holder as Bag | undefined)?.[key];
  const fn = isFunction(found) && evidentKindOf(found) === 'native' ? found : (source as Bag | undefined)?.[key];
  return { holder: (holder ?? {}) as Bag, key, own: isFunction(fn) && fn.name === key ? fn : undefined };
}

const SCHEDULERS = [
  ...TIMER_KEYS.flatMap((key) => [schedulerOf(globalThis, key, timers), schedulerOf(timers, key)]),
  ...OTHER_KEYS.map((key) => schedulerOf(globalThis, key)),
  schedulerOf(host, 'nextTick'),
];

/** The runtime's schedulers have no keys of their own. A clock that changes one in place gives it some. */
const isOwn = (fn: Fn, { own }: Scheduler): boolean => fn === own && Object.keys(fn).length === 0;

/** The fake behind each wrapper. */
const fakes = new WeakMap<object, Fn>();

/**
 * Wraps the fake schedulers that are installed now. A wrapper leaves when its clock does, or by `releaseFakeTimers`.
 */
export function followFakeTimers(): void {
  if (!hasAsyncContext()) return;
  for (const scheduler of SCHEDULERS) {
    const fn = currentFunctionOf(scheduler);
    if (fn === undefined || isOwn(fn, scheduler) || fakes.has(fn)) continue;
    const wrapper = new Proxy(fn, { apply: schedule });
    fakes.set(wrapper, fn);
    outsideLoan(scheduler.holder, () => Reflect.set(scheduler.holder, scheduler.key, wrapper));
  }
}

/** Puts each fake scheduler back in place of its wrapper. */
export function releaseFakeTimers(): void {
  for (const scheduler of SCHEDULERS) {
    const fake = fakes.get(currentFunctionOf(scheduler) ?? scheduler);
    if (fake !== undefined) outsideLoan(scheduler.holder, () => Reflect.set(scheduler.holder, scheduler.key, fake));
  }
}

/** The global object may be lent, and a plain read would then give a stub. */
function currentFunctionOf({ holder, key }: Scheduler): Fn | undefined {
  const isLent = (tallies.get(holder)?.loans ?? 0) > 0;
  const fn = isLent ? realOwn(holder, key)?.value : holder[key];
  return isFunction(fn) ? fn : undefined;
}

function schedule(fake: Fn, self: unknown, args: unknown[]): unknown {
  const [callback, ...rest] = args;
  if (!isFunction(callback)) return Reflect.apply(fake, self, args);
  // A fake timer is no async resource, so Node does not report it.
  noteWork();
  const scope = innermostScope();
  // A function would box its `this` in a bundle that drops strict mode, as esbuild's does.
  const inScope = new Proxy(callback, {
    apply: (_, timer: unknown, given: unknown[]) => resumeScopes(scope, () => Reflect.apply(callback, timer, given)),
  });
  return Reflect.apply(fake, self, [inScope, ...rest]);
}
