import type { View } from '../../../contract/level.js';
import { realPrototype } from '../../../lending/cover.js';
import type { Descriptor } from '../../../objects/descriptors.js';
import { type Key, isFunction } from '../../../objects/values.js';
import { printableCopyOf } from '../../../shapes/printable-copy.js';
import { OpenGuard } from '../open.js';
import { LEAVES_ROWS_OUT, NOT_ALLOWED, REACHED_READ_ONLY, whyPartIsKept, writeRefused } from '../refusals.js';
import { isUniversal, readUniversal } from '../strict.js';

/** What the guards of the language's collections share. A strict policy gives them no members but the language's. */
export abstract class CollectionGuard extends OpenGuard {
  #methods: Map<Key, unknown> | undefined;

  /** Whether a key is one that this guard answers for. */
  protected abstract isMember(key: Key): boolean;
  protected abstract memberOf(key: Key): unknown;
  protected abstract leavesRowsOut(): boolean;
  /** A real collection to print, with what the viewer sees in its internal slots. */
  protected abstract contents(): object;

  get #isStrict(): boolean {
    return this.viewing.judge.rulebook.strict;
  }

  protected mayKnow(item: unknown): boolean {
    return this.viewing.judge.mayKnow(item, this.place);
  }

  /** An item is at the place of its collection. */
  protected seeItem(item: unknown): unknown {
    if (this.#isStrict && isFunction(item)) return undefined;
    return this.viewing.see(item, { place: this.place, made: this.made, owner: this.owner });
  }

  protected whyUnchangeable(items: unknown[], keepsRows: boolean): string | undefined {
    if (this.readOnly) return REACHED_READ_ONLY;
    if (!keepsRows && this.leavesRowsOut()) return LEAVES_ROWS_OUT;
    const fresh = items.filter((item) => this.viewing.guardOf(item) === undefined);
    return fresh.map((item) => whyPartIsKept(this.viewing.judge, this.place, undefined, item)).find(Boolean);
  }

  protected assertMayChange(action: string, key: Key, items: unknown[], keepsRows: boolean): void {
    this.assertLive(key);
    const why = this.whyUnchangeable(items, keepsRows);
    if (why !== undefined) throw writeRefused(this, action, key, why);
  }

  override read(key: Key, receiver: unknown, top: View): unknown {
    if (!this.isMember(key))
      return this.#isStrict ? readUniversal(this, key, receiver, top) : super.read(key, receiver, top);
    const member = this.#methods?.get(key) ?? this.memberOf(key);
    if (isFunction(member) && key in (realPrototype(this.original) ?? {}))
      (this.#methods ??= new Map()).set(key, member);
    return member;
  }

  override has(key: Key, top: View): boolean {
    return this.isMember(key) || (this.#isStrict ? isUniversal(this, key) : super.has(key, top));
  }

  override describe(key: Key, top: View): Descriptor | undefined {
    return this.#isStrict ? undefined : super.describe(key, top);
  }

  override keys(top: View): Key[] {
    return this.#isStrict ? [] : super.keys(top);
  }

  override whyRefused(key: Key, value: unknown): string | undefined {
    return this.#isStrict ? NOT_ALLOWED : super.whyRefused(key, value);
  }

  override printed(top: View): unknown {
    return printableCopyOf(top, (item) => item, undefined, this.contents());
  }
}
