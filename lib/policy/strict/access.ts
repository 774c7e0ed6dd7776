import { outsideLoan } from '../../lending/scopes/scope.js';
import { findProperty, isPlainData } from '../../objects/prototypes.js';
import { type Bag, type Fn, type Key, isFunction } from '../../objects/values.js';
import { Access, type Reading, type Verdict, both } from '../rules/access.js';
import type { PermissionChecker } from '../rules/checker.js';
import { isInternalName, isLeaf } from '../rules/kinds.js';
import { type Subject, originBelow } from '../rules/place.js';
import { type CheckedPermission, OTHERS } from '../rules/rule.js';
import { DataKeys } from './data-keys.js';
import { type RuleEntry, startsWithStar } from './paths.js';
import {
  type KeyHolder,
  NO_PATHS,
  type StrictPath,
  type StrictPlace,
  type WritePermission,
  isShape,
  isWritable,
} from './place.js';
import type { StrictRules } from './rules.js';

/** In place of a value: the viewer does not have this key. */
export const ABSENT = Symbol('absent');

/** In place of a value: the viewer gets a mask. */
export class Masked {
  constructor(readonly value: unknown) {}
}

/** An object that the viewer has reached, with its rules. */
export interface Reached extends Subject<StrictRules> {
  /** The object to read from and write to: the original, or a view of it with overrides. */
  readonly source: object;
  readonly place: StrictPlace;
}

/**
 * What one viewer may do with one object under a strict policy: only what a rule lists. Views, snapshots and patches
 * all ask this class.
 */
export class StrictAccess extends Access<StrictRules, StrictPlace> implements KeyHolder {
  declare readonly source: object;
  #dataKeys: DataKeys | undefined;

  constructor(checker: PermissionChecker<StrictRules>, { source, object, rules, place }: Reached, dataKeys?: DataKeys) {
    super(checker, object, rules, place);
    this.source = source;
    this.#dataKeys = dataKeys;
  }

  get #data(): DataKeys {
    return (this.#dataKeys ??= new DataKeys(this.object, true));
  }

  /** The keys that the viewer might see. */
  candidates(): readonly Key[] {
    const { listed, showsOthers } = this.rules;
    if (this.isRuled) return showsOthers ? [...new Set([...this.#data.all(), ...listed])] : listed;
    if (isPlainData(this.object)) return Object.keys(this.object);
    return [...new Set([...this.#data.all(), ...this.place.paths.flatMap(({ node }) => [...node.namedKeys])])];
  }

  /** What the viewer has under a key: its raw value, a `Masked`, or `ABSENT`. */
  read(key: Key): unknown {
    // A permission for a column that was not selected is not even asked.
    if (this.rules.isModel && !this.has(key)) return ABSENT;
    const reading = this.reading(key);
    if (reading === 'absent') return ABSENT;
    if (reading === 'masked') return this.has(key) ? new Masked(this.mask(key)) : ABSENT;
    return this.isRuled || this.has(key) ? this.readShown(key) : ABSENT;
  }

  /** `read`, for a key that is known to be shown. */
  readShown(key: Key): unknown {
    const value = this.checker.read(this.source, key);
    const mayBeInherited = value === undefined || key === '__proto__';
    return typeof value === 'function' || (mayBeInherited && !this.has(key)) ? ABSENT : value;
  }

  /** Whether the object has a key as data, and not merely as every object has `toString`. */
  has(key: Key): boolean {
    const { source } = this;
    if (!this.isRuled && isPlainData(this.object)) return Object.prototype.propertyIsEnumerable.call(source, key);
    if (Object.hasOwn(source, key)) return true;
    // A Proxy may have keys that only a read reveals.
    return !(key in Object.prototype) && (key in source || (source as Bag)[key] !== undefined);
  }

  reading(key: Key): Reading {
    const { place, isRuled } = this;
    if (place.paths.length === 0) {
      if (!isRuled) return typeof key === 'string' ? 'shown' : 'absent';
      const { isAlwaysVisible, plainPermissions, mask } = this.rules.root.next(key);
      if (isAlwaysVisible || (plainPermissions && this.#allowAll(plainPermissions, key))) return 'shown';
      if (plainPermissions !== undefined) return mask === undefined ? 'absent' : 'masked';
    }
    const paths = this.#pathsTo(key);
    if (this.#verdict(paths, (path) => this.#visibility(path, key))) return 'shown';
    return paths.some(({ node }) => node.mask !== undefined) ? 'masked' : 'absent';
  }

  #allowAll(permissions: readonly CheckedPermission[], key: Key): boolean {
    for (const permission of permissions) if (!this.checker.allows(permission, this, key)) return false;
    return true;
  }

  /** Whether a rule says no to a key. The rows of a list with a rule are shown unless one does. */
  hides(key: Key): boolean {
    return this.#verdict(this.#pathsTo(key), (path) => this.#visibility(path, key)) === false;
  }

  /** What the mask of a key gives, if the key has one. */
  mask(key: Key): unknown {
    const path = this.#pathsTo(key).find(({ node }) => node.mask !== undefined);
    return path && this.checker.answer(path.node.mask as Fn, path, path.name);
  }

  hasMask(key: Key): boolean {
    return this.#pathsTo(key).some(({ node }) => node.mask !== undefined);
  }

  mayWrite(key: Key): boolean {
    if (key === '__proto__' && !this.isRuled) return false;
    const verdict = this.#verdict(this.#pathsTo(key), (path) => this.#writability(path));
    return verdict ?? (!this.isRuled && isWritable(this.place));
  }

  /** `mayWrite`, for a part that was read earlier. The object may have become hidden since. */
  mayWriteNow(key: Key): boolean {
    return this.checker.passesVisibleIf(this) && this.mayWrite(key);
  }

  /** Whether every function under `accepts` takes a new value for a key. `where` tells the items of a list apart. */
  accepts(key: Key, value: unknown, where = ''): boolean {
    return this.#pathsTo(key).every((path) =>
      path.node.accepts.every((check) => this.checker.accepts(check, path, path.name, value, where)),
    );
  }

  /** The place of the value of a key. No permission is asked to find it. */
  placeOf(key: Key): StrictPlace {
    const { place, isRuled } = this;
    const paths = this.#pathsTo(key);
    const fromShape = place.shape?.get(key);
    const relation = paths.find(({ node }) => node.relation !== undefined)?.node.relation;
    const as = relation ?? (isShape(fromShape) ? undefined : fromShape);
    const needsRule = this.rules.isModel ? !paths.some(opensData) : !isRuled && !place.takesData;
    return {
      as,
      origin: originBelow(this, place, key),
      takesData: as === undefined && !needsRule,
      paths: paths.some(goesDeeper) ? paths.filter(goesDeeper) : NO_PATHS,
      shape: isShape(fromShape) ? fromShape : undefined,
      write: this.#writePermission(key, paths),
      isReplacedWhole: (!isRuled && place.isReplacedWhole) || paths.some(({ node }) => node.accepts.length > 0),
    };
  }

  #writePermission(key: Key, paths: readonly StrictPath[]): WritePermission {
    const entries = paths.flatMap(({ node }) => node.writable.flat());
    if (entries.length === 0) return !this.isRuled && key !== '__proto__' && this.place.write;
    const isConstant = entries.every(({ value }) => typeof value === 'boolean') && this.rules.visibleIf.length === 0;
    return isConstant && (this.isRuled || !entries.some(startsWithStar)) ? this.mayWrite(key) : { holder: this, key };
  }

  /** The paths that end at a key: that of the object's own rules first, then those from above. */
  #pathsTo(key: Key): StrictPath[] {
    const { object, rules } = this;
    const paths = rules.isEmpty ? [] : [{ object, rules, name: key, node: rules.root.next(key), dataKeys: this.#data }];
    if (typeof key === 'symbol') return paths;
    for (const path of this.place.paths) {
      if (!this.#isPart(path, key)) continue;
      paths.push({ ...path, name: `${String(path.name)}.${key}`, node: path.node.next(key) });
    }
    return paths;
  }

  /** A dotted key reaches no method, and an instance's internal keys only by name. */
  #isPart({ node }: StrictPath, key: string): boolean {
    if (isPlainData(this.object)) return !isFunction(findProperty(this.object, key)?.descriptor.value);
    return !isInternalName(key) || node.namedKeys.has(key);
  }

  /** Every rule that mentions a key must allow it. A rule from above cannot open a key that the own rule leaves out. */
  #verdict(paths: readonly StrictPath[], verdictOf: (path: StrictPath) => Verdict): Verdict {
    let verdict: Verdict;
    for (const path of paths) {
      verdict = both(verdict, verdictOf(path));
      if (verdict === false || (verdict === undefined && this.isRuled)) break;
    }
    return verdict;
  }

  #writability(path: StrictPath): Verdict {
    let verdict: Verdict;
    for (const entries of path.node.writable) if (verdict !== false) verdict = both(verdict, this.#ask(entries, path));
    return verdict;
  }

  #visibility(path: StrictPath, key: Key): Verdict {
    const { visible, deeper } = path.node;
    let verdict: Verdict;
    for (let at = 0; at < visible.length && verdict !== false; at++) {
      const own = this.#ask(visible[at] as RuleEntry[], path);
      verdict = both(verdict, own !== true && deeper.length > 0 && this.#showsPart(path, at, key) ? true : own);
    }
    return verdict;
  }

  /** Asks the entries of one rule. */
  #ask(entries: readonly RuleEntry[], path: StrictPath): Verdict {
    if (entries.length === 0 || (entries[0]?.key === OTHERS && !startsAtData(path))) return undefined;
    for (const { value } of entries)
      if (!this.checker.allows(value as CheckedPermission, path, path.name)) return false;
    return true;
  }

  /** Listing `'address.city'` also shows `address`, with only `city` in it. */
  #showsPart(path: StrictPath, ruleAt: number, key: Key): boolean {
    const rule = path.rules.all[ruleAt];
    const isOfRule = (entry: RuleEntry): boolean => entry.rule === rule && entry.part === 'visible';
    const entries = path.node.deeper.filter(
      (entry) => isOfRule(entry) && (!startsWithStar(entry) || startsAtData(path)),
    );
    if (entries.length === 0 || !hasParts(outsideLoan(this.object, () => this.checker.read(this.object, key))))
      return false;
    return entries.some(({ value, key: name }) => this.checker.allows(value as CheckedPermission, path, name));
  }
}

const goesDeeper = ({ node }: StrictPath): boolean => node.deeper.length > 0;

/** Whether the first key of a path is one that `'*'` covers. */
function startsAtData({ name, dataKeys }: StrictPath): boolean {
  return typeof name === 'string' && dataKeys.has(name.split('.', 1)[0] as string);
}

/** Whether a dotted key under `visible` says that a model's column holds JSON. `'*.token': false` does not. */
function opensData({ node }: StrictPath): boolean {
  return node.deeper.some((entry) => entry.part === 'visible' && (!startsWithStar(entry) || entry.value !== false));
}

/** A primitive has no parts, so a dotted key would show all of it. */
function hasParts(value: unknown): boolean {
  if (Array.isArray(value))
    return value.every((item) => item === null || (typeof item === 'object' && !isLeaf(item as object)));
  return value === null || (typeof value === 'object' && !isLeaf(value));
}
