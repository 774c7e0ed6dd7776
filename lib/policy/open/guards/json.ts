import { viewOf } from '../../../contract/registry.js';
import { tagOf } from '../../../objects/built-ins.js';
import { describeOwn } from '../../../objects/descriptors.js';
import { classNameOf } from '../../../objects/prototypes.js';
import { type Bag, type Fn, isObject } from '../../../objects/values.js';
import { OTHERS } from '../../rules/rule.js';
import { OpenAccess } from '../access.js';
import type { OpenGuard, OpenSession } from '../contract.js';
import { type OpenPlace, READ_ONLY } from '../place.js';
import type { OpenRules } from '../rules.js';

/**
 * Calls an original's `toJSON`. That may read from an inner store, around the view, so its result is filtered
 * by the same rules.
 */
export function filteredJSON(guard: OpenGuard, args: unknown[]): unknown {
  guard.assertLive('toJSON');
  function serialise(): unknown {
    guard.session.serialising++;
    try {
      return Reflect.apply(guard.below.read('toJSON', guard.self, guard) as Fn, guard.self, args);
    } finally {
      guard.session.serialising--;
    }
  }
  const json = guard.run('by name or value', serialise);
  // A string or a list has no keys to filter by, so `toJSON` runs again with the stores hidden.
  const isKeyless = !isObject(json) || Array.isArray(json);
  const closesStores = isKeyless && guard.access().rules.named.has(OTHERS);
  return filter(closesStores ? guard.run('none', serialise) : json, guard, new Set());
}

/** Filters `json` by the rules of the object that it stands for, and each nested value by the rules of that value. */
function filter(json: unknown, guard: OpenGuard, above: Set<unknown>): unknown {
  const { session } = guard;
  if (!isObject(json) || above.has(json)) return session.viewValue(json, { place: guard.place, isResult: true });
  const inside = new Set(above).add(json);
  if (Array.isArray(json)) return filterItems(json, guard, inside);
  const access = guard.access();
  const entries = Object.keys(json).flatMap((key): [string, unknown][] => {
    const reading = key === 'toJSON' ? 'absent' : access.reading(key);
    if (reading === 'masked')
      return [[key, session.viewValue(access.mask(key), { place: READ_ONLY, isResult: false })]];
    const nested = reading === 'shown' ? (json as Bag)[key] : undefined;
    if (!isObject(nested)) return reading === 'shown' ? [[key, nested]] : [];
    const real = isCopy(nested) ? guard.run('by name', () => guard.unguarded[key]) : undefined;
    const seen = filterNested(nested, real, guard, access.placeOf(key, nested), inside);
    return seen === undefined ? [] : [[key, seen]];
  });
  return Object.fromEntries(entries);
}

function filterItems(json: unknown[], guard: OpenGuard, inside: Set<unknown>): unknown[] {
  const { session, unguarded, place } = guard;
  const all = Symbol.iterator in unguarded ? [...(unguarded as unknown as Iterable<unknown>)] : [];
  // The copy was made from the real list, or through the view from the rows that the viewer sees.
  const rows = all.length === json.length ? all : all.filter((row) => session.checker.mayKnow(row, place));
  return Array.from(json).flatMap((nested, index) => {
    const seen = isObject(nested) ? filterNested(nested, rows[index], guard, place, inside) : nested;
    return seen === undefined && isObject(nested) ? [] : [seen];
  });
}

/** `real` is what `nested` may be a copy of. Undefined is for a value that the viewer may not know of. */
function filterNested(
  nested: object,
  real: unknown,
  { session }: OpenGuard,
  place: OpenPlace,
  inside: Set<unknown>,
): unknown {
  if (!isCopy(nested) || !isObject(real) || real === nested)
    return session.viewValue(nested, { place, isResult: true });
  if (!session.checker.mayKnow(real, place)) return undefined;
  const source = session.guardOf(session.viewValue(real, { place, isResult: false }));
  return source === undefined ? session.viewValue(nested, { place, isResult: true }) : filter(nested, source, inside);
}

/** Only a plain copy has lost its class, and with it its rules. */
function isCopy(nested: object): boolean {
  return viewOf(nested) === undefined && ['Object', 'Array'].includes(classNameOf(nested));
}

/**
 * The `toJSON` of a root array. A Proxy is slow to serialise, so each row that has only fields is replaced by a copy
 * of its visible keys. The objects under those keys are still views.
 */
export function rowsAsJSON({ session, unguarded, place }: OpenGuard): unknown[] {
  const rows = Array.from(unguarded as unknown as unknown[]).filter((row) => session.checker.mayKnow(row, place));
  return rows.map(
    (row) =>
      (isObject(row) ? visibleFieldsOf(row, session, place) : undefined) ??
      session.viewValue(row, { place, isResult: false }),
  );
}

function visibleFieldsOf(row: object, session: OpenSession, place: OpenPlace): object | undefined {
  const { checker } = session;
  const rules = viewOf(row) === undefined && tagOf(row) === 'Object' ? checker.rulesOf(row, place) : undefined;
  if (rules === undefined || runsOwnCode(row, rules)) return undefined;
  const access = new OpenAccess(checker, row, rules, place);
  const copy: Bag = {};
  for (const key of Object.keys(row)) {
    const reading = access.reading(key);
    if (reading === 'absent') continue;
    if (key === '__proto__') return undefined;
    const value = reading === 'shown' ? (row as Bag)[key] : access.mask(key);
    copy[key] = isObject(value)
      ? session.viewValue(value, {
          place: reading === 'shown' ? access.placeOf(key, value) : READ_ONLY,
          isResult: false,
        })
      : value;
  }
  return copy;
}

/** Whether an open policy must read an object through a view: it has overrides, a `toJSON` or getters of its own. */
export function runsOwnCode(object: object, rules: OpenRules): boolean {
  if (rules.overrides.length > 0 || 'toJSON' in object) return true;
  return Object.keys(object).some((key) => describeOwn(object, key)?.get !== undefined);
}
