import { ViewError, mention } from '../../errors.js';
import { type Bag, isObject } from '../../objects/values.js';
import { isLeaf } from '../rules/kinds.js';
import type { StrictAccess } from '../strict/access.js';
import { treatmentOf } from '../strict/coverage.js';
import { startsWithStar } from '../strict/paths.js';
import type { StrictPath, StrictPlace } from '../strict/place.js';
import type { StrictPolicySession } from '../strict/session.js';
import { PatchComparison, type Write } from './compare.js';
import { CAUSES, refuseAt } from './position.js';
import type { StoredValues } from './stored.js';

const RELATED_ROW = 'changes() gives the columns of one row, and this is a related row. Call changes() on that row';
const NOT_SELECTED = 'the row lacks this column, so its other parts would be lost. Select it';

/** `policy.changes`: the columns of one row that a patch changes, with their new values. */
export function changedColumns(session: StrictPolicySession, row: object, patch: object, place: StrictPlace): object {
  const comparison = new PatchComparison(session, true);
  const access = comparison.stored.accessTo(row, place);
  if (treatmentOf(access, place, undefined) !== 'ruled') {
    const message = `changes() takes one row, and ${mention(row)} is not one. Pass a row that has a rule.`;
    throw new ViewError('INVALID_TARGET', message);
  }
  session.checker.assertMayKnow(row, place);
  const writes = comparison.writesFor(access, patch);
  for (const write of writes) assertColumn(write, access, comparison.stored);
  return Object.fromEntries(writes.map(({ key, value }) => [key, value]));
}

function assertColumn({ access, key, value, at }: Write, row: StrictAccess, stored: StoredValues): void {
  if (access.object !== row.object || at.depth > 1) refuseAt(at, RELATED_ROW);
  const current = (row.source as Bag)[key];
  const isRelation = at.place.as !== undefined && (value === null || Array.isArray(value));
  if (isRelation || stored.holdsChild(current, at.place) || stored.holdsChild(value, at.place))
    refuseAt(at, RELATED_ROW);
  if (at.place.paths.some(namesParts) && !row.has(key)) refuseAt(at, NOT_SELECTED);
  // An ORM would take `{ increment: 5 }` for an operator.
  const holdsPrimitive = current !== null && current !== undefined && !isObject(current);
  if (row.rules.isModel && holdsPrimitive && isObject(value) && !isLeaf(value)) refuseAt(at, CAUSES.needsRule);
}

const namesParts = ({ node }: StrictPath): boolean => !node.deeper.every(startsWithStar);
