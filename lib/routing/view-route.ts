import type { View } from '../contract/level.js';
import { realPrototype } from '../lending/cover.js';
import { type Method, findProperty, isClassless, isRootPrototype } from '../objects/prototypes.js';
import { realOwn } from '../objects/real-properties.js';
import { PairCache, cached } from '../objects/tables.js';
import type { Fn, Key } from '../objects/values.js';
import { classesOf } from '../source/classes.js';
import type { Facts } from '../source/facts.js';
import { factsOf } from '../source/functions.js';
import { isClass, isPlainFunction } from '../source/natives.js';
import { isItem, routeOf, routeOfOwn } from './class-route.js';
import { leadsBackTo, listsAmongItems } from './fields.js';
import { ROUTES, type Route } from './routes.js';

// Step 2 of routing: what one view's settings, and the values in its original, add to the route of the class.

interface ClassRoute {
  route: Route | undefined;
  /** The method uses no field whose value could change its route. */
  isFinal: boolean;
}

const classRoutes = new PairCache<ClassRoute>();

function classEntryOf(method: Method, prototype: object): ClassRoute {
  return classRoutes.get(prototype, method.fn) ?? readClassRoute(method, prototype);
}

function readClassRoute(method: Method, prototype: object): ClassRoute {
  const entry = { route: routeOf(method, prototype), isFinal: !dependsOnValues(factsOf(method.fn)) };
  return classRoutes.of(prototype, method.fn, () => entry);
}

/** The route of an inherited method, as its source gives it for all instances of a prototype. */
export const classRouteOf = (method: Method, prototype: object): Route | undefined =>
  classEntryOf(method, prototype).route;

const written = new WeakMap<View, Map<Key, Fn>>();

/** Notes a function that was stored in the original through a view. That view reads it back unwrapped. */
export function noteWritten(view: View, key: Key, fn: Fn): void {
  cached(written, view, () => new Map<Key, Fn>()).set(key, fn);
  view.changed();
}

/** Where a function of a view's original runs for that view. Without a route it runs on the view, unwrapped. */
export function routeFor(view: View, method: Method): Route | undefined {
  const { runOn, lend, deep } = view.settings;
  const forced = runOn?.get(method.key);
  if (forced !== undefined) return forced === 'original' ? ROUTES.forced : undefined;
  if (deep !== undefined) return ROUTES.deep;
  if (lend === 'exclusive') return takesThis(method, view) ? ROUTES.exclusive : undefined;
  if (view.needs().viewsEveryObject) return routeBehindGuard(view, method);
  const isOwn = method.holder === view.original;
  const entry = isOwn ? undefined : classEntryOf(method, realPrototype(view.original) ?? method.holder);
  return entry?.isFinal === true ? entry.route : routeBySourceAndValues(view, method);
}

/** Under a level that views every object, `this` compares equal only on the view. So only a need sends code away. */
function routeBehindGuard(view: View, method: Method): Route | undefined {
  const bySource = routeBySource(view, method);
  return bySource?.where === 'original' ? bySource : routeByFunctions(view, factsOf(method.fn));
}

/** The strongest cause wins: a need in the source, a function's identity, a wish of the source, and then a child. */
function routeBySourceAndValues(view: View, method: Method): Route | undefined {
  const bySource = routeBySource(view, method);
  if (bySource?.where === 'original') return bySource;
  const facts = factsOf(method.fn);
  const wished = bySource?.where === 'original if lendable' ? bySource : undefined;
  return routeByFunctions(view, facts) ?? wished ?? routeByFields(view, decidingKeysOf(facts)) ?? bySource;
}

function takesThis({ fn, key, holder }: Method, { original }: View): boolean {
  if (key === 'constructor' || isClass(fn) || isRootPrototype(holder) || isItem(holder, key)) return false;
  const { kind, thisUse } = factsOf(fn);
  return holder !== original || kind === 'unknown' || thisUse.isUsed;
}

function routeBySource(view: View, method: Method): Route | undefined {
  if (method.holder !== view.original) return classRouteOf(method, realPrototype(view.original) ?? method.holder);
  return written.get(view)?.get(method.key) === method.fn ? undefined : routeOfOwn(method);
}

/** The keys of `this` whose values can change where some code runs. */
interface DecidingKeys {
  /** The code passes the value on or searches for it, which matters if it is a function. */
  readonly functions: Set<string>;
  /** The code calls into the value, which matters if it holds the original. */
  readonly children: Set<string>;
  /** The code gives `this` to the value, which matters if it has the original in a list. */
  readonly parents: Set<string>;
}

const decidingKeys = new WeakMap<Facts, DecidingKeys>();

function decidingKeysOf(facts: Facts): DecidingKeys {
  const { valueUse, execution } = facts;
  return cached(decidingKeys, facts, () => ({
    functions: new Set([...valueUse.passedOn, ...valueUse.searchedFor]),
    children: execution.callsOthers ? valueUse.asObjects : new Set<string>(),
    parents: valueUse.givenThis,
  }));
}

/** Whether the values in an original can change where a function runs. */
export function dependsOnValues(facts: Facts): boolean {
  const { functions, children, parents } = decidingKeysOf(facts);
  return functions.size + children.size + parents.size > 0;
}

/** Whether the values in a view's original give a route to any of these functions. */
export function isRoutedByValues(view: View, code: readonly Facts[]): boolean {
  return code.some((facts) => routeByFunctions(view, facts) ?? routeByFields(view, decidingKeysOf(facts)));
}

/** A wrapper is not `===` its function, so `bus.off('x', this.onX)` must run on the original. */
function routeByFunctions(view: View, facts: Facts): Route | undefined {
  const { seesEveryRead, wrapsEveryMethod } = view.needs();
  let route: Route | undefined;
  for (const key of decidingKeysOf(facts).functions) {
    const property = findProperty(view.original, key);
    const fn = property?.descriptor.value;
    if (property === undefined || !isPlainFunction(fn) || key === 'constructor') continue;
    const needsReal = seesEveryRead && mustKeepIdentity(view.original, key, [facts]);
    if (wrapsEveryMethod && !needsReal) continue;
    const bySource = routeBySource(view, { fn, key, holder: property.holder });
    const isBoundToOriginal = property.holder === view.original && bySource?.where === 'original';
    if (isBoundToOriginal && facts.valueUse.passedOn.has(key)) return ROUTES.passesOnBound;
    const isWrapped = bySource !== undefined || needsReal;
    if (isWrapped && view.overrideOf(key) === undefined) route = ROUTES.needsRealFunction;
  }
  return route;
}

/** Whether an object's code may compare or search for the function under a key. `code` serves if it has no class. */
export function mustKeepIdentity(object: object, key: Key, code: readonly Facts[]): boolean {
  const name = key as string;
  const prototype = realPrototype(object);
  if (isClassless(prototype)) return code.some(({ valueUse }) => valueUse.registered.has(name));
  if (code.some(({ valueUse }) => valueUse.searchedFor.has(name))) return true;
  return classesOf(prototype).some(({ searchedFor }) => searchedFor.has(name));
}

function routeByFields({ original }: View, { children, parents }: DecidingKeys): Route | undefined {
  for (const key of parents) if (listsAmongItems(original, realOwn(original, key)?.value)) return ROUTES.givesToHolder;
  for (const key of children) if (leadsBackTo(original, realOwn(original, key)?.value)) return ROUTES.callsHolder;
  return undefined;
}
