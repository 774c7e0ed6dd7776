import { collectionOf } from '../../objects/built-ins.js';
import { chainOf } from '../../objects/prototypes.js';
import { cached } from '../../objects/tables.js';
import type { Fn, Key } from '../../objects/values.js';
import { adoptRules, declaredRules, decorations } from './decorators.js';
import { RowModel, type RowType } from './row-types.js';
import type { CheckedPermission, CheckedRule } from './rule.js';

/** All the rules that apply to one object. Each kind of policy extends this with an index of their keys. */
export class Rules {
  readonly all: readonly CheckedRule[];
  /** The model or prototype that the rules were found by. */
  readonly type: RowType;
  readonly isEmpty: boolean;
  readonly visibleIf: CheckedPermission[];
  readonly overrides: unknown[];
  /** The rules of the models that `as` or `relations` name for the object. Each must allow a key too. */
  readonly narrowing: readonly this[];

  constructor(all: readonly CheckedRule[], type: RowType, narrowing: readonly Rules[] = []) {
    this.all = all;
    this.type = type;
    this.isEmpty = all.length === 0;
    this.visibleIf = all.flatMap(({ visibleIf }) => visibleIf ?? []);
    this.narrowing = narrowing as this[];
    this.overrides = [this, ...narrowing].flatMap((rules) => rules.all).flatMap(({ overrides }) => overrides ?? []);
  }

  /** The object that a permission is given for an original. */
  argumentFor(original: object): object {
    return original;
  }

  /** These rules, for an object that has them of its own and is also named as another type. */
  narrowedBy?(type: RowType): this;

  /** Whether the answer of a permission allows. An empty collection does not, as in `viewer.roles.filter(isAdmin)`. */
  isYes(answer: unknown, key: Key | undefined): boolean;
  isYes(answer: unknown): boolean {
    if (typeof answer !== 'object' || answer === null) return Boolean(answer);
    if (Array.isArray(answer)) return answer.length > 0;
    return collectionOf(answer) === undefined || (answer as Set<unknown>).size > 0;
  }
}

interface Entry {
  rule: CheckedRule;
  /** A rule is for a row type, or else for the objects that pass a test. */
  type: RowType | undefined;
  test: ((object: object) => boolean) | undefined;
}

/** The rules of one row type: alone, and together with each set of tests that an object has passed. */
interface Known<R> {
  base: R;
  byTests: Map<string, R>;
}

/** The rules of one policy, and which of them an object has. */
export class Rulebook<R extends Rules = Rules> {
  /** Whether any rule has a `visibleIf`. */
  hidesObjects = false;
  readonly #combine: (all: readonly CheckedRule[], type: RowType) => R;
  readonly #entries: Entry[] = [];
  readonly #tested: Entry[] = [];
  #known = new WeakMap<RowType, Known<R>>();
  #decorations = decorations.count;

  constructor(combine: (all: readonly CheckedRule[], type: RowType) => R) {
    this.#combine = combine;
  }

  /** Adds a rule for a model, or for a class and its subclasses. */
  addForType(given: RowModel | Fn, rule: CheckedRule): void {
    if (given instanceof RowModel) return this.#add({ rule, type: given, test: undefined });
    adoptRules(given);
    const hasOwnTest = given[Symbol.hasInstance] !== Function.prototype[Symbol.hasInstance];
    const test = hasOwnTest ? (object: object): boolean => object instanceof given : undefined;
    this.#add({ rule, type: given.prototype as object, test });
  }

  addForTest(test: (object: object) => boolean, rule: CheckedRule): void {
    this.#add({ rule, type: undefined, test });
  }

  #add(entry: Entry): void {
    this.#entries.push(entry);
    if (entry.test !== undefined) this.#tested.push(entry);
    this.hidesObjects ||= entry.rule.visibleIf !== undefined;
    this.#known = new WeakMap();
  }

  /** The rules that every row of a type has. */
  ofType(type: RowType): R {
    return this.#knownOf(type).base;
  }

  /** The rules of an object that is taken to be of a type. */
  of(object: object, type: RowType): R {
    const { base, byTests } = this.#knownOf(type);
    if (this.#tested.length === 0) return base;
    const passed = this.#tested.filter(({ test }) => test?.(object));
    if (passed.length === 0) return base;
    const name = passed.map((entry) => this.#tested.indexOf(entry)).join();
    return cached(byTests, name, () => this.#collect(type, passed));
  }

  #knownOf(type: RowType): Known<R> {
    if (this.#decorations !== decorations.count) {
      this.#decorations = decorations.count;
      this.#known = new WeakMap();
    }
    return (
      this.#known.get(type) ?? cached(this.#known, type, () => ({ base: this.#collect(type, []), byTests: new Map() }))
    );
  }

  #collect(type: RowType, passed: Entry[]): R {
    const chain: unknown[] = type instanceof RowModel ? [type] : chainOf(type);
    const applies = (entry: Entry): boolean => (entry.test ? passed.includes(entry) : chain.includes(entry.type));
    return this.#combine([...declaredRules(type), ...this.#entries.filter(applies).map(({ rule }) => rule)], type);
  }
}
