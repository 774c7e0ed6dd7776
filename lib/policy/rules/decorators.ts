import { ViewError } from '../../errors.js';
import { describeOwn } from '../../objects/descriptors.js';
import { chainOf, classOf } from '../../objects/prototypes.js';
import { type Key, isFunction, isObject } from '../../objects/values.js';
import type { Answer, Grant } from '../types.js';
import { type CheckedRule, EMPTY_RULE, type PermissionPart, requirePermission } from './rule.js';
import { loadReflectMetadata } from './reflect-metadata.cjs';

// A standard decorator can reach its class only through `context.metadata`, which compilers provide only if
// this symbol exists.
const METADATA = (Symbol as { metadata?: symbol }).metadata ?? Symbol.for('Symbol.metadata');
if (!('metadata' in Symbol)) Reflect.set(Symbol, 'metadata', METADATA);
loadReflectMetadata();

const rulesByHolder = new WeakMap<object, CheckedRule[]>();

/** The part of a standard decorator's context that is used here. */
interface MemberContext {
  readonly kind: 'field' | 'getter' | 'setter' | 'accessor' | 'method';
  readonly name: string | symbol;
  readonly static: boolean;
  readonly private: boolean;
  readonly metadata?: object | undefined;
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

function decorator(part: PermissionPart, given: unknown): RuleDecorator {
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
    const rule: CheckedRule = { ...EMPTY_RULE, [part]: new Map([[key, permission]]) };
    rulesByHolder.set(holder, [...ownRules(holder), rule]);
    decorations.count++;
  };
}

function ownRules(holder: unknown): CheckedRule[] {
  return (isObject(holder) ? rulesByHolder.get(holder) : undefined) ?? [];
}

/** The rules that decorators declare for the instances of a prototype. */
export function declaredRules(prototype: object): CheckedRule[] {
  const standardHolderOf = (holder: object): unknown => describeOwn(classOf(holder) ?? {}, METADATA)?.value;
  return chainOf(prototype).flatMap((holder) => [...ownRules(holder), ...ownRules(standardHolderOf(holder))]);
}
