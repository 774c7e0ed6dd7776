import { cached } from '../../objects/tables.js';
import { type Bag, type Fn, type Key, isObject } from '../../objects/values.js';
import type { CollectionGuard, CollectionMembers } from './contract.js';
import { assertMayChange } from './refusals.js';

type Keyed = Map<unknown, unknown> & Set<unknown>;

/** The members of a Map or a Set, with the entries that the viewer may not know of left out. */
export class KeyedMembers implements CollectionMembers {
  readonly #guard: CollectionGuard;
  readonly #methods = new Map<Key, unknown>();

  constructor(guard: CollectionGuard) {
    this.#guard = guard;
  }

  get #real(): Keyed {
    return this.#guard.unguarded as unknown as Keyed;
  }

  get #isMap(): boolean {
    return 'get' in this.#guard.original;
  }

  #visible(): [unknown, unknown][] {
    return [...this.#real.entries()].filter((entry) => entry.every((side) => this.#guard.mayKnowItem(side)));
  }

  *#entries(): Generator<[unknown, unknown]> {
    for (const [key, value] of this.#real.entries()) {
      this.#guard.assertLive();
      if (this.#guard.mayKnowItem(key) && this.#guard.mayKnowItem(value))
        yield [this.#viewKey(key), this.#guard.viewItem(value, this.#isMap ? key : undefined)];
    }
  }

  #viewKey(key: unknown): unknown {
    return isObject(key) ? this.#guard.viewItem(key) : key;
  }

  *#each(side: 0 | 1): Generator<unknown> {
    for (const entry of this.#entries()) yield entry[side];
  }

  /** Whether the real collection has a key, and whether the viewer may know of that entry. */
  #find(given: unknown): { key: unknown; isThere: boolean; isHidden: boolean } {
    this.#guard.assertLive();
    const key = this.#guard.session.toStore(given);
    const isThere = this.#real.has(key);
    const isHidden =
      isThere && !(this.#guard.mayKnowItem(key) && this.#guard.mayKnowItem(this.#isMap ? this.#real.get(key) : key));
    return { key, isThere: isThere && !isHidden, isHidden };
  }

  printable(): object {
    return this.#isMap ? new Map(this.#entries()) : new Set(this.#each(0));
  }

  owns(key: Key): boolean {
    return key !== 'constructor' && Object.hasOwn((this.#isMap ? Map : Set).prototype, key);
  }

  has(): boolean {
    return true;
  }

  describe(): undefined {
    return undefined;
  }

  keys(): Key[] {
    return [];
  }

  changeByWriting(): undefined {
    return undefined;
  }

  read(key: Key): unknown {
    if (key === 'size') return this.#guard.mayHideItems() ? this.#visible().length : this.#real.size;
    return cached(this.#methods, key, () => this.#member(key));
  }

  #member(name: Key): unknown {
    switch (name) {
      case Symbol.toStringTag:
        return this.#isMap ? 'Map' : 'Set';
      case 'has':
        return (key: unknown) => this.#find(key).isThere;
      case 'get':
        return (key: unknown) => this.#get(key);
      case 'keys':
      case 'values':
        return () => this.#each(name === 'keys' ? 0 : 1);
      case 'entries':
      case Symbol.iterator:
        return () => (name === 'entries' || this.#isMap ? this.#entries() : this.#each(0));
      case 'forEach':
        return (visit: Fn, self: unknown) => {
          for (const [key, value] of this.#entries()) visit.call(self, value, key, this.#guard.self);
        };
      case 'set':
      case 'add':
      case 'delete':
      case 'clear':
        return (...args: unknown[]) => this.#change(name, args);
      case 'getOrInsert':
      case 'getOrInsertComputed':
        return (key: unknown, value: unknown) => {
          if (!this.#find(key).isThere) this.#change('set', [key, name === 'getOrInsert' ? value : (value as Fn)(key)]);
          return this.#get(key);
        };
      default:
        // The rest compare or combine sets, and change none.
        return (...args: unknown[]): unknown => {
          const contents = this.printable() as Bag;
          return Reflect.apply(contents[name] as Fn, contents, args);
        };
    }
  }

  #get(given: unknown): unknown {
    const { key, isThere } = this.#find(given);
    return isThere ? this.#guard.viewItem(this.#real.get(key), key) : undefined;
  }

  #change(name: 'set' | 'add' | 'delete' | 'clear', args: unknown[]): unknown {
    const { key, isThere, isHidden } = this.#find(args[0]);
    const keepsOthers = name === 'delete' || (name !== 'clear' && !isHidden);
    // An object that becomes the key of a Map is shown as an item is.
    if (name === 'set' && isObject(key) && !isThere)
      assertMayChange(this.#guard, name, { added: [args[0]], removed: () => [], touchesHiddenItems: () => false });
    assertMayChange(this.#guard, name, {
      added: { set: [args[1]], add: [args[0]], delete: [], clear: [] }[name],
      key: name === 'set' ? key : undefined,
      removed: () => {
        if (name === 'clear') return [...this.#real.values()];
        return isThere && name !== 'add' ? [this.#isMap ? this.#real.get(key) : key] : [];
      },
      touchesHiddenItems: () => !keepsOthers && this.#visible().length < this.#real.size,
    });
    if (isHidden && name === 'delete') return false;
    const given = args.map((value) => this.#guard.session.toStore(value));
    const result = this.#guard.callUnguarded(name, given);
    return name === 'set' || name === 'add' ? this.#guard.self : result;
  }
}
