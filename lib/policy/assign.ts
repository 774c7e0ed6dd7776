import { identityOf } from '../contract/registry.js';
import { ViewError, assertWritten, mention } from '../errors.js';
import { realProperty } from '../lending/cover.js';
import { isPlainData } from '../objects/prototypes.js';
import { type Bag, type Key, isFunction, isObject } from '../objects/values.js';
import type { Guard } from './guards/contract.js';
import { NOT_ALLOWED, writeRefused } from './guards/refusals.js';
import { follow, requireGuards } from './questions.js';
import { kindOf } from './rules/kinds.js';
import type { Patch } from './types.js';

interface Change {
  guard: Guard;
  key: Key;
  value: unknown;
}

/** Writes all the keys of a patch, or none. A key whose value is what the viewer sees passes, and is not written. */
export function assign<T extends object>(view: T, patch: NoInfer<Patch<T>>): T;
export function assign(view: object, patch: unknown): object {
  const [guard] = requireGuards(view, 'assign');
  if (typeof patch !== 'object' || patch === null || Symbol.iterator in patch) {
    throw new ViewError(
      'INVALID_OPTION',
      `Cannot take ${mention(patch)} as a patch. Pass an object of keys and values.`,
      'patch',
    );
  }
  const changes = changesFor(guard, patch as Bag);
  // What a setter without a getter has taken cannot be put back, so it is written last.
  apply([...changes.filter((change) => !isWriteOnly(change)), ...changes.filter(isWriteOnly)]);
  return view;
}

function changesFor(root: Guard, patch: Bag): Change[] {
  return Object.keys(patch).flatMap((name) => {
    const { guard, key } = follow(root, name) ?? refuse(root, name, NOT_ALLOWED);
    const value = patch[name];
    if (isMember(guard, key)) refuse(guard, key, NOT_ALLOWED);
    const isShown = guard.has(key, guard);
    const shown = isShown ? guard.get(key) : undefined;
    if (isShown && isUnchanged(shown, value)) return [];
    const part = guard.viewing.guardOf(shown);
    // Data that dotted keys reach is merged, so that the parts which the viewer does not have are kept.
    if (part !== undefined && isMergeable(part, value)) return changesFor(part, value as Bag);
    const why = guard.whyRefused(key, value);
    if (why !== undefined) refuse(guard, key, why);
    assertWritten(takesValue(guard, key), key);
    return [{ guard, key, value }];
  });
}

function refuse(guard: Guard, key: Key, why: string): never {
  throw writeRefused(guard, 'write', key, why);
}

/** A patch is data. It changes no prototype and replaces no method, unless a rule names that very key. */
function isMember(guard: Guard, key: Key): boolean {
  if (key === '__proto__') return true;
  const property = realProperty(guard.original, key);
  const isInherited = property !== undefined && property.holder !== guard.original;
  return isInherited && isFunction(property.descriptor.value) && !guard.access().rules.named.has(key);
}

function isMergeable(part: Guard, value: unknown): boolean {
  const isData = typeof value === 'object' && value !== null && isPlainData(value);
  return isData && part.place.paths.some(({ prefix }) => prefix !== '') && !(Symbol.iterator in part.original);
}

/** A client sends back what it was sent, so data is compared as JSON has it. */
function isUnchanged(shown: unknown, value: unknown): boolean {
  if (Object.is(identityOf(shown), identityOf(value))) return true;
  if (!isObject(shown) || (isObject(value) && !['plain', 'list', 'date'].includes(kindOf(value)))) return false;
  try {
    const text = JSON.stringify(value, inOrder);
    return text !== undefined && text === JSON.stringify(shown, inOrder);
  } catch {
    // What has no JSON, as a cycle has not, was not sent.
    return false;
  }
}

/** JSON keeps the order of keys, and nothing of what is in a Map or a Set. */
function inOrder(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  if (Symbol.iterator in value) return [...(value as Iterable<unknown>)];
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

function takesValue(guard: Guard, key: Key): boolean {
  const property = guard.propertyOf(key);
  if (property === undefined) return Object.isExtensible(guard.original);
  return property.set !== undefined || property.writable === true;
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
