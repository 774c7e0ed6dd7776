import { realOwn, realProperty } from '../../lending/cover.js';
import { isAccessor } from '../../objects/descriptors.js';
import { isPlainData, isRootPrototype } from '../../objects/prototypes.js';
import { type Key, isFunction, isObject } from '../../objects/values.js';
import type { Path } from './judge.js';
import { isInner, languageKindOf } from './kinds.js';
import { OTHERS } from './rule.js';
import type { Rules } from './rulebook.js';

// An object may keep the data of a key under another: in a backing field, or in a plain object behind its accessors.

/** Whether an object has a getter or setter for a key. */
function hasAccessor(object: object, key: Key): boolean {
  const property = realProperty(object, key);
  return property !== undefined && isAccessor(property.descriptor) && !isRootPrototype(property.holder);
}

/** Whether a rule names a key, or a path below it. */
export const mentions = (rules: Rules, key: Key): boolean => rules.named.has(key) || rules.branches.has(key);

/** The key whose data a backing field holds: `salary` for `_salary`, `__salary__`, `salary_` and `Symbol(salary)`. */
export function keyBehind(object: object, rules: Rules, field: Key): string | undefined {
  const name = typeof field === 'symbol' ? (field.description ?? '') : field;
  if ((!isInner(field) && !name.endsWith('_')) || mentions(rules, field)) return undefined;
  const key = /^[_$]*(.*?)_*$/s.exec(name)?.[1] ?? '';
  return key !== OTHERS && (mentions(rules, key) || hasAccessor(object, key)) ? key : undefined;
}

/** Whether a key of a store stands for the same key of its owner. */
export function isOwnersKey({ owner, rules, to }: Path, key: Key): boolean {
  if (hasAccessor(owner, key)) return mentions(rules, key) || (to === 'store' && !isInner(key));
  // An instance may give its data by a method such as `get(key)` alone.
  return mentions(rules, key) && !isPlainData(owner) && realProperty(owner, key) === undefined;
}

/** The path into a value of an object with rules, if that value may be one of its stores or hold some. */
export function pathToStore(owner: object, rules: Rules, key: Key, value: object): Path | undefined {
  const isOwnData =
    realOwn(owner, key)?.value === value && !mentions(rules, key) && keyBehind(owner, rules, key) === undefined;
  if (!isOwnData || isFunction(value) || languageKindOf(value) !== undefined) return undefined;
  if (isPlainData(value)) return { owner, rules, prefix: '', to: 'store' };
  return isInner(key) ? { owner, rules, prefix: '', to: 'helper' } : undefined;
}

/** Whether a value is a plain object with the data of some of an object's accessors. */
export function holdsAccessorData(owner: object, value: unknown): boolean {
  return isObject(value) && isPlainData(value) && Object.keys(value).some((key) => hasAccessor(owner, key));
}
