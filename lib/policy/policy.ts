import { viewOf } from '../contract/registry.js';
import { ViewError, mention } from '../errors.js';
import { realPrototype } from '../lending/cover.js';
import { isFunction, isObject } from '../objects.js';
import { Guard } from './guard.js';
import { declaredRules } from './rules/decorators.js';
import { type CheckedRule, ask, readRule } from './rules/rule.js';
import { Session } from './session.js';
import type { Rule, SeenBy } from './types.js';

/** Who may see and change what. `rule` and `ruleWhen` add to the policy and return it. */
export interface Policy<Viewer> {
  /** Adds a rule for a class and its subclasses. */
  rule<T extends object>(Class: { prototype: T } & CallableOrClass, rule: NoInfer<Rule<Viewer, T>>): this;
  /** Adds a rule for the objects that a predicate accepts. */
  ruleWhen<T extends object = Record<string, unknown>>(
    predicate: (value: T) => unknown,
    rule: NoInfer<Rule<Viewer, T>>,
  ): this;
  ruleWhen<T extends object>(predicate: (value: object) => value is T, rule: NoInfer<Rule<Viewer, T>>): this;
  /** A live, deep view of an object for one viewer. */
  view<T extends object>(object: T, viewer: Viewer): T & SeenBy<Viewer>;
}

/** Any class, even an abstract one or one with a private constructor. */
type CallableOrClass = Pick<CallableFunction, 'length' | 'name' | typeof Symbol.hasInstance>;

/** Starts a policy that allows everything but what decorators forbid. */
export function definePolicy<Viewer = unknown>(): Policy<Viewer> {
  const entries: { applies: (object: object) => boolean; rule: CheckedRule }[] = [];

  function rulesFor(object: object): CheckedRule[] {
    if (isFunction(object)) return [];
    const prototype = realPrototype(object);
    const rules = prototype === null ? [] : [...declaredRules(prototype)];
    for (const { applies, rule } of entries) if (applies(object)) rules.push(rule);
    return rules;
  }

  const policy: Policy<Viewer> = {
    rule(Class: unknown, rule: unknown) {
      if (!isFunction(Class) || !isObject(Class.prototype)) {
        throw new ViewError(
          'INVALID_RULE',
          `rule() takes a class, and ${mention(Class)} is not one. For a predicate, use ruleWhen().`,
        );
      }
      entries.push({ applies: (object) => object instanceof Class, rule: readRule(rule) });
      return policy;
    },
    ruleWhen(predicate: unknown, rule: unknown) {
      if (!isFunction(predicate) || Object.getOwnPropertyDescriptor(predicate, 'prototype')?.writable === false) {
        throw new ViewError(
          'INVALID_RULE',
          `ruleWhen() takes a predicate, and ${mention(predicate)} is not one. For a class, use rule().`,
        );
      }
      entries.push({ applies: (object) => ask(() => predicate(object), object), rule: readRule(rule) });
      return policy;
    },
    view<T extends object>(object: T, viewer: Viewer): T {
      if (!isObject(object))
        throw new ViewError(
          'INVALID_TARGET',
          `A policy views objects, and ${mention(object)} is not one. Check for it first.`,
        );
      return new Session(rulesFor, viewer, object).root.self as T;
    },
  };
  return policy;
}

/** The viewer that a policy's view is for. In an override: `viewerOf(this)`. */
export function viewerOf<Viewer = unknown>(view: object & SeenBy<Viewer>): Viewer {
  const guard = viewOf(view)
    ?.stack()
    .find((level) => level instanceof Guard);
  if (guard === undefined) {
    throw new ViewError(
      'NOT_A_VIEW',
      `viewerOf() takes a policy's view, and ${mention(view)} is not one. Pass what policy.view() gave, or this in an override.`,
    );
  }
  guard.assertLive();
  return guard.session.viewer as Viewer;
}
