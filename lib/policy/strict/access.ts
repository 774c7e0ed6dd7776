import { outsideLoan } from '../../lending/scopes/scope.js';
import { findProperty, isPlainData } from '../../objects/prototypes.js';
import { type Bag, type Fn, type Key, isFunction, isObject } from '../../objects/values.js';
import { Access, type Reading, type Verdict, both } from '../rules/access.js';
import type { PermissionChecker } from '../rules/checker.js';
import { isInternalName } from '../rules/kinds.js';
import { type Subject, isResultShape, originBelow } from '../rules/place.js';
import type { CheckedPermission, Schema } from '../rules/rule.js';
import { rulesOut } from '../rules/result-shapes.js';
import { hasColumn, withColumns } from './checked-row.js';
import { DataKeys } from './data-keys.js';
import { assertShownWhole, isOpaque, keysInJSON } from './opaque.js';
import { type RuleEntry, startsWithStar } from './paths.js';
import {
  type KeyHolder,
  NO_PATHS,
  type StrictPath,
  type StrictPlace,
  type WritePermission,
  isWritable,
} from './place.js';
import type { StrictRules } from './rules.js';
import { startsAtData, verdictOfRule, verdictOn } from './verdicts.js';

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
    if (this.rules.hasModel && !this.has(key)) return ABSENT;
    const reading = this.reading(key);
    if (reading === 'absent') return ABSENT;
    if (reading === 'masked') return this.isSelected(key) ? new Masked(this.mask(key)) : ABSENT;
    return this.isRuled || this.has(key) ? this.unlessAbsent(key, this.checker.read(this.source, key)) : ABSENT;
  }

  /** `read`, for a value that goes to the viewer. It refuses an opaque one that has hidden keys. */
  show(key: Key): unknown {
    const value = this.read(key);
    // An object is checked when it is viewed or copied.
    const mayBeRefused = value !== ABSENT && !isObject(value) && this.#mayBeDescribed(key);
    if (mayBeRefused) assertShownWhole(this.checker, value, this.placeOf(key));
    return value;
  }

  #mayBeDescribed(key: Key): boolean {
    return !this.hasOnlyOwnRules || !this.rules.root.next(key).isEnd;
  }

  /** Whether no result shape, no dotted key from above and no other model has a say. */
  get hasOnlyOwnRules(): boolean {
    const { paths, shape } = this.place;
    return paths.length === 0 && shape === undefined && this.rules.narrowing.length === 0;
  }

  /** The value of a key that is shown, or `ABSENT` for a method or a key that the object lacks. */
  unlessAbsent(key: Key, value: unknown): unknown {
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

  /** Whether the object has a value for a key, as a row has for a column that was selected. */
  isSelected(key: Key): boolean {
    return this.has(key) && (!(key in this.source) || hasColumn(this.source, key));
  }

  reading(key: Key): Reading {
    const { place, isRuled } = this;
    // A join's flat column, such as 'author.name', is data that only '*' covers.
    if (isRuled && !this.rules.showsOthers && typeof key === 'string' && key.includes('.')) return 'absent';
    if (place.paths.length === 0 && this.rules.narrowing.length === 0) {
      if (!isRuled) return typeof key === 'string' && !(place.shape && rulesOut(place.shape, key)) ? 'shown' : 'absent';
      const { isAlwaysVisible, plainPermissions, mask } = this.rules.root.next(key);
      if (isAlwaysVisible || (plainPermissions && this.#allowAll(plainPermissions, key))) return 'shown';
      if (plainPermissions !== undefined) return mask === undefined ? 'absent' : 'masked';
    }
    const paths = this.#pathsTo(key);
    if (paths.length > 0 && paths.every((path) => this.#visibility(path, key))) return 'shown';
    return paths.some(({ node }) => node.mask !== undefined) && paths.every(isListed) ? 'masked' : 'absent';
  }

  #allowAll(permissions: readonly CheckedPermission[], key: Key): boolean {
    for (const permission of permissions) if (!this.checker.allows(permission, this, key)) return false;
    return true;
  }

  /** Whether a rule says no to a key. The rows of a list with a rule are shown unless one does. */
  hides(key: Key): boolean {
    return this.#pathsTo(key).some((path) => this.#visibility(path, key) === false);
  }

  /** What the mask of a key gives, if the key has one. */
  mask(key: Key): unknown {
    const path = this.#pathsTo(key).find(({ node }) => node.mask !== undefined);
    return path && this.checker.answer(path.node.mask as Fn, path, path.name);
  }

  /** Whether a value is the mask that a key would have if it held that value, as '****1111' is. */
  isOwnMask(key: Key, sent: unknown): boolean {
    const path = this.#pathsTo(key).find(({ node }) => node.mask !== undefined);
    // An empty value clears the key.
    if (path === undefined || !sent || !['string', 'number'].includes(typeof sent)) return false;
    const [mask, { rules, name }] = [path.node.mask as Fn, path];
    const ask: Fn = (viewer) => {
      const steps = path.object === this.object ? [name as string] : String(name).split('.');
      return mask(viewer, rules.argumentFor(withValueAt(path.object, steps, sent) as object), name);
    };
    try {
      return this.checker.answerOnce(ask, path, name, [mask, String(name)], sent) === sent;
    } catch {
      // A mask need not work on a value that was never stored.
      return false;
    }
  }

  /** Whether the viewer gets a mask for a key. No permission is asked for a key that has none. */
  isMasked(key: Key): boolean {
    return this.#pathsTo(key).some(({ node }) => node.mask !== undefined) && this.reading(key) === 'masked';
  }

  override listsCall(key: Key): boolean {
    if (!super.listsCall(key)) return false;
    // `'author.name'` alone gives none of the author's methods.
    const isOpenFromAbove = this.#pathsFromAbove(key).every((path) => verdictOn(this.checker, path, 'visible'));
    return isOpenFromAbove && this.#narrowing().every((access) => access.listsCall(key));
  }

  override mayCall(key: Key): Verdict {
    return this.listsCall(key) && super.mayCall(key) && this.#narrowing().every((access) => access.mayCall(key));
  }

  #narrowing(): StrictAccess[] {
    const { source, object, place } = this;
    return this.rules.narrowing.map((rules) => new StrictAccess(this.checker, { source, object, rules, place }));
  }

  mayWrite(key: Key): boolean {
    if (key === '__proto__' && !this.isRuled) return false;
    const paths = this.#pathsTo(key);
    if (paths.length === 0) return isWritable(this.place);
    return paths.every((path) => verdictOn(this.checker, path, 'writable') ?? !mustAllowWrite(path));
  }

  /** `mayWrite`, for a value that was read earlier. The object may have become hidden since. */
  mayWriteNow(key: Key): boolean {
    return this.checker.passesVisibleIf(this) && this.mayWrite(key);
  }

  /** Whether every function under `accepts` takes a new value for a key. `where` tells the items of a list apart. */
  accepts(key: Key, value: unknown, where = ''): boolean {
    return this.#pathsTo(key).every((path) =>
      path.node.accepts.filter(isFunction).every((check) => this.checker.accepts(check, path, path.name, value, where)),
    );
  }

  /** The paths to a key that have a schema under `accepts`, each with that schema. */
  schemasOf(key: Key): [Schema, StrictPath][] {
    const isSchema = (check: Fn | Schema): check is Schema => !isFunction(check);
    return this.#pathsTo(key).flatMap((path) =>
      path.node.accepts.filter(isSchema).map((schema): [Schema, StrictPath] => [schema, path]),
    );
  }

  /** Whether the rules have a permission for a key, or for a key below it, whatever that would answer. */
  lists(key: Key, section: 'visible' | 'writable'): boolean {
    const paths = this.#pathsTo(key).filter((path) => section === 'visible' || mustAllowWrite(path));
    const isCovered = (path: StrictPath): boolean =>
      [...path.node[section].flat(), ...entriesUnder(path, section)].some((entry) => appliesTo(entry, path));
    return paths.every(isCovered);
  }

  /** Whether the viewer may write some dotted key below a key. */
  mayWriteBelow(key: Key): boolean {
    const allows = (path: StrictPath, entry: RuleEntry): boolean =>
      appliesTo(entry, path) && this.checker.allows(entry.value as CheckedPermission, path, entry.key);
    const paths = this.#pathsTo(key).filter(mustAllowWrite);
    return (
      paths.length > 0 && paths.every((path) => entriesUnder(path, 'writable').some((entry) => allows(path, entry)))
    );
  }

  /** The place of the value of a key. No permission is asked to find it. */
  placeOf(key: Key): StrictPlace {
    const { place, isRuled } = this;
    const paths = this.#pathsTo(key);
    const fromShape = place.shape?.get(key);
    const types = paths.flatMap(({ node }) => node.relations);
    if (isObject(fromShape) && !isResultShape(fromShape)) types.push(fromShape);
    const isJSON = this.rules.isJSON(key) === true;
    const isData = this.rules.hasModel ? isJSON || paths.some(opensData) : isRuled || place.takesData;
    return {
      as: types[0],
      origin: originBelow(this, place, key),
      takesData: types.length === 0 && (isData || fromShape === true),
      isJSON,
      paths: paths.some(goesDeeper) ? paths.filter((path) => path.isNearest || goesDeeper(path)) : NO_PATHS,
      alsoAs: types.length > 1 ? types.slice(1) : undefined,
      shape: isResultShape(fromShape) ? fromShape : undefined,
      item: undefined,
      write: this.#writePermission(key, paths),
      isReplacedWhole:
        (isRuled ? this.rules.judgesRows : place.isReplacedWhole) || paths.some(({ node }) => node.accepts.length > 0),
    };
  }

  #writePermission(key: Key, paths: readonly StrictPath[]): WritePermission {
    const entries = paths.flatMap(({ node }) => node.writable.flat());
    if (entries.length === 0) return !this.isRuled && key !== '__proto__' && this.place.write;
    const mayBeHidden = [this.rules, ...this.rules.narrowing].some(({ visibleIf }) => visibleIf.length > 0);
    const isConstant = entries.every(({ value }) => typeof value === 'boolean') && !mayBeHidden;
    return isConstant && (this.isRuled || !entries.some(startsWithStar)) ? this.mayWrite(key) : { holder: this, key };
  }

  /** The paths that end at a key: those of the object's own rules first, then those from above. */
  #pathsTo(key: Key): StrictPath[] {
    const fromAbove = this.#pathsFromAbove(key);
    if (!this.isRuled) return fromAbove;
    const { object } = this;
    const own = [this.rules, ...this.rules.narrowing].map((rules) => {
      return { object, rules, name: key, node: rules.root.next(key), dataKeys: this.#data, isNearest: true };
    });
    return fromAbove.length === 0 ? own : [...own, ...fromAbove];
  }

  #pathsFromAbove(key: Key): StrictPath[] {
    const { isRuled } = this;
    const reaches = (path: StrictPath): boolean => (isRuled ? goesDeeper(path) : this.#isDataKey(key));
    return this.place.paths.filter(reaches).map((path) => ({
      ...path,
      name: `${String(path.name)}.${String(key)}`,
      node: path.node.next(key),
      isNearest: path.isNearest && !isRuled,
    }));
  }

  /** A dotted key reaches no method, and an instance's internal keys only by name. */
  #isDataKey(key: Key): boolean {
    if (typeof key === 'symbol') return false;
    if (isPlainData(this.object)) return !isFunction(findProperty(this.object, key)?.descriptor.value);
    return !isInternalName(key) || this.place.paths.some(({ node }) => node.namedKeys.has(key));
  }

  #visibility(path: StrictPath, key: Key): Verdict {
    const { visible, deeper } = path.node;
    let verdict: Verdict;
    for (let at = 0; at < visible.length && verdict !== false; at++) {
      const own = verdictOfRule(this.checker, visible[at] as RuleEntry[], path);
      verdict = both(verdict, own !== true && deeper.length > 0 && this.#showsKeyBelow(path, at, key) ? true : own);
    }
    return verdict;
  }

  /** Listing `'address.city'` also shows `address`, with only `city` in it. */
  #showsKeyBelow(path: StrictPath, ruleAt: number, key: Key): boolean {
    const rule = path.rules.all[ruleAt];
    const isOfRule = (entry: RuleEntry): boolean => entry.rule === rule && entry.section === 'visible';
    const entries = path.node.deeper.filter((entry) => isOfRule(entry) && appliesTo(entry, path));
    if (entries.length === 0) return false;
    const value = outsideLoan(this.object, () => this.checker.read(this.object, key));
    // JSON text counts as shown, so that it is refused aloud and does not merely go missing.
    const isMeant = hasKeys(value) || (path.node.deeperByName.length > 0 && keysInJSON(value) !== undefined);
    if (!isMeant) return false;
    return entries.some(({ value, key: name }) => this.checker.allows(value as CheckedPermission, path, name));
  }
}

/** A copy of some data with a value at a path. The path passes through a list to all its items. */
function withValueAt(data: unknown, steps: string[], value: unknown): unknown {
  const [key, ...rest] = steps;
  if (key === undefined) return value;
  if (Array.isArray(data)) return data.map((item) => withValueAt(item, steps, value));
  const holder = (isObject(data) ? data : {}) as Bag;
  return withColumns(holder, { [key]: withValueAt(rest.length > 0 ? holder[key] : undefined, rest, value) });
}

/** An entry such as `'*.token'` applies to an object's data, and not to internals like `_doc`. */
const appliesTo = (entry: RuleEntry, path: StrictPath): boolean => !startsWithStar(entry) || startsAtData(path);

const goesDeeper = ({ node }: StrictPath): boolean => node.deeper.length > 0;

/** The dotted keys that could open a key below a path. `'*.token': false` opens none. */
const entriesUnder = ({ node }: StrictPath, section: 'visible' | 'writable'): RuleEntry[] =>
  node.deeper.filter((entry) => entry.section === section && entry.value !== false);

/** Whether `visible` covers a path, whatever it answers. */
const isListed = ({ node }: StrictPath): boolean =>
  node.visible.some((entries) => entries.length > 0) || node.deeper.some(({ section }) => section === 'visible');

/** A rule from further up leaves a key that it does not mention to the nearest rule, unless it lists others. */
const mustAllowWrite = ({ isNearest, node }: StrictPath): boolean => isNearest || node.isBelowWritableKeys;

/** Whether a dotted key under `visible` says that a model's column holds JSON. `'*.token': false` does not. */
function opensData({ node }: StrictPath): boolean {
  return node.deeper.some((entry) => entry.section === 'visible' && (!startsWithStar(entry) || entry.value !== false));
}

/** A list is judged by its first item, since it is read at each step of a loop. A later opaque item is refused. */
function hasKeys(value: unknown): boolean {
  return typeof value === 'object' && !isOpaque(Array.isArray(value) ? value[0] : value);
}
