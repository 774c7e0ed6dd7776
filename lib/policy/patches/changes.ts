import { type Bag, isObject } from '../../objects/values.js';
import { isLeaf } from '../rules/kinds.js';
import { OTHERS } from '../rules/rule.js';
import type { StrictAccess } from '../strict/access.js';
import { PathNode, startsWithStar } from '../strict/paths.js';
import { type StrictPlace, holdsNestedData } from '../strict/place.js';
import type { StrictPolicySession } from '../strict/session.js';
import { PatchComparison, type Write, refuseValue } from './compare.js';
import { CAUSES, refuseAt } from './position.js';
import { holdsRecord } from './sent.js';

const RELATED_ROW = 'changes() gives the columns of one row, and this is a related row. Call changes() on that row';

/** `policy.changes`: the columns of one row that a patch changes, with their new values. */
export function changedColumns(session: StrictPolicySession, row: object, patch: object, place: StrictPlace): object {
  const comparison = new PatchComparison(session, true);
  const access = comparison.stored.accessToRow(row, place, 'changes');
  session.checker.assertMayKnow(access.object, place);
  const writes = comparison.writesFor(access, patch);
  for (const write of writes) assertColumn(write, access, comparison);
  comparison.finish();
  return Object.fromEntries(writes.map(({ key, value }) => [key, value]));
}

function assertColumn(write: Write, row: StrictAccess, { stored, refusals }: PatchComparison): void {
  const { access, key, value, at } = write;
  if (access.object !== row.object || at.depth > 1) refuseAt(at, RELATED_ROW);
  const isRelation = at.place.as !== undefined && (value === null || Array.isArray(value));
  if (isRelation || stored.holdsChild(value, at.place)) refuseAt(at, RELATED_ROW);
  const current = row.has(key) ? (row.source as Bag)[key] : undefined;
  if (!row.isSelected(key) && holdsNestedData(at.place)) refuseAt(at, CAUSES.notSelected);
  if (stored.holdsChild(current, at.place)) refuseValue(refusals, write, RELATED_ROW);
  if (at.place.isJSON) return;
  if (row.rules.isJSON(key) === false) {
    if (holdsRecord(current)) refuseValue(refusals, write, RELATED_ROW);
    else if (holdsRecord(value)) refuseAt(at, CAUSES.operator);
  }
  if (!isObject(value) || isLeaf(value)) return;
  if (current === undefined && !Array.isArray(value)) refuseAt(at, CAUSES.operator);
  if (mayBeOperator(value, current, row, key)) refuseValue(refusals, write, CAUSES.operator);
}

/** Whether an ORM may read an object as an order to change a column, and not as the column's new value. */
function mayBeOperator(value: object, current: unknown, row: StrictAccess, key: string): boolean {
  const holdsPrimitive = !isObject(current) && current !== null && current !== undefined;
  if (Array.isArray(value)) return holdsPrimitive && row.rules.hasModel;
  if (isObject(current)) return Array.isArray(current);
  if (holdsPrimitive) return true;
  // A column that is null may be JSON, a number or a relation. Only a rule that names it, or its keys, can tell.
  const nodes = [row.rules, ...row.rules.narrowing].map(({ root }) => root.next(key));
  if (nodes.some(({ writable }) => !writable.flat().every(startsWithStar))) return false;
  return !Object.keys(value).every((name) => nodes.some((node) => coversKey(node, name)));
}

function coversKey({ deeper }: PathNode, key: string): boolean {
  return deeper.some((entry) => [key, OTHERS].includes(entry.steps[1] as string) && !startsWithStar(entry));
}
