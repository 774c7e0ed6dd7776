import { identityOf, viewOf } from '../../contract/registry.js';
import { describeOwn } from '../../objects/descriptors.js';
import { isPlainData } from '../../objects/prototypes.js';
import { PairCache, cached } from '../../objects/tables.js';
import { type Bag, isFunction, isObject, sameItems } from '../../objects/values.js';
import { isIndex } from '../guards/list.js';
import { LEAVES_ROWS_OUT } from '../guards/refusals.js';
import { isLeaf, isRecord, kindOf } from '../rules/kinds.js';
import { ABSENT, type StrictAccess } from '../strict/access.js';
import { type StrictPlace, placeOfItems } from '../strict/place.js';
import { RAW_CHILD } from '../strict/writes/causes.js';
import { whyIrreplaceable } from '../strict/writes/replacement.js';
import { StoredValues } from '../strict/writes/stored.js';
import { CAUSES, type Position, UNCHANGED, assertWritableAt, refuseAt, stepInto } from './position.js';
import { type DottedPatch, asDateLike, entriesOfPatch, isTextForValueObject } from './sent.js';
import type { Comparison } from './slots.js';

/** Compares a sent list with the items that the viewer sees. */
export class ListComparison {
  readonly #comparison: Comparison;
  readonly #stored: StoredValues;
  readonly #at: Position;
  readonly #place: StrictPlace;
  readonly #all: unknown[];
  /** The positions in `#all` of the items that the viewer sees. */
  readonly #visible: number[];
  /** By sample and sent object, so that an object which many new items share is revived once. */
  readonly #revived = new PairCache<object>();

  constructor(comparison: Comparison, list: StrictAccess, at: Position) {
    const place = placeOfItems(at.place);
    const all = [...(list.source as Iterable<unknown>)];
    const isVisible = (item: unknown, index: number): boolean =>
      comparison.stored.isSeen(item, place) && !(list.isRuled && list.hides(String(index)));
    this.#comparison = comparison;
    this.#stored = comparison.stored;
    this.#at = at;
    this.#place = place;
    this.#all = all;
    this.#visible = all.flatMap((item, index) => (isVisible(item, index) ? [index] : []));
  }

  /** The new items for a patch such as `{ 'lines.0.text': 'a' }`, or `UNCHANGED`. */
  editByIndex(patch: DottedPatch): unknown[] | typeof UNCHANGED {
    const items = [...this.#all];
    for (const [key, sent] of entriesOfPatch(patch, () => true)) {
      const at = stepInto(this.#at, key, this.#place);
      const index = (isIndex(key) ? this.#visible[Number(key)] : undefined) ?? refuseAt(at, CAUSES.noSuchPath);
      items[index] = this.#edited(index, sent, at);
    }
    return sameItems(items, this.#all) ? UNCHANGED : items;
  }

  /** The new items for a whole sent list, or `UNCHANGED`. */
  replaceBy(sent: unknown[]): unknown[] | typeof UNCHANGED {
    const matches = this.#match(sent);
    const matched = new Set(matches);
    const gone = new Set(this.#visible.filter((index) => !matched.has(index)));
    const isRaw = (item: unknown, at: number): boolean =>
      matches[at] === undefined && !this.#stored.isEntity(item, undefined);
    const hasRaw = sent.some(isRaw);
    if (hasRaw) this.#assertTakesRawData(gone);

    const items = sent.map((item, position) => {
      const at = stepInto(this.#at, position, this.#place);
      const match = matches[position];
      if (match !== undefined) return this.#edited(match, item, at);
      const before = this.#visible[position];
      if (!isRaw(item, position) || before === undefined || !gone.delete(before)) return this.#added(item, at);
      // The viewer sees all of the item that was here, so it does no harm to take the new one for an edit of it.
      matches[position] = before;
      return this.#edited(before, item, { ...at, isCopied: true, isReplaced: true });
    });

    const keepsOrder = this.#visible.every((index, position) => matches[position] === index);
    if (!keepsOrder || sent.length > this.#visible.length) assertWritableAt(this.#at);
    const result = keepsOrder ? this.#inPlaceOfVisible(items) : this.#rearranged(items, gone);
    return sameItems(result, this.#all) ? UNCHANGED : result;
  }

  #edited(index: number, sent: unknown, at: Position): unknown {
    const current = this.#all[index];
    // JSON has `null` for a hole.
    if (sent === undefined || (sent === null && (current === undefined || isFunction(current)))) return current;
    const next = this.#comparison.compare(current, sent, at);
    if (next !== UNCHANGED && isTextForValueObject(current, next)) refuseAt(at, CAUSES.otherKind);
    return next === UNCHANGED ? current : next;
  }

  /** A new item is taken to be like the first one, so text becomes a date where that has one. */
  #added(sent: unknown, at: Position): unknown {
    assertWritableAt(at);
    return this.#comparison.newValue(this.#reviveLike(this.#all[this.#visible[0] ?? -1], sent, at), at);
  }

  /** A sent value, with dates in place of their text wherever the viewer sees a date in a sample. */
  #reviveLike(sample: unknown, sent: unknown, at: Position): unknown {
    if (!isObject(sample) || sent === null || viewOf(sent) !== undefined) return sent;
    const kind = kindOf(sample);
    if (kind === 'date' && typeof sent === 'string') return asDateLike(sample, sent);
    if (isTextForValueObject(sample, sent)) refuseAt(at, CAUSES.otherKind);
    if (kind === 'list' && Array.isArray(sent)) {
      const [first, place] = [(sample as unknown[])[0], placeOfItems(at.place)];
      return this.#revived.of(sample, sent, () =>
        sent.map((item, index) => this.#reviveLike(first, item, stepInto(at, index, place))),
      );
    }
    if (kind !== 'plain' || !isObject(sent) || !isPlainData(sent)) return sent;
    const access = this.#stored.accessTo(sample, at.place);
    const revive = ([key, nested]: [string, unknown]): [string, unknown] => {
      const seen = access.reading(key) === 'shown' ? describeOwn(sample, key)?.value : undefined;
      return [key, isObject(seen) ? this.#reviveLike(seen, nested, stepInto(at, key, access.placeOf(key))) : nested];
    };
    return this.#revived.of(sample, sent, () => Object.fromEntries(Object.entries(sent).map(revive)));
  }

  #assertTakesRawData(gone: Set<number>): void {
    const stored = this.#stored;
    // An item that is gone and one that is new may be the same item, edited.
    if ([...gone].some((index) => stored.isProtected(this.#all[index], this.#place))) this.#postpone(CAUSES.unmatched);
    if (this.#visible.some((index) => stored.isChild(this.#all[index], this.#place))) refuseAt(this.#at, RAW_CHILD);
    if (stored.holdsChild(this.#all, this.#at.place)) this.#postpone(RAW_CHILD);
  }

  /** Refuses for a cause that depends on hidden data. */
  #postpone(why: string): void {
    this.#comparison.refusals.postpone(this.#at, why);
  }

  /** Hidden rows stay where they are, and new items go to the end. */
  #inPlaceOfVisible(items: unknown[]): unknown[] {
    const result = [...this.#all];
    for (const [position, item] of items.entries()) result[this.#visible[position] ?? result.length] = item;
    return result;
  }

  #rearranged(items: unknown[], gone: Set<number>): unknown[] {
    if (this.#visible.length < this.#all.length) this.#postpone(LEAVES_ROWS_OUT);
    const removed = [...gone].map((index) => this.#all[index]);
    const swap = { place: this.#at.place, old: removed, next: [], isSeen: true };
    this.#comparison.refusals.refuseIf(this.#at, whyIrreplaceable(this.#stored, swap));
    return items;
  }

  /** For each sent item, the position of the stored item that it is. Undefined for a new one. */
  #match(sent: unknown[]): (number | undefined)[] {
    if (sent.length === 0) return [];
    const stored = groupPositions(this.#visible.map((index) => this.#nameOfStored(this.#all[index])));
    const byIdentity = new Map(this.#visible.map((index, position) => [identityOf(this.#all[index]), position]));
    const known = sent.map((item) => (isObject(item) ? byIdentity.get(identityOf(item)) : undefined));
    const matches: (number | undefined)[] = known.map((position) => this.#visible[position ?? -1]);
    const taken = new Set(known);
    const names = sent.map((item, at) =>
      known[at] !== undefined || this.#stored.isEntity(item, undefined) ? undefined : nameOfSent(item, this.#stored),
    );
    for (const [name, positions] of groupPositions(names)) {
      const candidates = (stored.get(name) ?? []).filter((position) => !taken.has(position));
      this.#assertCertain(candidates, positions);
      for (const [at, position] of positions.entries()) matches[position] = this.#visible[candidates[at] ?? -1];
    }
    return matches;
  }

  /** Items that look the same may differ in their hidden keys. They match only if none of them has moved. */
  #assertCertain(candidates: number[], positions: number[]): void {
    const isPlain = (candidates.length === 1 && positions.length === 1) || sameItems(candidates, positions);
    const isProtected = (position: number): boolean =>
      this.#stored.isProtected(this.#all[this.#visible[position] as number], this.#place);
    if (!isPlain && candidates.some(isProtected)) this.#postpone(CAUSES.unmatched);
  }

  /** An item is known by its visible id, or else by all that the viewer sees of it. */
  #nameOfStored(item: unknown): string | undefined {
    const stored = this.#stored;
    if (!isObject(item)) return stored.fingerprints.of(item ?? null);
    const id = isRecord(item) ? visibleIdOf(stored.accessTo(item, this.#place), stored) : undefined;
    return id ?? stored.fingerprints.of(stored.snapshot(item, this.#place) ?? null);
  }
}

const ID_KEYS = ['id', '_id'];

const nameOfId = (key: string, id: unknown, { fingerprints }: StoredValues): string | undefined =>
  id === undefined || id === null ? undefined : `${key}:${fingerprints.of(id)}`;

/** The id of an object as text, if the viewer sees one. */
export function visibleIdOf(access: StrictAccess, stored: StoredValues): string | undefined {
  return firstIdOf((key) => access.read(key), stored);
}

function firstIdOf(read: (key: string) => unknown, stored: StoredValues): string | undefined {
  const isId = (value: unknown): boolean => value !== ABSENT && (!isObject(value) || isLeaf(value));
  const ids = ID_KEYS.map((key) => [key, read(key)] as const).filter(([, id]) => isId(id));
  return ids.flatMap(([key, id]) => nameOfId(key, id, stored) ?? [])[0];
}

/** The id of a sent object in the same form. `like` is the id to compare it with, which says which key to use. */
export function sentIdOf(sent: object, like: string, stored: StoredValues): string | undefined {
  const key = like.slice(0, like.indexOf(':'));
  return nameOfId(key, (sent as Bag)[key], stored);
}

function nameOfSent(item: unknown, stored: StoredValues): string | undefined {
  const id = isObject(item) ? firstIdOf((key) => (item as Bag)[key], stored) : undefined;
  return id ?? stored.fingerprints.of(item ?? null);
}

function groupPositions(names: (string | undefined)[]): Map<string, number[]> {
  const groups = new Map<string, number[]>();
  for (const [position, name] of names.entries()) if (name !== undefined) cached(groups, name, () => []).push(position);
  return groups;
}
