import { type Verdict, both } from '../rules/access.js';
import { PermissionChecker } from '../rules/checker.js';
import { type CheckedPermission, OTHERS } from '../rules/rule.js';
import type { RuleEntry } from './paths.js';
import type { StrictPath } from './place.js';
import { StrictRules } from './rules.js';

/** The checker of a strict policy. */
export type StrictChecker = PermissionChecker<StrictRules>;

/** What all the rules say of a path, leaving aside the longer paths that go into its value. */
export function verdictOn(checker: StrictChecker, path: StrictPath, section: 'visible' | 'writable'): Verdict {
  let verdict: Verdict;
  for (const entries of path.node[section]) {
    if (verdict !== false) verdict = both(verdict, verdictOfRule(checker, entries, path));
  }
  return verdict;
}

/** What the deciding entries of one rule say of a path. */
export function verdictOfRule(checker: StrictChecker, entries: readonly RuleEntry[], path: StrictPath): Verdict {
  if (entries.length === 0 || (entries[0]?.key === OTHERS && !startsAtData(path))) return undefined;
  for (const { value } of entries) if (!checker.allows(value as CheckedPermission, path, path.name)) return false;
  return true;
}

/** Whether the first key of a path is one that `'*'` covers. */
export function startsAtData({ name, dataKeys }: StrictPath): boolean {
  return typeof name === 'string' && dataKeys.has(name.split('.', 1)[0] as string);
}
