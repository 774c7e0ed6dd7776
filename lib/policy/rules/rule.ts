import { assertOverrides } from '../../api/build.js';
import { ViewError, mention, quote } from '../../errors.js';
import { ownKeys } from '../../objects/descriptors.js';
import { classNameOf } from '../../objects/prototypes.js';
import { type Bag, type Fn, type Key, isFunction } from '../../objects/values.js';

/** What a rule can be asked about a key. */
export type Right = 'visible' | 'writable' | 'callable';

/** A permission, checked. */
export type Allowance = boolean | Fn;

/** A rule, checked and copied. */
export interface CheckedRule extends Record<Right, ReadonlyMap<Key, Allowance>> {
  visibleIf: Allowance | undefined;
  masks: ReadonlyMap<Key, Fn>;
  overrides: unknown;
}

/** The key that stands for all that a rule does not list. */
export const OTHERS = '*';

/** A rule that says nothing. */
export const EMPTY_RULE: CheckedRule = {
  visibleIf: undefined,
  visible: new Map(),
  masks: new Map(),
  writable: new Map(),
  callable: new Map(),
  overrides: undefined,
};

function refuse(message: string, key?: Key): never {
  throw new ViewError('INVALID_RULE', message, key);
}

/** Checks a rule that a user passed. `earlier` are those that the same objects have already. */
export function readRule(rule: unknown, earlier: readonly CheckedRule[] = []): CheckedRule {
  const given = record(rule, 'a rule');
  const parts = Object.keys(EMPTY_RULE);
  const unknown = ownKeys(given).find((key) => !parts.includes(key as string));
  if (unknown !== undefined) refuse(`A rule has no part ${quote(unknown)}. Use ${parts.join(', ')}.`, unknown);
  assertOverrides(given.overrides);
  const checked: CheckedRule = {
    visibleIf: given.visibleIf === undefined ? undefined : requirePermission(given.visibleIf, 'visibleIf'),
    visible: readPart(given, 'visible', requirePermission),
    masks: readPart(given, 'masks', requireMask),
    writable: readPart(given, 'writable', requirePermission),
    callable: readPart(given, 'callable', requirePermission),
    overrides: given.overrides,
  };
  for (const key of checked.masks.keys()) assertMaskable(key, [checked, ...earlier]);
  return checked;
}

function readPart<T>(rule: Bag, part: string, check: (value: unknown, key: Key) => T): Map<Key, T> {
  const given = rule[part] === undefined ? {} : record(rule[part], part);
  return new Map(ownKeys(given).map((key) => [key, check(given[key], key)]));
}

/** Checks one permission. */
export function requirePermission(permission: unknown, key?: Key): Allowance {
  if (isFunction(permission) || typeof permission === 'boolean') return permission;
  const role = key === undefined ? 'a permission' : `the permission for ${quote(key)}`;
  refuse(`Cannot take ${mention(permission)} as ${role}. Pass true, false or (viewer, original, key) => boolean.`, key);
}

function requireMask(mask: unknown, key: Key): Fn {
  if (isFunction(mask) && key !== OTHERS) return mask;
  refuse(`Cannot take ${mention(mask)} as the mask for ${quote(key)}. Give one key (viewer, original) => value.`, key);
}

function assertMaskable(key: Key, rules: CheckedRule[]): void {
  const covering = [...keysCovering(key), OTHERS];
  if (rules.some(({ visible }) => covering.some((name) => visible.has(name)))) return;
  refuse(`The mask for ${quote(key)} could never be shown: visible does not cover that key. List it there too.`, key);
}

/** The keys that a rule may list to cover a key, nearest first: for `a.b` they are `a.b`, `a.*` and `a`. */
export function keysCovering(key: Key): Key[] {
  const dot = typeof key === 'string' ? key.lastIndexOf('.') : -1;
  if (dot < 0) return [key];
  const parent = (key as string).slice(0, dot);
  return [key, `${parent}.${OTHERS}`, ...keysCovering(parent)];
}

function record(value: unknown, name: string): Bag {
  // Permissions are read from own keys. An array, a Map or an instance would seem to hold none, and so allow all.
  if (typeof value === 'object' && value !== null && classNameOf(value) === 'Object') return value as Bag;
  refuse(`Cannot take ${mention(value)} as ${name}. Pass a plain object.`);
}
