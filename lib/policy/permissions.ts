import { realKeys, realProperty, realPrototype } from '../lending/cover.js';
import { type Key, isFunction, isObject, isRootPrototype, keysAlong } from '../objects.js';
import type { GuardLevel } from './contract.js';
import { type CheckedRule, OTHERS, type Right, ask } from './rules/rule.js';

/** What the rules that apply to an object say for one viewer. Made anew for each access. */
export class Permissions {
  readonly #guard: GuardLevel;
  readonly #rules: CheckedRule[];

  constructor(guard: GuardLevel) {
    this.#guard = guard;
    this.#rules = guard.session.rulesFor(guard.original);
  }

  /** Whether the object has a rule of its own. */
  get ruled(): boolean {
    return this.#rules.length > 0;
  }

  /** Whether a rule lists a key. */
  names(key: Key): boolean {
    return this.#rules.some(({ visible, writable }) => visible.has(key) || writable.has(key));
  }

  shows(key: Key): boolean {
    // The language does not let an array lack its length.
    return this.#allows('visible', key) || (key === 'length' && Array.isArray(this.#guard.original));
  }

  mayWrite(key: Key): boolean {
    return !this.#guard.readOnly && this.shows(key) && this.#allows('writable', key);
  }

  #allows(right: Right, key: Key): boolean {
    const { original, session } = this.#guard;
    for (const rule of this.#rules) {
      const listed = rule[right].get(key);
      const permission = listed ?? rule[right].get(OTHERS);
      if (permission === undefined || (listed === undefined && this.#isExempt(right, key))) continue;
      if (!ask(() => permission(session.viewer, original), original, key)) return false;
    }
    return true;
  }

  #isExempt(right: Right, key: Key): boolean {
    const guard = this.#guard;
    const value = (guard.overrideOf(key) ?? realProperty(guard.original, key)?.descriptor)?.value;
    if (guard.stores !== 'none' && (typeof key === 'symbol' || /^[_$]/.test(key))) return true;
    return isFunction(value) ? right === 'visible' : guard.stores === 'by name or value' && isObject(value);
  }

  /** The keys that a rule covers, and those that lead further into the graph. */
  guardedKeys(): Key[] {
    const { original, readOnly } = this.#guard;
    const all = readOnly || this.names(OTHERS);
    const own = ArrayBuffer.isView(original)
      ? []
      : realKeys(original).filter((key) => !(key === 'length' && Array.isArray(original)));
    const covered = [...own, ...(this.ruled ? keysAlong(realPrototype(original)) : [])].filter((key) => {
      const { holder = original, descriptor: { value } = {} } = realProperty(original, key) ?? {};
      return !isFunction(value) && !isRootPrototype(holder) && (all || isObject(value));
    });
    return [
      ...covered,
      ...this.#rules
        .flatMap(({ visible, writable }) => [...visible.keys(), ...writable.keys()])
        .filter((key) => key !== OTHERS),
    ];
  }
}
