import { buildView } from '../api/build.js';
import { revokeView } from '../calls/exclusive.js';
import { withLoan } from '../calls/lend.js';
import type { View } from '../contract/level.js';
import type { Needs } from '../contract/needs.js';
import { viewOf } from '../contract/registry.js';
import { DEFAULTS, type Locals, type Settings } from '../contract/settings.js';
import { markWrapper, unwrap } from '../contract/wrapped.js';
import { ViewError, mention, quote } from '../errors.js';
import { realKeys, realPrototype } from '../lending/cover.js';
import { INSPECT } from '../objects/built-ins.js';
import { type Descriptor, functionsOf, unlisted } from '../objects/descriptors.js';
import { type Method, classOf, findProperty, isRootPrototype, keysAlong } from '../objects/prototypes.js';
import { realOwn } from '../objects/real-properties.js';
import { cached } from '../objects/tables.js';
import { type Fn, type Key, isFunction, isObject } from '../objects/values.js';
import { copyMetadata } from '../overrides/metadata.js';
import { planOptionalLoan } from '../routing/plan.js';
import { ownCodeOf } from '../routing/uses.js';
import { mustKeepIdentity } from '../routing/view-route.js';
import { classesOf } from '../source/classes.js';
import type { Facts } from '../source/facts.js';
import { factsOf } from '../source/functions.js';
import { isClass } from '../source/natives.js';
import { type LevelParts, ViewLevel } from '../view/view.js';
import { assertMember } from './members.js';
import { partialOf } from './partial.js';
import { CallRecord } from './record.js';

/** The key under which the calls to a double of a function are recorded. */
export const CALL = '()';

/** Makes a double, or a part of one, and checks its stubs at every depth. */
export function buildDouble(
  real: unknown,
  stubs: unknown,
  settings: Settings,
  locals?: Locals,
  within?: Within,
): Double {
  return buildView(real, stubs, settings, locals, (...parts) => new Double(parts, within)) as Double;
}

/** Where a part is: in which double, and under which key. */
interface Within {
  whole: Double;
  key: Key;
}

/** A view that records the calls to its methods. Its stubs are its overrides. */
export class Double extends ViewLevel {
  readonly record: CallRecord;
  /** The keys that lead here from the outermost double. */
  readonly path: readonly Key[];
  /** The keys that have been called, whatever has become of the record. */
  readonly called = new Set<Key>();
  readonly #whole: Double | undefined;
  #needs: Needs | undefined;
  readonly #defined = new WeakSet<Fn>();
  readonly #recorders = new Map<Key, WeakMap<Fn, Fn>>();
  /** For each key with a partial stub, the doubles of the values that it has held. */
  readonly parts = new Map<Key, Double[]>();

  constructor(parts: LevelParts, within: Within | undefined) {
    super(...parts);
    this.#whole = within?.whole;
    this.record = within?.whole.record ?? new CallRecord();
    this.path = within === undefined ? [] : [...within.whole.path, within.key];
    for (const [key, { value }] of this.members.descriptors) {
      assertMember(this.lower, this.original, key, 'stub');
      if (partialOf(value) !== undefined) this.#assertPart(key, Reflect.get(this.lower?.self ?? this.original, key));
    }
  }

  #assertPart(key: Key, real: unknown): void {
    if (isObject(this.#partFor(key, real))) return;
    throw new ViewError(
      'INVALID_TARGET',
      `Cannot make a partial double of ${quote(key)}: it holds ${mention(real)}. Give it a plain stub instead.`,
      key,
    );
  }

  #partFor(key: Key, real: unknown): unknown {
    if (!isObject(real)) return real;
    const known = cached(this.parts, key, () => []);
    const found = known.find(({ self, lower, original }) => real === self || real === (lower?.self ?? original));
    if (found !== undefined) return found.self;
    const { stubs } = partialOf(this.members.descriptors.get(key)?.value) ?? {};
    const lend = this.settings.lend === 'exclusive' ? undefined : this.settings.lend;
    const part = buildDouble(real, stubs, { ...DEFAULTS, lend }, undefined, { whole: this, key });
    known.push(part);
    return part.self;
  }

  #isPartial(key: Key): boolean {
    return partialOf(this.override(key)?.value) !== undefined;
  }

  /** The doubles that this one is a part of, nearest first. */
  #wholes(): Double[] {
    return this.#whole === undefined ? [] : [this.#whole, ...this.#whole.#wholes()];
  }

  /**
   * A part's way back to the real whole leads to its double, so that work which it leaves running has the stubs
   * too.
   */
  #toWhole(value: unknown): unknown {
    return isObject(value) ? (this.#wholes().find(({ original }) => original === value)?.self ?? value) : value;
  }

  override needs(): Needs {
    return (this.#needs ??= { ...super.needs(), seesEveryRead: true, wrapsEveryMethod: true, followsFakeTimers: true });
  }

  override isRevoked(): boolean {
    return super.isRevoked() || this.#whole?.isRevoked() === true;
  }

  override revoke(): void {
    super.revoke();
    for (const part of [...this.parts.values()].flat()) revokeView(part);
  }

  override read(key: Key, receiver: unknown, top: View): unknown {
    if (this.#isPartial(key)) return this.#partFor(key, this.below.read(key, receiver, top));
    return this.#recorded(key, this.#toWhole(super.read(key, receiver, top)));
  }

  override describe(key: Key, top: View): Descriptor | undefined {
    const descriptor = super.describe(key, top);
    return isFunction(descriptor?.value) ? { ...descriptor, value: this.#recorded(key, descriptor.value) } : descriptor;
  }

  override define(key: Key, descriptor: Descriptor, top: View): boolean {
    if (isFunction(descriptor.value)) this.#defined.add(descriptor.value);
    return super.define(key, descriptor, top);
  }

  override write(key: Key, value: unknown, top: View): boolean {
    if (this.#isPartial(key)) return this.below.write(key, value, top);
    if (!isFunction(value) || !this.#isStubbing(key, value)) return super.write(key, value, top);
    return super.define(key, { ...unlisted(value), enumerable: this.describe(key, top)?.enumerable ?? false }, top);
  }

  /** Whether an assignment is a test's way to stub a function, and no change of the object's own state. */
  #isStubbing(key: Key, value: Fn): boolean {
    // A spy that reads back as its recorder may take its definition to have failed, and assign itself instead.
    if (this.#defined.has(value)) return true;
    const isOwnFunction = this.override(key) === undefined && isFunction(realOwn(this.original, key)?.value);
    return isOwnFunction && this.record.running.length === 0 && !this.#reassigns(key);
  }

  #reassigns(key: Key): boolean {
    const assigns = (facts: Facts): boolean => facts.keyUse.assigned.has(key as string);
    const members = classesOf(realPrototype(this.original)).flatMap(({ code, construction }) =>
      code.filter((facts) => facts !== construction),
    );
    return members.some(assigns) || this.#ownCode().some(assigns);
  }

  #ownCode(): Facts[] {
    return this.#ownKeys().flatMap((key) => functionsOf(realOwn(this.original, key) ?? {}).map(factsOf));
  }

  #ownKeys(): Key[] {
    return Array.isArray(this.original) || ArrayBuffer.isView(this.original) ? [] : realKeys(this.original);
  }

  override call(self: unknown, args: unknown[], top: View): unknown {
    return this.#record(CALL, this.original as Fn, args, () => super.call(self, args, top));
  }

  /** A member that runs on the original must come back here for every method, or its calls would go unrecorded. */
  override lentKeys(method?: Method): readonly Key[] {
    const code = method === undefined ? undefined : ownCodeOf(method);
    // A function that is compared, or handed on to be looked for later, must stay itself.
    const isHandedOn = (key: Key): boolean =>
      code?.some(({ valueUse }) => valueUse.passedOn.has(key as string) || valueUse.searchedFor.has(key as string)) ??
      true;
    const isWatched = (key: Key): boolean => {
      const value = findProperty(this.original, key)?.descriptor.value;
      if (this.#toWhole(value) !== value) return true;
      return this.#isMethod(key, value) && !(isHandedOn(key) && mustKeepIdentity(this, key, code ?? this.#ownCode()));
    };
    const watched = [...this.#ownKeys(), ...keysAlong(realPrototype(this.original))].filter(isWatched);
    return [...new Set([...super.lentKeys(method), ...watched])];
  }

  /** Left out: classes, what every object or function has, and what test runners call to print an object. */
  #isMethod(key: Key, value: unknown): value is Fn {
    if (!isFunction(value) || key === 'constructor' || key === INSPECT || viewOf(value) instanceof Double) return false;
    if (this.override(key) !== undefined) return factsOf(value).kind !== 'class';
    const holder = findProperty(this.original, key)?.holder;
    const isUniversal = holder !== undefined && (isRootPrototype(holder) || classOf(holder)?.name === 'Function');
    return !isClass(value) && !isUniversal;
  }

  #recorded(key: Key, value: unknown): unknown {
    if (!this.#isMethod(key, value)) return value;
    const recorders = cached(this.#recorders, key, () => new WeakMap<Fn, Fn>());
    return cached(recorders, value, () => {
      // A Proxy leaves a mock's own interface working.
      const recorder = new Proxy(value, {
        apply: (fn, self: unknown, args: unknown[]) => this.#call(key, fn, self, args),
      });
      recorders.set(recorder, recorder);
      // Metadata is kept by identity. A stub has that of the method it stands for, so that a guard still guards.
      for (const fn of [findProperty(this.original, key)?.descriptor.value, unwrap(value)])
        if (isFunction(fn)) copyMetadata(fn, recorder);
      return markWrapper(recorder, value);
    });
  }

  #call(key: Key, fn: Fn, self: unknown, args: unknown[]): unknown {
    this.assertLive(key);
    const call = (): unknown => Reflect.apply(fn, self, args);
    const caller = this.record.running.at(-1);
    // A spy that calls through to the method that it replaced makes one call, not two.
    const isCallingThrough = caller?.key === key && caller.fn !== fn && caller.fn === this.replaced?.[key];
    return isCallingThrough ? call() : this.#record(key, fn, args, call);
  }

  #record(key: Key, fn: Fn, args: unknown[], call: () => unknown): unknown {
    this.called.add(key);
    const isStub = this.override(key) !== undefined;
    const withWholes = isStub ? call : this.#wholes().reduce((inner, whole) => () => whole.#lend(key, inner), call);
    return this.record.call(this.path, key, fn, args, withWholes);
  }

  /** A part may hold the real whole where no view can see it: in a closure, or a private field. */
  #lend(member: Key, call: () => unknown): unknown {
    if (this.settings.lend === 'never' || this.settings.lend === 'exclusive') return call();
    const request = planOptionalLoan(this, member, this.lentKeys());
    return withLoan(this, request)(call, (value) => this.toView(value));
  }
}
