import { outsideLoan } from '../../lending/scopes/scope.js';
import { findProperty, isPlainData } from '../../objects/prototypes.js';
import { type Fn, type Key, isFunction } from '../../objects/values.js';
import { Access, type Reading, type Verdict, both } from '../rules/access.js';
import type { PermissionChecker } from '../rules/checker.js';
import { isLeaf } from '../rules/kinds.js';
import { type Subject, originBelow } from '../rules/place.js';
import { type CheckedPermission, type CheckedRule, OTHERS, type PermissionSection } from '../rules/rule.js';
import { type OpenPath, type OpenPlace, WRITABLE, placeOfData } from './place.js';
import { type OpenRules, keysCovering } from './rules.js';
import { isOwnersKey, keyBehind, pathToStore } from './stores.js';

/** Says whether `'*'` skips a key. Undefined leaves that to the usual test: `'*'` in `visible` skips methods. */
export type Exemption = (section: PermissionSection, key: Key) => boolean | undefined;

type DataSection = 'visible' | 'writable';

/** What one viewer may do with one object under an open policy: all that no rule forbids. */
export class OpenAccess extends Access<OpenRules, OpenPlace> {
  readonly #exempts: Exemption | undefined;

  constructor(
    checker: PermissionChecker<OpenRules>,
    object: object,
    rules: OpenRules,
    place: OpenPlace,
    exempts?: Exemption,
  ) {
    super(checker, object, rules, place);
    this.#exempts = exempts;
  }

  reading(key: Key): Reading {
    if (this.place.paths.length === 0 && this.rules.alwaysVisible.has(key)) return 'shown';
    if (this.#verdict('visible', key) ?? true) return 'shown';
    return this.#maskOf(key) === undefined ? 'absent' : 'masked';
  }

  /** What is shown for a key that reads as masked. */
  mask(key: Key): unknown {
    return this.#maskOf(key)?.();
  }

  mayWrite(key: Key): boolean {
    // The object's own code runs on the view, and would write `undefined` back over a value that it cannot see.
    if (this.reading(key) !== 'shown') return false;
    return this.#verdict('writable', key) ?? (this.isRuled || !this.place.isReadOnly());
  }

  /** Whether a key is a store's copy of a key that is under a rule. */
  isStored(key: Key): boolean {
    const isInStore = this.place.paths.some((path) => path.prefix === '' && this.#keyAlong(path, key) !== undefined);
    return isInStore || this.#keyBehind(key) !== undefined;
  }

  /** The place of the value of a key. */
  placeOf(key: Key, value: object): OpenPlace {
    const hasNoPaths = !this.isRuled && this.place.paths.length === 0;
    const paths = hasNoPaths ? undefined : this.#pathsTo(key, value);
    return placeOfData(() => !this.mayWrite(key), paths, originBelow(this, this.place, key));
  }

  #pathsTo(key: Key, value: object): OpenPath[] {
    const below = ({ object, rules }: Subject<OpenRules>, name: Key | undefined): OpenPath[] =>
      typeof name === 'string' && rules.branches.has(name) ? [{ object, rules, prefix: `${name}.`, to: 'data' }] : [];
    const inherited = this.place.paths.flatMap((path) => {
      if (path.to !== 'helper') return below(path, this.#keyAlong(path, key));
      return isPlainData(value) ? [{ ...path, to: 'cache' as const }] : [];
    });
    const mayBeStore = this.isRuled && this.checker.rulesOf(value, WRITABLE).isEmpty;
    const store = mayBeStore ? pathToStore(this.object, this.rules, key, value) : undefined;
    return [...below(this, this.#keyBehind(key) ?? key), ...inherited, ...(store === undefined ? [] : [store])];
  }

  /** Every rule that mentions a key must allow it: the object's own, and those that reach down to it. */
  #verdict(section: DataSection, key: Key): Verdict {
    let verdict = this.#verdictOf(section, this, key);
    const backed = this.#keyBehind(key);
    if (backed !== undefined) verdict = both(verdict, this.#verdictOf(section, this, backed));
    for (const path of this.place.paths) {
      if (path.to === 'cache' && section === 'writable') continue;
      const name = this.#keyAlong(path, key);
      if (name !== undefined && verdict !== false) verdict = both(verdict, this.#verdictOf(section, path, name));
    }
    return verdict;
  }

  #verdictOf(section: DataSection, owner: Subject<OpenRules>, key: Key): Verdict {
    let verdict: Verdict;
    for (const rule of owner.rules.all) {
      verdict = both(verdict, this.#verdictOfRule(section, owner, rule[section], key));
      if (verdict === false) break;
    }
    return verdict;
  }

  #verdictOfRule(
    section: DataSection,
    owner: Subject<OpenRules>,
    permissions: CheckedRule[DataSection],
    key: Key,
  ): Verdict {
    const { branches } = owner.rules;
    const listed = key === OTHERS ? undefined : permissions.get(key);
    if (listed !== undefined) return this.checker.allows(listed, owner, key);
    if (!permissions.has(OTHERS) && (permissions.size === 0 || branches.size === 0)) return undefined;
    const permission = this.#coveringPermission(section, owner.object, permissions, key);
    const verdict = permission === undefined ? undefined : this.checker.allows(permission, owner, key);
    if (verdict === true || section !== 'visible' || !branches.has(key)) return verdict;
    // Listing 'address.city' also shows `address`.
    const showsKeyBelow = ([name, below]: [Key, CheckedPermission]): boolean =>
      String(name).startsWith(`${String(key)}.`) && this.checker.allows(below, owner, name);
    return this.#hasKeys(owner.object, key) && [...permissions].some(showsKeyBelow) ? true : verdict;
  }

  #coveringPermission(
    section: DataSection,
    owner: object,
    permissions: CheckedRule[DataSection],
    key: Key,
  ): CheckedPermission | undefined {
    const covering = keysCovering(key);
    const nearest = covering.slice(1).find((name) => permissions.has(name));
    if (nearest !== undefined) return permissions.get(nearest);
    const isAmongOthers = permissions.has(OTHERS) && !this.#isExempt(section, owner, covering.at(-1) as Key);
    return isAmongOthers ? permissions.get(OTHERS) : undefined;
  }

  /** A primitive has no keys, so a dotted key would show all of it. */
  #hasKeys(owner: object, path: Key): boolean {
    const last = owner === this.object ? path : (String(path).split('.').at(-1) as string);
    const value: unknown = outsideLoan(this.object, (): unknown => Reflect.get(this.object, last));
    return value === null || (typeof value === 'object' && !isLeaf(value));
  }

  #isExempt(section: DataSection, owner: object, key: Key): boolean {
    const exempt = owner === this.object ? this.#exempts?.(section, key) : undefined;
    return exempt ?? (section === 'visible' && isFunction(findProperty(owner, key)?.descriptor.value));
  }

  #keyBehind(key: Key): string | undefined {
    return this.isRuled ? keyBehind(this.object, this.rules, key) : undefined;
  }

  /** The name that the rules at the start of a path have for a key of this object, if they have one. */
  #keyAlong(path: OpenPath, key: Key): Key | undefined {
    if (path.to === 'helper') return undefined;
    if (path.prefix === '') return isOwnersKey(path, key) ? key : undefined;
    const isMethod = isPlainData(this.object) && isFunction(findProperty(this.object, key)?.descriptor.value);
    return typeof key === 'string' && !isMethod ? path.prefix + key : undefined;
  }

  #maskOf(key: Key): (() => unknown) | undefined {
    const own = this.#maskIn(this, this.#keyBehind(key) ?? key);
    if (own !== undefined || this.place.paths.length === 0) return own;
    return this.place.paths.map((path) => this.#maskIn(path, this.#keyAlong(path, key))).find(isFunction);
  }

  /** The mask of the rule that was added last. */
  #maskIn(owner: Subject<OpenRules>, key: Key | undefined): (() => unknown) | undefined {
    let mask: Fn | undefined;
    if (key !== undefined) for (const { masks } of owner.rules.all) mask = masks.get(key) ?? mask;
    return mask && (() => this.checker.answer(mask, owner, key));
  }
}
