import { assertOverrides } from '../../api/build.js';
import { ViewError, mention, quote } from '../../errors.js';
import { ownKeys } from '../../objects/descriptors.js';
import { classNameOf } from '../../objects/prototypes.js';
import { type Bag, type Fn, type Key, isFunction, isObject } from '../../objects/values.js';
import { type RowType, rowTypeOf } from './row-types.js';

/** The sections of a rule that hold a permission for each key. */
export type PermissionSection = 'visible' | 'writable' | 'creatable' | 'callable';

/** A permission, checked. */
export type CheckedPermission = boolean | Fn;

/** What a Standard Schema has under `~standard`: https://standardschema.dev */
export interface Schema {
  validate(value: unknown): unknown;
}

/** A rule, checked and copied. */
export interface CheckedRule extends Record<PermissionSection, ReadonlyMap<Key, CheckedPermission>> {
  visibleIf: CheckedPermission | undefined;
  masks: ReadonlyMap<Key, Fn>;
  accepts: ReadonlyMap<Key, Fn | Schema>;
  acceptsRow: Fn | Schema | undefined;
  relations: ReadonlyMap<Key, RowType>;
  overrides: unknown;
}

/** In a rule, this stands for any key that the rule does not list. */
export const OTHERS = '*';

/** A rule that says nothing. */
export const EMPTY_RULE: CheckedRule = {
  visibleIf: undefined,
  visible: new Map(),
  masks: new Map(),
  writable: new Map(),
  creatable: new Map(),
  callable: new Map(),
  overrides: undefined,
  accepts: new Map(),
  relations: new Map(),
  acceptsRow: undefined,
};

/** Throws `INVALID_RULE`. */
export function refuseRule(message: string, key?: Key): never {
  throw new ViewError('INVALID_RULE', message, key);
}

/** Checks and copies a rule that a user passed. */
export function readRule(rule: unknown): CheckedRule {
  const given = record(rule, 'a rule');
  const sections = Object.keys(EMPTY_RULE);
  const unknown = ownKeys(given).find((key) => !sections.includes(key as string));
  if (unknown !== undefined)
    refuseRule(`A rule has no section ${quote(unknown)}. Use ${sections.join(', ')}.`, unknown);
  assertOverrides(given.overrides);
  return {
    visibleIf: given.visibleIf === undefined ? undefined : requirePermission(given.visibleIf, 'visibleIf'),
    visible: readSection(given, 'visible', requirePermission),
    masks: readSection(given, 'masks', requireMask),
    writable: readSection(given, 'writable', requirePermission),
    creatable: readSection(given, 'creatable', requireCreatable),
    callable: readSection(given, 'callable', requirePermission),
    overrides: given.overrides,
    accepts: readSection(given, 'accepts', requireValueCheck),
    acceptsRow: given.acceptsRow === undefined ? undefined : requireValueCheck(given.acceptsRow, 'acceptsRow'),
    relations: readSection(given, 'relations', requireRowType),
  };
}

function readSection<T>(rule: Bag, section: string, check: (value: unknown, key: Key) => T): Map<Key, T> {
  const given = rule[section] === undefined ? {} : record(rule[section], section);
  return new Map(ownKeys(given).map((key) => [key, check(given[key], key)]));
}

/** Checks one permission. */
export function requirePermission(permission: unknown, key?: Key): CheckedPermission {
  if (isFunction(permission) || typeof permission === 'boolean') return permission;
  const role = key === undefined ? 'a permission' : `the permission for ${quote(key)}`;
  refuseRule(
    `Cannot take ${mention(permission)} as ${role}. Pass true, false or (viewer, original, key) => boolean.`,
    key,
  );
}

function requireCreatable(permission: unknown, key: Key): CheckedPermission {
  if (String(key).split('.', 1)[0] !== OTHERS) return requirePermission(permission, key);
  refuseRule(`Cannot take ${quote(key)} under creatable: no row says what the columns are. List each one.`, key);
}

function requireMask(mask: unknown, key: Key): Fn {
  if (isFunction(mask) && key !== OTHERS) return mask;
  refuseRule(
    `Cannot take ${mention(mask)} as the mask for ${quote(key)}. Give one key (viewer, original) => value.`,
    key,
  );
}

function requireValueCheck(check: unknown, key: Key): Fn | Schema {
  // A schema may be a function too, as those of ArkType are.
  const isSchema = isObject(check) && '~standard' in check;
  if (!isSchema && isFunction(check)) return check;
  const schema = isSchema ? check['~standard'] : undefined;
  if (isObject(schema) && (schema as Bag).version === 1 && isFunction((schema as Bag).validate)) {
    return { validate: (value) => (schema as Schema).validate(value) };
  }
  refuseRule(
    `Cannot take ${mention(check)} ${key === 'acceptsRow' ? 'as' : 'under accepts for'} ${quote(key)}. ` +
      'Pass a Standard Schema of version 1, or (viewer, value) => boolean.',
    key,
  );
}

function requireRowType(given: unknown, key: Key): RowType {
  const type = rowTypeOf(given);
  if (type !== undefined) return type;
  refuseRule(`Cannot take ${mention(given)} as the relation ${quote(key)}. Pass a model or a class.`, key);
}

/** Refuses a mask for a key that no `visible` permission covers, since nothing could ever hide that key. */
export function assertMaskable({ masks }: CheckedRule, isCovered: (key: Key) => boolean): void {
  const key = [...masks.keys()].find((masked) => !isCovered(masked));
  if (key === undefined) return;
  refuseRule(
    `The mask for ${quote(key)} could never be shown: visible does not cover that key. List it there too.`,
    key,
  );
}

function record(value: unknown, name: string): Bag {
  // Permissions are read from own keys. An array, a Map or an instance would seem to hold none, and so allow all.
  if (typeof value === 'object' && value !== null && classNameOf(value) === 'Object') return value as Bag;
  refuseRule(`Cannot take ${mention(value)} as ${name}. Pass a plain object.`);
}
