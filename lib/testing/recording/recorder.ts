import { markWrapper, unwrap } from '../../contract/wrapped.js';
import { ViewError, quote } from '../../errors.js';
import type { Descriptor } from '../../objects/descriptors.js';
import { classNameOf } from '../../objects/prototypes.js';
import { cached } from '../../objects/tables.js';
import { type Fn, type Key, isFunction } from '../../objects/values.js';
import { factsOf } from '../../source/functions.js';
import { Family } from '../loans/family.js';
import type { Runner } from '../loans/runners.js';
import { CALL, assertMember, copyMethodMetadata } from '../members.js';
import type { DoubleSettings } from '../options.js';
import { partialOf } from '../partial.js';
import { isRunnersMock, survivingReset } from './mocks.js';
import { CallRecord, type RecordedCall, dotted, isShowingValue } from './record.js';

const ALLOW = 'allow the real';

/** What a recorder needs to know of its double, whichever kind that is. */
export interface Doubled {
  readonly original: object;
  readonly stubs: ReadonlyMap<Key, Descriptor>;
  /** The keys that count as members, although the original lacks them. */
  addedKeys(): Key[];
  /** How to run a call to one of its functions. Undefined to just call it. */
  runnerFor?(key: Key, fn: Fn): Runner | undefined;
  /** The arguments as the object's own code gets them. */
  toArguments?(args: unknown[]): unknown[];
  /** The recorder of the part under a key, if that is a double. */
  partUnder?(key: string): Recorder | undefined;
  /** Whether a function is a spy that the test has put in place of a method. */
  isSpy?(key: Key, fn: Fn): boolean;
}

/** Where a part is: under which key of which double. */
export interface PartOwner {
  readonly whole: Recorder;
  readonly key: Key;
}

/** Wraps the methods of one double, so that they are recorded and follow the options `spy` and `real`. */
export class Recorder {
  readonly doubled: Doubled;
  readonly settings: DoubleSettings;
  readonly record: CallRecord;
  readonly family: Family;
  /** The keys that lead here from the outermost double. */
  readonly path: readonly Key[];
  /** The keys that have been called, whatever has become of the record. */
  readonly called = new Set<Key>();
  /** For each key with a partial stub, the recorders of the values that it has held. */
  readonly parts = new Map<Key, Recorder[]>();
  readonly #ofClass: Recorder | undefined;
  readonly #whole: Recorder | undefined;
  /** The keys that `real` names by any path to this object. '*' stands for all, here and below. */
  readonly #allowed = new Set<Key>();
  readonly #wrappers = new Map<Key, WeakMap<Fn, Fn>>();
  /** For each real method behind a mock: the view's newest wrapper of it. A route can change while the mock stays. */
  readonly #latest = new WeakMap<Fn, Fn>();

  /** A part has `within`. An instance of a class of doubles has `ofClass`, the recorder of that class. */
  constructor(
    doubled: Doubled,
    settings: DoubleSettings,
    { within, ofClass }: { within?: PartOwner; ofClass?: Recorder } = {},
  ) {
    this.doubled = doubled;
    this.settings = settings;
    this.record = within?.whole.record ?? new CallRecord(ofClass?.record);
    this.family = within?.whole.family ?? new Family();
    this.#whole = within?.whole;
    this.path = within === undefined ? [] : [...within.whole.path, within.key];
    this.#ofClass = ofClass;
    if (within !== undefined) within.whole.#addPart(within.key, this);
  }

  #addPart(key: Key, part: Recorder): void {
    for (const { parts } of this.#withClass()) cached(parts, key, () => []).push(part);
  }

  #withClass(): Recorder[] {
    return this.#ofClass === undefined ? [this] : [this, this.#ofClass];
  }

  /** Refuses a key that is no member. A dotted key names a member of a part. Gives that part, and the key there. */
  assertMember(key: Key, action: string): { recorder: Recorder; key: Key } | undefined {
    const { original, stubs } = this.doubled;
    const [first = '', ...rest] = String(key).split('.');
    const isDotted = !(key in original) && rest.length > 0;
    const isPartial = isDotted && partialOf(stubs.get(first)?.value) !== undefined;
    const part = isDotted ? (this.parts.get(first)?.at(-1) ?? this.doubled.partUnder?.(first)) : undefined;
    const namesAll = isDotted && action === ALLOW && rest.join('.') === '*';
    if (namesAll && part !== undefined) return { recorder: part, key: '*' };
    // A container may inject the part later, and until then its members are unknown.
    if (isPartial || part !== undefined) return part?.assertMember(rest.join('.'), action);
    const name = isDotted && (namesAll || !(first in original)) ? first : key;
    if (key !== CALL || !isFunction(original)) assertMember(original, () => this.doubled.addedKeys(), name, action);
    return name === key ? { recorder: this, key } : undefined;
  }

  /** Refuses a name under `real` that is no member. */
  assertRealMembers(): void {
    for (const name of this.settings.real ?? []) {
      const found = this.assertMember(name, ALLOW);
      if (found !== undefined) found.recorder.#allowed.add(found.key);
    }
  }

  /** The function that the double shows for a method or a stub. A Proxy leaves a mock's own interface working. */
  wrap(key: Key, fn: Fn, isStub: boolean): Fn {
    const wrappers = cached(this.#wrappers, key, () => new WeakMap<Fn, Fn>());
    if (wrappers.get(fn) === fn) return fn;
    const needsMock = this.settings.mocks !== undefined && !(isStub && isRunnersMock(fn));
    const identity = needsMock ? (unwrap(fn) as Fn) : fn;
    if (needsMock) this.#latest.set(identity, fn);
    return cached(wrappers, identity, () => {
      const refusal = isStub || this.#mayRunForReal(key, fn) ? undefined : this.#refusing(key, fn);
      const wrapper = needsMock ? this.#mocking(key, fn, refusal) : this.#recording(key, fn, refusal ?? fn);
      wrappers.set(wrapper, wrapper);
      copyMethodMetadata(this.doubled.original, key, unwrap(fn) as Fn, wrapper);
      return markWrapper(wrapper, fn);
    });
  }

  #mayRunForReal(key: Key, fn: Fn): boolean {
    const { real } = this.settings;
    if (real === undefined || this.#allowed.has(key) || real.has(dotted(this.path, key))) return true;
    // The language's own methods of a part, as those of a Map, need no name.
    if (this.#whole !== undefined && factsOf(unwrap(fn) as Fn).kind === 'native') return true;
    return real.has(`${String(dotted(this.path, key))}.*`) || this.#isBelowWildcard(real);
  }

  #isBelowWildcard(real: ReadonlySet<Key>): boolean {
    const isNamed = this.#allowed.has('*') || (this.path.length > 0 && real.has(dotted(this.path, '*')));
    return isNamed || (this.#whole !== undefined && this.#whole.#isBelowWildcard(real));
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

  #mocking(key: Key, fn: Fn, refusal: Fn | undefined): Fn {
    const [identity, latest] = [unwrap(fn) as Fn, this.#latest];
    function implementation(this: unknown, ...args: unknown[]): unknown {
      return Reflect.apply(refusal ?? latest.get(identity) ?? identity, this, args);
    }
    // Runners name a mock after its function in their messages.
    Object.defineProperties(implementation, { name: { value: identity.name }, length: { value: identity.length } });
    const { make, areNative } = this.settings.mocks as NonNullable<DoubleSettings['mocks']>;
    // Outside the mock, the record also has the calls that the mock answers by itself.
    if (areNative) return make(this.#recording(key, fn, implementation));
    return this.#recording(key, fn, survivingReset(make(implementation), implementation));
  }

  /** `apply` calls the method itself. A helper in between would add a stack frame to every level of a recursion. */
  #recording(key: Key, fn: Fn, callee: Fn): Fn {
    const apply = (_: Fn, self: unknown, given: unknown[]): unknown => {
      const run = this.doubled.runnerFor?.(key, fn);
      const call = this.#begin(key, fn, given);
      const args = this.doubled.toArguments?.(given) ?? given;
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
