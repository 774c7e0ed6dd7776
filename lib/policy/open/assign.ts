import { identityOf } from '../../contract/registry.js';
import { assertWritten } from '../../errors.js';
import { isAssignable } from '../../objects/descriptors.js';
import { findProperty, isPlainData } from '../../objects/prototypes.js';
import { type Bag, type Key, isFunction, isObject } from '../../objects/values.js';
import { followPath } from '../guards/paths.js';
import { NOT_ALLOWED, writeRefused } from '../guards/refusals.js';
import { kindOf } from '../rules/kinds.js';
import { isSameJSON } from '../snapshots/json.js';
import type { OpenGuard } from './contract.js';

interface Change {
  guard: OpenGuard;
  key: Key;
  value: unknown;
}

/** `assign` for an open policy. A key whose value is what the viewer sees is not written. */
export function assignOpenly(guard: OpenGuard, patch: Bag): void {
  const changes = changesFor(guard, patch);
  // A key with a setter and no getter cannot be put back, so it is written last.
  apply([...changes.filter((change) => !isWriteOnly(change)), ...changes.filter(isWriteOnly)]);
}

function changesFor(root: OpenGuard, patch: Bag): Change[] {
  return Object.keys(patch).flatMap((name) => {
    const { guard, key } = followPath(root, name) ?? refuse(root, name, NOT_ALLOWED);
    const value = patch[name];
    if (isMember(guard, key)) refuse(guard, key, NOT_ALLOWED);
    const isShown = guard.has(key, guard);
    const shown = isShown ? guard.get(key) : undefined;
    if (isShown && isUnchanged(shown, value)) return [];
    const nested = guard.session.guardOf(shown);
    // Data that dotted keys reach is merged, so that the keys which the viewer does not have are kept.
    if (nested !== undefined && isMergeable(nested, value)) return changesFor(nested, value as Bag);
    const why = guard.whyRefused(key, value);
    if (why !== undefined) refuse(guard, key, why);
    assertWritten(isAssignable(guard.original, guard.propertyOf(key)), key);
    return [{ guard, key, value }];
  });
}

function refuse(guard: OpenGuard, key: Key, why: string): never {
  throw writeRefused(guard, 'write', key, why);
}

/** A patch is data. It changes no prototype and replaces no method, unless a rule names that very key. */
function isMember(guard: OpenGuard, key: Key): boolean {
  if (key === '__proto__') return true;
  const property = findProperty(guard.original, key);
  const isInherited = property !== undefined && property.holder !== guard.original;
  return isInherited && isFunction(property.descriptor.value) && !guard.access().rules.named.has(key);
}

function isMergeable(nested: OpenGuard, value: unknown): boolean {
  const isData = typeof value === 'object' && value !== null && isPlainData(value);
  return isData && nested.place.paths.some(({ prefix }) => prefix !== '') && !(Symbol.iterator in nested.original);
}

/** A client sends back what it was sent, so data is compared as JSON has it. */
function isUnchanged(shown: unknown, value: unknown): boolean {
  if (Object.is(identityOf(shown), identityOf(value))) return true;
  if (!isObject(shown) || (isObject(value) && !['plain', 'list', 'date'].includes(kindOf(value)))) return false;
  const listed = (data: unknown): unknown =>
    isObject(data) && Symbol.iterator in data ? [...(data as Iterable<unknown>)] : data;
  return isSameJSON(listed(shown), listed(value));
}

function isWriteOnly({ guard, key }: Change): boolean {
  const property = guard.propertyOf(key);
  return property?.set !== undefined && property.get === undefined;
}

/** A setter may throw. Then what was written before it is put back. */
function apply(changes: Change[]): void {
  const undo: (() => unknown)[] = [];
  try {
    for (const change of changes) {
      const { guard, key, value } = change;
      const { unguarded } = guard;
      const [had, old] = [key in unguarded, unguarded[key]];
      assertWritten(guard.store(key, value, guard), key);
      if (!isWriteOnly(change))
        undo.push(() => (had ? Reflect.set(unguarded, key, old) : Reflect.deleteProperty(unguarded, key)));
    }
  } catch (error) {
    for (const step of undo.reverse()) step();
    throw error;
  }
}
