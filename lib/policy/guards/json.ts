import { viewOf } from '../../contract/registry.js';
import { tagOf } from '../../objects/built-ins.js';
import { describeOwn } from '../../objects/descriptors.js';
import { classNameOf } from '../../objects/prototypes.js';
import { type Bag, type Fn, isObject } from '../../objects/values.js';
import { Access } from '../rules/access.js';
import { type Place, READ_ONLY } from '../rules/judge.js';
import { OTHERS } from '../rules/rule.js';
import type { Rules } from '../rules/rulebook.js';
import type { Guard, Viewing } from './contract.js';

/**
 * Calls an original's `toJSON`. That may read from an inner store, around the view, so its result is filtered
 * by the same rules.
 */
export function filteredJSON(guard: Guard, args: unknown[]): unknown {
  guard.assertLive('toJSON');
  function serialise(): unknown {
    guard.viewing.serialising++;
    try {
      return Reflect.apply(guard.below.read('toJSON', guard.self, guard) as Fn, guard.self, args);
    } finally {
      guard.viewing.serialising--;
    }
  }
  const json = guard.run('by name or value', serialise);
  // Text or a list has no keys to filter by, so it is made again with no store in sight.
  const isKeyless = !isObject(json) || Array.isArray(json);
  const closesStores = isKeyless && guard.access().rules.named.has(OTHERS);
  return filter(closesStores ? guard.run('none', serialise) : json, guard, new Set());
}

/** Filters `json` by the rules of the object that it stands for, and its parts by those of that object's parts. */
function filter(json: unknown, guard: Guard, above: Set<unknown>): unknown {
  const { viewing } = guard;
  if (!isObject(json) || above.has(json)) return viewing.see(json, { place: guard.place, made: true });
  const inside = new Set(above).add(json);
  if (Array.isArray(json)) return filterItems(json, guard, inside);
  const access = guard.access();
  const entries = Object.keys(json).flatMap((key): [string, unknown][] => {
    const reading = key === 'toJSON' ? 'absent' : access.reading(key);
    if (reading === 'masked') return [[key, viewing.see(access.mask(key), { place: READ_ONLY, made: false })]];
    const part = reading === 'shown' ? (json as Bag)[key] : undefined;
    if (!isObject(part)) return reading === 'shown' ? [[key, part]] : [];
    const real = isCopy(part) ? guard.run('by name', () => guard.unguarded[key]) : undefined;
    const seen = filterPart(part, real, guard, access.placeOf(key, part), inside);
    return seen === undefined ? [] : [[key, seen]];
  });
  return Object.fromEntries(entries);
}

function filterItems(json: unknown[], guard: Guard, inside: Set<unknown>): unknown[] {
  const { viewing, unguarded, place } = guard;
  const all = Symbol.iterator in unguarded ? [...(unguarded as unknown as Iterable<unknown>)] : [];
  // The copy was made from the real list, or through the view from the rows that the viewer sees.
  const rows = all.length === json.length ? all : all.filter((row) => viewing.judge.mayKnow(row, place));
  return Array.from(json).flatMap((part, index) => {
    const seen = isObject(part) ? filterPart(part, rows[index], guard, place, inside) : part;
    return seen === undefined && isObject(part) ? [] : [seen];
  });
}

/** `real` is what a part may be a copy of. Undefined is for a part that the viewer may not know of. */
function filterPart(part: object, real: unknown, { viewing }: Guard, place: Place, inside: Set<unknown>): unknown {
  if (!isCopy(part) || !isObject(real) || real === part) return viewing.see(part, { place, made: true });
  if (!viewing.judge.mayKnow(real, place)) return undefined;
  const source = viewing.guardOf(viewing.see(real, { place, made: false }));
  return source === undefined ? viewing.see(part, { place, made: true }) : filter(part, source, inside);
}

/** Only a plain copy has lost its class, and with it its rules. */
function isCopy(part: object): boolean {
  return viewOf(part) === undefined && ['Object', 'Array'].includes(classNameOf(part));
}

/**
 * What JSON is to make of a list of rows. A Proxy is slow to serialise, so each row whose data is plain to see is given
 * as a copy of its visible keys. Whatever lies below them is viewed as ever.
 */
export function rowsAsJSON({ viewing, unguarded, place }: Guard): unknown[] {
  const rows = Array.from(unguarded as unknown as unknown[]).filter((row) => viewing.judge.mayKnow(row, place));
  return rows.map(
    (row) =>
      (isObject(row) ? visibleFieldsOf(row, viewing, place) : undefined) ?? viewing.see(row, { place, made: false }),
  );
}

function visibleFieldsOf(row: object, viewing: Viewing, place: Place): object | undefined {
  const { judge } = viewing;
  const rules = viewOf(row) === undefined && tagOf(row) === 'Object' ? judge.rulesOf(row, place) : undefined;
  if (rules === undefined || runsOwnCode(row, rules)) return undefined;
  const access = new Access(judge, row, rules, place);
  const copy: Bag = {};
  for (const key of Object.keys(row)) {
    const reading = access.reading(key);
    if (reading === 'absent') continue;
    if (key === '__proto__') return undefined;
    const value = reading === 'shown' ? (row as Bag)[key] : access.mask(key);
    copy[key] = isObject(value)
      ? viewing.see(value, { place: reading === 'shown' ? access.placeOf(key, value) : READ_ONLY, made: false })
      : value;
  }
  return copy;
}

/** Whether an open policy must read an object through a view: it has overrides, a `toJSON` or getters of its own. */
export function runsOwnCode(object: object, rules: Rules): boolean {
  if (rules.overrides.length > 0 || 'toJSON' in object) return true;
  return Object.keys(object).some((key) => describeOwn(object, key)?.get !== undefined);
}
