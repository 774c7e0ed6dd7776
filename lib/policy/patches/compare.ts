import { identityOf } from '../../contract/registry.js';
import { timeOf } from '../../objects/built-ins.js';
import { findProperty, isPlainData } from '../../objects/prototypes.js';
import { realOwn } from '../../objects/real-properties.js';
import { CompositeKeys, cached } from '../../objects/tables.js';
import { type Bag, isFunction, isObject } from '../../objects/values.js';
import { isLeaf, isMethodOf, isRecord, kindOf } from '../rules/kinds.js';
import { put } from '../snapshots/builder.js';
import { isSameJSON } from '../snapshots/json.js';
import { ABSENT, Masked, type Reached, StrictAccess } from '../strict/access.js';
import { type Treatment, treatmentOf } from '../strict/coverage.js';
import { ONE_ITEM_NAMED, namesOneItem } from '../strict/opaque.js';
import { startsWithStar } from '../strict/paths.js';
import { ownersOf } from '../strict/place.js';
import type { StrictPolicySession } from '../strict/session.js';
import { IS_MASK, LOSES_HIDDEN, NOT_ACCEPTED, NOT_DATA, REPLACE_WHOLE } from '../strict/writes/causes.js';
import { parseKeepingHidden } from '../strict/writes/hidden-keys.js';
import { assertRowAccepted } from '../strict/writes/rows.js';
import { parse } from '../strict/writes/schemas.js';
import { StoredValues } from '../strict/writes/stored.js';
import { ListComparison, sentIdOf, visibleIdOf } from './lists.js';
import { CAUSES, type Position, UNCHANGED, assertWritableAt, isLikePosition, refuseAt, stepInto } from './position.js';
import { Refusals } from './refusals.js';
import { Replacing, refuseInstance } from './replacing.js';
import {
  DottedPatch,
  asDateLike,
  assertBody,
  entriesOfPatch,
  isEmptyObject,
  isReadAsData,
  isSamePrimitive,
  isSentAsJSON,
  isTextForValueObject,
  keepingDay,
} from './sent.js';
import { type Comparison, type Slot, asSeenAfter, isAsSeen, isWhole } from './slots.js';

/** A key of an object that is to get a new value. */
export interface Write {
  readonly access: StrictAccess;
  readonly key: string;
  readonly value: unknown;
  readonly at: Position;
  /** The value is text for a key that holds a value object. A setter or an ORM has to convert it. */
  readonly needsConversion: boolean;
  /** Whether the viewer sees the value that the key holds now. */
  readonly isSeen: boolean;
}

/**
 * Compares a patch with what the viewer sees, and lists the writes that it asks for. It writes nothing. Only a
 * difference is a change, and the rule of the object that it lands in judges it.
 */
export class PatchComparison implements Comparison {
  readonly stored: StoredValues;
  readonly refusals: Refusals;
  readonly #replacing: Replacing;
  readonly #session: StrictPolicySession;
  readonly #writes: Write[] = [];
  readonly #keys = new CompositeKeys();
  /** The keys of each object with a rule that each patch has been compared with, so that a cycle ends. */
  readonly #comparedKeys = new Map<object, Set<string>>();
  /** The last result for each pair of a stored and a sent object, so that shared objects are compared once. */
  readonly #results = new Map<object, { at: Position; result: unknown }>();
  readonly copiesData: boolean;
  readonly #placeholders: number;
  /** It only finds out whether the viewer may make a change, and so asks nothing under `accepts`. */
  readonly #isTrial: boolean;

  /** `copiesData` makes each write replace a whole key of an object with a rule, as an ORM's `update` does. */
  constructor(session: StrictPolicySession, copiesData: boolean, trialFor?: PatchComparison) {
    this.refusals = trialFor?.refusals ?? new Refusals();
    this.#isTrial = trialFor !== undefined;
    this.stored = new StoredValues(session);
    this.#replacing = new Replacing(this);
    this.#session = session;
    this.#placeholders = session.checker.placeholders;
    this.copiesData = copiesData;
  }

  /** The writes for a patch of an object. The caller must call `finish` before it uses them. */
  writesFor(reached: Reached, patch: object, section: Position['section'] = 'writable'): Write[] {
    assertBody(patch);
    const { rules, place } = reached;
    const root = rules.isEmpty ? (place.origin?.type ?? rules.type) : rules.type;
    const path = rules.isEmpty ? (place.origin?.path ?? '') : '';
    const at = { place, root, path, depth: 0, member: '', ruleOf: root, section, isCopied: false, isReplaced: false };
    const access = new StrictAccess(this.stored.checker, reached);
    if (Array.isArray(access.object) && !access.isRuled) refuseAt({ ...at, member: 'patch' }, CAUSES.noSuchPath);
    this.#writeInPlace(access, patch, at);
    if (!access.isRuled && place.isReplacedWhole && this.#writes.length > 0) refuseAt(at, REPLACE_WHOLE);
    return this.#writes;
  }

  /** Throws the refusals that have waited, and then asks about each row that the writes would leave. */
  finish(): void {
    this.refusals.throwPostponed();
    // A pending answer leaves values that are not the ones to judge.
    if (this.stored.checker.placeholders > this.#placeholders) return;
    const rows = new Map<object, { access: StrictAccess; changes: Bag }>();
    for (const { access, key, value } of this.#writes) {
      const { changes } = cached(rows, access.object, () => ({ access, changes: {} }));
      put(changes, key, value);
    }
    for (const { access, changes } of rows.values()) assertRowAccepted(this.stored, access, changes);
  }

  #writeInPlace(access: StrictAccess, patch: object, at: Position): void {
    const start = access.isRuled
      ? { ...at, ruleOf: access.rules.type, isCopied: this.copiesData, isReplaced: false }
      : at;
    for (const write of this.#changedKeys(access, patch, start)) this.#writes.push(write);
  }

  #changedKeys(access: StrictAccess, patch: object, above: Position): Write[] {
    const isPath = (key: string): boolean =>
      !(key in access.object) &&
      (above.depth === 0 || patch instanceof DottedPatch || (!above.isReplaced && access.isRuled));
    return [...entriesOfPatch(patch, isPath)].flatMap(([key, sent]) => {
      if (sent === undefined) return [];
      const at = positionOfKey(access, key, above);
      const found = this.#session.viewingErrors(() => access.read(key));
      const isSeen = found !== ABSENT && !(found instanceof Masked) && this.stored.isSeen(found, at.place);
      if (isClassMember(access, key, sent)) refuseAt(at, NOT_DATA);
      if (isSeen && this.#isRevisited(access, key, sent, at)) return [];
      const value = this.#acceptedValue({ access, key, found, isSeen, at }, sent);
      if (value === UNCHANGED) return [];
      const needsConversion = isTextForValueObject(isSeen ? found : realOwn(access.object, key)?.value, value);
      return [{ access, key, value, at, needsConversion, isSeen }];
    });
  }

  /** The value that a key is to get, once its schemas and its other checks under `accepts` have passed. */
  #acceptedValue(slot: Slot, sent: unknown): unknown {
    const { access, key, at } = slot;
    if (this.#isTrial) return this.#valueFor(slot, sent);
    const { placeholders } = access.checker;
    const parsed = access.schemasOf(key).length === 0 ? sent : this.#parse(slot, sent);
    const value = parsed === undefined ? UNCHANGED : this.#valueFor(slot, parsed);
    // A nested value that is still pending, or invalid, leaves a value that is not the one to judge.
    const isFinal = value !== UNCHANGED && access.checker.placeholders === placeholders && !this.refusals.hasInvalid;
    if (isFinal && !access.accepts(key, value, at.path)) refuseAt(at, NOT_ACCEPTED);
    return value;
  }

  #valueFor(slot: Slot, sent: unknown): unknown {
    const { found, isSeen, at } = slot;
    if (!isSeen) return this.#replacing.replaceUnseen(slot, sent);
    if (!this.#isWholeJSON(slot, sent)) return this.compare(found, sent, at);
    return isSameJSON(found, sent) ? UNCHANGED : this.#replacing.replace(found, sent, at);
  }

  /** In a JSON column that no dotted key reaches, a key such as `constructor` is data like any other. */
  #isWholeJSON(slot: Slot, sent: unknown): boolean {
    const isJSON = !isObject(sent) || Array.isArray(sent) || isPlainData(sent);
    return slot.at.place.isJSON && isJSON && isWhole(this.stored, slot, sent);
  }

  /** The output of a key's schemas. Undefined if there is no change to parse, or no output. */
  #parse(slot: Slot, sent: unknown): unknown {
    const { access, key, at } = slot;
    if (!this.#isAllowedChange(slot, sent)) return undefined;
    const input = asSeenAfter(this.stored, slot, sent);
    const parsed = isObject(slot.found)
      ? parseKeepingHidden(this.stored, access, key, input, at.path)
      : parse(access, key, input, at.path);
    return keepingDay(slot.found, sent, this.refusals.outputOf(parsed, at));
  }

  /** Whether a sent value is a change. It throws for one that the viewer may not make. */
  #isAllowedChange(slot: Slot, sent: unknown): boolean {
    if (isAsSeen(this.stored, slot, sent)) return false;
    if (slot.found instanceof Masked && slot.access.isOwnMask(slot.key, sent)) refuseAt(slot.at, IS_MASK);
    if (isWhole(this.stored, slot, sent)) {
      assertWritableAt(slot.at);
      return true;
    }
    const trial = new PatchComparison(this.#session, this.copiesData, this);
    return trial.#valueFor(slot, sent) !== UNCHANGED || trial.#writes.length > 0;
  }

  /** Whether this key of an object with a rule has been compared with this very value, as by a reference back. */
  #isRevisited(access: StrictAccess, key: string, sent: unknown, { place }: Position): boolean {
    if (!access.isRuled || !isObject(sent)) return false;
    const keys = cached(this.#comparedKeys, this.#keys.of(sent, [access.object, ...ownersOf(place)]), () => new Set());
    return keys.size === keys.add(key).size;
  }

  compare(current: unknown, sent: unknown, at: Position): unknown {
    if (isObject(current)) return this.once(current, sent, at, () => this.#compareObject(current, sent, at));
    if (isSamePrimitive(current, sent)) return UNCHANGED;
    return current === undefined || current === null
      ? this.newValue(sent, at)
      : this.#replacing.replace(current, sent, at);
  }

  once(current: object | undefined, sent: unknown, at: Position, compare: () => unknown): unknown {
    if (!isObject(sent)) return compare();
    const pair = this.#keys.of(sent, current === undefined ? [] : [current]);
    const known = this.#results.get(pair);
    if (known !== undefined && isLikePosition(known.at, at)) return known.result;
    const result = compare();
    this.#results.set(pair, { at, result });
    return result;
  }

  #compareObject(current: object, sent: unknown, at: Position): unknown {
    if (identityOf(current) === identityOf(sent)) return UNCHANGED;
    if (this.#replacing.isEntity(sent, current)) return this.#replacing.replace(current, sent, at);
    const access = this.stored.accessTo(current, at.place);
    if (!access.isRuled && namesOneItem(current, at.place)) refuseAt(at, ONE_ITEM_NAMED);
    const treatment = treatmentOf(access, at.place, at.member);
    if (Array.isArray(access.object) || treatment === 'set' || treatment === 'iterable')
      return this.#compareList(access, sent, at);
    if (treatment === 'ruled' || treatment === 'plain' || treatment === 'instance')
      return this.#compareRecord(access, sent, at);
    return this.#isSameWhole(current, treatment, sent, at) ? UNCHANGED : this.#replacing.replace(current, sent, at);
  }

  /** Compares a date, bytes, a value object, a Map or a promise. JSON has `{}` for the last two. */
  #isSameWhole(current: object, kind: Treatment, sent: unknown, at: Position): boolean {
    if (kind === 'date' && typeof sent === 'string')
      return timeOf(Object(asDateLike(current, sent)) as object) === timeOf(current);
    if (isLeaf(current)) return isSameJSON(current, sent);
    if (kind !== 'map' || !isObject(sent) || !(Symbol.iterator in sent)) return isEmptyObject(sent);
    const seen = this.stored.snapshot(current, at.place) as Map<unknown, unknown>;
    return isSameJSON([...seen], [...(sent as Iterable<unknown>)]);
  }

  #compareList(list: StrictAccess, sent: unknown, at: Position): unknown {
    const isSet = kindOf(list.object) === 'set';
    if (isSet && isEmptyObject(sent)) return UNCHANGED;
    const isList = isObject(sent) && (Array.isArray(sent) || kindOf(sent) === 'set');
    if (!isList && !(sent instanceof DottedPatch)) return this.#replacing.replace(list.source, sent, at);
    const comparison = new ListComparison(this, list, at);
    const items = isList
      ? comparison.replaceBy([...(sent as Iterable<unknown>)])
      : comparison.editByIndex(sent as DottedPatch);
    if (items === UNCHANGED) return UNCHANGED;
    if (list.isRuled || kindOf(list.object) === 'iterable') refuseAt(at, CAUSES.fixedList);
    return isSet ? new Set(items) : items;
  }

  #compareRecord(access: StrictAccess, sent: unknown, at: Position): unknown {
    if (!isObject(sent) || !isRecord(sent)) return this.#replacing.replace(access.source, sent, at);
    if (!access.isRuled && !isReadAsData(sent, at.place)) {
      return this.copiesData ? this.#replacing.replace(access.source, sent, at) : refuseInstance(at);
    }
    const isMerged = sent instanceof DottedPatch || (at.place.paths.length > 0 && !at.isReplaced);
    const hasOwnSetters = !isPlainData(access.object) && !this.copiesData && !at.place.isReplacedWhole;
    if (!access.isRuled && !hasOwnSetters && (at.isCopied || !isMerged))
      return this.#changedCopy(access, sent, at, isMerged);
    const id = access.isRuled ? visibleIdOf(access, this.stored) : undefined;
    if (id !== undefined && (sentIdOf(sent, id, this.stored) ?? id) !== id)
      refuseAt(positionOfKey(access, 'id', at), CAUSES.otherChild);
    this.#writeInPlace(access, sent, at);
    return UNCHANGED;
  }

  #changedCopy(access: StrictAccess, sent: object, at: Position, isMerged: boolean): unknown {
    const changed = this.#changedKeys(access, sent, { ...at, isCopied: true });
    const isDropped = (key: string): boolean => !Object.hasOwn(sent, key) && isSentAsJSON(access.read(key));
    const dropped = isMerged ? [] : Object.keys(access.source).filter(isDropped);
    if (changed.length + dropped.length === 0) return UNCHANGED;
    const copy: Bag = { ...access.source };
    for (const key of dropped) {
      const below = positionOfKey(access, key, at);
      if (!access.checker.mayKnow(copy[key], below.place)) continue;
      assertWritableAt(below);
      const fallback = this.refusals.outputOf(parse(access, key, undefined, below.path), below);
      if (!access.accepts(key, fallback, below.path)) refuseAt(below, NOT_ACCEPTED);
      this.#replacing.assertDroppable(copy[key], undefined, below);
      if (fallback === undefined) delete copy[key];
      else copy[key] = fallback;
    }
    for (const write of changed) {
      if (write.needsConversion) refuseValue(this.refusals, write, CAUSES.otherKind);
      put(copy, write.key, write.value);
    }
    return copy;
  }

  newValue(sent: unknown, at: Position): unknown {
    return this.#replacing.newValue(sent, at);
  }

  /** Data that dotted keys reach is judged key by key, so `'settings.theme'` can fill a column that was null. */
  newRecord(sent: object, at: Position): object {
    const writes = this.#changedKeys(this.stored.accessTo({}, at.place), sent, at);
    if (writes.length === 0) assertWritableAt(at);
    return Object.fromEntries(writes.map(({ key, value }) => [key, value]));
  }
}

function positionOfKey(access: StrictAccess, key: string, above: Position): Position {
  const at = stepInto(above, key, access.placeOf(key));
  const isRuledKey = access.isRuled || access.place.paths.length > 0 || above.depth === 0;
  // A getter may give a copy, and an ORM notices a change only in its setter.
  const hasSetter = findProperty(access.object, key)?.descriptor.set !== undefined;
  return {
    ...at,
    member: isRuledKey ? key : at.member,
    isCopied: at.isCopied || at.place.isReplacedWhole || hasSetter,
  };
}

/** A patch changes no prototype, no method, and nothing that all instances share, unless a rule names that key. */
function isClassMember({ object, rules }: StrictAccess, key: string, sent: unknown): boolean {
  if (key === '__proto__') return !Object.hasOwn(object, key);
  const property = findProperty(object, key);
  if (property === undefined || property.holder === object) return false;
  const { value } = property.descriptor;
  if (isFunction(value))
    return (isMethodOf(object, key) && !isFunction(sent)) || !rules.all.some(({ writable }) => writable.has(key));
  return value !== undefined && sent instanceof DottedPatch && rules.root.next(key).deeper.every(startsWithStar);
}

/**
 * Refuses a write because of what its key holds now, such as a list. If the viewer does not see that key, the message
 * says only that hidden data is in the way.
 */
export function refuseValue(refusals: Refusals, { at, isSeen }: Write, why: string): void {
  refusals.refuseIf(at, isSeen ? why : LOSES_HIDDEN);
}
