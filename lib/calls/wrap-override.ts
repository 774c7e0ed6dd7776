import type { View } from '../contract/level.js';
import { markWrapper } from '../contract/wrapped.js';
import { loanCounts } from '../lending/counts.js';
import { outsideLoan, scopeOf } from '../lending/scopes/scope.js';
import { realOwn } from '../objects/real-properties.js';
import { PairCache } from '../objects/tables.js';
import { type Fn, type Key, isFunction } from '../objects/values.js';
import { withLevelForSuper } from '../overrides/super.js';
import { buildsForOriginal } from '../routing/call-values.js';
import { NO_SOURCE, factsOf, isBound } from '../source/functions.js';
import { isClass } from '../source/natives.js';
import { explainingMisuse } from './raw-method.js';

/** An override as a view gives it. It is wrapped only if it must be bound, leave a loan, or tell `super` its level. */
export function wrapOverride(level: View, top: View, key: Key, override: Fn): Fn {
  const announcing = withLevelForSuper(level, top, explainingMisuse(top, key, override), key);
  const mustBind = replacesBound(top, key, override) && level.members.descriptors.get(key)?.value === override;
  const fn = mustBind ? boundTo(top, announcing) : announcing;
  return loanCounts.originals > 0 && mustLeaveLoan(top, key, override) ? leavingLoan(top, fn) : fn;
}

/** Whether an override uses `this` and replaces a bound function, which callers may detach: `const { save } = view`. */
export function replacesBound({ original }: View, key: Key, override: Fn): boolean {
  const real = Object.hasOwn(original, key) ? realOwn(original, key)?.value : undefined;
  if (!isFunction(real) || isClass(override) || !(isBound(real) || isBoundByClosure(real))) return false;
  const facts = factsOf(override);
  return facts === NO_SOURCE || (facts.kind === 'function' && facts.thisUse.isUsed);
}

/** `function () { return method.apply(self, arguments) }` ignores its own `this`. */
function isBoundByClosure(fn: Fn): boolean {
  const { thisUse, closureUse } = factsOf(fn);
  return !thisUse.isUsed && closureUse.asObject;
}

/** Whether an override could reach the original by another path than `this`. */
export function mayReachOriginal(override: Fn): boolean {
  const facts = factsOf(override);
  return facts.closureUse.asObject || facts === NO_SOURCE;
}

function mustLeaveLoan(view: View, key: Key, override: Fn): boolean {
  const isInLoan = scopeOf(view.original)?.suspended === false;
  return isInLoan && mayReachOriginal(override) && !isClass(override) && !buildsForOriginal(view, key, override);
}

const bound = new PairCache<Fn>();
const leaving = new PairCache<Fn>();

function wrap(
  cache: PairCache<Fn>,
  view: View,
  fn: Fn,
  apply: (fn: Fn, self: unknown, args: unknown[]) => unknown,
): Fn {
  // A Proxy leaves a mock's own interface working.
  return cache.of(view, fn, () => markWrapper(new Proxy(fn, { apply }), fn));
}

function boundTo(view: View, fn: Fn): Fn {
  return wrap(bound, view, fn, (_, _self, args) => Reflect.apply(fn, view.self, args));
}

function leavingLoan(view: View, fn: Fn): Fn {
  return wrap(leaving, view, fn, (_, self, args) => outsideLoan(view.original, () => Reflect.apply(fn, self, args)));
}
