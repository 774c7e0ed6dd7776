import { viewOf } from '../../contract/registry.js';
import { assertWritten } from '../../errors.js';
import { type Descriptor, isAssignable } from '../../objects/descriptors.js';
import { findProperty } from '../../objects/prototypes.js';
import { cached } from '../../objects/tables.js';
import { type Bag, type Key, isObject } from '../../objects/values.js';
import { factsOf } from '../../source/functions.js';
import { isSameJSON } from '../snapshots/json.js';
import type { Reached } from '../strict/access.js';
import { holdsNestedData } from '../strict/place.js';
import type { StrictPolicySession } from '../strict/session.js';
import { PatchComparison, type Write, refuseValue } from './compare.js';
import { CAUSES, refuseAt } from './position.js';
import { Refusals } from './refusals.js';
import { SavedState } from './saved-state.js';

/** `assign` for a strict policy: compares a patch, and makes all of its writes or none. */
export function assignStrictly(session: StrictPolicySession, reached: Reached, patch: object): void {
  const comparison = new PatchComparison(session, false);
  const writes = comparison.writesFor(reached, patch);
  assertNoConflict(writes);
  for (const write of writes) assertAssignable(write, comparison.refusals);
  comparison.finish();
  const ordered = writes.toSorted((a, b) => undoCostOf(a) - undoCostOf(b));
  session.viewingErrors(() => applyAll(ordered));
}

/** A patch can reach one object by two ways, as `lead` and `members[0]`. */
function assertNoConflict(writes: Write[]): void {
  const values = new Map<object, Map<Key, unknown>>();
  for (const { access, key, value, at } of writes) {
    const byKey = cached(values, access.object, () => new Map<Key, unknown>());
    if (byKey.has(key) && byKey.get(key) !== value && !isSameJSON(byKey.get(key), value)) refuseAt(at, CAUSES.conflict);
    byKey.set(key, value);
  }
}

function propertyOf({ access: { source, object }, key }: Write): Descriptor | undefined {
  return viewOf(source)?.overrideOf(key) ?? findProperty(object, key)?.descriptor;
}

function assertAssignable(write: Write, refusals: Refusals): void {
  const property = propertyOf(write);
  assertWritten(isAssignable(write.access.object, property), write.key);
  const isUnselected = write.access.rules.hasModel && !write.access.isSelected(write.key);
  if (isUnselected && holdsNestedData(write.at.place)) refuseAt(write.at, CAUSES.notSelected);
  // Only a setter can turn text into a value object.
  if (write.needsConversion && property?.set === undefined) refuseValue(refusals, write, CAUSES.otherKind);
}

/** The writes that are hardest to take back come last, when most that can throw has passed. */
function undoCostOf(write: Write): number {
  const { get, set } = propertyOf(write) ?? {};
  if (set === undefined) return 0;
  if (get === undefined) return 2;
  const { hasNames, changes, mayChangeUnseen } = factsOf(set).privateUse;
  return hasNames || changes.size > 0 || mayChangeUnseen ? 1 : 0;
}

function applyAll(writes: Write[]): void {
  const state = new SavedState();
  const done: { write: Write; old: unknown }[] = [];
  try {
    for (const write of writes) {
      const { access, key, value } = write;
      const source = access.source as Bag;
      const { get, set } = propertyOf(write) ?? {};
      state.save(access.object, set !== undefined);
      done.push({ write, old: set !== undefined && get === undefined ? undefined : source[key] });
      assertWritten(Reflect.set(source, key, value), key);
      if (write.needsConversion && !isObject(source[key])) refuseAt(write.at, CAUSES.otherKind);
    }
  } catch (error) {
    state.restore();
    for (const { write, old } of done.reverse()) undoPrivately(write, old);
    throw error;
  }
}

/** Private state cannot be saved, so only its setter can put it back. */
function undoPrivately(write: Write, old: unknown): void {
  const { access, key, value } = write;
  const { get, set } = propertyOf(write) ?? {};
  const isBack = (): boolean =>
    Object.is((access.source as Bag)[key], old) || isSameJSON((access.source as Bag)[key], old);
  if ((set !== undefined && get === undefined) || isBack()) return;
  try {
    Reflect.set(access.source, key, old);
    // A setter that hashes has now hashed the old hash. The new value at least is one that somebody knows.
    if (!isBack()) Reflect.set(access.source, key, value);
  } catch {
    // The first error is the one to report.
  }
}
