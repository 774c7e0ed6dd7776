import { whyRouted } from '../calls/wrappers.js';
import type { View } from '../contract/level.js';
import { requireView } from '../contract/registry.js';
import { realKeys, realProperty, realPrototype } from '../lending/cover.js';
import { type Key, isAccessor, isFunction, isRootPrototype, keysAlong } from '../objects.js';
import { methodsIn } from '../routing/route.js';
import type { Explanation, Target } from './types.js';

/** Says for each method and accessor of a view whether it runs on the view or on the original, and why. */
export function explain(view: Target): Explanation[] {
  const engine = requireView(view, 'explain');
  engine.assertLive();
  const { original } = engine;
  const keys = new Set([
    ...engine.stack().flatMap((level) => level.overriddenKeys()),
    ...realKeys(original),
    ...keysAlong(realPrototype(original)),
  ]);
  return [...keys]
    .filter((key) => key !== 'constructor' && engine.has(key, engine))
    .flatMap((key) => explainMember(engine, key) ?? []);
}

function explainMember(view: View, key: Key): Explanation | undefined {
  const override = view.overrideOf(key);
  if (override !== undefined)
    return isFunction(override.value) || isAccessor(override)
      ? { key, runsOn: 'view', why: 'it is an override' }
      : undefined;
  const methods = methodsIn(realProperty(view.original, key), key).filter(({ holder }) => !isRootPrototype(holder));
  if (methods.length === 0) return undefined;
  const why = methods.map((method) => whyRouted(view, method)).find((reason) => reason !== undefined);
  if (why !== undefined) return { key, runsOn: 'original', why };
  return {
    key,
    runsOn: 'view',
    why: view.settings.runOn?.has(key) ? 'runOn says so' : 'nothing in it needs the original',
  };
}
