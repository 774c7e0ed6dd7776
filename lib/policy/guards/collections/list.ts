import type { View } from '../../../contract/level.js';
import { type Descriptor, listed } from '../../../objects/descriptors.js';
import { type Bag, type Fn, type Key, isFunction } from '../../../objects/values.js';
import { CollectionGuard } from './collection.js';

const ADDING = new Set<Key>(['push', 'unshift']);
const CHANGING = new Set<Key>([...ADDING, 'pop', 'shift', 'splice', 'sort', 'reverse', 'fill', 'copyWithin']);

/**
 * A loop over a list would ask about every row at every step. So a longer list than this keeps its answers for
 * a while.
 */
const MOST_ROWS_ASKED_AGAIN = 32;

const isIndex = (key: Key): boolean => typeof key === 'string' && /^(?:0|[1-9]\d*)$/.test(key);

/** The guard of an array, which leaves out the rows that the viewer may not know of. */
export class ListGuard extends CollectionGuard {
  /** The places of the visible rows, until the running code ends or the list changes. */
  #kept: { places: number[]; length: number } | undefined;

  get #rows(): unknown[] {
    return this.unguarded as unknown as unknown[];
  }

  /** Where the visible rows stand in the real list. Undefined where the policy leaves none out. */
  #places(): number[] | undefined {
    const rows = this.#rows;
    if (!this.viewing.judge.rulebook.hidesObjects) return undefined;
    if (this.#kept?.length === rows.length) return this.#kept.places;
    const places = Array.from({ length: rows.length }, (_, at) => at).filter((at) => this.mayKnow(rows[at]));
    if (rows.length <= MOST_ROWS_ASKED_AGAIN) return places;
    if (this.#kept === undefined) void Promise.resolve().then(() => (this.#kept = undefined));
    this.#kept = { places, length: rows.length };
    return places;
  }

  #length(): number {
    return (this.#places() ?? this.#rows).length;
  }

  /** Where a visible row stands in the real list. The row itself is always asked about again. */
  #placeOf(key: Key): number {
    const places = this.#places();
    if (places === undefined) return Number(key);
    const at = places[Number(key)] ?? -1;
    if (this.#kept === undefined || at < 0 || this.mayKnow(this.#rows[at])) return at;
    this.#kept = undefined;
    return this.#places()?.[Number(key)] ?? -1;
  }

  protected leavesRowsOut(): boolean {
    this.#kept = undefined;
    const isShorter = this.#length() < this.#rows.length;
    this.#kept = undefined;
    return isShorter;
  }

  protected contents(): object {
    return [];
  }

  protected memberOf(key: Key): unknown {
    if (key === 'length') return this.#length();
    if (isIndex(key)) return this.seeItem(this.#rows[this.#placeOf(key)]);
    if (CHANGING.has(key)) return (...args: unknown[]) => this.#change(key, args);
    // The other methods work on any object, so they see the list as the viewer does.
    return (Array.prototype as unknown as Bag)[key];
  }

  protected isMember(key: Key): boolean {
    return isIndex(key) || (key !== 'constructor' && Object.hasOwn(Array.prototype, key));
  }

  #change(key: Key, args: unknown[]): unknown {
    this.assertMayChange('call', key, args, ADDING.has(key));
    const comparing =
      key === 'sort' && isFunction(args[0])
        ? [(a: unknown, b: unknown) => (args[0] as Fn)(this.seeItem(a), this.seeItem(b))]
        : undefined;
    const given = comparing ?? args.map((value) => this.viewing.toStore(value));
    const result = this.run('none', (): unknown => Reflect.apply(this.unguarded[key] as Fn, this.#rows, given));
    this.#kept = undefined;
    if (ADDING.has(key)) return this.#length();
    if (result === this.#rows) return this.self;
    return key === 'splice' ? Array.from(result as unknown[], (row) => this.seeItem(row)) : this.seeItem(result);
  }

  override has(key: Key, top: View): boolean {
    return isIndex(key) ? this.#placeOf(key) in this.#rows : super.has(key, top);
  }

  override describe(key: Key, top: View): Descriptor | undefined {
    if (key === 'length') return { value: this.#length(), writable: true };
    if (!isIndex(key)) return super.describe(key, top);
    return this.has(key, top) ? listed(this.memberOf(key)) : undefined;
  }

  override keys(top: View): Key[] {
    const places = this.#places() ?? Array.from(this.#rows, (_, at) => at);
    const indices = places.flatMap((at, index) => (at in this.#rows ? [String(index)] : []));
    return [...indices, 'length', ...super.keys(top).filter((key) => !isIndex(key) && key !== 'length')];
  }

  override whyRefused(key: Key, value: unknown): string | undefined {
    if (!isIndex(key) && key !== 'length') return super.whyRefused(key, value);
    return this.whyUnchangeable([value], false);
  }
}
