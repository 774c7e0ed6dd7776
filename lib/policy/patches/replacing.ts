import { viewOf } from '../../contract/registry.js';
import { isObject, isThenable } from '../../objects/values.js';
import { isRecord } from '../rules/kinds.js';
import { MAX_DEPTH } from '../snapshots/json.js';
import { Masked } from '../strict/access.js';
import { ONE_ITEM_NAMED, keysInJSON, namesOneItem } from '../strict/opaque.js';
import { isWritable, placeOfItems } from '../strict/place.js';
import { CANNOT_ENTER, IS_MASK, LOSES_HIDDEN, RAW_CHILD } from '../strict/writes/causes.js';
import { whyIrreplaceable } from '../strict/writes/replacement.js';
import { StoredValues } from '../strict/writes/stored.js';
import { CAUSES, type Position, UNCHANGED, assertWritableAt, refuseAt, stepInto } from './position.js';
import { DottedPatch, asDateLike, isReadAsData, someNested, whyOtherKind } from './sent.js';
import type { Comparison, Slot } from './slots.js';

/** Checks the values of a patch that are not merged: each takes the place of a whole value, or of nothing. */
export class Replacing {
  readonly #comparison: Comparison;
  readonly #stored: StoredValues;

  constructor(comparison: Comparison) {
    this.#comparison = comparison;
    this.#stored = comparison.stored;
  }

  /** A write-only key, such as a password, is never compared: that would confirm a guess. */
  replaceUnseen({ access, key, found, at }: Slot, sent: unknown): unknown {
    if (found instanceof Masked || access.isMasked(key)) {
      const likeMask = this.#stored.likeMask(access, key, sent, found instanceof Masked ? found.value : undefined);
      if (likeMask === 'same' && found instanceof Masked) return UNCHANGED;
      if (likeMask !== undefined) refuseAt(at, IS_MASK);
    }
    const current = access.has(key) ? access.checker.read(access.source, key) : undefined;
    const next = this.newValue(asDateLike(current, sent), at);
    if (current !== undefined && current !== null && !this.#mayOverwrite(current, sent, at)) {
      this.#comparison.refusals.postpone(at, LOSES_HIDDEN);
    }
    return next;
  }

  #mayOverwrite(current: unknown, sent: unknown, at: Position): boolean {
    if (sent instanceof DottedPatch || !isWritable(at.place)) return false;
    if (!this.isEntity(sent, current) && isObject(current)) {
      if (this.#stored.holdsChild(current, at.place) || whyOtherKind(current, sent) !== undefined) return false;
    }
    const swap = { place: at.place, old: current, next: sent, isSeen: false, isParsed: true };
    return whyIrreplaceable(this.#stored, swap, at.path) === undefined;
  }

  /** Raw data never takes the place of children, since they have their own rules and hidden keys. */
  assertDroppable(current: unknown, next: unknown, at: Position): void {
    this.#assertReplaceable(current, next, at, true);
    if (this.#stored.holdsChild(current, at.place)) this.#comparison.refusals.postpone(at, LOSES_HIDDEN);
  }

  #assertReplaceable(old: unknown, next: unknown, at: Position, isParsed = false): void {
    const swap = { place: at.place, old, next, isSeen: true, isParsed };
    this.#comparison.refusals.refuseIf(at, whyIrreplaceable(this.#stored, swap, at.path));
  }

  /** Checks a sent value that takes the place of the whole current one. */
  replace(current: unknown, sent: unknown, at: Position): unknown {
    if (sent instanceof DottedPatch) refuseAt(at, CAUSES.noSuchPath);
    assertWritableAt(at);
    const isChild = this.#stored.isChild(current, at.place);
    // An ORM's lazy relation holds a promise.
    const isLazy = isThenable(current) && isThenable(sent);
    if (this.isEntity(sent, current) || (isChild && sent === null) || isLazy) {
      this.#assertReplaceable(current, sent, at);
      return this.#toStore(sent);
    }
    if (isChild) refuseAt(at, RAW_CHILD);
    this.#comparison.refusals.refuseIf(at, whyOtherKind(current, sent));
    // An object that dotted keys reach is merged, and nothing can be merged into JSON text.
    if (at.place.paths.length > 0 && isObject(sent) && keysInJSON(current) !== undefined) refuseAt(at, CANNOT_ENTER);
    const next = this.newValue(asDateLike(current, sent), at);
    this.assertDroppable(current, next, at);
    return next;
  }

  newValue(sent: unknown, at: Position): unknown {
    return this.#comparison.once(undefined, sent, at, () => this.#checkNew(sent, at));
  }

  #checkNew(sent: unknown, at: Position): unknown {
    const { place } = at;
    const isRaw = (nested: unknown): nested is object =>
      isObject(nested) && isRecord(nested) && !this.isEntity(nested, undefined);
    const hasPaths = place.paths.length > 0;
    if (hasPaths && place.takesData && isRaw(sent) && isReadAsData(sent, place))
      return this.#comparison.newRecord(sent, at);
    assertWritableAt(at);
    if (!place.takesData && someNested(sent, isRaw)) refuseAt(at, place.as ? RAW_CHILD : CAUSES.needsRule);
    if (sent instanceof DottedPatch) refuseAt(at, CAUSES.noSuchPath);
    if (isThenable(sent)) refuseAt(at, CAUSES.promise);
    // An instance without keys, such as an ORM's value for NULL, has nothing to merge. It goes to the ORM as it is.
    if (hasPaths && isRaw(sent) && !(this.#comparison.copiesData && Object.keys(sent).length === 0)) refuseInstance(at);
    if (hasPaths && Array.isArray(sent) && viewOf(sent) === undefined) {
      if (namesOneItem(sent, place)) refuseAt(at, ONE_ITEM_NAMED);
      const items = placeOfItems(place);
      return sent.map((item, index) => this.newValue(item, stepInto(at, index, items)));
    }
    if (this.#isTooDeep(sent, at)) refuseAt(at, CAUSES.tooDeep);
    this.#assertReplaceable(undefined, sent, at);
    return this.#toStore(sent);
  }

  #isTooDeep(sent: unknown, at: Position): boolean {
    return someNested(sent, (_, depth) => at.depth + depth > MAX_DEPTH, this.#stored.withoutViews);
  }

  #toStore(sent: unknown): unknown {
    return this.#stored.session.toStore(sent, this.#stored.withoutViews);
  }

  isEntity(sent: unknown, current: unknown): boolean {
    return !(sent instanceof DottedPatch) && this.#stored.isEntity(sent, current);
  }
}

/** Refuses an instance where JSON belongs, but first a viewer who may not write there at all. */
export function refuseInstance(at: Position): never {
  assertWritableAt(at);
  refuseAt(at, CAUSES.instance);
}
