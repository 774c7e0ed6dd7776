import { assertOverrides } from '../../api/build.js';
import { ViewError, mention, quote } from '../../errors.js';
import { isNativePromise } from '../../lending/promises.js';
import { outside } from '../../lending/scope.js';
import { type Bag, type Fn, type Key, classNameOf, isFunction, isObject } from '../../objects.js';

/** What a rule can be asked about a key. */
export type Right = 'visible' | 'writable';

/** A rule, checked and copied. */
export interface CheckedRule extends Record<Right, ReadonlyMap<Key, Fn>> {
  overrides?: unknown;
}

/** The key that stands for all that a rule does not list. */
export const OTHERS = '*';

const PARTS: Key[] = ['visible', 'writable', 'overrides'];

/** Checks a rule that a user passed. */
export function readRule(rule: unknown): CheckedRule {
  const given = record(rule, 'a rule');
  const unknown = Reflect.ownKeys(given).find((key) => !PARTS.includes(key));
  if (unknown !== undefined)
    throw new ViewError('INVALID_RULE', `A rule has no part ${quote(unknown)}. Use ${PARTS.join(', ')}.`, unknown);
  assertOverrides(given.overrides);
  return {
    visible: readPermissions(given, 'visible'),
    writable: readPermissions(given, 'writable'),
    overrides: given.overrides,
  };
}

function readPermissions(rule: Bag, right: Right): Map<Key, Fn> {
  const given = rule[right] === undefined ? {} : record(rule[right], right);
  return new Map(Reflect.ownKeys(given).map((key) => [key, requirePermission(given[key], key)]));
}

/** Checks one permission. */
export function requirePermission(permission: unknown, key?: Key): Fn {
  if (isFunction(permission)) return permission;
  throw new ViewError(
    'INVALID_RULE',
    `Cannot take ${mention(permission)} as ${key === undefined ? 'a permission' : `the permission for ${quote(key)}`}. ` +
      'Pass a function: (viewer, object) => boolean.',
    key,
  );
}

function record(value: unknown, name: string): Bag {
  // Permissions are read from own keys. An array, a Map or a class instance would seem to hold none, and so allow all.
  if (typeof value === 'object' && value !== null && classNameOf(value) === 'Object') return value as Bag;
  throw new ViewError('INVALID_RULE', `Cannot take ${mention(value)} as ${name}. Pass a plain object.`);
}

/** Asks a user's function about an object. It fails closed: a throw or a promise is an error, never a yes. */
export function ask(question: () => unknown, object: object, key?: Key): boolean {
  const subject = (): string => `The rule for ${key === undefined ? '' : `${quote(key)} of `}${classNameOf(object)}`;
  let answer: unknown;
  try {
    answer = outside(object, question);
  } catch (cause) {
    const reason = isObject(cause) && 'message' in cause ? String(cause.message) : mention(cause);
    throw new ViewError(
      'RULE_FAILED',
      `${subject()} threw, so access is refused: ${reason}. Make it return true or false.`,
      key,
      { cause },
    );
  }
  if (!isObject(answer) || !('then' in answer)) return Boolean(answer);
  // Its rejection would otherwise end the process, on top of this error.
  if (isNativePromise(answer)) answer.catch(() => {});
  throw new ViewError(
    'RULE_FAILED',
    `${subject()} returned a promise, so access is refused. Load what it needs into the viewer first.`,
    key,
  );
}
