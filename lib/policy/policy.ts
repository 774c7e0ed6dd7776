import { oneOf, readOptions } from '../api/options.js';
import { ViewError, mention } from '../errors.js';
import { describeOwn } from '../objects/descriptors.js';
import { isFunction, isObject } from '../objects/values.js';
import { OpenPolicy, strictOnly } from './open/policy.js';
import { askPredicate } from './rules/checker.js';
import type { PolicyKind } from './rules/policy-kind.js';
import { RowModel, isConstructorLike, nameOfType, rowTypeOf } from './rules/row-types.js';
import { readRule, refuseRule } from './rules/rule.js';
import { StrictPolicy } from './strict-policy.js';
import type { Policy } from './types.js';
import { requirePatch } from './view-functions.js';

/** Starts a policy whose permissions answer at once. It allows all but what its rules and decorators forbid. */
export function definePolicy<Viewer = unknown>(): Policy<Viewer>;
/** Starts a policy. A strict one gives the viewer only what a rule lists, and trusts the objects' own code. */
export function definePolicy<Viewer = unknown>(
  options: { strict?: boolean } | undefined,
): Policy<Viewer, boolean | null | undefined | PromiseLike<boolean | null | undefined>>;
export function definePolicy(options?: unknown): unknown {
  const isStrict = oneOf(readOptions(options, ['strict']).strict, 'strict', [true, false]);
  const kind: PolicyKind = isStrict ? new StrictPolicy() : new OpenPolicy();

  function strict(name: string): StrictPolicy {
    if (kind instanceof StrictPolicy) return kind;
    throw strictOnly(`${name}()`, 'INVALID_OPTION', 'strict');
  }

  const policy = {
    rule(type: unknown, rule: unknown): unknown {
      if (!isConstructorLike(type) && !(type instanceof RowModel)) {
        refuseRule(
          `rule() takes a class or a model, and ${mention(type)} is not one. For a predicate, use ruleWhen().`,
        );
      }
      kind.addRule(type, readRule(rule));
      return policy;
    },

    ruleWhen(predicate: unknown, rule: unknown): unknown {
      if (!isFunction(predicate) || describeOwn(predicate, 'prototype')?.writable === false) {
        refuseRule(`ruleWhen() takes a predicate, and ${mention(predicate)} is not one. For a class, use rule().`);
      }
      kind.addRuleWhen((object) => askPredicate(predicate, object), readRule(rule));
      return policy;
    },

    view: (object: unknown, viewer: unknown, options?: unknown) =>
      kind.view(requireObject(object), viewer, asIn(options)),

    snapshot: (value: unknown, viewer: unknown, options?: unknown) => kind.snapshot(value, viewer, asIn(options)),

    snapshotAsync: async (value: unknown, viewer: unknown, options?: unknown) =>
      kind.snapshotAsync(value, viewer, asIn(options)),

    changes: (row: unknown, viewer: unknown, patch: unknown, options?: unknown) =>
      strict('changes').changes(requireObject(row), viewer, requirePatch(patch), asIn(options)),

    changesAsync: async (row: unknown, viewer: unknown, patch: unknown, options?: unknown) =>
      strict('changesAsync').changesAsync(requireObject(row), viewer, requirePatch(patch), asIn(options)),

    newRow: (given: unknown, viewer: unknown, body: unknown, options?: unknown) =>
      strict('newRow').newRow(given, viewer, requirePatch(body), asIn(options)),

    newRowAsync: async (given: unknown, viewer: unknown, body: unknown, options?: unknown) =>
      strict('newRowAsync').newRowAsync(given, viewer, requirePatch(body), asIn(options)),

    explain: (row: unknown, viewer: unknown, options?: unknown) =>
      strict('explain').explain(requireObject(row), viewer, asIn(options)),
  };
  return policy;
}

function asIn(options: unknown): unknown {
  const type = rowTypeOf(options);
  if (type === undefined) return options === undefined ? undefined : readOptions(options, ['as']).as;
  const message = `Cannot take a model or a class as the options. Did you mean { as: ${nameOfType(type)} }?`;
  throw new ViewError('INVALID_OPTION', message, 'options');
}

function requireObject(value: unknown): object {
  if (isObject(value)) return value;
  throw new ViewError(
    'INVALID_TARGET',
    `A policy views objects, and ${mention(value)} is not one. Check for it first.`,
  );
}
