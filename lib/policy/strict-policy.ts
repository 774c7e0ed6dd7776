import { ViewError, mention, quote } from '../errors.js';
import { isPlainData } from '../objects/prototypes.js';
import { type Fn, isObject, isThenable } from '../objects/values.js';
import { explainRow } from './explain.js';
import { assignStrictly } from './patches/assign.js';
import { changedColumns } from './patches/changes.js';
import { NewRow } from './patches/new-row.js';
import { AsyncPermissionChecker } from './rules/async-checker.js';
import { PermissionChecker, noRuleForType } from './rules/checker.js';
import { languageKindOf } from './rules/kinds.js';
import { type ResultShape, type ShapeEntry, isResultShape } from './rules/place.js';
import type { PolicyKind } from './rules/policy-kind.js';
import { RowModel, type RowType, rowTypeOf } from './rules/row-types.js';
import { type CheckedRule, assertMaskable, refuseRule } from './rules/rule.js';
import { Rulebook } from './rules/rulebook.js';
import { PathNode, assertReadablePath } from './strict/paths.js';
import { ROOT_PLACE, type StrictPlace } from './strict/place.js';
import { StrictRules } from './strict/rules.js';
import { StrictPolicySession } from './strict/session.js';
import { StrictSnapshotBuilder } from './strict/snapshot.js';
import { StoredValues } from './strict/writes/stored.js';
import type { KeyExplanation } from './types.js';

/** A policy that gives the viewer only what a rule lists, and trusts the objects' own code. */
export class StrictPolicy implements PolicyKind {
  readonly #rulebook: Rulebook<StrictRules> = new Rulebook(
    (all, type) => new StrictRules(all, type, (related): StrictRules => this.#rulebook.ofType(related)),
  );

  addRule(given: RowModel | Fn, rule: CheckedRule): void {
    assertUsable(rule, this.#rulebook.ofType(rowTypeOf(given) as RowType).all);
    if (given instanceof RowModel) assertNoJSONRelation(given, rule);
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
    const [session, answered] = await this.#asyncSessionFor(viewer);
    const place = this.#rootPlace(as);
    return answered(() => changedColumns(session, row, patch, place));
  }

  newRow(given: unknown, viewer: unknown, body: object, as: unknown): object {
    const row = new NewRow(this.#sessionFor(viewer), given, body, this.#rootPlace(as));
    return row.confirm(row.parse());
  }

  async newRowAsync(given: unknown, viewer: unknown, body: object, as: unknown): Promise<object> {
    const [session, answered] = await this.#asyncSessionFor(viewer);
    const row = new NewRow(session, given, body, this.#rootPlace(as));
    const parsed = await answered(() => row.parse());
    return answered(() => row.confirm(parsed));
  }

  explain(row: object, viewer: unknown, as: unknown): KeyExplanation[] {
    return explainRow(new StoredValues(this.#sessionFor(viewer)), row, this.#rootPlace(as));
  }

  /** A session for judging a body, and a way to run a step in it until all of its questions have their answers. */
  async #asyncSessionFor(viewer: unknown): Promise<[StrictPolicySession, <T>(step: () => T) => Promise<T>]> {
    // A pending permission counts as yes, so that one run asks all the others. The result of such a run is dropped.
    const checker = new AsyncPermissionChecker(this.#rulebook, isThenable(viewer) ? await viewer : viewer, true);
    async function answered<T>(step: () => T): Promise<T> {
      let result: T | undefined;
      await checker.untilAnswered([() => (result = step())]);
      return result as T;
    }
    return [new StrictPolicySession(checker, assignStrictly), answered];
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
    return isResultShape(described)
      ? { ...ROOT_PLACE, shape: described, write: false }
      : { ...ROOT_PLACE, as: described };
  }

  #readAs(as: unknown, above: unknown[]): RowType | ResultShape {
    const type = rowTypeOf(as);
    if (type !== undefined && this.#rulebook.ofType(type).isEmpty) throw noRuleForType(type);
    if (type !== undefined) return type;
    const entries = isObject(as) && isPlainData(as) && !above.includes(as) ? Object.entries(as) : [];
    const readEntry = (entry: unknown): ShapeEntry => entry === true || this.#readAs(entry, [...above, as]);
    if (entries.length > 0) return new Map(entries.map(([key, entry]) => [key, readEntry(entry)]));
    const message = `Cannot take ${mention(as)} for the option as. Pass a model, a class, or a shape.`;
    throw new ViewError('INVALID_OPTION', message, 'as');
  }
}

function assertUsable(rule: CheckedRule, earlier: readonly CheckedRule[]): void {
  const { visible, writable, creatable, callable, masks, accepts, relations } = rule;
  for (const section of [visible, writable, creatable, callable, masks, accepts, relations])
    [...section.keys()].forEach(assertReadablePath);
  const root = PathNode.rootOf([rule, ...earlier]);
  assertMaskable(rule, (key) => root.next(key).visible.some((entries) => entries.length > 0));
}

function assertNoJSONRelation({ name, json }: RowModel, { relations }: CheckedRule): void {
  const key = [...relations.keys()].find((column) => json?.has(column));
  if (key === undefined) return;
  refuseRule(`Cannot take ${quote(key)} as a relation: ${name} lists it under json. Keep one of the two.`, key);
}
