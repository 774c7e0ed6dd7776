import type { Bag, Fn, Key } from '../../../objects/values.js';
import { CollectionGuard } from './collection.js';

type Keyed = Map<unknown, unknown> & Set<unknown>;

/** The guard of a Map or a Set, which leaves out the entries that the viewer may not know of. */
export class KeyedGuard extends CollectionGuard {
  get #real(): Keyed {
    return this.unguarded as unknown as Keyed;
  }

  get #isMap(): boolean {
    return 'get' in this.original;
  }

  #visible(): [unknown, unknown][] {
    return [...this.#real.entries()].filter((entry) => entry.every((part) => this.mayKnow(part)));
  }

  *#entries(): Generator<[unknown, unknown]> {
    for (const [key, value] of this.#real.entries()) {
      this.assertLive();
      if (this.mayKnow(key) && this.mayKnow(value)) yield [this.seeItem(key), this.seeItem(value)];
    }
  }

  *#each(part: 0 | 1): Generator<unknown> {
    for (const entry of this.#entries()) yield entry[part];
  }

  /** Whether the real collection has a key, and whether the viewer may know of that entry. */
  #find(given: unknown): { key: unknown; isThere: boolean; isHidden: boolean } {
    this.assertLive();
    const key = this.viewing.toStore(given);
    const isThere = this.#real.has(key);
    const isHidden = isThere && !(this.mayKnow(key) && this.mayKnow(this.#isMap ? this.#real.get(key) : key));
    return { key, isThere: isThere && !isHidden, isHidden };
  }

  protected leavesRowsOut(): boolean {
    return this.#visible().length < this.#real.size;
  }

  protected contents(): object {
    return this.#isMap ? new Map(this.#entries()) : new Set(this.#each(0));
  }

  protected isMember(key: Key): boolean {
    return key !== 'constructor' && Object.hasOwn((this.#isMap ? Map : Set).prototype, key);
  }

  protected memberOf(name: Key): unknown {
    switch (name) {
      case 'size':
        return this.viewing.judge.rulebook.hidesObjects ? this.#visible().length : this.#real.size;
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
          for (const [key, value] of this.#entries()) visit.call(self, value, key, this.self);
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
          const contents = this.contents() as Bag;
          return Reflect.apply(contents[name] as Fn, contents, args);
        };
    }
  }

  #get(given: unknown): unknown {
    const { key, isThere } = this.#find(given);
    return isThere ? this.seeItem(this.#real.get(key)) : undefined;
  }

  #change(name: 'set' | 'add' | 'delete' | 'clear', args: unknown[]): unknown {
    const { isHidden } = this.#find(args[0]);
    const keepsRows = name !== 'clear' && (name === 'delete' || !isHidden);
    this.assertMayChange('call', name, name === 'delete' ? [] : args.slice(-1), keepsRows);
    if (isHidden && name === 'delete') return false;
    const given = args.map((value) => this.viewing.toStore(value));
    const result = this.run('none', (): unknown => Reflect.apply(this.unguarded[name] as Fn, this.#real, given));
    return name === 'set' || name === 'add' ? this.self : result;
  }
}
