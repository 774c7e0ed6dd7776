import { quote } from '../../errors.js';
import { cached } from '../../objects/tables.js';
import type { Fn, Key } from '../../objects/values.js';
import type { RowType } from '../rules/row-types.js';
import {
  type CheckedPermission,
  type CheckedRule,
  OTHERS,
  type PermissionSection,
  type Schema,
  refuseRule,
} from '../rules/rule.js';

type IndexedSection = PermissionSection | 'masks' | 'accepts' | 'relations';

/** One key of one section of a rule, such as `'address.*': true` under `visible`. */
export interface RuleEntry {
  readonly rule: CheckedRule;
  readonly section: IndexedSection;
  readonly key: Key;
  /** The key, split at its dots. */
  readonly steps: readonly Key[];
  readonly value: unknown;
}

/** An entry whose first `taken` steps have matched. */
interface Progress {
  readonly entry: RuleEntry;
  readonly taken: number;
}

const stepsOf = (key: Key): Key[] => (typeof key === 'string' ? key.split('.') : [key]);

/** Refuses a key that looks like a pattern which paths do not have, since it would silently match nothing. */
export function assertReadablePath(key: Key): void {
  if (typeof key !== 'string') return;
  // SQL names an aggregate column `count(*)`.
  const steps = key.replaceAll('(*)', '()').split('.');
  const isUnreadable = (step: string): boolean =>
    step !== OTHERS && (/[*[\]{}]/.test(step) || (steps.length > 1 && /^$|\?|\\$/.test(step)));
  if (!steps.some(isUnreadable)) return;
  refuseRule(`Cannot read the path ${quote(key)}. Join whole keys with dots, and use * for any one key.`, key);
}

/** What an object's rules say of one path from that object. `next` gives the node of a path that is one key longer. */
export class PathNode {
  /** For each rule, the entries that decide here: those of the longest path that matches. */
  readonly visible: RuleEntry[][];
  readonly writable: RuleEntry[][];
  /** The entries whose paths go on below this one. */
  readonly deeper: readonly RuleEntry[];
  /** Those of them that name the last key. The others came here by a `*`. */
  readonly deeperByName: readonly RuleEntry[];
  /** No path goes on below this one, and no relation is here. */
  readonly isEnd: boolean;
  /** A key above has `writable` list some keys below it, as `'author.name'` does. The others are then closed. */
  readonly isBelowWritableKeys: boolean;
  readonly mask: Fn | undefined;
  readonly accepts: (Fn | Schema)[];
  /** The models that are named for the rows here, the last one first. Each must list a key. */
  readonly relations: readonly RowType[];
  /** Every rule that covers the path says `true`, and one of them names it. */
  readonly isAlwaysVisible: boolean;
  /** The permissions that decide alone whether the path is visible. Undefined where `*` or a longer path has a say. */
  readonly plainPermissions: readonly CheckedPermission[] | undefined;
  /** The keys that a rule names as the next step. */
  readonly namedKeys: ReadonlySet<Key>;
  readonly #rules: readonly CheckedRule[];
  readonly #progress: readonly Progress[];
  readonly #isRoot: boolean;
  /** The keys are set in advance. A key that was cut from a patch's text could keep all of that text alive. */
  readonly #children: Map<Key, PathNode | undefined>;
  #otherChild: PathNode | undefined;
  #items: PathNode | undefined;

  /** The node of the object itself. */
  static rootOf(rules: readonly CheckedRule[]): PathNode {
    const sections = ['visible', 'writable', 'masks', 'accepts', 'relations'] as const;
    const entries = rules.flatMap((rule) =>
      sections.flatMap((section) =>
        [...rule[section]].map(([key, value]) => ({ rule, section, key, steps: stepsOf(key), value })),
      ),
    );
    const progress = entries.map((entry) => ({ entry, taken: 0 }));
    return new PathNode(rules, progress, undefined);
  }

  private constructor(rules: readonly CheckedRule[], progress: readonly Progress[], parent: PathNode | undefined) {
    const matched = progress.filter(isComplete).map(({ entry }) => entry);
    const inSection = (section: IndexedSection): RuleEntry[] => matched.filter((entry) => entry.section === section);
    const deciding = (section: 'visible' | 'writable'): RuleEntry[][] =>
      rules.map((rule, at) => {
        const entries = mostSpecific(inSection(section).filter((entry) => entry.rule === rule));
        return entries.length > 0 ? entries : (parent?.[section][at] ?? []);
      });
    this.#rules = rules;
    this.#progress = progress.filter((each) => !isComplete(each));
    this.visible = deciding('visible');
    this.writable = deciding('writable');
    this.deeper = [...new Set(this.#progress.map(({ entry }) => entry))];
    this.deeperByName = this.#progress.filter((each) => lastStep(each) !== OTHERS).map(({ entry }) => entry);
    this.#isRoot = parent === undefined;
    this.isBelowWritableKeys = parent !== undefined && parent.#listsWritableKeys();
    this.mask = mostSpecific(inSection('masks')).at(-1)?.value as Fn | undefined;
    this.relations = [...new Set(mostSpecific(inSection('relations')).map(({ value }) => value as RowType))].reverse();
    this.accepts = inSection('accepts').map(({ value }) => value as Fn | Schema);
    this.isEnd = this.deeper.length === 0 && this.relations.length === 0;
    const visible = this.visible.flat();
    this.isAlwaysVisible = visible.every(({ value }) => value === true) && !visible.every(startsWithStar);
    const isPlain = visible.length > 0 && this.deeper.length === 0 && !visible.some(startsWithStar);
    this.plainPermissions = isPlain ? visible.map(({ value }) => value as CheckedPermission) : undefined;
    this.namedKeys = new Set(this.#progress.map(nextStep).filter((step) => step !== OTHERS));
    this.#children = new Map([...this.namedKeys].map((key) => [key, undefined]));
  }

  #listsWritableKeys(): boolean {
    if (this.#isRoot) return false;
    return (
      this.isBelowWritableKeys || this.deeper.some(({ section, value }) => section === 'writable' && value !== false)
    );
  }

  next(key: Key): PathNode {
    return this.#children.get(key) ?? this.#makeNext(key);
  }

  /** The node of every key that no rule names. */
  other(): PathNode {
    // Below the last rule all nodes are alike, so a deep patch adds none to the policy.
    const isLast = this.isEnd && this.mask === undefined && this.accepts.length === 0;
    return isLast ? this : (this.#otherChild ??= this.#after(OTHERS));
  }

  /** Only named keys are cached one by one, since a JSON column may have any number of others. */
  #makeNext(key: Key): PathNode {
    if (this.namedKeys.has(key)) return cached(this.#children, key, () => this.#after(key)) as PathNode;
    if (typeof key === 'symbol') return this.#after(key);
    return key.includes('.') ? this.#afterDotted(key) : this.other();
  }

  #after(key: Key): PathNode {
    const matches = (step: Key): boolean => step === key || (step === OTHERS && typeof key === 'string');
    const progress = this.#progress.filter((each) => matches(nextStep(each))).map(advance);
    return new PathNode(this.#rules, progress, this);
  }

  /**
   * A key of the data that has dots may be a path, as a join's column `author.hash` is, or one key, as
   * `mail.example.com` is. Unless a rule spells it out, it must pass as both.
   */
  #afterDotted(key: string): PathNode {
    const steps = key.split('.');
    const passed = new Set<PathNode>();
    let end = this as PathNode;
    for (const step of steps) {
      if (end !== this) passed.add(end);
      end = end.next(step);
    }
    const [asKey, above] = [this.other(), [...passed].at(-1)];
    const isInRelatedRow = [...passed].some((node) => node !== asKey && node.relations.length > 0);
    // The related row's own rule is not asked about a joined column, so `'author.*'` must not open `author.hash`.
    const isTooWide = (entry: RuleEntry): boolean =>
      isInRelatedRow && entry.steps.slice(-steps.length).includes(OTHERS);
    const deciding = (section: 'visible' | 'writable'): RuleEntry[][] => {
      const isSpelledOut = end[section].map(
        (entries, at) => entries !== above?.[section][at] && !entries.every(isTooWide),
      );
      const isClosed = isInRelatedRow && !isSpelledOut.includes(true);
      return end[section].map((asPath, at) => {
        if (isSpelledOut[at]) return asPath;
        const asOneKey = asKey[section][at] as RuleEntry[];
        return isClosed || asOneKey.length === 0 ? asPath.map(denying) : [...asOneKey, ...asPath];
      });
    };
    const { relations } = end.relations.length > 0 ? end : asKey;
    return end.#with(this.#skippingStar(), {
      visible: deciding('visible'),
      writable: deciding('writable'),
      isAlwaysVisible: false,
      plainPermissions: undefined,
      accepts: [...new Set([end, ...passed, asKey].flatMap(({ accepts }) => accepts))],
      ...(relations.length > 0 && { relations, isEnd: false }),
    });
  }

  /** The node of a collection's items. A path passes through a list, so `cards.*.pin` covers `cards[0].pin` too. */
  items(): PathNode {
    const isNew = (each: Progress): boolean =>
      !this.#progress.some(({ entry, taken }) => entry === each.entry && taken === each.taken);
    if (this.#items !== undefined) return this.#items;
    const more = this.#skippingStar().filter(isNew);
    return (this.#items = more.length === 0 ? this : this.#with(more));
  }

  /** Whether two nodes of one path say the same. The items of a list in a list may have more paths than its own. */
  isLike(other: PathNode): boolean {
    return this.#progress.length === other.#progress.length;
  }

  #skippingStar(): Progress[] {
    const skipped = this.#progress.filter((each) => nextStep(each) === OTHERS).map(advance);
    return skipped.filter((each) => !isComplete(each));
  }

  #with(more: Progress[], changed?: Partial<PathNode>): PathNode {
    const { mask, relations, accepts, isBelowWritableKeys } = this;
    const node = new PathNode(this.#rules, [...this.#progress, ...more], this);
    const isEnd = this.isEnd && node.isEnd;
    return Object.assign(node, { mask, relations, accepts, isBelowWritableKeys, isEnd }, changed);
  }
}

const denying = (entry: RuleEntry): RuleEntry => ({ ...entry, value: false });
const lastStep = ({ entry, taken }: Progress): Key | undefined => entry.steps[taken - 1];
const isComplete = ({ entry, taken }: Progress): boolean => taken === entry.steps.length;
const nextStep = ({ entry, taken }: Progress): Key => entry.steps[taken] as Key;
const advance = ({ entry, taken }: Progress): Progress => ({ entry, taken: taken + 1 });

/** Whether an entry's path begins with `*`. That covers only the object's data, and none of its internals. */
export const startsWithStar = ({ steps }: RuleEntry): boolean => steps[0] === OTHERS;

/** `a.b` beats `a.*`. Neither of `a.*` and `*.b` beats the other, so both decide. */
function mostSpecific(entries: RuleEntry[]): RuleEntry[] {
  const beats = (a: RuleEntry, b: RuleEntry): boolean =>
    a.key !== b.key &&
    a.steps.length === b.steps.length &&
    b.steps.every((step, at) => step === OTHERS || step === a.steps[at]);
  return entries.filter((entry) => !entries.some((other) => beats(other, entry)));
}
