import { viewOf } from '../contract/registry.js';
import { type Bag, type Fn, classNameOf, isObject } from '../objects.js';
import type { GuardLevel } from './contract.js';
import { Permissions } from './permissions.js';
import { OTHERS } from './rules/rule.js';

/**
 * Calls an original's `toJSON`. That may read from an inner store, around the view, so its result is filtered
 * by the same rules.
 */
export function filteredJSON(guard: GuardLevel, args: unknown[]): unknown {
  guard.assertLive('toJSON');
  const serialise = (): unknown => Reflect.apply(guard.below.read('toJSON', guard.self, guard) as Fn, guard.self, args);
  const json = guard.run('by name or value', serialise);
  // Text or a list has no keys to filter by, so it is made again with no store in sight.
  const keyless = !isObject(json) || Array.isArray(json);
  return filter(
    keyless && new Permissions(guard).names(OTHERS) ? guard.run('none', serialise) : json,
    guard,
    new Set(),
  );
}

/** Filters `json` by the rules of the object that it stands for, and its parts by those of that object's parts. */
function filter(json: unknown, guard: GuardLevel, above: Set<unknown>): unknown {
  const { session, self } = guard;
  if (!isObject(json) || above.has(json)) return session.see(json, { readOnly: () => guard.readOnly, made: true });
  const permissions = new Permissions(guard);
  const inside = new Set(above).add(json);
  const filterPart = (key: string): unknown => {
    const part = (json as Bag)[key];
    // Only a plain copy has lost its class, and with it its rules.
    const isCopy = isObject(part) && viewOf(part) === undefined && ['Object', 'Array'].includes(classNameOf(part));
    const source = isCopy ? session.guardOf((self as Bag)[key]) : undefined;
    if (source !== undefined && source.original !== part) return filter(part, source, inside);
    return session.see(part, { readOnly: () => !permissions.mayWrite(key), made: true });
  };
  if (Array.isArray(json)) return Array.from(json, (_, index) => filterPart(String(index)));
  return Object.fromEntries(
    Object.keys(json)
      .filter((key) => key !== 'toJSON' && permissions.shows(key))
      .map((key) => [key, filterPart(key)]),
  );
}
