import { type Fn, isFunction } from '../../objects/values.js';
import type { LentKeys, Scope } from '../types.js';
import { fakeTimers } from './fake-timers.js';
import { isContested, offerLoan, withoutOffers } from './offers.js';
import { innermostScope, resumeScopes } from './scope.js';
import { noteWork } from './work.js';

const wrappers = new WeakSet<Fn>();

/**
 * Makes the installed fake timers keep the scope in which a callback was scheduled, as real timers do. The wrappers
 * leave with the fakes, when the test puts the real timers back.
 */
export function followFakeTimers(scope: LentKeys): void {
  const timers = fakeTimers();
  if (timers.length === 0) return;
  // A fake timer is no async resource, and may be set through a reference that has no wrapper.
  noteWork();
  for (const { holder, key, fn } of timers) {
    if (wrappers.has(fn)) continue;
    const wrapper = new Proxy(fn, { apply: schedule });
    wrappers.add(wrapper);
    Reflect.set(holder, key, wrapper);
  }
  offerLoan(scope);
}

function schedule(timer: Fn, self: unknown, [callback, ...rest]: unknown[]): unknown {
  const scope = innermostScope();
  return Reflect.apply(timer, self, [isFunction(callback) ? inScope(scope, callback) : callback, ...rest]);
}

function inScope(scope: Scope | undefined, callback: Fn): Fn {
  return function (this: unknown, ...args: unknown[]): unknown {
    const call = (): unknown => Reflect.apply(callback, this, args);
    if (scope === undefined) return withoutOffers(call);
    // With calls of several doubles in flight, the documented result is NO_ASYNC_CONTEXT.
    return isContested(scope.tally) ? call() : resumeScopes(scope, call);
  };
}
