import { identityOf } from '../../contract/registry.js';
import { timeOf } from '../../objects/built-ins.js';
import { ownKeys } from '../../objects/descriptors.js';
import { findProperty, isPlainData } from '../../objects/prototypes.js';
import { realOwn } from '../../objects/real-properties.js';
import { cached } from '../../objects/tables.js';
import { type Bag, isFunction, isObject } from '../../objects/values.js';
import { LEAVES_ROWS_OUT, holdsHiddenRows } from '../guards/refusals.js';
import { isLeaf, isRecord, kindOf } from '../rules/kinds.js';
import { put } from '../snapshots/builder.js';
import { ABSENT, Masked, type Reached, StrictAccess } from '../strict/access.js';
import { type Treatment, treatmentOf } from '../strict/coverage.js';
import { startsWithStar } from '../strict/paths.js';
import { RESULT_PLACE, placeOfItems } from '../strict/place.js';
import type { StrictPolicySession } from '../strict/session.js';
import { NOT_ACCEPTED, REPLACE_WHOLE, whyIrreplaceable } from '../strict/writes.js';
import { type Comparison, ListComparison, sentIdOf, visibleIdOf } from './lists.js';
import { CAUSES, MOST_DEPTH, type Position, UNCHANGED, assertWritableAt, refuseAt, stepInto } from './position.js';
import {
  DottedPatch,
  entriesOfPatch,
  isSameJSON,
  isSamePrimitive,
  isTextForValueObject,
  parseDate,
  someNested,
} from './sent.js';
import { StoredValues } from './stored.js';

/** A key of an object that is to get a new value. */
export interface Write {
  readonly access: StrictAccess;
  readonly key: string;
  readonly value: unknown;
  readonly at: Position;
  /** The value is text for a key that holds a value object. A setter or an ORM has to convert it. */
  readonly needsConversion: boolean;
}

/**
 * Compares a patch with what the viewer sees, and lists the writes that it asks for. It writes nothing. Only a
 * difference is a change, and the rule of the object that it lands in judges it.
 */
export class PatchComparison implements Comparison {
  readonly stored: StoredValues;
  readonly #writes: Write[] = [];
  /** The patches that each object has been compared with, so that a cycle ends. */
  readonly #compared = new Map<object, Set<object>>();
  readonly #copiesData: boolean;

  /** `copiesData` makes each write replace a whole key of an object with a rule, as an ORM's `update` does. */
  constructor(session: StrictPolicySession, copiesData: boolean) {
    this.stored = new StoredValues(session);
    this.#copiesData = copiesData;
  }

  /** The writes for a patch of an object. Throws `WRITE_REFUSED` if any of them is not allowed. */
  writesFor(reached: Reached, patch: object): Write[] {
    const { rules, place } = reached;
    const root = rules.isEmpty ? (place.origin?.type ?? rules.type) : rules.type;
    const path = rules.isEmpty ? (place.origin?.path ?? '') : '';
    const at = { place, root, path, depth: 0, member: '', ruleOf: root, isCopied: false, isReplaced: false };
    const access = new StrictAccess(this.stored.session.checker, reached);
    if (Array.isArray(access.object) && !access.isRuled) refuseAt({ ...at, member: 'patch' }, CAUSES.noSuchPath);
    this.#writeInPlace(access, patch, at);
    if (!access.isRuled && place.isReplacedWhole && this.#writes.length > 0) refuseAt(at, REPLACE_WHOLE);
    return this.#writes;
  }

  #writeInPlace(access: StrictAccess, patch: object, at: Position): void {
    const patches = cached(this.#compared, access.object, () => new Set<object>());
    if (patches.has(patch) && access.isRuled && access.place.paths.length === 0) return;
    patches.add(patch);
    const start = access.isRuled
      ? { ...at, ruleOf: access.rules.type, isCopied: this.#copiesData, isReplaced: false }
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
      const seen = this.stored.session.viewingErrors(() => access.read(key));
      const value = this.#compareKey(access, key, seen, sent, at);
      if (value === UNCHANGED) return [];
      if (!access.accepts(key, value, at.path)) refuseAt(at, NOT_ACCEPTED);
      const needsConversion = isTextForValueObject(
        seen === ABSENT || seen instanceof Masked ? realOwn(access.object, key)?.value : seen,
        value,
      );
      return [{ access, key, value, at, needsConversion }];
    });
  }

  #compareKey(access: StrictAccess, key: string, seen: unknown, sent: unknown, at: Position): unknown {
    if (isClassMember(access, key, sent)) refuseAt(at, CAUSES.notData);
    if (seen instanceof Masked) {
      if (isSameJSON(this.stored.snapshot(seen.value, RESULT_PLACE), sent)) return UNCHANGED;
      if (isObject(seen.value) && !isLeaf(seen.value) && isObject(sent)) refuseAt(at, CAUSES.mask);
    } else if (seen !== ABSENT && access.checker.mayKnow(seen, at.place)) {
      return this.compare(seen, sent, at);
    } else if (access.hasMask(key) && access.reading(key) === 'masked' && isSameJSON(access.mask(key), sent)) {
      refuseAt(at, CAUSES.mask);
    }
    return this.#replaceUnseen(access.has(key) ? access.checker.read(access.source, key) : undefined, sent, at);
  }

  /** A write-only key, such as a password, is never compared: that would confirm a guess. */
  #replaceUnseen(current: unknown, sent: unknown, at: Position): unknown {
    if (current === undefined || current === null) return this.newValue(sent, at);
    assertWritableAt(at);
    if (!isObject(current)) return this.#replace(current, sent, at);
    const isChild = this.stored.holdsChild(current, at.place);
    if (isChild && !this.stored.isEntity(sent, current)) refuseAt(at, CAUSES.losesHidden);
    return this.#replace(current, sent, at);
  }

  compare(current: unknown, sent: unknown, at: Position): unknown {
    if (!isObject(current)) {
      if (isSamePrimitive(current, sent)) return UNCHANGED;
      return current === undefined || current === null ? this.newValue(sent, at) : this.#replace(current, sent, at);
    }
    if (identityOf(current) === identityOf(sent)) return UNCHANGED;
    if (this.stored.isEntity(sent, current)) return this.#replace(current, sent, at);
    const access = this.stored.accessTo(current, at.place);
    const treatment = treatmentOf(access, at.place, at.member);
    if (Array.isArray(access.object) || treatment === 'set' || treatment === 'iterable')
      return this.#compareList(access, sent, at);
    if (treatment === 'ruled' || treatment === 'plain' || treatment === 'instance')
      return this.#compareRecord(access, sent, at);
    return this.#isSameWhole(current, treatment, sent, at) ? UNCHANGED : this.#replace(current, sent, at);
  }

  /** Compares a date, bytes, a value object, a Map or a promise. JSON has `{}` for the last two. */
  #isSameWhole(current: object, kind: Treatment, sent: unknown, at: Position): boolean {
    if (kind === 'date' && typeof sent === 'string') return parseDate(sent)?.getTime() === timeOf(current);
    if (isLeaf(current)) return isSameJSON(current, sent);
    if (kind !== 'map' || !isObject(sent) || !(Symbol.iterator in sent)) return isEmptyObject(sent);
    return isSameJSON(
      [...(this.stored.snapshot(current, at.place) as Map<unknown, unknown>)],
      [...(sent as Iterable<unknown>)],
    );
  }

  #compareList(list: StrictAccess, sent: unknown, at: Position): unknown {
    const isSet = kindOf(list.object) === 'set';
    if (isSet && isEmptyObject(sent)) return UNCHANGED;
    const isList = isObject(sent) && (Array.isArray(sent) || kindOf(sent) === 'set');
    if (!isList && !(sent instanceof DottedPatch)) return this.#replace(list.source, sent, at);
    const comparison = new ListComparison(this, list, at);
    const items = isList
      ? comparison.replaceBy([...(sent as Iterable<unknown>)])
      : comparison.editByIndex(sent as DottedPatch);
    if (items === UNCHANGED) return UNCHANGED;
    if (list.isRuled || kindOf(list.object) === 'iterable') refuseAt(at, CAUSES.fixedList);
    return isSet ? new Set(items) : items;
  }

  #compareRecord(access: StrictAccess, sent: unknown, at: Position): unknown {
    if (!isObject(sent) || !isRecord(sent)) return this.#replace(access.source, sent, at);
    const isMerged = sent instanceof DottedPatch || (at.place.paths.length > 0 && !at.isReplaced);
    const hasOwnSetters = !isPlainData(access.object) && !this.#copiesData && !at.place.isReplacedWhole;
    if (!access.isRuled && !hasOwnSetters && (at.isCopied || !isMerged))
      return this.#changedCopy(access, sent, at, isMerged);
    const id = access.isRuled ? visibleIdOf(access) : undefined;
    if (id !== undefined && (sentIdOf(sent, id) ?? id) !== id)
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
      this.#assertDroppable(copy[key], below);
      delete copy[key];
    }
    for (const write of changed) {
      if (write.needsConversion) refuseAt(write.at, CAUSES.otherKind);
      put(copy, write.key, write.value);
    }
    return copy;
  }

  #assertDroppable(current: unknown, at: Position): void {
    if (holdsHiddenRows(this.stored.session.checker, current, at.place)) refuseAt(at, LEAVES_ROWS_OUT);
    if (this.stored.isProtected(current, at.place)) refuseAt(at, CAUSES.losesHidden);
    this.#assertReplaceable(current, undefined, at);
  }

  #assertReplaceable(current: unknown, next: unknown, at: Position): void {
    const why = whyIrreplaceable(this.stored.session.checker, at.place, current, next);
    if (why !== undefined) refuseAt(at, why);
  }

  /** Checks a sent value that takes the place of the whole current one. */
  #replace(current: unknown, sent: unknown, at: Position): unknown {
    if (sent instanceof DottedPatch) refuseAt(at, CAUSES.noSuchPath);
    assertWritableAt(at);
    if (!isObject(current)) return this.newValue(sent, at);
    const isChild = !this.stored.session.checker.rulesOf(identityOf(current) as object, at.place).isEmpty;
    if (this.stored.isEntity(sent, current) || (isChild && sent === null)) {
      const next = this.stored.session.toStore(sent);
      this.#assertReplaceable(current, next, at);
      return next;
    }
    if (isChild) refuseAt(at, CAUSES.rawChild);
    if (!isLeaf(current)) this.#assertDroppable(current, at);
    return this.newValue(convertedFor(current, sent, at), at);
  }

  newValue(sent: unknown, at: Position): unknown {
    const { place } = at;
    const { session } = this.stored;
    if (this.stored.isEntity(sent, undefined)) {
      assertWritableAt(at);
      if (session.guardOf(sent) === undefined) this.#assertReplaceable(undefined, sent, at);
      return session.toStore(sent);
    }
    const isRaw = (part: object): boolean => isRecord(part) && !this.stored.isEntity(part, undefined);
    if (!place.takesData && someNested(sent, isRaw)) refuseAt(at, place.as ? CAUSES.rawChild : CAUSES.needsRule);
    if (place.paths.length > 0 && isObject(sent) && isRaw(sent)) return this.#newRecord(sent, at);
    if (sent instanceof DottedPatch) refuseAt(at, CAUSES.noSuchPath);
    assertWritableAt(at);
    if (place.paths.length > 0 && Array.isArray(sent)) {
      return sent.map((item, index) => this.newValue(item, stepInto(at, index, placeOfItems(place))));
    }
    if (someNested(sent, (_, depth) => at.depth + depth > MOST_DEPTH)) refuseAt(at, CAUSES.tooDeep);
    this.#assertReplaceable(undefined, sent, at);
    return session.toStore(sent);
  }

  /** Data that dotted keys reach is judged key by key, so `'settings.theme'` can fill a column that was null. */
  #newRecord(sent: object, at: Position): object {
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
  if (isFunction(value)) return !rules.all.some(({ writable }) => writable.has(key));
  return value !== undefined && sent instanceof DottedPatch && rules.root.next(key).deeper.every(startsWithStar);
}

const isSentAsJSON = (seen: unknown): boolean => seen !== ABSENT && seen !== undefined;

const isEmptyObject = (value: unknown): boolean => isObject(value) && isPlainData(value) && ownKeys(value).length === 0;

/** Keeps the kind of a built-in or a value object: text becomes a date, and raw data replaces none of them. */
function convertedFor(current: object, sent: unknown, at: Position): unknown {
  const kind = kindOf(current);
  if (sent === null || kind === 'plain' || kind === 'list') return sent;
  if (kind === 'date' && typeof sent === 'string') return parseDate(sent) ?? refuseAt(at, CAUSES.notADate);
  if (kind === 'value' && !isObject(sent)) return sent;
  const isOfKind = isObject(sent) && kindOf(sent) === kind && kind !== 'instance';
  return isOfKind ? sent : refuseAt(at, kind === 'date' ? CAUSES.notADate : CAUSES.otherKind);
}
