import { viewOf } from '../../contract/registry.js';
import { ViewError, mention, quote } from '../../errors.js';
import { loanCounts } from '../../lending/counts.js';
import { realPrototype } from '../../lending/cover.js';
import { isNativePromise } from '../../lending/promises.js';
import { outsideLoan } from '../../lending/scopes/scope.js';
import { NO_PROTOTYPE } from '../../objects/tables.js';
import { type Bag, type Fn, type Key, isFunction, isObject } from '../../objects/values.js';
import { isRecord } from './kinds.js';
import type { Place, Subject } from './place.js';
import { RowModel, type RowType, nameOfType } from './row-types.js';
import type { CheckedPermission } from './rule.js';
import type { Rulebook, Rules } from './rulebook.js';
import { rowsDescribedBy } from './result-shapes.js';

/** Asks a policy's permissions for one viewer. It fails closed: a throw or a promise never counts as yes. */
export class PermissionChecker<R extends Rules = Rules> {
  /** How often an async checker has given a placeholder. A run during which this grew must be thrown away. */
  placeholders = 0;
  /** The plain rows that were given the rules of a class. They keep them when reached by another way. */
  #classOfRow: WeakMap<object, RowType> | undefined;

  constructor(
    readonly rulebook: Rulebook<R>,
    readonly viewer: unknown,
  ) {}

  /** The rules of an object that was found at a place. */
  rulesOf(object: object, { as, alsoAs }: Place): R {
    if (isFunction(object)) return this.rulebook.ofType(NO_PROTOTYPE);
    const own = realPrototype(object) ?? NO_PROTOTYPE;
    if (as !== undefined && this.#isRow(object, own)) return narrowed(this.#rulesOfRow(object, as), alsoAs);
    const rules = this.rulebook.of(object, this.#classOfRow?.get(object) ?? own);
    // The type that is named for a list is that of its items.
    const isNamed = as !== undefined && !rules.isEmpty && !Array.isArray(object);
    return isNamed ? narrowed(rules, [as, ...(alsoAs ?? [])]) : rules;
  }

  #rulesOfRow(row: object, type: RowType): R {
    if (this.rulebook.ofType(type).isEmpty) throw noRuleForType(type);
    if (!(type instanceof RowModel)) (this.#classOfRow ??= new WeakMap()).set(row, type);
    return this.rulebook.of(row, type);
  }

  /** A row is data whose class has no rule. A rule for `Object` does not keep a row from its model. */
  #isRow(object: object, prototype: object): boolean {
    return (prototype === Object.prototype || this.rulebook.ofType(prototype).isEmpty) && isRecord(object);
  }

  /** Whether the viewer may know that a value exists. */
  mayKnow(value: unknown, place: Place): boolean {
    if (!this.rulebook.hidesObjects || !isObject(value)) return true;
    const object = viewOf(value)?.original ?? value;
    return (
      this.passesVisibleIf({ object, rules: this.rulesOf(object, place) }) && !this.isAboutHiddenRows(object, place)
    );
  }

  /** Whether an item of a join has a hidden row and no visible one. Its other keys, such as a cursor, tell of it. */
  isAboutHiddenRows(object: object, { shape, item }: Place): boolean {
    if (shape === undefined || item === undefined) return false;
    let hasRow = false;
    for (const [row, place] of rowsDescribedBy(shape, object)) {
      if (this.mayKnow(row, place)) return false;
      hasRow = true;
    }
    return hasRow;
  }

  passesVisibleIf(subject: Subject): boolean {
    const { visibleIf, narrowing } = subject.rules;
    for (const permission of visibleIf) if (!this.allows(permission, subject, undefined)) return false;
    return (
      narrowing.length === 0 || narrowing.every((rules) => this.passesVisibleIf({ object: subject.object, rules }))
    );
  }

  /** Throws `NOT_VISIBLE` for a root that fails its `visibleIf`. */
  assertMayKnow(root: unknown, place: Place): void {
    if (this.mayKnow(root, place)) return;
    const name = nameOfType(place.as ?? (root as object));
    const message = `Cannot show this ${name}: its visibleIf says no. Treat it as not found.`;
    throw new ViewError('NOT_VISIBLE', message, 'visibleIf');
  }

  allows(permission: CheckedPermission, subject: Subject, key: Key | undefined): boolean {
    if (typeof permission === 'boolean') return permission;
    return subject.rules.isYes(this.answer(permission, subject, key), key);
  }

  /** What a permission or a mask returns. */
  answer(fn: Fn, subject: Subject, key: Key | undefined): unknown {
    return assertNoPromise(this.call(fn, subject, key), subject.rules.type, key);
  }

  /** Asks a function under `accepts` about a new value. `path` says where the value is in a patch. */
  accepts(check: Fn, subject: Subject, key: Key, value: unknown, path: string): boolean {
    const ask: Fn = (viewer, original) => check(viewer, value, original);
    return subject.rules.isYes(this.answerOnce(ask, subject, key, [check, path], value), key);
  }

  /** `answer`, for a function that is made anew each time. An async checker remembers it by `id` and `input`. */
  answerOnce(fn: Fn, subject: Subject, key: Key, id: [object, string], input?: unknown): unknown;
  answerOnce(fn: Fn, subject: Subject, key: Key): unknown {
    return this.answer(fn, subject, key);
  }

  /** `object[key]`. An async checker runs each getter only once. */
  read(object: object, key: Key): unknown {
    return (object as Bag)[key];
  }

  protected call(fn: Fn, { object, rules }: Subject, key: Key | undefined): unknown {
    const name = typeof key === 'symbol' ? String(key) : key;
    const argument = rules.argumentFor(object);
    try {
      if (loanCounts.originals === 0) return fn(this.viewer, argument, name);
      return outsideLoan(object, () => fn(this.viewer, argument, name));
    } catch (cause) {
      throw ruleFailed(cause, rules.type, key);
    }
  }
}

function narrowed<R extends Rules>(rules: R, types: readonly RowType[] | undefined): R {
  return types === undefined ? rules : types.reduce((sofar: R, type) => sofar.narrowedBy?.(type) ?? sofar, rules);
}

/** Asks the predicate of `ruleWhen` whether its rule is for an object. */
export function askPredicate(predicate: Fn, object: object): boolean {
  let answer: unknown;
  try {
    answer = outsideLoan(object, () => predicate(object));
  } catch (cause) {
    throw ruleFailed(cause, object, undefined);
  }
  return Boolean(assertNoPromise(answer, object, undefined));
}

/** How a message begins that is about one permission. */
export function describeRule(type: RowType, key: Key | undefined): string {
  return `The rule for ${key === undefined ? '' : `${quote(key)} of `}${nameOfType(type)}`;
}

/** The error for a rule that threw. */
export function ruleFailed(cause: unknown, type: RowType, key: Key | undefined): ViewError {
  if (cause instanceof ViewError && cause.code === 'RULE_FAILED') return cause;
  const reason = isObject(cause) && 'message' in cause ? String(cause.message) : mention(cause);
  const message = `${describeRule(type, key)} threw, so access is refused: ${reason}. Make it return true or false.`;
  return new ViewError('RULE_FAILED', message, key, { cause });
}

function assertNoPromise(answer: unknown, type: RowType, key: Key | undefined): unknown {
  if (!isObject(answer) || !('then' in answer)) return answer;
  // An unhandled rejection of the promise would end the process.
  if (isNativePromise(answer)) answer.catch(() => {});
  throw new ViewError(
    'RULE_FAILED',
    `${describeRule(type, key)} returned a promise, so access is refused. ` +
      'Load what it needs into the viewer first, or use snapshotAsync(), changesAsync() or newRowAsync().',
    key,
  );
}

/** The error for a model or class that is named by `as` or `relations`, and has no rule. */
export function noRuleForType(type: RowType): ViewError {
  const message = `Cannot show rows as ${nameOfType(type)}: this policy has no rule for it. Call policy.rule().`;
  return new ViewError('NO_RULE', message, 'as');
}
