import { viewOf } from '../../contract/registry.js';
import { ViewError, mention, quote } from '../../errors.js';
import { loanCounts } from '../../lending/changes.js';
import { realPrototype } from '../../lending/cover.js';
import { isNativePromise } from '../../lending/promises.js';
import { outsideLoan } from '../../lending/scope.js';
import { classNameOf, isPlainData } from '../../objects/prototypes.js';
import { NO_PROTOTYPE } from '../../objects/tables.js';
import { type Fn, type Key, isFunction, isObject } from '../../objects/values.js';
import { type Kind, kindOf } from './kinds.js';
import type { Allowance } from './rule.js';
import { NO_RULES, type Rulebook, type Rules } from './rulebook.js';

/** Where in the graph a value was found. For an object without a rule, that decides what the viewer may do. */
export interface Place {
  /** Asked only for an object without a rule. */
  readonly isReadOnly: () => boolean;
  /** Whether a strict policy takes plain data here: it was reached through a listed key or method. */
  readonly takesData: boolean;
  /** The rules of objects further up that reach down to here. */
  readonly paths: readonly Path[];
  /** The prototype whose rules a plain row has here. */
  readonly as: object | undefined;
  /** For messages: the nearest object with rules on the way here, and its key that leads on. */
  readonly origin: { object: object; key: Key } | undefined;
}

/** The way from an object with rules to some of its data. */
export interface Path {
  readonly owner: object;
  readonly rules: Rules;
  /** The dotted key of the data, with a last dot. In a store it is empty, since the keys there are the owner's own. */
  readonly prefix: string;
  /** A helper is an inner object of the owner. Its plain objects are caches: stores that the owner's code may write. */
  readonly to: 'data' | 'store' | 'helper' | 'cache';
}

const NO_PATHS: readonly Path[] = [];

/** A place that only lets its data be written, or not. */
export function placeOfData(isReadOnly: () => boolean, paths = NO_PATHS, origin?: Place['origin']): Place {
  return { isReadOnly, takesData: true, paths, as: undefined, origin };
}

/** The places of data that the viewer may not, and may, change. */
export const READ_ONLY = placeOfData(() => true);
export const WRITABLE = placeOfData(() => false);

/** Whether the same rules reach down to two places. */
export function samePaths(a: readonly Path[], b: readonly Path[]): boolean {
  const same = ({ owner, prefix, to }: Path, other: Path | undefined): boolean =>
    owner === other?.owner && prefix === other.prefix && to === other.to;
  return a.length === b.length && a.every((path, index) => same(path, b[index]));
}

/** Puts one viewer's questions to the functions of a policy. It fails closed: a throw or a promise is never a yes. */
export class Judge {
  /** The rows that were given the rules of a class, and keep them by any other way to them. */
  #rows: WeakMap<object, object> | undefined;

  constructor(
    readonly rulebook: Rulebook,
    readonly viewer: unknown,
  ) {}

  /** The rules of an object that was found at some place. */
  rulesOf(object: object, { as }: Place): Rules {
    if (isFunction(object)) return NO_RULES;
    const own = realPrototype(object) ?? NO_PROTOTYPE;
    if (as !== undefined && this.#isRow(object, own)) (this.#rows ??= new WeakMap()).set(object, as);
    return this.rulebook.of(object, this.#rows?.get(object) ?? own);
  }

  #isRow(object: object, prototype: object): boolean {
    return this.rulebook.ofPrototype(prototype) === NO_RULES && ['plain', 'instance'].includes(kindOf(object));
  }

  /** Whether the viewer may know of a value at all. */
  mayKnow(value: unknown, place: Place): boolean {
    if (!this.rulebook.hidesObjects || !isObject(value)) return true;
    const object = viewOf(value)?.original ?? value;
    return this.admits(object, this.rulesOf(object, place));
  }

  /** Whether an object passes the `visibleIf` of each of its rules. */
  admits(object: object, { visibleIf }: Rules): boolean {
    for (const permission of visibleIf) if (!this.allows(permission, object, undefined)) return false;
    return true;
  }

  allows(permission: Allowance, object: object, key: Key | undefined): boolean {
    return typeof permission === 'boolean' ? permission : Boolean(this.answer(permission, object, key));
  }

  /** What a permission or a mask says. */
  answer(fn: Fn, object: object, key: Key | undefined): unknown {
    return atOnce(this.call(fn, object, key), object, key);
  }

  protected call(fn: Fn, object: object, key: Key | undefined): unknown {
    const name = typeof key === 'symbol' ? String(key) : key;
    try {
      return loanCounts.originals === 0
        ? fn(this.viewer, object, name)
        : outsideLoan(object, () => fn(this.viewer, object, name));
    } catch (cause) {
      throw ruleFailed(cause, object, key);
    }
  }
}

/** Asks a user's predicate whether a rule is for an object. */
export function askPredicate(predicate: Fn, object: object): boolean {
  let answer: unknown;
  try {
    answer = outsideLoan(object, () => predicate(object));
  } catch (cause) {
    throw ruleFailed(cause, object, undefined);
  }
  return Boolean(atOnce(answer, object, undefined));
}

function subjectOf(object: object, key: Key | undefined): string {
  return `The rule for ${key === undefined ? '' : `${quote(key)} of `}${classNameOf(object)}`;
}

/** The error for a rule that threw. */
export function ruleFailed(cause: unknown, object: object, key: Key | undefined): ViewError {
  const reason = isObject(cause) && 'message' in cause ? String(cause.message) : mention(cause);
  const message = `${subjectOf(object, key)} threw, so access is refused: ${reason}. Make it return true or false.`;
  return new ViewError('RULE_FAILED', message, key, { cause });
}

function atOnce(answer: unknown, object: object, key: Key | undefined): unknown {
  if (!isObject(answer) || !('then' in answer)) return answer;
  // Its rejection would otherwise end the process, on top of this error.
  if (isNativePromise(answer)) answer.catch(() => {});
  throw new ViewError(
    'RULE_FAILED',
    `${subjectOf(object, key)} returned a promise, so access is refused. ` +
      'Load what it needs into the viewer first, or use policy.snapshotAsync().',
    key,
  );
}

/** The error for an object that no rule of a strict policy covers. */
function noRule(object: object, key: Key | undefined): ViewError {
  const name = classNameOf(object);
  const wayOut = isPlainData(object)
    ? 'Pass { as: Class } to give it the rules of a class, or add one with policy.ruleWhen().'
    : `Add one with policy.rule(${name}, …)${key === undefined ? '' : `, or list '${String(key)}.*' in visible`}.`;
  const where = key === undefined ? '' : ` in ${quote(key)}`;
  return new ViewError(
    'NO_RULE',
    `Cannot show the ${name}${where}: this strict policy has no rule for it. ${wayOut}`,
    key,
  );
}

/** Refuses a root that the viewer may not know of. */
export function assertMayKnow(judge: Judge, root: unknown, place: Place): void {
  if (judge.mayKnow(root, place)) return;
  const name = classNameOf(place.as ?? (root as object));
  throw new ViewError(
    'NOT_VISIBLE',
    `Cannot show this ${name}: its visibleIf says no. Treat it as not found.`,
    'visibleIf',
  );
}

/** Refuses an object without a rule, unless a strict policy takes it at this place. */
export function assertCovered(object: object, kind: Kind, place: Place, key: Key | undefined): void {
  const isCovered = kind === 'plain' ? place.takesData : kind !== 'instance' || place.paths.some(namesParts);
  if (!isCovered) throw noRule(object, key);
}

/** An instance counts as data where a rule lists its parts, and shows no others. */
function namesParts({ rules, prefix }: Path): boolean {
  const isShownPart = ([key, permission]: [Key, Allowance]): boolean =>
    permission !== false && String(key).startsWith(prefix);
  return rules.all.some(({ visible }) => [...visible].some(isShownPart));
}
