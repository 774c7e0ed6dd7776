import { buildView } from '../api/build.js';
import { DEEP } from '../api/deep/deep.js';
import { membraneOf } from '../api/deep/membrane.js';
import { revokeView } from '../calls/exclusive.js';
import type { View, Within } from '../contract/level.js';
import { NO_NEEDS, type Needs } from '../contract/needs.js';
import { viewOf } from '../contract/registry.js';
import { DEFAULTS, type Deep, type Locals, type Settings } from '../contract/settings.js';
import { markWrapper, unwrap } from '../contract/wrapped.js';
import { ViewError, mention, quote } from '../errors.js';
import { realPrototype } from '../lending/cover.js';
import { exclusive } from '../lending/dispatch/whose-call.js';
import type { Loan } from '../lending/loan.js';
import { scopeOf } from '../lending/scopes/scope.js';
import { tagOf } from '../objects/built-ins.js';
import { type Descriptor, unlisted } from '../objects/descriptors.js';
import { type Method, classNameOf, findProperty } from '../objects/prototypes.js';
import { realOwn } from '../objects/real-properties.js';
import { type Fn, type Key, isFunction, isObject } from '../objects/values.js';
import { classesOf } from '../source/classes.js';
import { factsOf } from '../source/functions.js';
import { type LevelArgs, ViewLevel } from '../view/view.js';
import { type Family, mayHaveMethods } from './loans/family.js';
import { keeperWith } from './loans/keeper.js';
import { type Runner, endDefaultLoan, lending, ownScopeOf, runnerForStub } from './loans/runners.js';
import { WatchedKeys } from './loans/watched-keys.js';
import { CALL, assertMember, holdsObject, isMethod, ownCode } from './members.js';
import type { DoubleSettings } from './options.js';
import { partialOf } from './partial.js';
import { mustReadBack } from './recording/mocks.js';
import { type Doubled, type PartOwner, Recorder } from './recording/recorder.js';
import { noteExclusive } from './restore.js';

/** Makes a double of an object, or of a part of one, and checks its stubs at every depth. */
export function buildDouble(real: unknown, stubs: unknown, plan: DoublePlan, locals?: Locals): ViewDouble {
  const double = buildView(real, stubs, plan.view, locals, (...args) => new ViewDouble(args, plan)) as ViewDouble;
  if (plan.view.lend === 'exclusive') noteExclusive(double);
  // Reading the parts takes a finished double. So a refused one is revoked.
  try {
    double.addParts();
    if (plan.owner === undefined) double.recorder.assertRealMembers();
  } catch (error) {
    revokeView(double);
    throw error;
  }
  return double;
}

/** All that a double is made with, besides its object and its stubs. */
export interface DoublePlan {
  readonly view: Settings;
  readonly double: DoubleSettings;
  /** For a part: the double that it is a part of. */
  readonly owner?: PartOwner;
  /** For a part that `deep` or `real` has made, and not `partial`: where it was first reached. */
  readonly within?: Within;
}

const wayOut = (member: Key): string =>
  `Make the object with doubleClass(), which needs no loan, or stub ${quote(member)} itself. ` +
  "lend: 'never' runs it without the stubs.";

/** A double of an object that exists already: a view whose overrides are its stubs. */
export class ViewDouble extends ViewLevel implements Doubled {
  readonly recorder: Recorder;
  readonly within: Within | undefined;
  /** It is a part that has no stubs, and was made when it was read. */
  readonly isImplied: boolean;
  readonly #family: Family;
  readonly #defined = new WeakSet<Fn>();
  readonly #watched = new WatchedKeys(this, (key, value) => this.#isWatched(key, value));
  #needs: Needs | undefined;

  constructor(args: LevelArgs, { double, owner, within }: DoublePlan) {
    super(...args);
    this.recorder = new Recorder(this, double, { within: owner });
    this.#family = this.recorder.family;
    const holder = owner?.whole.doubled;
    const isPartOfView = holder instanceof ViewDouble && owner !== undefined;
    this.within =
      within ?? (isPartOfView ? { root: holder.within?.root ?? holder, holder, key: owner.key } : undefined);
    this.isImplied = within !== undefined;
    if (owner === undefined) this.#family.root = this;
    const addedBelow = (): Key[] => this.lower?.stack().flatMap((level) => level.overriddenKeys()) ?? [];
    for (const key of this.stubs.keys()) assertMember(this.original, addedBelow, key, 'stub');
  }

  /** Makes the parts that `partial` names, and under an exclusive loan those that the object's own code may reach. */
  addParts(): void {
    for (const key of [...this.stubs.keys()].filter((name) => this.#isPartial(name))) {
      assertPart(key, this.#partFor(key, this.#readBelow(key)));
    }
    if (this.settings.lend === 'exclusive' && this.#family.root === this) this.#family.accompany(this, undefined);
  }

  #readBelow(key: Key): unknown {
    const isOwnLoan = this.settings.lend === 'exclusive' && this.lower === undefined;
    return isOwnLoan ? this.below.read(key, this.self, this) : Reflect.get(this.lower?.self ?? this.original, key);
  }

  get stubs(): ReadonlyMap<Key, Descriptor> {
    return this.members.descriptors;
  }

  addedKeys(): Key[] {
    return this.stack().flatMap((level) => level.overriddenKeys());
  }

  isSpy(key: Key, fn: Fn): boolean {
    return fn === this.replaced?.[key];
  }

  #partFor(key: Key, value: unknown): unknown {
    const { deep } = this.settings;
    const real = deep ? unwrap(value) : value;
    return isObject(real) ? partFor(this.recorder, key, real, this.#settingsOfPart(real, deep)) : real;
  }

  /** A part's stubs reach as far as its whole's. One that cannot be lent exclusively is lent for each call. */
  #settingsOfPart(real: object, deep: Deep | undefined): Settings {
    const { lend } = (this.#family.root ?? this).settings;
    const canBeExclusive = Object.isExtensible(real) && !exclusive.has(real) && viewOf(real) === undefined;
    return { ...DEFAULTS, deep, lend: lend === 'exclusive' && !canBeExclusive ? undefined : lend };
  }

  makePart(real: object, within: Within): View {
    const settings = this.#settingsOfPart(real, DEEP);
    // The double that `partial` makes of this object is the one to have the exclusive loan.
    const isCovered = this.#family.isDeep && mayHaveMethods(within.key, real) && !isBuiltInCollection(real);
    const isLent = isCovered && !this.#isPartial(within.key);
    const view = settings.lend === 'exclusive' && !isLent ? { ...settings, lend: undefined } : settings;
    const plan = { view, double: this.recorder.settings, owner: { whole: this.recorder, key: within.key }, within };
    return this.#family.stubbed.get(real) ?? buildDouble(real, undefined, plan);
  }

  partUnder(key: string): Recorder | undefined {
    const value = this.isRevoked() ? undefined : this.get(key);
    const part = viewOf(value) ?? (isFunction(value) ? membraneOf(this).known(unwrap(value)) : undefined);
    return part instanceof ViewDouble && part !== this ? part.recorder : undefined;
  }

  /** Under `real`, a call on a part that holds the original must not go around the double. */
  #toPartIfHolder(key: Key, value: unknown, top: View): unknown {
    const { deep, lend } = this.settings;
    const isChecked = this.recorder.settings.real !== undefined && deep === undefined && lend !== 'never';
    const isHolder = isChecked && this.override(key) === undefined && holdsObject(this.original, key, value);
    return isHolder && !this.#isInCall() ? DEEP.partOf(top, key, value) : value;
  }

  toArguments(args: unknown[]): unknown[] {
    const hasImpliedParts = this.recorder.settings.real !== undefined && this.settings.deep === undefined;
    const isImplied = (value: unknown): boolean => viewOf(value)?.within !== undefined && unwrap(value) !== value;
    return hasImpliedParts ? args.map((value) => (isImplied(value) ? unwrap(value) : value)) : args;
  }

  #isPartial(key: Key): boolean {
    return partialOf(this.override(key)?.value) !== undefined;
  }

  /** Whether the object's own code must come back to the double when it reads a key. */
  #isWatched(key: Key, value: unknown): boolean {
    if (this.#isMethod(key, value)) return true;
    if (this.#family.isDeep) return mayHaveMethods(key, value) && value !== this.#family.root?.original;
    return value !== this.original && this.#family.doubleOf(value) !== value;
  }

  /** A part that the object's code reads is lent, to record its calls. A test may give one's mocks an answer. */
  #noteRead(value: unknown): void {
    const part = this.#family.isDeep ? viewOf(value) : undefined;
    if (!(part instanceof ViewDouble) || !part.isImplied || isFunction(part.original)) return;
    const loan = ownScopeOf(this)?.loan as Loan | undefined;
    if (loan !== undefined || this.settings.lend === 'exclusive') this.#family.reach(part, loan);
    const mayGetMocks = this.recorder.settings.mocks !== undefined && !this.#isInCall();
    if (mayGetMocks) this.#family.stubbed.set(part.original, part);
  }

  override replace(key: Key, descriptor: Descriptor): boolean {
    if (this.isImplied) this.#family.stubbed.set(this.original, this);
    return super.replace(key, descriptor);
  }

  override toView(value: unknown): unknown {
    const shown = super.toView(value);
    return shown === value && !this.settings.deep ? this.#family.doubleOf(value) : shown;
  }

  override needs(): Needs {
    const below = super.needs();
    return (this.#needs ??= {
      ...below,
      seesEveryRead: true,
      wrapsEveryMethod: true,
      missesNoOverride: true,
      keeper: keeperWith((loan) => this.#family.accompany(this, loan)),
      wayOut: below.wayOut === NO_NEEDS.wayOut ? wayOut : below.wayOut,
    });
  }

  override isRevoked(): boolean {
    return super.isRevoked() || this.within?.root.isRevoked() === true;
  }

  override revoke(): void {
    super.revoke();
    for (const { doubled } of [...this.recorder.parts.values()].flat()) revokeView(doubled as ViewDouble);
  }

  override read(key: Key, receiver: unknown, top: View): unknown {
    if (this.#isPartial(key)) return this.#partFor(key, this.below.read(key, receiver, top));
    const read = (): unknown => super.read(key, receiver, top);
    const value = this.#family.doubleOf(this.#accessing(key, 'get', read));
    this.#noteRead(value);
    return this.#isMethod(key, value) ? this.#wrap(key, value) : this.#toPartIfHolder(key, value, top);
  }

  override describe(key: Key, top: View): Descriptor | undefined {
    const descriptor = super.describe(key, top);
    const value = descriptor?.value;
    return this.#isMethod(key, value) ? { ...descriptor, value: this.#wrap(key, value) } : descriptor;
  }

  override define(key: Key, descriptor: Descriptor, top: View): boolean {
    if (isFunction(descriptor.value)) this.#defined.add(descriptor.value);
    return super.define(key, descriptor, top);
  }

  override write(key: Key, value: unknown, top: View): boolean {
    if (partialOf(value) !== undefined) throw partialAssigned(key);
    if (this.#isPartial(key)) return this.below.write(key, value, top);
    if (isFunction(value) && this.#isStubbing(key, value)) {
      return super.define(key, { ...unlisted(value), enumerable: this.describe(key, top)?.enumerable ?? false }, top);
    }
    return this.#accessing(key, 'set', () => super.write(key, value, top)) as boolean;
  }

  /** Whether an assignment is a test's way to stub a function, and no change of the object's own state. */
  #isStubbing(key: Key, value: Fn): boolean {
    // A spy that reads back as its recorder may take its definition to have failed, and assign itself instead.
    if (this.#defined.has(value)) return true;
    const isOwnFunction = this.override(key) === undefined && isFunction(realOwn(this.original, key)?.value);
    return isOwnFunction && this.recorder.record.running.length === 0 && !reassigns(this.original, key);
  }

  override call(self: unknown, args: unknown[], top: View): unknown {
    // The double that holds this function has recorded the call under its key.
    if (this.isImplied) return super.call(self, args, top);
    const call = (...given: unknown[]): unknown => super.call(self, given, top);
    return this.recorder.wrap(CALL, markWrapper(call, this.original as Fn), false)(...args);
  }

  override preventExtensions(top: View): boolean {
    endDefaultLoan(this, top);
    return super.preventExtensions(top);
  }

  override setPrototype(prototype: object | null, top: View): boolean {
    if (prototype !== this.prototype(top)) endDefaultLoan(this, top);
    return super.setPrototype(prototype, top);
  }

  override lentKeys(method?: Method): readonly Key[] {
    // The test runner and this library use the global object too, so only its stubs are lent.
    if (this.original === globalThis) return super.lentKeys(method);
    // A function, a list or a Map calls none of its own methods.
    if (this.isImplied && (isFunction(this.original) || isBuiltInCollection(this.original)))
      return super.lentKeys(method);
    return this.#watched.for(method, super.lentKeys(method));
  }

  #isMethod(key: Key, value: unknown): value is Fn {
    const isStub = isFunction(value) && this.override(key) !== undefined;
    const level = viewOf(value);
    if (level instanceof ViewDouble && !level.isImplied) return false;
    if (this.isImplied && isBuiltInCollection(this.original))
      return level !== undefined && isFunction(value) && factsOf(level.original as Fn).kind !== 'native';
    return isMethod(this.original, key, level?.within ? level.original : value, isStub);
  }

  #wrap(key: Key, fn: Fn): Fn {
    const isStub = this.override(key) !== undefined;
    const isForTest = isStub && mustReadBack(fn, this.hasReplaced(key)) && !this.#isInCall();
    return isForTest ? fn : this.recorder.wrap(key, fn, isStub);
  }

  /** Whether the running code is that of the object, and not the test's. */
  #isInCall(): boolean {
    return this.recorder.record.running.length > 0 || scopeOf(this.original)?.loan.lentView?.self === this.self;
  }

  runnerFor(key: Key, fn: Fn): Runner | undefined {
    this.assertLive(key);
    return this.#runnerFor(key, unwrap(fn) as Fn);
  }

  #runnerFor(key: Key, fn: Fn): Runner | undefined {
    if (this.override(key) !== undefined) return runnerForStub(this, key, fn);
    // A deep double's own functions are lent as parts are.
    if (this.settings.deep !== undefined) return undefined;
    const need = this.#watched.needOf(key, fn);
    if (need !== 'freezes') return need === 'loan' ? lending(this, key) : undefined;
    // Freezing the original would make a loan's dispatches permanent.
    endDefaultLoan(this, this);
    const { root = this } = this.#family;
    return root === this ? undefined : lending(root, key);
  }

  /** Runs a read or a write. If the original has an accessor for it, that is lent as a method is. */
  #accessing(key: Key, part: 'get' | 'set', access: () => unknown): unknown {
    const accessor = (this.override(key) ?? findProperty(this.original, key)?.descriptor)?.[part];
    const run = accessor && this.#runnerFor(key, accessor);
    // A loan would take a getter's promise for the work of a call.
    return run === undefined ? access() : (run(() => [access()]) as unknown[])[0];
  }
}

/** The doubles that `partial` has made under a key. Reading a getter of a deep double makes one without stubs too. */
function partialsUnder(whole: Recorder, key: Key): ViewDouble[] {
  return (whole.parts.get(key) ?? []).map(({ doubled }) => doubled as ViewDouble).filter((part) => !part.isImplied);
}

/** The double of the value that a key with a partial stub holds. A primitive is given back as it is. */
export function partFor(whole: Recorder, key: Key, real: unknown, view = DEFAULTS): unknown {
  if (!isObject(real)) return real;
  const found = partialsUnder(whole, key).find(
    ({ self, lower, original }) => real === self || real === (lower?.self ?? original),
  );
  if (found !== undefined) return found.self;
  const { stubs } = partialOf(whole.doubled.stubs.get(key)?.value) ?? {};
  // A getter may make a new part each time, and only the latest is lent.
  const former = partialsUnder(whole, key).at(-1);
  if (former !== undefined) whole.family.stubbed.delete(former.original);
  const part = buildDouble(real, stubs, { view, double: whole.settings, owner: { whole, key } });
  whole.family.stubbed.set(part.original, part);
  if (part.within !== undefined) membraneOf(part).add(part);
  return part.self;
}

/** Refuses a partial stub for a key that holds no object. */
export function assertPart(key: Key, part: unknown): void {
  if (isObject(part)) return;
  throw new ViewError(
    'INVALID_TARGET',
    `Cannot make a partial double of ${quote(key)}: it holds ${mention(part)}. Give it a plain stub instead.`,
    key,
  );
}

function partialAssigned(key: Key): ViewError {
  const message = `Cannot assign partial() to ${quote(key)}: it would be stored in the real object.`;
  return new ViewError('INVALID_OVERRIDES', `${message} Pass it among the stubs, or make a double of that part.`, key);
}

/** Whether an object's own code assigns to a key after its construction. */
function reassigns(object: object, key: Key): boolean {
  const members = classesOf(realPrototype(object)).flatMap(({ code, construction }) =>
    code.filter((facts) => facts !== construction),
  );
  return [...members, ...ownCode(object)].some(({ keyUse }) => keyUse.assigned.has(key as string));
}

function isBuiltInCollection(object: object): boolean {
  return Array.isArray(object) || tagOf(object).endsWith(' Iterator') || ['Map', 'Set'].includes(classNameOf(object));
}
