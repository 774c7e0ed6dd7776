import { isNativePromise } from '../../lending/promises.js';
import { cached } from '../../objects/tables.js';
import { type Fn, type Key, isFunction } from '../../objects/values.js';
import { type CheckedRule, EMPTY_RULE } from '../rules/rule.js';
import type { StrictRules } from '../strict/rules.js';

type Step = 'parse' | 'confirm';

const derived = { parse: new WeakMap<StrictRules, StrictRules>(), confirm: new WeakMap<StrictRules, StrictRules>() };

/** The rules by which a patch of an empty row is a new row: `creatable` takes the place of `writable`. */
export function creationRules(rules: StrictRules, step: Step): StrictRules {
  return cached(derived[step], rules, () => rules.map((rule) => forCreation(rule, step)));
}

function forCreation({ visible, creatable, accepts, relations }: CheckedRule, step: Step): CheckedRule {
  return {
    ...EMPTY_RULE,
    // Nothing is read, but a dotted key under `visible` still says that a column holds JSON.
    visible: mapValues(visible, (permission) => (isFunction(permission) ? () => true : permission)),
    writable: mapValues(creatable, yesForNow),
    accepts:
      step === 'parse' ? mapValues(accepts, yesForNow) : new Map([...accepts].filter(([, check]) => isFunction(check))),
    relations,
  };
}

function mapValues<From, To>(map: ReadonlyMap<Key, From>, change: (value: From) => To): Map<Key, To> {
  return new Map([...map].map(([key, value]) => [key, change(value)]));
}

/** Whether a schema judges a column, or a key inside it. */
export function hasSchema({ root }: StrictRules, key: Key): boolean {
  const { accepts, deeper } = root.next(key);
  const below = deeper.filter(({ section }) => section === 'accepts').map(({ value }) => value);
  return ![...accepts, ...below].every(isFunction);
}

const NOT_YET_KNOWN = new Error('This column has not been parsed yet.');

/** The getter of a column whose value is not known yet. It ends the permission that reads it. */
export function notYetKnown(): never {
  throw NOT_YET_KNOWN;
}

/** A permission that says yes for now where it needs a column that is not known yet. */
function yesForNow<T>(permission: T): T | Fn {
  if (!isFunction(permission)) return permission;
  return (...args) => {
    try {
      const answer = permission(...args);
      return isNativePromise(answer) ? answer.catch(yesIfNotYetKnown) : answer;
    } catch (error) {
      return yesIfNotYetKnown(error);
    }
  };
}

function yesIfNotYetKnown(error: unknown): true {
  if (error !== NOT_YET_KNOWN) throw error;
  return true;
}
