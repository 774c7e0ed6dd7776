import { ViewError, mention } from '../../errors.js';
import type { Fn, Key } from '../../objects/values.js';
import { AsyncPermissionChecker } from '../rules/async-checker.js';
import { PermissionChecker, noRuleForType } from '../rules/checker.js';
import type { PolicyKind } from '../rules/policy-kind.js';
import { RowModel, isConstructorLike } from '../rules/row-types.js';
import { type CheckedRule, OTHERS, assertMaskable } from '../rules/rule.js';
import { Rulebook } from '../rules/rulebook.js';
import { type OpenPlace, WRITABLE } from './place.js';
import { OpenRules, keysCovering } from './rules.js';
import { OpenPolicySession } from './session.js';
import { OpenSnapshotBuilder } from './snapshot.js';

/** The error for a section of a rule, or a function, that an open policy lacks. */
export function strictOnly(what: string, code: 'INVALID_RULE' | 'INVALID_OPTION', member: string): ViewError {
  return new ViewError(code, `Only a strict policy has ${what}. Use definePolicy({ strict: true }).`, member);
}

/** A policy that allows all that no rule forbids, and runs the objects' own code on their views. */
export class OpenPolicy implements PolicyKind {
  readonly #rulebook = new Rulebook((all, type) => new OpenRules(all, type));

  addRule(given: RowModel | Fn, rule: CheckedRule): void {
    if (given instanceof RowModel) throw strictOnly(`models, such as ${given.name}`, 'INVALID_RULE', given.name);
    assertUsable(rule, this.#rulebook.ofType(given.prototype as object).all);
    this.#rulebook.addForType(given, rule);
  }

  addRuleWhen(test: (object: object) => boolean, rule: CheckedRule): void {
    assertUsable(rule, []);
    this.#rulebook.addForTest(test, rule);
  }

  view(object: object, viewer: unknown, as: unknown): unknown {
    const [checker, place] = [new PermissionChecker(this.#rulebook, viewer), this.#rootPlace(as)];
    checker.assertMayKnow(object, place);
    return new OpenPolicySession(checker).open(object, place);
  }

  snapshot(value: unknown, viewer: unknown, as: unknown): unknown {
    const [checker, place] = [new PermissionChecker(this.#rulebook, viewer), this.#rootPlace(as)];
    checker.assertMayKnow(value, place);
    return new OpenSnapshotBuilder(checker).build(value, place);
  }

  snapshotAsync(value: unknown, viewer: unknown, as: unknown): Promise<unknown> {
    const checker = new AsyncPermissionChecker(this.#rulebook, viewer);
    return new OpenSnapshotBuilder(checker).buildAsync(value, this.#rootPlace(as));
  }

  #rootPlace(as: unknown): OpenPlace {
    if (as === undefined) return WRITABLE;
    if (!isConstructorLike(as)) {
      throw new ViewError(
        'INVALID_OPTION',
        `Cannot take ${mention(as)} for the option as. Pass a class that has a rule. ` +
          'Models and shapes need a strict policy.',
        'as',
      );
    }
    const type = as.prototype as object;
    if (this.#rulebook.ofType(type).isEmpty) throw noRuleForType(type);
    return { ...WRITABLE, as: type };
  }
}

function assertUsable(rule: CheckedRule, earlier: readonly CheckedRule[]): void {
  for (const section of ['relations', 'accepts', 'creatable'] as const) {
    if (rule[section].size > 0) throw strictOnly(section, 'INVALID_RULE', section);
  }
  if (rule.acceptsRow !== undefined) throw strictOnly('acceptsRow', 'INVALID_RULE', 'acceptsRow');
  const lists = (name: Key): boolean => [rule, ...earlier].some(({ visible }) => visible.has(name));
  assertMaskable(rule, (key) => [...keysCovering(key), OTHERS].some(lists));
}
