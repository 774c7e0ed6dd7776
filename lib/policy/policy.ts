import { oneOf, readOptions } from '../api/options.js';
import { ViewError, mention } from '../errors.js';
import { describeOwn } from '../objects/descriptors.js';
import { type Fn, isFunction, isObject } from '../objects/values.js';
import { Judge, type Place, WRITABLE, askPredicate, assertMayKnow } from './rules/judge.js';
import { PatientJudge } from './rules/patient-judge.js';
import { readRule } from './rules/rule.js';
import { NO_RULES, Rulebook } from './rules/rulebook.js';
import { PatientCopier } from './snapshot-async.js';
import { Copier, newViewing } from './snapshot.js';
import type { Answer, Policy } from './types.js';

/** Starts a policy whose permissions answer at once. It allows all but what its rules and decorators forbid. */
export function definePolicy<Viewer = unknown>(): Policy<Viewer>;
/** Starts a policy. A strict one gives the viewer only what a rule lists, and trusts the objects' own code. */
export function definePolicy<Viewer = unknown>(
  options: { strict?: boolean } | undefined,
): Policy<Viewer, Answer | PromiseLike<Answer>>;
export function definePolicy(options?: unknown): unknown {
  const rulebook = new Rulebook(oneOf(readOptions(options, ['strict']).strict, 'strict', [true, false]) ?? false);

  const policy = {
    rule(Class: unknown, rule: unknown): unknown {
      if (!isClassLike(Class)) {
        throw new ViewError(
          'INVALID_RULE',
          `rule() takes a class, and ${mention(Class)} is not one. For a predicate, use ruleWhen().`,
        );
      }
      rulebook.addForClass(Class, readRule(rule, rulebook.ofPrototype(Class.prototype as object).all));
      return policy;
    },

    ruleWhen(predicate: unknown, rule: unknown): unknown {
      if (!isFunction(predicate) || describeOwn(predicate, 'prototype')?.writable === false) {
        throw new ViewError(
          'INVALID_RULE',
          `ruleWhen() takes a predicate, and ${mention(predicate)} is not one. For a class, use rule().`,
        );
      }
      rulebook.addForPredicate((object) => askPredicate(predicate, object), readRule(rule));
      return policy;
    },

    view(object: unknown, viewer: unknown, options?: unknown): unknown {
      if (!isObject(object)) {
        throw new ViewError(
          'INVALID_TARGET',
          `A policy views objects, and ${mention(object)} is not one. Check for it first.`,
        );
      }
      const [judge, place] = [new Judge(rulebook, viewer), rootPlace(rulebook, options)];
      assertMayKnow(judge, object, place);
      return newViewing(judge).open(object, place);
    },

    snapshot(value: unknown, viewer: unknown, options?: unknown): unknown {
      const [judge, place] = [new Judge(rulebook, viewer), rootPlace(rulebook, options)];
      assertMayKnow(judge, value, place);
      return new Copier(judge).copyAll(value, place);
    },

    async snapshotAsync(value: unknown, viewer: unknown, options?: unknown): Promise<unknown> {
      return new PatientCopier(new PatientJudge(rulebook, viewer)).copyAllAsync(value, rootPlace(rulebook, options));
    },
  };
  return policy;
}

const isClassLike = (value: unknown): value is Fn => isFunction(value) && isObject(value.prototype);

const ROOT: Place = { ...WRITABLE, takesData: false };

function rootPlace(rulebook: Rulebook, options: unknown): Place {
  const { as } = options === undefined ? { as: undefined } : readOptions(options, ['as']);
  if (as === undefined) return ROOT;
  if (!isClassLike(as))
    throw new ViewError(
      'INVALID_OPTION',
      `Cannot take ${mention(as)} for the option as. Pass a class that has a rule.`,
      'as',
    );
  const prototype = as.prototype as object;
  if (rulebook.ofPrototype(prototype) !== NO_RULES) return { ...ROOT, as: prototype };
  throw new ViewError(
    'NO_RULE',
    `Cannot show rows as ${as.name}: this policy has no rule for it. Add one with policy.rule().`,
    'as',
  );
}
