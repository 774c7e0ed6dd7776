import { isAccessor } from '../../objects/descriptors.js';
import { findProperty, isPlainData, isRootPrototype } from '../../objects/prototypes.js';
import { realOwn } from '../../objects/real-properties.js';
import { type Key, isFunction, isObject } from '../../objects/values.js';
import { isInternalName, languageKindOf } from '../rules/kinds.js';
import { OTHERS } from '../rules/rule.js';
import type { OpenPath } from './place.js';
import type { OpenRules } from './rules.js';

// An object may keep the data of `salary` elsewhere too: in a backing field, `_salary`, or in a store, `_doc.salary`.
// An open policy would show those, so a rule for `salary` covers them as well.

/** Whether an object has a getter or setter for a key. */
function hasAccessor(object: object, key: Key): boolean {
  const property = findProperty(object, key);
  return property !== undefined && isAccessor(property.descriptor) && !isRootPrototype(property.holder);
}

/** Whether a rule names a key, or a path below it. */
export const mentions = (rules: OpenRules, key: Key): boolean => rules.named.has(key) || rules.branches.has(key);

/** The key whose data a backing field holds: `salary` for `_salary`, `__salary__`, `salary_` and `Symbol(salary)`. */
export function keyBehind(object: object, rules: OpenRules, field: Key): string | undefined {
  const name = typeof field === 'symbol' ? (field.description ?? '') : field;
  if ((!isInternalName(field) && !name.endsWith('_')) || mentions(rules, field)) return undefined;
  const key = /^[_$]*(.*?)_*$/s.exec(name)?.[1] ?? '';
  return key !== OTHERS && (mentions(rules, key) || hasAccessor(object, key)) ? key : undefined;
}

/** Whether a key of a store stands for the same key of its owner. */
export function isOwnersKey({ object: owner, rules, to }: OpenPath, key: Key): boolean {
  if (hasAccessor(owner, key)) return mentions(rules, key) || (to === 'store' && !isInternalName(key));
  // An instance may give its data by a method such as `get(key)` alone.
  return mentions(rules, key) && !isPlainData(owner) && findProperty(owner, key) === undefined;
}

/** The path into a value of an object with rules, if that value may be one of its stores or hold some. */
export function pathToStore(owner: object, rules: OpenRules, key: Key, value: object): OpenPath | undefined {
  const isOwnData =
    realOwn(owner, key)?.value === value && !mentions(rules, key) && keyBehind(owner, rules, key) === undefined;
  if (!isOwnData || isFunction(value) || languageKindOf(value) !== undefined) return undefined;
  if (isPlainData(value)) return { object: owner, rules, prefix: '', to: 'store' };
  return isInternalName(key) ? { object: owner, rules, prefix: '', to: 'helper' } : undefined;
}

/** Whether a value is a plain object with the data of some of an object's accessors. */
export function holdsAccessorData(owner: object, value: unknown): boolean {
  return isObject(value) && isPlainData(value) && Object.keys(value).some((key) => hasAccessor(owner, key));
}
