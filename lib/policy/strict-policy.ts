import { ViewError, mention } from '../errors.js';
import { isPlainData } from '../objects/prototypes.js';
import { type Fn, isObject, isThenable } from '../objects/values.js';
import { assignStrictly } from './patches/assign.js';
import { changedColumns } from './patches/changes.js';
import { AsyncPermissionChecker } from './rules/async-checker.js';
import { PermissionChecker, noRuleForType } from './rules/checker.js';
import { languageKindOf } from './rules/kinds.js';
import { type Shape, isShape } from './rules/place.js';
import type { PolicyKind } from './rules/policy-kind.js';
import { type RowModel, type RowType, rowTypeOf } from './rules/row-types.js';
import { type CheckedRule, assertMaskable } from './rules/rule.js';
import { Rulebook } from './rules/rulebook.js';
import { PathNode, assertReadablePath } from './strict/paths.js';
import { ROOT_PLACE, type StrictPlace } from './strict/place.js';
import { StrictRules } from './strict/rules.js';
import { StrictPolicySession } from './strict/session.js';
import { StrictSnapshotBuilder } from './strict/snapshot.js';

/** A policy that gives the viewer only what a rule lists, and trusts the objects' own code. */
export class StrictPolicy implements PolicyKind {
  readonly #rulebook: Rulebook<StrictRules> = new Rulebook(
    (all, type) => new StrictRules(all, type, (related): StrictRules => this.#rulebook.ofType(related)),
  );

  addRule(given: RowModel | Fn, rule: CheckedRule): void {
    assertUsable(rule, this.#rulebook.ofType(rowTypeOf(given) as RowType).all);
    this.#rulebook.addForType(given, rule);
  }

  addRuleWhen(test: (object: object) => boolean, rule: CheckedRule): void {
    assertUsable(rule, []);
    // A predicate that accepts anything does not take over arrays, dates and the language's other values.
    this.#rulebook.addForTest((object) => languageKindOf(object) === undefined && test(object), rule);
  }

  view(object: object, viewer: unknown, as: unknown): unknown {
    const [session, place] = [this.#sessionFor(viewer), this.#rootPlace(as)];
    session.checker.assertMayKnow(object, place);
    return session.open(object, place);
  }

  snapshot(value: unknown, viewer: unknown, as: unknown): unknown {
    const [session, place] = [this.#sessionFor(viewer), this.#rootPlace(as)];
    session.checker.assertMayKnow(value, place);
    return new StrictSnapshotBuilder(session).build(value, place);
  }

  async snapshotAsync(value: unknown, viewer: unknown, as: unknown): Promise<unknown> {
    const checker = new AsyncPermissionChecker(this.#rulebook, isThenable(viewer) ? await viewer : viewer);
    const session = new StrictPolicySession(checker, assignStrictly);
    return new StrictSnapshotBuilder(session).buildAsync(value, this.#rootPlace(as));
  }

  changes(row: object, viewer: unknown, patch: object, as: unknown): object {
    return changedColumns(this.#sessionFor(viewer), row, patch, this.#rootPlace(as));
  }

  async changesAsync(row: object, viewer: unknown, patch: object, as: unknown): Promise<object> {
    // A pending permission counts as yes, so that one run asks all the others. The result of such a run is dropped.
    const checker = new AsyncPermissionChecker(this.#rulebook, isThenable(viewer) ? await viewer : viewer, true);
    const [session, place] = [new StrictPolicySession(checker, assignStrictly), this.#rootPlace(as)];
    let columns = {};
    await checker.untilAnswered([() => (columns = changedColumns(session, row, patch, place))]);
    return columns;
  }

  #sessionFor(viewer: unknown): StrictPolicySession {
    if (isThenable(viewer)) {
      const message =
        'Cannot take a promise as the viewer: every key of it would read as undefined. Did you forget await?';
      throw new ViewError('INVALID_OPTION', message, 'viewer');
    }
    return new StrictPolicySession(new PermissionChecker(this.#rulebook, viewer), assignStrictly);
  }

  #rootPlace(as: unknown): StrictPlace {
    if (as === undefined) return ROOT_PLACE;
    const described = this.#readAs(as, []);
    return isShape(described) ? { ...ROOT_PLACE, shape: described, write: false } : { ...ROOT_PLACE, as: described };
  }

  #readAs(as: unknown, above: unknown[]): RowType | Shape {
    const type = rowTypeOf(as);
    if (type !== undefined && this.#rulebook.ofType(type).isEmpty) throw noRuleForType(type);
    if (type !== undefined) return type;
    const entries = isObject(as) && isPlainData(as) && !above.includes(as) ? Object.entries(as) : [];
    if (entries.length > 0) return new Map(entries.map(([key, part]) => [key, this.#readAs(part, [...above, as])]));
    const message = `Cannot take ${mention(as)} for the option as. Pass a model, a class, or an object of those.`;
    throw new ViewError('INVALID_OPTION', message, 'as');
  }
}

function assertUsable(rule: CheckedRule, earlier: readonly CheckedRule[]): void {
  const { visible, writable, callable, masks, accepts, relations } = rule;
  for (const part of [visible, writable, callable, masks, accepts, relations])
    [...part.keys()].forEach(assertReadablePath);
  const root = PathNode.rootOf([rule, ...earlier]);
  assertMaskable(rule, (key) => root.next(key).visible.some((entries) => entries.length > 0));
}
