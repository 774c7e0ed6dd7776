import type { View } from '../../contract/level.js';
import { isLent, realPrototype } from '../../lending/cover.js';
import { ownKeys } from '../../objects/descriptors.js';
import { type Method, chainOf, findProperty, isRootPrototype } from '../../objects/prototypes.js';
import { realOwn } from '../../objects/real-properties.js';
import { cached } from '../../objects/tables.js';
import { type Fn, type Key, isFunction, isObject, sameItems } from '../../objects/values.js';
import { codeReached } from '../../routing/uses.js';
import { mustKeepIdentity } from '../../routing/view-route.js';
import { fieldKeys, ownCode } from '../members.js';
import { type LoanNeed, loanNeedOf } from './runners.js';

/** An object with more keys than this is searched for new functions only now and then. */
const MAX_FIELDS = 256;

/** Whether a double gives something else for a value than its original does, as it does for each method. */
export type IsReplaced = (key: Key, value: unknown) => boolean;

/**
 * The keys that a double lends although it does not stub them. A member that runs on the original must come back to the
 * double for these, or its calls would go unrecorded. They are worked out again only when the members have changed.
 */
export class WatchedKeys {
  readonly #double: View;
  readonly #isReplaced: IsReplaced;
  /** All that the answers depend on. */
  #members: unknown[] = [];
  #byMethod = new WeakMap<object, readonly Key[]>();
  #needs = new WeakMap<Fn, LoanNeed>();
  /** The method that `needOf` has just looked at the members for. */
  #justAsked: Fn | undefined;
  #fields: Key[] = [];
  #usesUntilSearch = 0;

  constructor(double: View, isReplaced: IsReplaced) {
    this.#double = double;
    this.#isReplaced = isReplaced;
  }

  /** The keys for any code, after those that are `overridden`. With a method, those for its step of a lent call. */
  for(method: Method | undefined, overridden: readonly Key[]): readonly Key[] {
    // The start of the whole call has just looked at the members.
    const isInCall = method !== undefined && (method.fn === this.#justAsked || isLent(this.#double.original));
    if (!isInCall || this.#members[0] !== this.#double.bottom.revision) this.#refresh();
    this.#justAsked = undefined;
    const make = (): Key[] => [...new Set([...overridden, ...this.#pick(method)])];
    return cached(this.#byMethod, method?.fn ?? this, make);
  }

  /** What the source says of a method's loan. */
  needOf(key: Key, fn: Fn): LoanNeed {
    // A loan too many does no harm. But 'none' is wrong once a test has replaced a member that the method calls.
    const known = this.#needs.get(fn);
    if (known === 'loan') return known;
    this.#refresh();
    this.#justAsked = fn;
    return cached(this.#needs, fn, () => loanNeedOf(this.#double, key, fn));
  }

  #refresh(): void {
    const { original, bottom } = this.#double;
    const fields = this.#fieldKeys();
    const members: unknown[] = [bottom.revision, ...fields];
    for (const key of fields) members.push(realOwn(original, key)?.value);
    for (const link of this.#classes()) members.push(link, ownKeys(link).length);
    if (sameItems(members, this.#members)) return;
    [this.#members, this.#byMethod, this.#needs] = [members, new WeakMap(), new WeakMap()];
  }

  #classes(): object[] {
    return chainOf(realPrototype(this.#double.original)).filter((link) => !isRootPrototype(link));
  }

  #fieldKeys(): Key[] {
    if (this.#usesUntilSearch-- > 0) return this.#fields;
    const all = fieldKeys(this.#double.original);
    this.#usesUntilSearch = all.length > MAX_FIELDS ? all.length / 16 : 0;
    return (this.#fields = all.filter((key) => this.#mayMatter(key)));
  }

  #mayMatter(key: Key): boolean {
    const value = realOwn(this.#double.original, key)?.value;
    return isFunction(value) || (isObject(value) && this.#isReplaced(key, value));
  }

  #pick(method: Method | undefined): Key[] {
    const { original } = this.#double;
    const code = method === undefined ? ownCode(original) : codeReached(method);
    const isHandedOn = (key: string): boolean =>
      method === undefined || code.some(({ valueUse }) => valueUse.passedOn.has(key) || valueUse.searchedFor.has(key));
    return [...this.#fields, ...this.#classes().flatMap(ownKeys)].filter((key) => {
      const value = findProperty(original, key)?.descriptor.value;
      // A function that is compared, or handed on to be looked for later, must stay itself.
      const staysItself = isFunction(value) && isHandedOn(key as string) && mustKeepIdentity(original, key, code);
      return this.#isReplaced(key, value) && !staysItself;
    });
  }
}
