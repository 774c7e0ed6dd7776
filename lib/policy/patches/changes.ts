import { viewOf } from '../../contract/registry.js';
import { ViewError, mention } from '../../errors.js';
import { type Bag, isObject, isThenable } from '../../objects/values.js';
import { isGuard } from '../guards/session.js';
import { isLeaf } from '../rules/kinds.js';
import { OTHERS } from '../rules/rule.js';
import type { StrictAccess } from '../strict/access.js';
import { treatmentOf } from '../strict/coverage.js';
import { PathNode, startsWithStar } from '../strict/paths.js';
import { type StrictPlace, holdsParts } from '../strict/place.js';
import type { StrictPolicySession } from '../strict/session.js';
import { PatchComparison, type Write, refuseValue } from './compare.js';
import { CAUSES, refuseAt } from './position.js';

const RELATED_ROW = 'changes() gives the columns of one row, and this is a related row. Call changes() on that row';
const OPERATOR =
  'an ORM would take this object for an operator, such as { increment: 5 } or { connect: … }. Send a plain value. ' +
  'For a JSON column, select it and list its parts with dotted keys';

/** `policy.changes`: the columns of one row that a patch changes, with their new values. */
export function changedColumns(session: StrictPolicySession, given: object, patch: object, place: StrictPlace): object {
  // A policy's view lacks the hidden parts, which a changed column must keep.
  const row = viewOf(given)?.stack().findLast(isGuard)?.target ?? given;
  const comparison = new PatchComparison(session, true);
  const access = comparison.stored.accessTo(row, place);
  if (treatmentOf(access, place, undefined) !== 'ruled') {
    const wayOut = isThenable(row) ? 'Did you forget await?' : 'Pass a row that has a rule.';
    const message = `changes() takes one row, and ${mention(row)} is not one. ${wayOut}`;
    throw new ViewError('INVALID_TARGET', message);
  }
  session.checker.assertMayKnow(row, place);
  const writes = comparison.writesFor(access, patch);
  for (const write of writes) assertColumn(write, access, comparison);
  comparison.refusals.throwPostponed();
  return Object.fromEntries(writes.map(({ key, value }) => [key, value]));
}

function assertColumn(write: Write, row: StrictAccess, { stored, refusals }: PatchComparison): void {
  const { access, key, value, at } = write;
  if (access.object !== row.object || at.depth > 1) refuseAt(at, RELATED_ROW);
  const isRelation = at.place.as !== undefined && (value === null || Array.isArray(value));
  if (isRelation || stored.holdsChild(value, at.place)) refuseAt(at, RELATED_ROW);
  const current = row.has(key) ? (row.source as Bag)[key] : undefined;
  if (current === undefined && holdsParts(at.place)) refuseAt(at, CAUSES.notSelected);
  if (stored.holdsChild(current, at.place)) refuseValue(refusals, write, RELATED_ROW);
  if (!isObject(value) || isLeaf(value)) return;
  if (current === undefined && !Array.isArray(value)) refuseAt(at, OPERATOR);
  if (mayBeOperator(value, current, row, key)) refuseValue(refusals, write, OPERATOR);
}

/** Whether an ORM may read an object as an order to change a column, and not as the column's new value. */
function mayBeOperator(value: object, current: unknown, row: StrictAccess, key: string): boolean {
  const holdsPrimitive = !isObject(current) && current !== null && current !== undefined;
  if (Array.isArray(value)) return holdsPrimitive && row.rules.hasModel;
  if (isObject(current)) return Array.isArray(current);
  if (holdsPrimitive) return true;
  // A column that is null may be JSON, a number or a relation. Only a rule that names it, or its parts, can tell.
  const nodes = [row.rules, ...row.rules.narrowing].map(({ root }) => root.next(key));
  if (nodes.some(({ writable }) => !writable.flat().every(startsWithStar))) return false;
  return !Object.keys(value).every((part) => nodes.some((node) => coversPart(node, part)));
}

function coversPart({ deeper }: PathNode, key: string): boolean {
  return deeper.some((entry) => [key, OTHERS].includes(entry.steps[1] as string) && !startsWithStar(entry));
}
