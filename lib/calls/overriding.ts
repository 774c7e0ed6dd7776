import type { View } from '../contract/level.js';
import { markWrapper } from '../contract/wrapped.js';
import { flight } from '../lending/changes.js';
import { realOwn } from '../lending/cover.js';
import { outside, scopeOf } from '../lending/scope.js';
import { type Fn, type Key, cached } from '../objects.js';
import { announcingLevel } from '../overrides/super.js';
import { factsOf, isBound } from '../source/functions.js';
import { isClass } from '../source/natives.js';

/** A function of a level's overrides, as a view shows it. It is the function itself unless something forbids that. */
export function presentOverride(level: View, top: View, key: Key, override: Fn): Fn {
  const announcing = announcingLevel(level, top, override, key);
  const mustBind = replacesBound(top, key, override) && level.members.descriptors.get(key)?.value === override;
  const fn = mustBind ? boundTo(top, announcing) : announcing;
  return flight.originals > 0 && mustLeaveLoan(top, override) ? leavingLoan(top, fn) : fn;
}

/** Whether an override needs its `this`, and stands for a function that callers may detach from the original. */
export function replacesBound({ original }: View, key: Key, override: Fn): boolean {
  const real = Object.hasOwn(original, key) ? realOwn(original, key)?.value : undefined;
  if (!isBound(real) || isClass(override)) return false;
  const { kind, usesThis } = factsOf(override);
  return kind === 'function' && usesThis;
}

/** Whether an override could reach the original by another path than `this`. */
export const mayReachOriginal = (override: Fn): boolean => factsOf(override).usesClosure;

function mustLeaveLoan({ original }: View, override: Fn): boolean {
  return scopeOf(original)?.suspended === false && mayReachOriginal(override) && !isClass(override);
}

type Wrappers = WeakMap<View, WeakMap<Fn, Fn>>;

const bound: Wrappers = new WeakMap();
const leaving: Wrappers = new WeakMap();

function wrap(wrappers: Wrappers, view: View, fn: Fn, apply: (fn: Fn, self: unknown, args: unknown[]) => unknown): Fn {
  const byFunction = cached(wrappers, view, () => new WeakMap<Fn, Fn>());
  // A Proxy leaves a mock's own interface working.
  return cached(byFunction, fn, () => markWrapper(new Proxy(fn, { apply }), fn));
}

function boundTo(view: View, fn: Fn): Fn {
  return wrap(bound, view, fn, (_, _self, args) => Reflect.apply(fn, view.self, args));
}

function leavingLoan(view: View, fn: Fn): Fn {
  return wrap(leaving, view, fn, (_, self, args) => outside(view.original, () => Reflect.apply(fn, self, args)));
}
