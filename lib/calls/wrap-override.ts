import type { View } from '../contract/level.js';
import { markWrapper } from '../contract/wrapped.js';
import { loanCounts } from '../lending/changes.js';
import { realOwn } from '../lending/cover.js';
import { outsideLoan, scopeOf } from '../lending/scope.js';
import { cached } from '../objects/tables.js';
import type { Fn, Key } from '../objects/values.js';
import { withLevelForSuper } from '../overrides/super.js';
import { factsOf, isBound } from '../source/functions.js';
import { isClass } from '../source/natives.js';

/** An override as a view gives it. It is wrapped only if it must be bound, leave a loan, or tell `super` its level. */
export function wrapOverride(level: View, top: View, key: Key, override: Fn): Fn {
  const announcing = withLevelForSuper(level, top, override, key);
  const mustBind = replacesBound(top, key, override) && level.members.descriptors.get(key)?.value === override;
  const fn = mustBind ? boundTo(top, announcing) : announcing;
  return loanCounts.originals > 0 && mustLeaveLoan(top, override) ? leavingLoan(top, fn) : fn;
}

/** Whether an override uses `this` and replaces a bound function, which callers may detach: `const { save } = view`. */
export function replacesBound({ original }: View, key: Key, override: Fn): boolean {
  const real = Object.hasOwn(original, key) ? realOwn(original, key)?.value : undefined;
  if (!isBound(real) || isClass(override)) return false;
  const { kind, thisUse } = factsOf(override);
  return kind === 'function' && thisUse.isUsed;
}

/** Whether an override could reach the original by another path than `this`. */
export const mayReachOriginal = (override: Fn): boolean => factsOf(override).closureUse.asObject;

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
  return wrap(leaving, view, fn, (_, self, args) => outsideLoan(view.original, () => Reflect.apply(fn, self, args)));
}
