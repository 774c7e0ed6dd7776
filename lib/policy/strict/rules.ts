import { ViewError, quote } from '../../errors.js';
import { chainOf, isPlainData } from '../../objects/prototypes.js';
import { cached } from '../../objects/tables.js';
import { type Bag, type Key, isFunction, isObject, isThenable } from '../../objects/values.js';
import { describeRule, noRuleForType } from '../rules/checker.js';
import { isRecord } from '../rules/kinds.js';
import { RowModel, type RowType, nameOfType } from '../rules/row-types.js';
import type { CheckedRule } from '../rules/rule.js';
import { Rules } from '../rules/rulebook.js';
import { type Copier, generateCopier } from '../snapshots/copier.js';
import { type ReadColumn, checkedReads, checkedRow, mappedLazily, mappedPromise } from './checked-row.js';
import { PathNode, startsWithStar } from './paths.js';

/** An object's rules, with the index of their paths that a strict policy uses. */
export class StrictRules extends Rules {
  readonly root: PathNode;
  /** The keys that `visible` lists. A dotted key counts as its first step. */
  readonly listed: readonly Key[];
  /** Whether a path under `visible` begins with `*`. */
  readonly showsOthers: boolean;
  /** Whether a model is among the rules. Its row may lack columns, and holds related rows. */
  readonly hasModel: boolean;
  /** Whether a rule, or that of a model which narrows it, has `acceptsRow`. */
  readonly judgesRows: boolean;
  readonly #rulesOfType: (type: RowType) => StrictRules;
  #copier: { copy: unknown } | undefined;
  readonly #narrowed = new WeakMap<RowType, this>();
  /** The JSON columns of each model that says which they are. */
  readonly #json: ReadonlySet<Key>[];
  readonly #checkedReads = checkedReads(`a ${nameOfType(this.type)} row`, (key, value) => this.#column(key, value));

  constructor(
    all: readonly CheckedRule[],
    type: RowType,
    rulesOfType: (type: RowType) => StrictRules,
    narrowing: readonly StrictRules[] = [],
  ) {
    super(all, type, narrowing);
    this.root = PathNode.rootOf(all);
    const visible = this.root.deeper.filter(({ section }) => section === 'visible');
    this.listed = [...new Set(visible.filter((entry) => !startsWithStar(entry)).map(({ steps }) => steps[0] as Key))];
    this.showsOthers = visible.some(startsWithStar);
    this.hasModel = [this, ...narrowing].some((rules) => rules.type instanceof RowModel);
    this.judgesRows = all.some(({ acceptsRow }) => acceptsRow) || narrowing.some((rules) => rules.judgesRows);
    this.#json = [this, ...narrowing].flatMap((rules) => (rules.type instanceof RowModel && rules.type.json) || []);
    this.#rulesOfType = rulesOfType;
  }

  /** Whether a column holds JSON. Undefined if no model says. */
  isJSON(key: Key): boolean | undefined {
    return this.#json.length === 0 ? undefined : this.#json.every((columns) => columns.has(key));
  }

  /** The rules of the same type that result from changing each rule. */
  map(change: (rule: CheckedRule) => CheckedRule): StrictRules {
    return new StrictRules(this.all.map(change), this.type, this.#rulesOfType);
  }

  /** The copier of the listed keys, if they are all that is shown. It is generated on first use. */
  copier<Context>(): Copier<Context> | undefined {
    this.#copier ??= { copy: this.isEmpty || this.showsOthers ? undefined : this.#generateCopier() };
    return this.#copier.copy as Copier<Context> | undefined;
  }

  #generateCopier(): unknown {
    const needsNoQuestion = ({ isAlwaysVisible, isEnd }: PathNode): boolean => isAlwaysVisible && isEnd;
    const areShown = this.listed.map((key) => needsNoQuestion(this.root.next(key)));
    return generateCopier(this.listed, areShown);
  }

  override narrowedBy(type: RowType): this {
    return cached(this.#narrowed, type, () => {
      if (chainOf(this.type).includes(type)) return this;
      const named = this.#rulesOfType(type);
      if (named.isEmpty) throw noRuleForType(type);
      return new StrictRules(this.all, this.type, this.#rulesOfType, [...this.narrowing, named]) as this;
    });
  }

  override isYes(answer: unknown, key: Key | undefined): boolean {
    if (typeof answer === 'boolean') return answer;
    if (isFunction(answer)) throw answeredWithFunction(this.type, key);
    return super.isYes(answer, key) && !(isObject(answer) && isFailure(answer));
  }

  override argumentFor(row: object): object {
    return this.type instanceof RowModel ? checkedRow(row, this.#checkedReads) : row;
  }

  /** A column as a permission gets it. A related row is checked as the row itself is. */
  #column(key: Key, value: object): unknown {
    const node = this.root.next(key);
    const isRelated = node.relations[0] instanceof RowModel || this.isJSON(key) === false;
    return isRelated ? this.#related(value, node, String(key)) : value;
  }

  #related(value: unknown, node: PathNode, path: string): unknown {
    if (!isObject(value)) return value;
    const where = (): string => `in ${quote(path)} of ${nameOfType(this.type)}`;
    const convert = (item: unknown): unknown => this.#related(item, node, path);
    // Taken for the row itself, a promise or a list would pass `!task.project.private`.
    if (isThenable(value)) return checkedRow(mappedPromise(value, convert), checkedReads(`a promise ${where()}`));
    if (Array.isArray(value))
      return mappedLazily(value, convert, this.#json.length > 0 ? `a list ${where()}` : undefined);
    const [model] = node.relations;
    if (model instanceof RowModel) return isRecord(value) ? this.#rulesOfType(model).argumentFor(value) : value;
    if (!isPlainData(value)) return value;
    const readColumn: ReadColumn = (key, nested) => this.#related(nested, node.next(key), `${path}.${String(key)}`);
    return checkedRow(value, checkedReads(`a row ${where()}`, readColumn));
  }
}

/** An error, the `{ allowed: false }` of an authorizer, or the `{ success: false }` of a failed parse. */
function isFailure(answer: object): boolean {
  const isFalse = (key: string): boolean => key in answer && (answer as Bag)[key] === false;
  return isFalse('allowed') || isFalse('success') || answer instanceof Error;
}

function answeredWithFunction(type: RowType, key: Key | undefined): ViewError {
  return new ViewError(
    'RULE_FAILED',
    `${describeRule(type, key)} returned a function, so access is refused. ` +
      "Did you mean to call it in the rule, as in hasRole('admin') for hasRole? Make it return true or false.",
    key,
  );
}
