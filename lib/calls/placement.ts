import type { View } from '../contract/level.js';
import { realOwn, realProperty, realPrototype } from '../lending/cover.js';
import { type Fn, type Key, cached, isClassless, isRootPrototype } from '../objects.js';
import { leadsBackTo, listsAmongItems } from '../routing/holders.js';
import { type Method, ROUTES, type Route, isItem, routeOf, routeOfOwn } from '../routing/route.js';
import { classesOf } from '../source/classes.js';
import type { Facts } from '../source/facts.js';
import { factsOf } from '../source/functions.js';
import { isClass, isPlainFunction } from '../source/natives.js';

/** What a method's source says of it, for all instances of a prototype. */
interface ClassRoute {
  route: Route | undefined;
  /** No value of an instance has a say. */
  isSettled: boolean;
}

const routes = new WeakMap<object, WeakMap<Fn, ClassRoute>>();

function classEntryOf(method: Method, prototype: object): ClassRoute {
  return routes.get(prototype)?.get(method.fn) ?? readClassRoute(method, prototype);
}

function readClassRoute(method: Method, prototype: object): ClassRoute {
  const { handed, compared, calledFields, givesThisTo } = factsOf(method.fn);
  const isSettled = [handed, compared, calledFields, givesThisTo].every(({ size }) => size === 0);
  const entry = { route: routeOf(method, prototype), isSettled };
  cached(routes, prototype, () => new WeakMap<Fn, ClassRoute>()).set(method.fn, entry);
  return entry;
}

/** The route of an inherited method, as its source gives it for all instances of a prototype. */
export const classRouteOf = (method: Method, prototype: object): Route | undefined =>
  classEntryOf(method, prototype).route;

const written = new WeakMap<View, Map<Key, Fn>>();

/** Notes a function that was stored in the original through a view. It reads back as itself. */
export function noteWritten(view: View, key: Key, fn: Fn): void {
  cached(written, view, () => new Map<Key, Fn>()).set(key, fn);
  view.changed();
}

/** Where a function of a view's original runs for that view. Without a route it runs on the view, unwrapped. */
export function routeFor(view: View, method: Method): Route | undefined {
  const { runOn, lend, guarded } = view.settings;
  const forced = runOn?.get(method.key);
  if (forced !== undefined) return forced === 'original' ? ROUTES.forced : undefined;
  if (lend === 'exclusive') return takesThis(method, view) ? ROUTES.exclusive : undefined;
  const entry =
    method.holder === view.original ? undefined : classEntryOf(method, realPrototype(view.original) ?? method.holder);
  if (entry?.isSettled === true && !guarded) return entry.route;
  const bySource = routeBySource(view, method);
  if (bySource?.place === 'original') return bySource;
  const byFunctions = routeByFunctions(view, factsOf(method.fn));
  // Behind a guard every object is a view, so there it is the view that is compared and found.
  if (byFunctions !== undefined || guarded) return byFunctions;
  if (bySource !== undefined && bySource.place !== 'view, with a loan open') return bySource;
  return routeByFields(view, factsOf(method.fn)) ?? bySource;
}

function takesThis({ fn, key, holder }: Method, { original }: View): boolean {
  if (key === 'constructor' || isClass(fn) || isRootPrototype(holder) || isItem(holder, key)) return false;
  const { kind, usesThis } = factsOf(fn);
  return holder !== original || kind === 'unknown' || usesThis;
}

function routeBySource(view: View, method: Method): Route | undefined {
  if (method.holder !== view.original) return classRouteOf(method, realPrototype(view.original) ?? method.holder);
  return written.get(view)?.get(method.key) === method.fn ? undefined : routeOfOwn(method);
}

/** The keys of `this` whose values have a say in where some code runs. */
export type Dependencies = Pick<Facts, 'handed' | 'compared' | 'identified' | 'calledFields' | 'givesThisTo'>;

/** Whether the values in a view's original give any code with these dependencies a route. */
export function isRoutedByValues(view: View, dependencies: Dependencies): boolean {
  return (routeByFunctions(view, dependencies) ?? routeByFields(view, dependencies)) !== undefined;
}

/** A wrapper is not `===` its function, so code that needs the real one must run on the original. */
function routeByFunctions(view: View, code: Dependencies): Route | undefined {
  const { handed, compared } = code;
  let route: Route | undefined;
  for (const key of compared.size === 0 ? handed : [...handed, ...compared]) {
    const property = realProperty(view.original, key);
    const fn = property?.descriptor.value;
    if (property === undefined || !isPlainFunction(fn) || key === 'constructor') continue;
    const bySource = routeBySource(view, { fn, key, holder: property.holder });
    const isTied = property.holder === view.original && bySource?.place === 'original';
    const needsReal = view.converts() && (compared.has(key) || isSought(view, key, [code]));
    // A double hands on its recorder where nothing will look for the real function.
    if (view.settings.recorded && !needsReal) continue;
    if (isTied && handed.has(key)) return ROUTES.handsOnTied;
    const isWrapped = bySource !== undefined || needsReal;
    if (isWrapped && view.overrideOf(key) === undefined) route = ROUTES.identifies;
  }
  return route;
}

/** Whether the function under a key may be looked for. Plain data has no class to tell, so there `code` must. */
export function isSought({ original }: View, key: Key, code: Dependencies[]): boolean {
  const prototype = realPrototype(original);
  if (isClassless(prototype)) return code.some(({ identified }) => identified.has(key as string));
  return classesOf(prototype).some(({ sought }) => sought.has(key as string));
}

function routeByFields({ original }: View, { calledFields, givesThisTo }: Dependencies): Route | undefined {
  for (const key of givesThisTo)
    if (listsAmongItems(original, realOwn(original, key)?.value)) return ROUTES.givesToHolder;
  for (const key of calledFields) if (leadsBackTo(original, realOwn(original, key)?.value)) return ROUTES.callsHolder;
  return undefined;
}
