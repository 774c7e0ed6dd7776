import type { View } from '../../../contract/level.js';
import { viewOf } from '../../../contract/registry.js';
import { realPrototype } from '../../../lending/cover.js';
import { outsideLoan } from '../../../lending/scopes/scope.js';
import { type Descriptor, listed } from '../../../objects/descriptors.js';
import { nearestClassOf } from '../../../objects/prototypes.js';
import { type Bag, type Key, isFunction, isObject } from '../../../objects/values.js';
import { printableCopyOf } from '../../../shapes/printable-copy.js';
import { BaseGuard } from '../../guards/base.js';
import type { Guard, Session, ValueContext } from '../../guards/contract.js';
import { NOT_ALLOWED, REACHED_READ_ONLY, bindsEveryViewer, writeRefused } from '../../guards/refusals.js';
import type { PermissionChecker } from '../../rules/checker.js';
import { isMethodOf } from '../../rules/kinds.js';
import { ABSENT, Masked, type Reached, StrictAccess } from '../access.js';
import { DataKeys } from '../data-keys.js';
import { startsWithStar } from '../paths.js';
import { RESULT_PLACE, type StrictPlace, isDescribed, isWritable } from '../place.js';
import type { StrictRules } from '../rules.js';
import type { SnapshotSession } from '../snapshot.js';
import { IS_MASK, NOT_ACCEPTED, NOT_DATA, REPLACE_WHOLE } from '../writes/causes.js';
import { parseKeepingHidden } from '../writes/hidden-keys.js';
import { ANY_VALUE, whyIrreplaceable } from '../writes/replacement.js';
import { assertRowAccepted } from '../writes/rows.js';
import { type Parsed, outputOrThrow, parse } from '../writes/schemas.js';
import { StoredValues } from '../writes/stored.js';

/** The session of a strict policy, as its guards see it. */
export interface StrictSession extends Session, SnapshotSession {
  readonly checker: PermissionChecker<StrictRules>;
  viewValue(value: unknown, context: ValueContext<StrictPlace>): unknown;
  /** What a guard shows, as a plain deep copy. */
  snapshot(guard: Guard): unknown;
  /** Writes a patch to an object, all or nothing. */
  assign(reached: Reached, patch: object): void;
}

/** The guard of a strict policy. It shows only what is listed, and the object's own code never runs on it. */
export class StrictGuard extends BaseGuard<StrictSession, StrictPlace> {
  readonly #dataKeys = new DataKeys(this.original, false);
  readonly #hadRule = !this.session.checker.rulesOf(this.original, this.place).isEmpty;

  access(): StrictAccess {
    const { original: object, unguarded: source, place, session } = this;
    const rules = session.checker.rulesOf(object, place);
    return new StrictAccess(session.checker, { source, object, rules, place }, this.#dataKeys);
  }

  /** The viewer's access. Undefined if the object has become hidden, or no longer matches its `ruleWhen`. */
  protected currentAccess(): StrictAccess | undefined {
    const access = this.access();
    const hasLostRule = this.#hadRule && !access.isRuled;
    return !hasLostRule && this.session.checker.passesVisibleIf(access) ? access : undefined;
  }

  /** What the viewer gets for a key that holds data, or `ABSENT`. */
  #dataOf(key: Key, access: StrictAccess | undefined): unknown {
    if (access === undefined) return ABSENT;
    const { session, isResult } = this;
    const found = session.viewingErrors(() => access.show(key));
    if (!isObject(found)) return found;
    const [value, place] = found instanceof Masked ? [found.value, RESULT_PLACE] : [found, access.placeOf(key)];
    if (!isObject(value)) return value;
    return isFunction(value) ? ABSENT : (session.viewValue(value, { place, isResult, key }) ?? ABSENT);
  }

  #isCallable(key: Key, access: StrictAccess | undefined): boolean {
    return access?.listsCall(key) === true && isFunction(this.unguarded[key]);
  }

  override read(key: Key, receiver: unknown, top: View): unknown {
    if (this.override(key) !== undefined) return super.read(key, receiver, top);
    const access = this.currentAccess();
    if (key !== 'toJSON' && this.#isCallable(key, access)) return this.callable(key);
    const data = this.#dataOf(key, access);
    return data === ABSENT ? this.readUniversal(key, receiver, top) : data;
  }

  /** The members that every object has. They run on the view, and so show no more than it does. */
  protected readUniversal(key: Key, receiver: unknown, top: View): unknown {
    // A view on top of the guard may add to what it shows, and must be serialised key by key.
    if (key === 'toJSON') return top === this ? toJSON : undefined;
    if (!this.isUniversal(key)) return undefined;
    if (key !== 'constructor') return Reflect.get(Object.prototype, key, receiver);
    return Array.isArray(this.original) ? Array : nearestClassOf(realPrototype(this.original));
  }

  protected isUniversal(key: Key): boolean {
    return key in Object.prototype && realPrototype(this.original) !== null;
  }

  override has(key: Key): boolean {
    const access = this.currentAccess();
    return this.#isCallable(key, access) || this.#dataOf(key, access) !== ABSENT || this.isUniversal(key);
  }

  override describe(key: Key): Descriptor | undefined {
    const value = this.#dataOf(key, this.currentAccess());
    return value === ABSENT ? undefined : listed(value);
  }

  override keys(): Key[] {
    const access = this.currentAccess();
    return access?.candidates().filter((key) => this.#dataOf(key, access) !== ABSENT) ?? [];
  }

  can(action: 'read' | 'write' | 'call', key: Key): boolean {
    const access = this.currentAccess();
    if (access === undefined) return false;
    if (action === 'write') return this.whyUnwritable(key, ANY_VALUE) === undefined;
    if (action === 'call') return isFunction(this.propertyOf(key)?.value) && access.mayCall(key) === true;
    if (access.reading(key) !== 'shown') return false;
    const place = access.placeOf(key);
    // A getter is run only if a rule could make its value matter.
    if (!this.session.checker.rulebook.hidesObjects && !isDescribed(place)) return true;
    const value = this.session.viewingErrors(() => access.read(key));
    return value === ABSENT || new StoredValues(this.session).isSeen(value, place);
  }

  hasPathInto(key: Key): boolean {
    return this.access()
      .rules.root.next(key)
      .deeper.some((entry) => !startsWithStar(entry));
  }

  assign(patch: object): void {
    const { original: object, unguarded: source, place } = this;
    const access = this.currentAccess();
    if (access === undefined) throw writeRefused(this, 'write', Object.keys(patch)[0] ?? '', NOT_ALLOWED);
    this.#dataKeys.forget();
    this.session.assign({ source, object, rules: access.rules, place }, patch);
  }

  /** Why a key may not be given a value, apart from what its own `accepts` says of that value. */
  protected whyUnwritable(key: Key, value: unknown): string | undefined {
    const access = this.currentAccess();
    if (access === undefined) return NOT_ALLOWED;
    if (!access.mayWrite(key)) return this.#whyForbidden(access, key);
    if (isPathInto(access, key))
      return 'this is a path, and a write takes one key. Use assign(), or write to the nested object';
    if (isMethodOf(this.original, key) && !isFunction(value) && value !== ANY_VALUE) return NOT_DATA;
    if (!access.isRuled && this.place.isReplacedWhole) return REPLACE_WHOLE;
    const [stored, place] = [new StoredValues(this.session), access.placeOf(key)];
    const likeMask = this.#likeMask(access, key, value);
    if (likeMask !== undefined) return likeMask === 'same' ? undefined : IS_MASK;
    // A getter is run only if a rule could make its value matter.
    if (!stored.checker.rulebook.hidesObjects && !isDescribed(place) && !isObject(value)) return undefined;
    const old = outsideLoan(this.original, () => (this.original as Bag)[key]);
    const isSeen = !isObject(old) || (access.reading(key) === 'shown' && stored.isSeen(old, place));
    return whyIrreplaceable(stored, { place, old, next: value, isSeen });
  }

  #whyForbidden(access: StrictAccess, key: Key): string {
    const hasWritableKeys = access.placeOf(key).paths.some(({ node }) => node.other().isBelowWritableKeys);
    if (hasWritableKeys) return 'the policy allows at most some of its parts. Write to those, or use assign()';
    return access.isRuled || isWritable(this.place) ? NOT_ALLOWED : REACHED_READ_ONLY;
  }

  #likeMask(access: StrictAccess, key: Key, value: unknown): 'same' | 'like' | undefined {
    if (value === undefined || value === ANY_VALUE || !access.isMasked(key)) return undefined;
    return new StoredValues(this.session).likeMask(access, key, value);
  }

  whyRefused(key: Key, value: unknown): string | undefined {
    const why = this.whyUnwritable(key, value);
    if (why !== undefined || this.#isMask(key, value)) return why;
    return this.access().accepts(key, this.session.toStore(value)) ? undefined : NOT_ACCEPTED;
  }

  #isMask(key: Key, value: unknown): boolean {
    return this.#likeMask(this.access(), key, value) === 'same';
  }

  protected override callAllowed(key: Key, args: unknown[]): unknown {
    this.#dataKeys.forget();
    return super.callAllowed(key, args);
  }

  override write(key: Key, value: unknown): boolean {
    return this.#store(key, this.#judged('write', key, value));
  }

  /** The value to store for one that the viewer gives: the output of the key's schema, if it has one. */
  #judged(action: string, key: Key, value: unknown): unknown {
    const access = this.access();
    const isParsed = access.schemasOf(key).length > 0 && access.mayWriteNow(key) && !this.#likeMask(access, key, value);
    const output = isParsed ? outputOrThrow(access, key, this.#parse(access, key, value)) : value;
    this.assertMayWrite(action, key, output);
    if (access.isRuled && !this.#isMask(key, output)) {
      assertRowAccepted(new StoredValues(this.session), access, { [key]: this.session.toStore(output) });
    }
    return output;
  }

  #parse(access: StrictAccess, key: Key, value: unknown): Parsed {
    const replacesData = access.placeOf(key).paths.length > 0 && isObject(this.unguarded[key]);
    return replacesData
      ? parseKeepingHidden(new StoredValues(this.session), access, key, value)
      : parse(access, key, value);
  }

  #store(key: Key, value: unknown): boolean {
    // As in a patch, to send back what the viewer sees is no change.
    if (this.#isMask(key, value)) return true;
    const stored = this.session.toStore(value);
    this.#dataKeys.forget();
    return this.session.viewingErrors(() => Reflect.set(this.unguarded, key, stored));
  }

  override define(key: Key, descriptor: Descriptor): boolean {
    const value = this.#judged('define', key, descriptor.value);
    if (!isPlainWrite(descriptor)) throw bindsEveryViewer(this, key);
    return this.#store(key, value);
  }

  override remove(key: Key): boolean {
    const fallback = this.#judged('delete', key, undefined);
    if (fallback !== undefined) return this.#store(key, fallback);
    this.#dataKeys.forget();
    return Reflect.deleteProperty(this.unguarded, key);
  }

  printed(top: View): unknown {
    return printableCopyOf(top, undefined, undefined, {});
  }
}

/** `view['settings.theme'] = 1` would add a key of that name, and leave the theme as it is. */
function isPathInto(access: StrictAccess, key: Key): boolean {
  const isDotted = access.isRuled && typeof key === 'string' && key.includes('.') && !access.has(key);
  return isDotted && access.has(key.slice(0, key.indexOf('.')));
}

/** Whether a definition gives a value, and restricts nothing. */
function isPlainWrite({ writable, enumerable, configurable, ...rest }: Descriptor): boolean {
  return 'value' in rest && ![writable, enumerable, configurable].includes(false);
}

function toJSON(this: unknown): unknown {
  const guard = viewOf(this);
  guard?.assertLive('toJSON');
  return guard instanceof StrictGuard ? guard.session.snapshot(guard) : this;
}
