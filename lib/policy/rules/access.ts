import { findProperty, isRootPrototype } from '../../objects/prototypes.js';
import { type Key, isFunction } from '../../objects/values.js';
import type { PermissionChecker } from './checker.js';
import { isInternalName } from './kinds.js';
import type { Place, Subject } from './place.js';
import { type CheckedPermission, OTHERS } from './rule.js';
import type { Rules } from './rulebook.js';

/** How a key reads to a viewer. */
export type Reading = 'shown' | 'masked' | 'absent';

/** Whether the rules allow something. Undefined if no rule mentions it. */
export type Verdict = boolean | undefined;

/** Combines two verdicts: every rule that has one must allow. */
export const both = (a: Verdict, b: Verdict): Verdict => (a === false ? a : (b ?? a));

/** What one viewer may do with one object. Each use makes a new one, so that every permission is asked again. */
export abstract class Access<R extends Rules = Rules, P extends Place = Place> implements Subject<R> {
  declare readonly checker: PermissionChecker<R>;
  declare readonly object: object;
  declare readonly rules: R;
  declare readonly place: P;

  constructor(checker: PermissionChecker<R>, object: object, rules: R, place: P) {
    this.checker = checker;
    this.object = object;
    this.rules = rules;
    this.place = place;
  }

  abstract reading(key: Key): Reading;
  abstract mayWrite(key: Key): boolean;

  /** Whether the object has a rule of its own. */
  get isRuled(): boolean {
    return !this.rules.isEmpty;
  }

  /** Whether a method may be called. Undefined if no rule lists it. */
  mayCall(key: Key): Verdict {
    const permissions = this.#callPermissions(key);
    if (permissions.length === 0) return undefined;
    return permissions.every((permission) => this.checker.allows(permission, this, key));
  }

  /** Whether a rule has a permission to call a key, whatever it would answer. */
  listsCall(key: Key): boolean {
    return this.#callPermissions(key).length > 0;
  }

  #callPermissions(key: Key): CheckedPermission[] {
    const permissions: CheckedPermission[] = [];
    for (const { callable } of this.rules.all) {
      const others = callable.has(OTHERS) && isPublicMethod(this.object, key) ? callable.get(OTHERS) : undefined;
      const permission = (key === OTHERS ? undefined : callable.get(key)) ?? others;
      if (permission !== undefined) permissions.push(permission);
    }
    return permissions;
  }
}

function isPublicMethod(object: object, key: Key): boolean {
  const property = findProperty(object, key);
  if (property === undefined || isRootPrototype(property.holder) || isInternalName(key)) return false;
  return isFunction(property.descriptor.value) && key !== 'constructor' && key !== 'toJSON';
}
