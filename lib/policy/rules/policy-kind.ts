import type { Fn } from '../../objects/values.js';
import type { RowModel } from './row-types.js';
import type { CheckedRule } from './rule.js';

/** What a strict or an open policy does, once `definePolicy` has checked the arguments that both kinds take alike. */
export interface PolicyKind {
  addRule(type: RowModel | Fn, rule: CheckedRule): void;
  addRuleWhen(test: (object: object) => boolean, rule: CheckedRule): void;
  view(object: object, viewer: unknown, as: unknown): unknown;
  snapshot(value: unknown, viewer: unknown, as: unknown): unknown;
  snapshotAsync(value: unknown, viewer: unknown, as: unknown): Promise<unknown>;
}
