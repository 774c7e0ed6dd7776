import { realProperty } from '../../lending/cover.js';
import { outsideLoan } from '../../lending/scope.js';
import { isPlainData, isRootPrototype } from '../../objects/prototypes.js';
import { type Fn, type Key, isFunction, isObject } from '../../objects/values.js';
import { type Judge, type Path, type Place, WRITABLE, placeOfData } from './judge.js';
import { hasToJSON, isInner, kindOf } from './kinds.js';
import { type Allowance, type CheckedRule, OTHERS, type Right, keysCovering } from './rule.js';
import { NO_RULES, type Rules } from './rulebook.js';
import { isOwnersKey, keyBehind, pathToStore } from './stores.js';

/** How a key reads to a viewer. */
export type Reading = 'shown' | 'masked' | 'absent';

/** True or false where some rule has a say, else undefined. */
type Verdict = boolean | undefined;

const both = (a: Verdict, b: Verdict): Verdict => (a === false ? a : (b ?? a));

/** Which keys `'*'` passes by in an open policy, beyond what the object itself tells. */
export type Exemption = (right: Right, key: Key) => boolean | undefined;

/**
 * What one viewer may do with one object. This is the only place that decides it, for views and snapshots alike.
 * It is made anew for each access, so that every permission is asked again.
 */
export class Access {
  readonly object: object;
  readonly rules: Rules;
  readonly place: Place;
  readonly #judge: Judge;
  readonly #strict: boolean;
  readonly #exempts: Exemption | undefined;
  #dataKeys: Set<Key> | undefined;

  constructor(judge: Judge, object: object, rules: Rules, place: Place, exempts?: Exemption) {
    this.#judge = judge;
    this.#strict = judge.rulebook.strict;
    this.object = object;
    this.rules = rules;
    this.place = place;
    this.#exempts = exempts;
  }

  /** Whether the object has a rule of its own. */
  get isRuled(): boolean {
    return this.rules !== NO_RULES;
  }

  /** The keys that a strict policy might show. */
  candidates(): readonly Key[] {
    const { listed, showsOthers } = this.rules;
    if (this.isRuled) return showsOthers ? [...new Set([...this.#data(), ...listed])] : listed;
    if (isPlainData(this.object)) return Object.keys(this.object);
    // An instance without a rule is covered only as far as dotted keys name its parts.
    const parts = this.place.paths.flatMap(({ rules, prefix }) =>
      keysBelow([...rules.named, ...rules.branches], prefix),
    );
    return [...new Set([...this.#data(), ...parts])];
  }

  reading(key: Key): Reading {
    if (this.place.paths.length === 0 && this.rules.alwaysVisible.has(key)) return 'shown';
    if (this.#verdict('visible', key) ?? this.#showsUnlisted(key)) return 'shown';
    return this.#maskOf(key) === undefined ? 'absent' : 'masked';
  }

  /** What is shown for a key that reads as masked. */
  mask(key: Key): unknown {
    return this.#maskOf(key)?.();
  }

  mayWrite(key: Key): boolean {
    // A strict policy's key may be write-only. In an open one the object's own code would write back what it
    // cannot see.
    if (!this.#strict && this.reading(key) !== 'shown') return false;
    const verdict = this.#verdict('writable', key);
    if (this.isRuled) return verdict ?? !this.#strict;
    if (this.#strict && key === '__proto__') return false;
    return verdict ?? !this.place.isReadOnly();
  }

  /** Whether a method may be called, or undefined where no rule lists it. */
  mayCall(key: Key): Verdict {
    return this.#verdictOf('callable', this.object, this.rules, key);
  }

  /** Whether a rule has a permission to call a key, whatever it would answer. */
  listsCall(key: Key): boolean {
    const lists = ({ callable }: CheckedRule): boolean =>
      callable.has(key) || (callable.has(OTHERS) && isPublicMethod(this.object, key));
    return this.rules.all.some(lists);
  }

  /** Whether a key is a store's copy of a key that is under a rule. */
  isStored(key: Key): boolean {
    if (this.#strict) return false;
    const isInStore = this.place.paths.some((path) => path.prefix === '' && this.#keyAlong(path, key) !== undefined);
    return isInStore || this.#keyBehind(key) !== undefined;
  }

  /** The place of the value of a key. */
  placeOf(key: Key, value: object): Place {
    const isReadOnly = (): boolean => !this.mayWrite(key);
    const isSimple = this.rules.branches.size === 0 && this.place.paths.length === 0 && (this.#strict || !this.isRuled);
    const origin = this.isRuled ? { object: this.object, key } : this.place.origin;
    return placeOfData(isReadOnly, isSimple ? undefined : this.#pathsTo(key, value), origin);
  }

  #pathsTo(key: Key, value: object): Path[] {
    const { object, rules } = this;
    const below = (owner: object, rules: Rules, name: Key | undefined): Path[] =>
      typeof name === 'string' && rules.branches.has(name) ? [{ owner, rules, prefix: `${name}.`, to: 'data' }] : [];
    const inherited = this.place.paths.flatMap((path) => {
      if (path.to !== 'helper') return below(path.owner, path.rules, this.#keyAlong(path, key));
      return isPlainData(value) ? [{ ...path, to: 'cache' as const }] : [];
    });
    const mayBeStore = !this.#strict && this.isRuled && this.#judge.rulesOf(value, WRITABLE) === NO_RULES;
    const store = mayBeStore ? pathToStore(object, rules, key, value) : undefined;
    return [
      ...below(object, rules, this.#keyBehind(key) ?? key),
      ...inherited,
      ...(store === undefined ? [] : [store]),
    ];
  }

  #showsUnlisted(key: Key): boolean {
    if (!this.#strict) return true;
    return !this.isRuled && this.place.paths.length === 0 && typeof key === 'string';
  }

  /** Every rule that has a say on a key must allow it: the object's own, and those that reach down to it. */
  #verdict(right: Right, key: Key): Verdict {
    const { object, rules } = this;
    let verdict = this.#verdictOf(right, object, rules, key);
    // A strict policy takes nothing from above for an object that has rules of its own.
    if (this.#strict && this.isRuled && verdict === undefined) return undefined;
    const backed = this.#keyBehind(key);
    if (backed !== undefined) verdict = both(verdict, this.#verdictOf(right, object, rules, backed));
    for (const path of this.place.paths) {
      if (path.to === 'cache' && right === 'writable') continue;
      const name = this.#keyAlong(path, key);
      if (name !== undefined && verdict !== false)
        verdict = both(verdict, this.#verdictOf(right, path.owner, path.rules, name));
    }
    return verdict;
  }

  #verdictOf(right: Right, owner: object, rules: Rules, key: Key): Verdict {
    let verdict: Verdict;
    for (const rule of rules.all) {
      verdict = both(verdict, this.#verdictOfRule(right, owner, rule[right], rules, key));
      if (verdict === false) break;
    }
    return verdict;
  }

  #verdictOfRule(right: Right, owner: object, permissions: CheckedRule[Right], rules: Rules, key: Key): Verdict {
    const listed = key === OTHERS ? undefined : permissions.get(key);
    if (listed !== undefined) return this.#judge.allows(listed, owner, key);
    if (!permissions.has(OTHERS) && (permissions.size === 0 || rules.branches.size === 0)) return undefined;
    const covering = keysCovering(key);
    const nearest = covering
      .slice(1)
      .map((name) => permissions.get(name))
      .find((permission) => permission !== undefined);
    const others =
      permissions.has(OTHERS) && this.#isAmongOthers(right, owner, covering.at(-1) as Key)
        ? permissions.get(OTHERS)
        : undefined;
    const permission = nearest ?? others;
    const verdict = permission === undefined ? undefined : this.#judge.allows(permission, owner, key);
    if (verdict === true || right !== 'visible' || !rules.branches.has(key)) return verdict;
    // The way to a dotted key that is visible must be open.
    const leadsOn = ([name, below]: [Key, Allowance]): boolean =>
      String(name).startsWith(`${String(key)}.`) && this.#judge.allows(below, owner, name);
    return this.#holdsObject(owner, key) && [...permissions].some(leadsOn) ? true : verdict;
  }

  /** A primitive has no parts, so it would be shown whole. */
  #holdsObject(owner: object, path: Key): boolean {
    const last = owner === this.object ? path : (String(path).split('.').at(-1) as string);
    const value: unknown = outsideLoan(this.object, (): unknown => Reflect.get(this.object, last));
    return value === null || (typeof value === 'object' && !['date', 'bytes', 'value'].includes(kindOf(value)));
  }

  #isAmongOthers(right: Right, owner: object, key: Key): boolean {
    if (right === 'callable') return isPublicMethod(owner, key);
    if (this.#strict) return (owner === this.object ? this.#data() : dataKeysOf(owner)).has(key);
    const exempt = owner === this.object ? this.#exempts?.(right, key) : undefined;
    return !(exempt ?? (right === 'visible' && isFunction(realProperty(owner, key)?.descriptor.value)));
  }

  #data(): Set<Key> {
    return (this.#dataKeys ??= dataKeysOf(this.object));
  }

  #keyBehind(key: Key): string | undefined {
    return this.#strict || !this.isRuled ? undefined : keyBehind(this.object, this.rules, key);
  }

  /** The key by which the rules at the start of a path know a key of this object, if they do. */
  #keyAlong(path: Path, key: Key): Key | undefined {
    if (path.to === 'helper') return undefined;
    if (path.prefix === '') return isOwnersKey(path, key) ? key : undefined;
    return typeof key === 'string' && this.#isPart(path, key) ? path.prefix + key : undefined;
  }

  /** Whether a key is part of the data at a path. An instance's inner keys are not, unless a strict rule names them. */
  #isPart({ rules, prefix }: Path, key: string): boolean {
    if (isPlainData(this.object)) return !isFunction(realProperty(this.object, key)?.descriptor.value);
    return !this.#strict || !isInner(key) || rules.named.has(prefix + key);
  }

  #maskOf(key: Key): (() => unknown) | undefined {
    const { object, rules } = this;
    const own = this.#maskIn(object, rules, this.#keyBehind(key) ?? key);
    if (own !== undefined || this.place.paths.length === 0) return own;
    return this.place.paths
      .map((path) => this.#maskIn(path.owner, path.rules, this.#keyAlong(path, key)))
      .find(isFunction);
  }

  /** The rule that was added last has the say on a mask. */
  #maskIn(owner: object, rules: Rules, key: Key | undefined): (() => unknown) | undefined {
    let mask: Fn | undefined;
    if (key !== undefined) for (const { masks } of rules.all) mask = masks.get(key) ?? mask;
    return mask && (() => this.#judge.answer(mask, owner, key));
  }
}

/**
 * What `'*'` ranges over in a strict policy: the keys of `toJSON()`, or else the own enumerable ones, less
 * inner ones.
 */
function dataKeysOf(object: object): Set<Key> {
  const json = hasToJSON(object) ? outsideLoan(object, () => object.toJSON()) : undefined;
  return new Set(Object.keys(isObject(json) ? json : object).filter((key) => !isInner(key)));
}

function isPublicMethod(object: object, key: Key): boolean {
  const property = realProperty(object, key);
  if (property === undefined || isRootPrototype(property.holder) || isInner(key)) return false;
  return isFunction(property.descriptor.value) && key !== 'constructor' && key !== 'toJSON';
}

function keysBelow(keys: Key[], prefix: string): string[] {
  const below = keys.flatMap((key) =>
    typeof key === 'string' && key.startsWith(prefix) ? [key.slice(prefix.length)] : [],
  );
  return below.filter((key) => key !== OTHERS && !key.includes('.'));
}
