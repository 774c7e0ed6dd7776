import { ViewError, quote } from '../../errors.js';
import { type Bag, type Key, isObject } from '../../objects/values.js';
import { isRecord } from '../rules/kinds.js';
import { RowModel, type RowType, nameOfType } from '../rules/row-types.js';
import type { CheckedRule } from '../rules/rule.js';
import { Rules } from '../rules/rulebook.js';
import { PathNode, startsWithStar } from './paths.js';

/** An object's rules, with the index of their paths that a strict policy uses. */
export class StrictRules extends Rules {
  readonly root: PathNode;
  /** The keys that `visible` lists. A dotted key counts as its first step. */
  readonly listed: readonly Key[];
  /** For each of those, whether every viewer sees it. */
  readonly isAlwaysVisible: readonly boolean[];
  /** Whether a path under `visible` begins with `*`. */
  readonly showsOthers: boolean;
  readonly isModel: boolean;
  readonly #rulesOfType: (type: RowType) => Rules;

  constructor(all: readonly CheckedRule[], type: RowType, rulesOfType: (type: RowType) => Rules) {
    super(all, type);
    this.root = PathNode.rootOf(all);
    const visible = this.root.deeper.filter(({ part }) => part === 'visible');
    this.listed = [...new Set(visible.filter((entry) => !startsWithStar(entry)).map(({ steps }) => steps[0] as Key))];
    this.isAlwaysVisible = this.listed.map((key) => this.root.next(key).isAlwaysVisible);
    this.showsOthers = visible.some(startsWithStar);
    this.isModel = type instanceof RowModel;
    this.#rulesOfType = rulesOfType;
  }

  /**
   * A model's permission gets a Proxy that throws for a column which the row lacks. Otherwise `!post.draft` would pass
   * for a row that was selected without `draft`.
   */
  override argumentFor(row: object): object {
    if (!this.isModel) return row;
    // A Proxy could not give a frozen row's related rows in Proxies of their own.
    return new Proxy(Object.isExtensible(row) ? row : { ...row }, this.#checkedReads);
  }

  readonly #checkedReads: ProxyHandler<object> = {
    get: (row, key) => {
      const value = (row as Bag)[key];
      if (value === undefined && isColumnName(key) && !(key in row)) throw missingColumn(this.type, key);
      return typeof value === 'object' ? this.#related(value, this.root.next(key).relation) : value;
    },
  };

  #related(value: unknown, type: RowType | undefined): unknown {
    if (!(type instanceof RowModel) || !isObject(value)) return value;
    if (Array.isArray(value)) return value.map((item) => this.#related(item, type));
    return isRecord(value) ? this.#rulesOfType(type).argumentFor(value) : value;
  }
}

/** `await` and `JSON.stringify` look for two keys on every object. */
const isColumnName = (key: Key): boolean => typeof key === 'string' && key !== 'then' && key !== 'toJSON';

function missingColumn(type: RowType, key: Key): ViewError {
  return new ViewError(
    'RULE_FAILED',
    `A rule read ${quote(key)} of a ${nameOfType(type)} row that lacks it, so access is refused. ` +
      `Select that column, or ask ${quote(key)} in row first.`,
    key,
  );
}
