import { isPlainData } from '../objects/prototypes.js';
import { NO_PROTOTYPE } from '../objects/tables.js';
import { type Bag, isFunction, isObject } from '../objects/values.js';
import { isCollection, isRecord, itemsOf } from './rules/kinds.js';
import { OTHERS } from './rules/rule.js';
import { ABSENT, Masked, StrictAccess } from './strict/access.js';
import { DataKeys } from './strict/data-keys.js';
import { type StrictPlace, placeOfItems } from './strict/place.js';
import type { StoredValues } from './strict/writes/stored.js';
import type { KeyExplanation } from './types.js';

type Read = KeyExplanation['read'];
type Write = KeyExplanation['write'];

/** `policy.explain`: what snapshots and patches would decide for each key of a row, and each that a rule names. */
export function explainRow(stored: StoredValues, row: object, place: StrictPlace): KeyExplanation[] {
  const access = stored.accessToRow(row, place, 'explain');
  return keysOf(access).map((key) => {
    const errors: unknown[] = [];
    const attempt = <T>(ask: () => T): T | 'failed' => {
      try {
        return ask();
      } catch (error) {
        errors.push(error);
        return 'failed';
      }
    };
    const steps = access.has(key) ? [key] : key.split('.');
    const read = attempt(() => readOf(stored, access, steps));
    const write = attempt(() => writeOf(stored, access, steps));
    return { key, read, write, ...(errors.length > 0 && { error: errors[0] as Error }) };
  });
}

function keysOf(access: StrictAccess): string[] {
  const rules = [access.rules, ...access.rules.narrowing].flatMap(({ all }) => all);
  const sections = rules.flatMap((rule) => [rule.visible, rule.writable, rule.creatable, rule.accepts, rule.relations]);
  const named = sections.flatMap((section) => [...section.keys()]);
  const dataKeys = isPlainData(access.object) ? Object.keys(access.object) : new DataKeys(access.object, true).all();
  const keys = [...dataKeys, ...access.candidates(), ...named].filter((key) => typeof key === 'string');
  // `'meta.*'` is explained as `meta`.
  return [...new Set(keys.map((key) => key.split(`.${OTHERS}`, 1)[0] as string))].filter((key) => key !== OTHERS);
}

function readOf(stored: StoredValues, access: StrictAccess, [key = '', ...rest]: string[]): Read {
  if (!access.lists(key, 'visible')) return 'unlisted';
  if (!access.checker.passesVisibleIf(access)) return 'denied';
  if (!access.isSelected(key)) return 'unselected';
  const found = access.show(key);
  if (found === ABSENT) return isFunction((access.source as Bag)[key]) ? 'unlisted' : 'denied';
  if (found instanceof Masked) return 'masked';
  if (rest.length > 0) return readOf(stored, accessBelow(stored, access, key), rest);
  const place = access.placeOf(key);
  if (!access.checker.mayKnow(found, place)) return 'denied';
  // This throws where a snapshot would, as for a related row without a model.
  stored.snapshot(found, place);
  return 'allowed';
}

function writeOf(stored: StoredValues, access: StrictAccess, [key = '', ...rest]: string[]): Write {
  if (rest.length === 0 && !access.lists(key, 'writable')) return 'unlisted';
  const below = rest.length > 0 ? writeOf(stored, accessBelow(stored, access, key), rest) : undefined;
  if (below === 'unlisted') return below;
  if (!access.checker.passesVisibleIf(access)) return 'denied';
  return below ?? (access.mayWrite(key) || access.mayWriteBelow(key) ? 'allowed' : 'denied');
}

/** The access to the object under a key. A list is explained by its first item, and no object by an empty one. */
function accessBelow(stored: StoredValues, access: StrictAccess, key: string): StrictAccess {
  const value = access.has(key) ? (access.source as Bag)[key] : undefined;
  const place = isCollection(value) ? placeOfItems(access.placeOf(key)) : access.placeOf(key);
  const isRow = (each: unknown): each is object => isObject(each) && isRecord(each);
  const object = (isCollection(value) ? itemsOf(value) : [value]).find(isRow);
  if (object !== undefined) return stored.accessTo(object, place);
  const rules = stored.checker.rulebook.ofType(NO_PROTOTYPE);
  return new StrictAccess(stored.checker, { source: {}, object: {}, rules, place });
}
