import { markWrapper, unwrap } from '../../contract/wrapped.js';
import { ViewError, quote } from '../../errors.js';
import type { Descriptor } from '../../objects/descriptors.js';
import { classNameOf, findProperty } from '../../objects/prototypes.js';
import { cached } from '../../objects/tables.js';
import { type Bag, type Fn, type Key, isFunction, isObject } from '../../objects/values.js';
import { copyMetadata } from '../../overrides/metadata.js';
import { CALL, assertMember } from '../members.js';
import type { DoubleSettings } from '../options.js';
import { CallRecord, type RecordedCall, dotted, isShowingValue } from './record.js';

/** Runs a call, with whatever must be in force for it. */
export type Runner = (call: () => unknown) => unknown;

/** What a recorder needs to know of its double, whichever kind that is. */
export interface Doubled {
  readonly original: object;
  readonly stubs: ReadonlyMap<Key, Descriptor>;
  /** The keys that count as members, although the original lacks them. */
  addedKeys(): Key[];
  /** How to run a call to one of its functions. Undefined to just call it. */
  runnerFor?(key: Key, fn: Fn): Runner | undefined;
  /** Whether a function is a spy that the test has put in place of a method. */
  isSpy?(key: Key, fn: Fn): boolean;
}

/** Where a recorder belongs: to a part under a key of another double, or to an instance of a class of doubles. */
export type Within = { whole: Recorder; key: Key } | { ofClass: Recorder };

/** Wraps the methods of one double, so that they are recorded and follow the options `spy` and `real`. */
export class Recorder {
  readonly doubled: Doubled;
  readonly settings: DoubleSettings;
  readonly record: CallRecord;
  /** The keys that lead here from the outermost double. */
  readonly path: readonly Key[];
  /** The keys that have been called, whatever has become of the record. */
  readonly called = new Set<Key>();
  /** For each key with a partial stub, the recorders of the values that it has held. */
  readonly parts = new Map<Key, Recorder[]>();
  readonly #ofClass: Recorder | undefined;
  readonly #wrappers = new Map<Key, WeakMap<Fn, Fn>>();
  /** For a mock: the function that it calls. A view may wrap one method in different ways as its state changes. */
  readonly #latest = new WeakMap<Fn, Fn>();

  constructor(doubled: Doubled, settings: DoubleSettings, within?: Within) {
    this.doubled = doubled;
    this.settings = settings;
    const { whole, key, ofClass } = (within ?? {}) as { whole?: Recorder; key: Key; ofClass?: Recorder };
    this.record = whole?.record ?? new CallRecord(ofClass?.record);
    this.path = whole === undefined ? [] : [...whole.path, key];
    this.#ofClass = ofClass;
    for (const owner of whole === undefined ? [] : whole.#withClass()) cached(owner.parts, key, () => []).push(this);
  }

  #withClass(): Recorder[] {
    return this.#ofClass === undefined ? [this] : [this, this.#ofClass];
  }

  /** Refuses a key that is no member. A dotted key names a member of a part. */
  assertMember(key: Key, action: string): void {
    const { original } = this.doubled;
    const [first = '', ...rest] = String(key).split('.');
    const part = key in original ? undefined : this.parts.get(first)?.at(-1);
    if (part !== undefined && rest.length > 0) part.assertMember(rest.join('.'), action);
    else if (key !== CALL || !isFunction(original)) assertMember(original, this.doubled.addedKeys(), key, action);
  }

  /** Refuses a name under `real` that is no member. */
  assertRealMembers(): void {
    for (const key of this.settings.real ?? []) this.assertMember(key, 'allow the real');
  }

  /** The function that the double shows for a method or a stub. A Proxy leaves a mock's own interface working. */
  wrap(key: Key, fn: Fn, isStub: boolean): Fn {
    const wrappers = cached(this.#wrappers, key, () => new WeakMap<Fn, Fn>());
    if (wrappers.get(fn) === fn) return fn;
    const needsMock = this.settings.makeMock !== undefined && !(isStub && isRunnersMock(fn));
    const identity = needsMock ? (unwrap(fn) as Fn) : fn;
    if (needsMock) this.#latest.set(identity, fn);
    return cached(wrappers, identity, () => {
      const callee = isStub || this.#mayRunForReal(key) ? fn : this.#refusing(key, fn);
      const wrapper = this.#recording(
        key,
        fn,
        needsMock ? this.#mockOf(identity, callee === fn ? undefined : callee) : callee,
      );
      wrappers.set(wrapper, wrapper);
      // Metadata is kept by identity. A stub has that of the method it stands for, so that a guard still guards.
      for (const source of [findProperty(this.doubled.original, key)?.descriptor.value, unwrap(fn)]) {
        if (isFunction(source)) copyMetadata(source, wrapper);
      }
      return markWrapper(wrapper, fn);
    });
  }

  #mayRunForReal(key: Key): boolean {
    return this.settings.real?.has(dotted(this.path, key)) ?? true;
  }

  #refusing(key: Key, fn: Fn): Fn {
    const member = dotted(this.path, key);
    const message =
      `Cannot run ${quote(member)} of ${classNameOf(this.doubled.original)} for real: ` +
      'the option real does not name it. Give it a stub, or add it to real.';
    const apply = (): never => {
      throw new ViewError('NOT_STUBBED', message, member);
    };
    return new Proxy(fn, { apply });
  }

  #mockOf(identity: Fn, refusal: Fn | undefined): Fn {
    const latest = this.#latest;
    function implementation(this: unknown, ...args: unknown[]): unknown {
      return Reflect.apply(refusal ?? latest.get(identity) ?? identity, this, args);
    }
    // Runners name a mock after its function in their messages.
    Object.defineProperties(implementation, { name: { value: identity.name }, length: { value: identity.length } });
    return this.settings.makeMock?.(implementation) ?? implementation;
  }

  /** A recursive method has this one frame of ours between its own, so it is kept to one function. */
  #recording(key: Key, fn: Fn, callee: Fn): Fn {
    const apply = (_: Fn, self: unknown, args: unknown[]): unknown => {
      const run = this.doubled.runnerFor?.(key, fn);
      const call = this.#begin(key, fn, args);
      let result: unknown;
      try {
        result = run === undefined ? Reflect.apply(callee, self, args) : run(() => Reflect.apply(callee, self, args));
      } catch (error) {
        throw call === undefined ? error : this.record.threw(call, error);
      }
      return call === undefined ? result : this.record.returned(call, result);
    };
    return new Proxy(callee, { apply });
  }

  #begin(key: Key, fn: Fn, args: unknown[]): RecordedCall | undefined {
    const caller = this.record.running.at(-1);
    // A spy that calls through to the method that it replaced makes one call, not two.
    const isCallingThrough = caller?.key === key && caller.fn !== fn && this.doubled.isSpy?.(key, caller.fn) === true;
    if (isCallingThrough || isShowingValue()) return undefined;
    for (const { called } of this.#withClass()) called.add(key);
    return this.record.begin(this.path, key, fn, args);
  }
}

/** Whether a function is already a mock of Jest, Vitest, Sinon or node:test. */
function isRunnersMock(fn: Fn): boolean {
  const { mock, isSinonProxy } = fn as Fn & Bag;
  return isObject(mock) || isSinonProxy === true;
}
