import type { View } from '../contract/level.js';
import { requireView } from '../contract/registry.js';
import { realKeys, realPrototype } from '../lending/cover.js';
import { functionsOf, isAccessor } from '../objects/descriptors.js';
import { type Method, findProperty, isRootPrototype, keysAlong, methodsIn } from '../objects/prototypes.js';
import { type Fn, type Key, isFunction } from '../objects/values.js';
import { planCall } from '../routing/plan.js';
import { factsOf } from '../source/functions.js';
import type { Explanation, Target } from './types.js';

/** Says for each method and accessor of a view whether it runs on the view or on the original, and why. */
export function explain(view: Target): Explanation[] {
  const top = requireView(view, 'explain');
  top.assertLive();
  const { original } = top;
  const keys = new Set([
    ...top.stack().flatMap((level) => level.overriddenKeys()),
    ...realKeys(original),
    ...keysAlong(realPrototype(original)),
  ]);
  return [...keys]
    .filter((key) => key !== 'constructor' && top.has(key, top))
    .flatMap((key) => explainMember(top, key) ?? []);
}

function explainMember(view: View, key: Key): Explanation | undefined {
  const override = view.overrideOf(key);
  if (override !== undefined)
    return isFunction(override.value) || isAccessor(override)
      ? { key, runsOn: 'view', why: `it is an override${warningOf(functionsOf(override))}` }
      : undefined;
  const methods = methodsIn(findProperty(view.original, key), key).filter(({ holder }) => !isRootPrototype(holder));
  if (methods.length === 0) return undefined;
  const routed = methods.flatMap((method) => explainRoute(view, method) ?? []);
  const why = view.settings.runOn?.has(key)
    ? 'runOn says so'
    : `nothing in it needs the original${warningOf(methods.map(({ fn }) => fn))}`;
  return routed.find(({ runsOn }) => runsOn === 'original') ?? routed[0] ?? { key, runsOn: 'view', why };
}

function explainRoute(view: View, method: Method): Explanation | undefined {
  const { route, runsOn } = planCall(view, method);
  if (route === undefined) return undefined;
  const { key } = method;
  if (runsOn === 'original') return { key, runsOn, why: route.why };
  const note =
    route.where === 'view with a loan' ? 'so a loan is open where one is possible' : 'but no loan is possible';
  return { key, runsOn: 'view', why: `${route.why}, ${note}${warningOf([method.fn])}` };
}

function warningOf(functions: Fn[]): string {
  const givesView = functions.some((fn) => factsOf(fn).thisUse.reachesOtherCode);
  return givesView ? '; it gives the view to other code, which could keep it' : '';
}
