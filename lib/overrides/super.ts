import type { View } from '../contract/level.js';
import type { Members } from '../contract/members.js';
import { register, viewBehind, viewOf } from '../contract/registry.js';
import { markWrapper } from '../contract/wrapped.js';
import { ViewError, quote } from '../errors.js';
import { loanCounts } from '../lending/counts.js';
import { lentViewBehind, realPrototype } from '../lending/cover.js';
import { isStepped, wrapSteps } from '../lending/iterators.js';
import { Context } from '../lending/scopes/context.js';
import { bindToScope, insideLoan, scopeOf } from '../lending/scopes/scope.js';
import { chainOf, findProperty, prototypeOf } from '../objects/prototypes.js';
import { PairCache, newTable } from '../objects/tables.js';
import { type Bag, type Fn, type Key, isFunction, isObject } from '../objects/values.js';
import { isFactory } from '../routing/kept.js';
import { factsOf } from '../source/functions.js';
import { isPlainFunction } from '../source/natives.js';

/** The level whose override is running, and the view that is its `this`. */
interface Caller {
  level: View;
  top: View;
}

/** `super[key]`, for the overrides whose resolver this is. */
export function readSuper(resolver: object, fallback: object, key: Key, receiver: unknown): unknown {
  const caller = callerOf(resolver, receiver, key);
  if (caller === undefined) return Reflect.get(belowLayer(resolver, receiver) ?? fallback, key, receiver);
  const value = readBelow(caller, key, receiver);
  const { deep } = caller.top.settings;
  return deep !== undefined && isPlainFunction(value) ? deep.forSuper(value) : value;
}

function readBelow({ level, top }: Caller, key: Key, receiver: unknown): unknown {
  const scope = loanCounts.originals > 0 ? scopeOf(top.original) : undefined;
  const isLent = scope?.suspended === true && scope.loan.lentView?.self === top.self;
  if (!isLent) return rememberInherited(top, key, level.below.read(key, receiver, top));
  // An override runs outside the loan, but what it passes on to `super` is still part of the lent call.
  const value = insideLoan(scope, () => level.below.read(key, receiver, top));
  if (!isPlainFunction(value)) return value;
  const fn =
    !top.settings.deep && isFactory(key, realPrototype(top.original)) ? buildingOverOriginal(top, value) : value;
  return markWrapper(bindToScope(scope, fn), value);
}

/** The original's code has called the override, and may keep the child that it gets. That must not hold the view. */
function buildingOverOriginal(view: View, factory: Fn): Fn {
  const apply = (_: Fn, self: unknown, args: unknown[]): unknown =>
    view.toView(Reflect.apply(factory, view.toOriginal(self), args));
  return new Proxy(factory, { apply });
}

/** `super[key]`, where it is a method that a view has used before and the original still has. */
export function recallInherited(view: View | undefined, key: Key): Fn | undefined {
  const known = view?.inherited?.[key];
  return known !== undefined && loanCounts.originals === 0 && (view?.original as Bag)[key] === known
    ? known
    : undefined;
}

function rememberInherited(view: View, key: Key, value: unknown): unknown {
  const isCacheable = view.lower === undefined && !view.needs().seesEveryRead && loanCounts.originals === 0;
  if (!isCacheable || !isFunction(value)) return value;
  // Most views are dropped after one call, and should not pay for being registered.
  if (view.inherited?.[key] === value) register(view);
  else if (isPlainMethod(view, key, value)) (view.inherited ??= newTable())[key] = value;
  return value;
}

/** Whether a view shows the original's very method for good. The route of one that passes a field on can change. */
function isPlainMethod({ original }: View, key: Key, fn: Fn): boolean {
  return findProperty(original, key)?.descriptor.value === fn && factsOf(fn).valueUse.passedOn.size === 0;
}

/** `super[key] = value`, likewise. */
export function writeSuper(resolver: object, fallback: object, key: Key, value: unknown, receiver: unknown): boolean {
  const caller = callerOf(resolver, receiver, key);
  if (caller === undefined) return Reflect.set(belowLayer(resolver, receiver) ?? fallback, key, value, receiver);
  return caller.level.below.write(key, value, caller.top);
}

const resolverOf = (members: Members | undefined): object | null | undefined =>
  members?.home && prototypeOf(members.home);

const layerMembers = new WeakMap<object, { members: Members; below: object | undefined }>();

/** Notes whose methods a layer holds. `below` is what their `super` reads, if not the layer's prototype. */
export function noteLayer(layer: object, members: Members, below?: object): void {
  layerMembers.set(layer, { members, below });
}

/** Whether a prototype is a layer. */
export const isLayer = (object: object): boolean => layerMembers.has(object);

/**
 * A copy that a view made of itself with `Object.create` is no view, but inherits from its layer as from a
 * subclass.
 */
function belowLayer(resolver: object, receiver: unknown): object | null | undefined {
  const chain = chainOf(isObject(receiver) ? receiver : null);
  const layer = chain.findLast((link) => resolverOf(layerMembers.get(link)?.members) === resolver);
  return layer && (layerMembers.get(layer)?.below ?? prototypeOf(layer));
}

/**
 * The views whose stack holds one literal that uses `super` more than once. There the receiver does not tell
 * the level.
 */
const repeating = new WeakSet<View>();
const running = new Context<Caller>();

/** Prepares `super` for a view that lies on another. */
export function noteStacked(view: View, lower: View): void {
  const resolver = resolverOf(view.members);
  const repeats = resolver !== undefined && lower.stack().some(({ members }) => resolverOf(members) === resolver);
  if (repeats || repeating.has(lower)) repeating.add(view);
}

function callerOf(resolver: object, receiver: unknown, key: Key): Caller | undefined {
  const top = viewBehind(receiver) ?? lentViewFor(resolver, receiver);
  if (top === undefined) return undefined;
  top.assertLive();
  const caller = repeating.has(top) ? running.current : undefined;
  if (caller?.top === top && resolverOf(caller.level.members) === resolver) return caller;
  if (top.lower === undefined) return resolverOf(top.members) === resolver ? { level: top, top } : undefined;
  const [level, twin] = top.stack().filter(({ members }) => resolverOf(members) === resolver);
  if (twin === undefined) return level && { level, top };
  throw new ViewError(
    'AMBIGUOUS_SUPER',
    `Cannot tell what super means for ${quote(key)}: these overrides lie in the stack more than once, ` +
      'and the code runs outside a call to one of them. Write them as a mixin.',
    key,
  );
}

/** An override that a loan runs may have an instance of the lent prototype, or a Proxy over the original, as `this`. */
function lentViewFor(resolver: object, receiver: unknown): View | undefined {
  if (loanCounts.originals === 0 || belowLayer(resolver, receiver) !== undefined) return undefined;
  return viewOf(lentViewBehind(Object(receiver) as object)?.self);
}

const levelWrappers = new PairCache<Fn>();

/** Wraps an override so that `super` knows its level, where the same literal is in the stack twice. */
export function withLevelForSuper(level: View, top: View, fn: Fn, key: Key): Fn {
  if (top.lower === undefined || level.members.home === undefined || !repeating.has(top)) return fn;
  const { keyUse, execution } = factsOf(fn);
  if (keyUse.onSuper.size === 0) return fn;

  function apply(_: Fn, self: unknown, args: unknown[]): unknown {
    const caller = { level, top: viewBehind(self) ?? level };
    const run = (action: () => unknown): unknown =>
      running.run(caller, action, execution.isAsync || execution.runsLater);
    const result = run(() => fn.apply(self, args));
    return execution.runsLater && isStepped(result, key) ? wrapSteps(result as object, run) : result;
  }
  return levelWrappers.of(level, fn, () => new Proxy(fn, { apply }));
}
