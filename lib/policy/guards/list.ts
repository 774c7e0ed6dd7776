import { identityOf } from '../../contract/registry.js';
import { type Descriptor, listed } from '../../objects/descriptors.js';
import { cached } from '../../objects/tables.js';
import { type Bag, type Fn, type Key, isFunction } from '../../objects/values.js';
import { SEARCHING } from '../../source/names.js';
import type { CollectionChange, CollectionGuard, CollectionMembers } from './contract.js';
import { assertMayChange } from './refusals.js';

const ADDING = new Set<Key>(['push', 'unshift']);
const REORDERING = new Set<Key>(['sort', 'reverse']);
const REMOVING = new Set<Key>(['pop', 'shift', 'splice', 'fill', 'copyWithin']);

/** A longer list caches which rows are visible. Otherwise each step of a loop would ask about every row. */
const LONGEST_UNCACHED = 32;

/** Whether a key is an array index. */
export const isIndex = (key: Key): boolean => typeof key === 'string' && /^(?:0|[1-9]\d*)$/.test(key);

/** The members of an array, with the rows that the viewer may not know of left out. */
export class ListMembers implements CollectionMembers {
  readonly #guard: CollectionGuard;
  readonly #methods = new Map<Key, Fn>();
  /** The positions of the visible rows, until the running code ends or the length changes. */
  #cache: { positions: number[]; length: number } | undefined;

  constructor(guard: CollectionGuard) {
    this.#guard = guard;
  }

  get #rows(): unknown[] {
    return this.#guard.unguarded as unknown as unknown[];
  }

  /** The positions of the visible rows in the real list. Undefined if the policy hides none. */
  #positions(): number[] | undefined {
    const rows = this.#rows;
    if (!this.#guard.mayHideItems()) return undefined;
    if (this.#cache?.length === rows.length) return this.#cache.positions;
    const positions = Array.from({ length: rows.length }, (_, at) => at).filter((at) => this.#isVisible(at));
    if (rows.length <= LONGEST_UNCACHED) return positions;
    if (this.#cache === undefined) void Promise.resolve().then(() => (this.#cache = undefined));
    this.#cache = { positions, length: rows.length };
    return positions;
  }

  #isVisible(at: number): boolean {
    return this.#guard.mayKnowItem(this.#rows[at], at);
  }

  #length(): number {
    return (this.#positions() ?? this.#rows).length;
  }

  /** The real position of a visible row. A row from the cache is asked about again. */
  #positionOf(key: Key): number {
    const positions = this.#positions();
    if (positions === undefined) return Number(key);
    const at = positions[Number(key)] ?? -1;
    if (this.#cache === undefined || at < 0 || this.#isVisible(at)) return at;
    this.#cache = undefined;
    return this.#positions()?.[Number(key)] ?? -1;
  }

  #hasHiddenRows(): boolean {
    this.#cache = undefined;
    const isShorter = this.#length() < this.#rows.length;
    this.#cache = undefined;
    return isShorter;
  }

  /** A loop walks the real list, so it asks about each row once even if its body awaits. */
  *#values(): Generator<unknown> {
    for (let at = 0; at < this.#rows.length; at++) {
      this.#guard.assertLive();
      if (this.#isVisible(at)) yield this.#guard.viewItem(this.#rows[at]);
    }
  }

  *#entries(): Generator<[number, unknown]> {
    let index = 0;
    for (const row of this.#values()) yield [index++, row];
  }

  /** Two keys may give two views of one plain object, so a search compares the originals. */
  #search(key: Key, item: unknown, rest: unknown[]): unknown {
    const rows = this.#rows;
    const visible = this.#positions()?.map((at) => rows[at]) ?? Array.from(rows);
    const targetOf = (value: unknown): unknown => this.#guard.session.guardOf(value)?.target ?? value;
    return Reflect.apply(arrayMethod(key), visible.map(targetOf), [targetOf(item), ...rest]);
  }

  owns(key: Key): boolean {
    return isIndex(key) || (key !== 'constructor' && Object.hasOwn(Array.prototype, key));
  }

  read(key: Key): unknown {
    if (key === 'length') return this.#length();
    if (isIndex(key)) return this.#guard.viewItem(this.#rows[this.#positionOf(key)]);
    return cached(this.#methods, key, () => this.#method(key));
  }

  #method(key: Key): Fn {
    if (ADDING.has(key) || REORDERING.has(key) || REMOVING.has(key)) return (...args) => this.#change(key, args);
    if (key === Symbol.iterator || key === 'values') return () => this.#values();
    if (key === 'entries') return () => this.#entries();
    if (SEARCHING.has(key as string)) return (item, ...rest) => this.#search(key, item, rest);
    // The other methods work on any object, so they see the list as the viewer does.
    return arrayMethod(key);
  }

  #change(key: Key, args: unknown[]): unknown {
    const guard = this.#guard;
    assertMayChange(guard, key, key === 'pop' ? this.#changeAt(this.#rows.length - 1, []) : this.#changeBy(key, args));
    const [compare] = args;
    const given =
      key === 'sort' && isFunction(compare)
        ? [(a: unknown, b: unknown) => compare(guard.viewItem(a), guard.viewItem(b))]
        : args.map((value) => guard.session.toStore(value));
    const { length } = this.#rows;
    const result = guard.callUnguarded(key, given);
    if (key === 'push' || key === 'pop') this.#followEnd(length);
    else this.#cache = undefined;
    if (ADDING.has(key)) return this.#length();
    if (result === this.#rows) return guard.self;
    return key === 'splice' ? Array.from(result as unknown[], (row) => guard.viewItem(row)) : guard.viewItem(result);
  }

  #changeBy(key: Key, args: unknown[]): CollectionChange {
    return {
      added: itemsAddedBy(key, args),
      removed: () => (REMOVING.has(key) ? this.#removedBy((copy) => Reflect.apply(arrayMethod(key), copy, args)) : []),
      touchesHiddenItems: () => !ADDING.has(key) && this.#hasHiddenRows(),
    };
  }

  /** A change to one row. It may be a step of a loop, so it goes by the cache, and asks again only about that row. */
  #changeAt(at: number, added: unknown[]): CollectionChange {
    const rows = this.#rows;
    return {
      added,
      removed: () => (at in rows ? [rows[at]] : []),
      touchesHiddenItems: () => this.#length() < rows.length || (at in rows && !this.#isVisible(at)),
    };
  }

  /** Keeps the cache true after a push or a pop. `length` is the length before. */
  #followEnd(length: number): void {
    const [cache, rows] = [this.#cache, this.#rows];
    if (cache?.length !== length) return;
    if (rows.length < length) cache.positions.pop();
    for (let at = length; at < rows.length; at++) if (this.#isVisible(at)) cache.positions.push(at);
    cache.length = rows.length;
  }

  /** The rows that a change would take out, found by trying it on a copy. */
  #removedBy(change: (copy: unknown[]) => unknown): unknown[] {
    const [before, after] = [Array.from(this.#rows), Array.from(this.#rows)];
    change(after);
    const kept = new Set(after.map(identityOf));
    return before.filter((row) => !kept.has(identityOf(row)));
  }

  changeByWriting(key: Key, value: unknown): CollectionChange | undefined {
    if (key === 'length') {
      const removed = (): unknown[] => this.#removedBy((copy) => Reflect.set(copy, key, value ?? 0));
      return { added: [], removed, touchesHiddenItems: () => this.#hasHiddenRows() };
    }
    return isIndex(key) ? this.#changeAt(Number(key), [value]) : undefined;
  }

  has(key: Key): boolean {
    return !isIndex(key) || this.#positionOf(key) in this.#rows;
  }

  describe(key: Key): Descriptor | undefined {
    if (key === 'length') return { value: this.#length(), writable: true };
    return isIndex(key) && this.has(key) ? listed(this.read(key)) : undefined;
  }

  keys(): Key[] {
    const positions = this.#positions() ?? Array.from(this.#rows, (_, at) => at);
    return [...positions.flatMap((at, index) => (at in this.#rows ? [String(index)] : [])), 'length'];
  }

  printable(): object {
    return [];
  }
}

const arrayMethod = (key: Key): Fn => (Array.prototype as unknown as Bag)[key] as Fn;

/** The arguments of a changing method that become items. The others are positions, counts or a comparison. */
function itemsAddedBy(method: Key, args: unknown[]): unknown[] {
  if (method === 'splice') return args.slice(2);
  if (method === 'fill') return args.slice(0, 1);
  return ADDING.has(method) ? args : [];
}
