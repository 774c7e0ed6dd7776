import { ViewError } from '../../errors.js';
import { describeOwn } from '../../objects/descriptors.js';
import { chainOf, classOf, isClassless, prototypeOf } from '../../objects/prototypes.js';
import { cached } from '../../objects/tables.js';
import { type Fn, type Key, isFunction, isObject } from '../../objects/values.js';
import type { Answer, Grant } from '../types.js';
import { type CheckedRule, EMPTY_RULE, type PermissionSection, requirePermission } from './rule.js';
import { loadReflectMetadata } from './reflect-metadata.cjs';

// A standard decorator can reach its class only through `context.metadata`, which compilers provide only if
// this symbol exists.
if (!('metadata' in Symbol)) Reflect.set(Symbol, 'metadata', Symbol.for('Symbol.metadata'));
loadReflectMetadata();

const rulesByHolder = new WeakMap<object, Set<CheckedRule>>();

/** What is used here of a standard decorator's context. */
interface MemberContext {
  readonly kind: 'field' | 'getter' | 'setter' | 'accessor' | 'method';
  readonly name: string | symbol;
  readonly static: boolean;
  readonly private: boolean;
  readonly metadata?: object | undefined;
  addInitializer?(initializer: (this: unknown) => void): void;
}

/** A decorator for a public instance member, standard or under `experimentalDecorators`. */
export interface RuleDecorator {
  (value: unknown, context: MemberContext & { readonly static: false; readonly private: false }): void;
  (prototype: object, key: string | symbol, descriptor?: unknown): void;
}

/** How many rules decorators have declared. A rulebook drops its cache when this changes. */
export const decorations = { count: 0 };

type Declared<Viewer, T> = Grant<Viewer, T, Answer | PromiseLike<Answer>>;

/** Declares who may see a member, for every policy. Subclasses inherit it. */
export function visibleTo<Viewer = never, T = never>(permission: Declared<Viewer, T>): RuleDecorator {
  return decorator('visible', permission);
}

/** Declares who may write a member, for every policy. Subclasses inherit it. */
export function writableBy<Viewer = never, T = never>(permission: Declared<Viewer, T>): RuleDecorator {
  return decorator('writable', permission);
}

/** Declares who may call a method, for every policy. It then runs with no guard. Subclasses inherit it. */
export function callableBy<Viewer = never, T = never>(permission: Declared<Viewer, T>): RuleDecorator {
  return decorator('callable', permission);
}

function decorator(section: PermissionSection, given: unknown): RuleDecorator {
  const permission = requirePermission(given);
  return (target: unknown, member: MemberContext | Key) => {
    const [holder, key] = isObject(member)
      ? [
          member.static || member.private || (member.kind as string) === 'class' ? undefined : member.metadata,
          member.name,
        ]
      : [isFunction(target) ? undefined : target, member];
    if (!isObject(holder) || key === undefined) {
      throw new ViewError(
        'INVALID_RULE',
        'A rule can decorate only a public instance member, compiled with decorator metadata ' +
          '(TypeScript 5.2 or later). Decorate such a member, or use policy.rule().',
        key,
      );
    }
    const rule: CheckedRule = { ...EMPTY_RULE, [section]: new Map([[key, permission]]) };
    declare(holder, rule);
    if (!isObject(member)) return;
    // The metadata goes to what a class decorator returns, and an instance may have no link to that.
    member.addInitializer?.(function () {
      const prototype = prototypeOf(this as object);
      if (!isClassless(prototype)) declare(prototype as object, rule);
    });
  };
}

function declare(holder: object, rule: CheckedRule): void {
  const rules = cached(rulesByHolder, holder, () => new Set<CheckedRule>());
  if (!rules.has(rule)) decorations.count++;
  rules.add(rule);
}

const ownRules = (holder: unknown): CheckedRule[] => [...(rulesByHolder.get(holder as object) ?? [])];

/** The metadata is looked for under every symbol, since any library can replace `Symbol.metadata`. */
function rulesInMetadata(Class: object | undefined): CheckedRule[] {
  return chainOf(Class ?? null).flatMap((holder) =>
    Object.getOwnPropertySymbols(holder).flatMap((key) => ownRules(describeOwn(holder, key)?.value)),
  );
}

/** Gives a prototype the rules of a class that it does not point to, for rows that no constructor makes. */
export function adoptRules(Class: Fn): void {
  for (const rule of rulesInMetadata(Class)) declare(Class.prototype as object, rule);
}

/** The rules that decorators declare for the instances of a prototype. */
export function declaredRules(prototype: object): CheckedRule[] {
  const rules = chainOf(prototype).flatMap((holder) => [...ownRules(holder), ...rulesInMetadata(classOf(holder))]);
  return [...new Set(rules)];
}
