import { ViewError, quote } from '../errors.js';
import { realKeys, realMember, realOwn, realPrototype } from '../lending/lent.js';
import { type Descriptor, type Fn, type Key, classNameOf, describeOwn, isAccessor, isFunction, isObject, isRootPrototype } from '../objects.js';
import type { Site } from '../routing/route.js';
import type { MakeView } from '../view/build.js';
import { keysAlong } from '../view/layers.js';
import { portraitOf } from '../view/portrait.js';
import { printedByItself } from '../view/print.js';
import { View } from '../view/view.js';
import { type CheckedRule, OTHERS, type Right, ask } from './rules.js';

/** How a value was come by. */
export interface Reach {
  /** Asked only for an object that has no rule of its own. */
  readOnly: () => boolean;
  /** Code that ran on a view may have made it, so it may hold views. */
  made: boolean;
}

/** What a guard needs from its `policy.view`. */
export interface Seeing {
  readonly viewer: unknown;
  readonly root: Guard;
  rulesFor(object: object): CheckedRule[];
  /** A value as the viewer gets it. */
  see(value: unknown, reach: Reach): unknown;
  /** A value as it may be stored in an original. */
  toStore(value: unknown): unknown;
  /** Runs an original's code, and sees what it throws. */
  attempt<R>(action: () => R): R;
  /** A viewer's function, wrapped so that it gets views. */
  callback(fn: Fn, readOnly: boolean): Fn;
  isCallback(fn: Fn): boolean;
  guardOf(value: unknown): Guard | undefined;
}

/** A guard's place in a `policy.view`. */
export interface Post {
  session: Seeing;
  /** The value as it stands in the graph, beneath the rules' overrides. */
  target: object;
  readOnly: boolean;
  made: boolean;
}

/** The level of a view that asks the rules at each access, and views whatever is reached through it. */
export class Guard extends View implements Post {
  readonly session: Seeing;
  readonly target: object;
  readonly readOnly: boolean;
  readonly made: boolean;
  /** Above zero while `toJSON` runs, or an accessor that a rule names. */
  #vouched = 0;

  constructor(parts: Parameters<MakeView>, post: Post) {
    super(...parts);
    this.session = post.session;
    this.target = post.target;
    this.readOnly = post.readOnly;
    this.made = post.made;
  }

  /** The rules that apply to the original now. */
  rules(): CheckedRule[] {
    return this.session.rulesFor(this.original);
  }

  #allows(rules: CheckedRule[], right: Right, key: Key): boolean {
    for (const rule of rules) {
      const listed = rule[right].get(key);
      const permission = listed ?? rule[right].get(OTHERS);
      if (permission === undefined || (listed === undefined && this.#isExempt(right, key))) continue;
      if (!ask(() => permission(this.session.viewer, this.original), this.original, key)) return false;
    }
    return true;
  }

  /** Whether `'*'` passes a key by. */
  #isExempt(right: Right, key: Key): boolean {
    const value = (this.overrideOf(key) ?? realMember(this.original, key)?.descriptor)?.value;
    // An allowed accessor could not work without the inner store behind it.
    if (this.#vouched > 0 && (typeof key === 'symbol' || /^[_$]/.test(key) || isObject(value))) return true;
    return right === 'visible' && isFunction(value);
  }

  #shows(key: Key, rules = this.rules()): boolean {
    // The language does not let an array lack its length.
    return this.#allows(rules, 'visible', key) || (key === 'length' && Array.isArray(this.original));
  }

  mayWrite(key: Key, rules = this.rules()): boolean {
    return !this.readOnly && this.#shows(key, rules) && this.#allows(rules, 'writable', key);
  }

  /** The error for a change that the viewer may not make. */
  refusal(action: string, key?: Key): ViewError {
    const cause = this.readOnly ? 'it was reached through a key that this viewer may not write' : 'the policy does not allow it to this viewer';
    return new ViewError('WRITE_REFUSED', `Cannot ${action} ${key === undefined ? '' : `${quote(key)} of `}${classNameOf(this.original)}: ${cause}. `
      + 'Change a copy, or allow it in a writable rule.', key);
  }

  #run<R>(vouched: boolean, action: () => R): R {
    if (vouched) this.#vouched++;
    try {
      return this.session.attempt(action);
    } finally {
      if (vouched) this.#vouched--;
    }
  }

  #see(value: unknown, key: Key, rules: CheckedRule[]): unknown {
    if (!isObject(value)) return value;
    if (key === 'toJSON' && rules.length > 0 && isFunction(value)) return this.#toJSON;
    const made = this.made || realOwn(this.original, key)?.value !== value;
    return this.session.see(value, { readOnly: () => !this.mayWrite(key, rules), made });
  }

  /** A `toJSON` may read from an inner store, around the view, so its result is filtered by the same rules. */
  readonly #toJSON = (...args: unknown[]): unknown => {
    this.assertLive('toJSON');
    const serialise = (): unknown => Reflect.apply(this.below.read('toJSON', this.self, this) as Fn, this.self, args);
    const result = this.#run(true, serialise);
    const reach = { readOnly: () => !this.mayWrite('toJSON'), made: true };
    // Text or a list has no keys to filter by, so it is made again with no store in sight.
    if (!isObject(result) || Array.isArray(result)) return this.session.see(this.#hasOthers() ? this.#run(false, serialise) : result, reach);
    const rules = this.rules();
    return Object.fromEntries(Object.keys(result).filter((key) => key !== 'toJSON' && this.#shows(key, rules))
      .map((key) => [key, this.session.see(Reflect.get(result, key), { ...reach, readOnly: () => !this.mayWrite(key, rules) })]));
  };

  #hasOthers(rules = this.rules()): boolean {
    return rules.some(({ visible, writable }) => visible.has(OTHERS) || writable.has(OTHERS));
  }

  override converts(): boolean {
    return true;
  }

  override isRevoked(): boolean {
    return (this.session.root as Guard | undefined)?.revoked === true || super.isRevoked();
  }

  override read(key: Key, receiver: unknown, top: View): unknown {
    const rules = this.rules();
    if (!this.#shows(key, rules)) return undefined;
    const named = rules.some(({ visible, writable }) => visible.has(key) || writable.has(key));
    return this.#see(this.#run(named, () => super.read(key, receiver, top)), key, rules);
  }

  override write(key: Key, value: unknown, top: View): boolean {
    const rules = this.rules();
    if (!this.mayWrite(key, rules)) throw this.refusal('write', key);
    const stored = this.session.toStore(value);
    return this.#run(rules.some(({ visible, writable }) => visible.has(key) || writable.has(key)), () => super.write(key, stored, top));
  }

  override has(key: Key, top: View): boolean {
    return super.has(key, top) && this.#shows(key);
  }

  /** Nothing is reported as permanent, since a rule may answer otherwise next time. */
  override describe(key: Key, top: View): Descriptor | undefined {
    const descriptor = super.describe(key, top);
    const rules = this.rules();
    if (descriptor === undefined || !this.#shows(key, rules)) return undefined;
    if (!isAccessor(descriptor)) return { ...descriptor, value: this.#see(descriptor.value, key, rules), configurable: true };
    const { get, set, enumerable } = descriptor;
    return { get: get && (() => top.get(key)), set: set && ((value) => top.set(key, value)), enumerable, configurable: true };
  }

  override keys(top: View): Key[] {
    const rules = this.rules();
    return super.keys(top).filter((key) => this.#shows(key, rules));
  }

  override define(key: Key, descriptor: Descriptor, top: View): boolean {
    if (!this.mayWrite(key)) throw this.refusal('define', key);
    if (descriptor.configurable === false) throw this.#closingRefused(key);
    return super.define(key, 'value' in descriptor ? { ...descriptor, value: this.session.toStore(descriptor.value) } : descriptor, top);
  }

  override remove(key: Key, top: View): boolean {
    if (!this.mayWrite(key)) throw this.refusal('delete', key);
    return super.remove(key, top);
  }

  /** A guard adds no members, so it needs no layer. */
  override prototype(top: View): object | null {
    return this.below.prototype(top);
  }

  override setPrototype(prototype: object | null, top: View): boolean {
    if (prototype === this.prototype(top)) return true;
    throw this.#closingRefused();
  }

  override isExtensible(): boolean {
    return true;
  }

  override preventExtensions(): boolean {
    throw this.#closingRefused();
  }

  #closingRefused(key?: Key): ViewError {
    return new ViewError('WRITE_REFUSED', `Cannot freeze or seal ${key === undefined ? '' : `${quote(key)} of `}${classNameOf(this.original)}, or change its `
      + "prototype, through a policy's view: it would bind every viewer. Do it to a copy, or to original(view).", key);
  }

  /** A member that runs on the original must come back here for all that a rule covers, and for all that leads further. */
  override claims(site: Site): readonly Key[] {
    const { original } = this;
    const rules = this.rules();
    const all = this.readOnly || this.#hasOthers(rules);
    const own = ArrayBuffer.isView(original) ? [] : realKeys(original).filter((key) => !(key === 'length' && Array.isArray(original)));
    const covered = [...own, ...rules.length > 0 ? keysAlong(realPrototype(original)) : []].filter((key) => {
      const { holder = original, descriptor: { value } = {} } = realMember(original, key) ?? {};
      return !isFunction(value) && !isRootPrototype(holder) && (all || isObject(value));
    });
    const named = rules.flatMap(({ visible, writable }) => [...visible.keys(), ...writable.keys()]).filter((key) => key !== OTHERS);
    return [...new Set([...super.claims(site), ...covered, ...named])];
  }

  /** An object with a rule never prints by its own means, which could go around the view. */
  override printed(top: View, args: unknown[]): unknown {
    const see = (value: unknown): unknown => this.session.see(value, { readOnly: () => true, made: false });
    if (this.rules().length === 0) return printedByItself(top, args) ?? portraitOf(top, see);
    const json = isFunction(top.get('toJSON')) ? this.#toJSON() : undefined;
    if (!isObject(json) || Array.isArray(json)) return portraitOf(top, see);
    return portraitOf(top, see, Object.keys(json).map((key) => [key, describeOwn(json, key) ?? {}]));
  }
}
