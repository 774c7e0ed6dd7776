import { chainOf } from '../../objects/prototypes.js';
import { cached } from '../../objects/tables.js';
import type { Fn, Key } from '../../objects/values.js';
import { declaredRules, decorations } from './decorators.js';
import { languageKindOf } from './kinds.js';
import { type Allowance, type CheckedRule, OTHERS, keysCovering } from './rule.js';

/** All the rules of one object, with what is often asked of them. */
export class Rules {
  readonly all: readonly CheckedRule[];
  readonly visibleIf: Allowance[];
  readonly overrides: unknown[];
  /** The keys that `visible` lists. A dotted one counts as its first part. */
  readonly listed: Key[];
  /** Whether `visible` has `'*'`. */
  readonly showsOthers: boolean;
  readonly hasMasks: boolean;
  /** The paths that lead to a dotted key: `a` and `a.b` for `a.b.c`. */
  readonly branches = new Set<Key>();
  /** Every key that a permission is given for. */
  readonly named = new Set<Key>();
  /** The keys that every viewer sees: no rule has more to say of them than `true`. */
  readonly alwaysVisible: Set<Key>;

  constructor(all: readonly CheckedRule[]) {
    this.all = all;
    this.visibleIf = all.flatMap(({ visibleIf }) => visibleIf ?? []);
    this.overrides = all.filter(({ overrides }) => overrides !== undefined).map(({ overrides }) => overrides);
    for (const { visible, writable, callable } of all) {
      for (const key of [...visible.keys(), ...writable.keys(), ...callable.keys()]) this.#note(key);
    }
    const visible = all.flatMap((rule) => [...rule.visible.keys()]);
    this.hasMasks = all.some(({ masks }) => masks.size > 0);
    this.showsOthers = visible.includes(OTHERS);
    this.listed = [...new Set(visible.map((key) => keysCovering(key).at(-1) as Key))].filter((key) => key !== OTHERS);
    const saysYes = (key: Key, { visible }: CheckedRule): boolean =>
      (visible.get(key) ?? visible.get(OTHERS) ?? true) === true;
    this.alwaysVisible = new Set(visible.filter((key) => key !== OTHERS && all.every((rule) => saysYes(key, rule))));
  }

  #note(key: Key): void {
    this.named.add(key);
    for (const above of keysCovering(key).slice(1)) if (!String(above).endsWith(OTHERS)) this.branches.add(above);
  }
}

/** The rules of an object that has none. */
export const NO_RULES = new Rules([]);

interface Entry {
  rule: CheckedRule;
  /** The prototype of the class that the rule is for, or else what tells its objects. */
  prototype: object | undefined;
  accepts: ((object: object) => boolean) | undefined;
  /** It is for the objects that a user's predicate accepts. */
  isByPredicate: boolean;
}

/** The rules of one policy, and which of them an object has. */
export class Rulebook {
  /** Whether any rule can leave an object out. */
  hidesObjects = false;
  readonly #entries: Entry[] = [];
  /** The entries that must be asked about each object. */
  readonly #asked: Entry[] = [];
  /** By prototype, and then by the entries that accepted the object. */
  #known = new WeakMap<object, { base: Rules; more: Map<string, Rules> }>();
  #decorations = decorations.count;

  constructor(readonly strict: boolean) {}

  addForClass(Class: Fn, rule: CheckedRule): void {
    const hasOwnTest = Class[Symbol.hasInstance] !== Function.prototype[Symbol.hasInstance];
    const accepts = hasOwnTest ? (object: object): boolean => object instanceof Class : undefined;
    this.#add({ rule, prototype: Class.prototype as object, accepts, isByPredicate: false });
  }

  addForPredicate(accepts: (object: object) => boolean, rule: CheckedRule): void {
    this.#add({ rule, prototype: undefined, accepts, isByPredicate: true });
  }

  #add(entry: Entry): void {
    this.#entries.push(entry);
    if (entry.accepts !== undefined) this.#asked.push(entry);
    this.hidesObjects ||= entry.rule.visibleIf !== undefined;
    this.#known = new WeakMap();
  }

  /** The rules that all instances of a prototype have. */
  ofPrototype(prototype: object): Rules {
    return this.#knownOf(prototype).base;
  }

  /** The rules of an object, taken as an instance of a prototype. */
  of(object: object, prototype: object): Rules {
    const { base, more } = this.#knownOf(prototype);
    if (this.#asked.length === 0) return base;
    // A strict policy knows the language's own values, so a predicate that accepts anything does not take them over.
    const isKnown = this.strict && languageKindOf(object) !== undefined;
    const accepting = this.#asked.filter((entry) => !(isKnown && entry.isByPredicate) && entry.accepts?.(object));
    if (accepting.length === 0) return base;
    const name = accepting.map((entry) => this.#asked.indexOf(entry)).join();
    return cached(more, name, () => this.#collect(prototype, accepting));
  }

  #knownOf(prototype: object): { base: Rules; more: Map<string, Rules> } {
    if (this.#decorations !== decorations.count) {
      this.#decorations = decorations.count;
      this.#known = new WeakMap();
    }
    const known = this.#known.get(prototype);
    return known ?? cached(this.#known, prototype, () => ({ base: this.#collect(prototype, []), more: new Map() }));
  }

  #collect(prototype: object, accepting: Entry[]): Rules {
    const chain: unknown[] = chainOf(prototype);
    const applies = (entry: Entry): boolean =>
      entry.accepts === undefined ? chain.includes(entry.prototype) : accepting.includes(entry);
    const rules = [...declaredRules(prototype), ...this.#entries.filter(applies).map(({ rule }) => rule)];
    return rules.length === 0 ? NO_RULES : new Rules(rules);
  }
}
