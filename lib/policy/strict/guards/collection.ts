import type { View } from '../../../contract/level.js';
import { identityOf } from '../../../contract/registry.js';
import type { Descriptor } from '../../../objects/descriptors.js';
import { type Fn, type Key, isFunction, isObject } from '../../../objects/values.js';
import { printableCopyOf } from '../../../shapes/printable-copy.js';
import type { CollectionChange, CollectionGuard, CollectionMembers } from '../../guards/contract.js';
import { KeyedMembers } from '../../guards/keyed.js';
import { ListMembers } from '../../guards/list.js';
import { LEAVES_ROWS_OUT, NOT_ALLOWED } from '../../guards/refusals.js';
import { assertNoItemNamed } from '../opaque.js';
import { type StrictPlace, isDescribed, placeOfEntry, placeOfItems, showsAlike } from '../place.js';
import { whyReadOnly } from '../writes/causes.js';
import { ANY_VALUE, whyIrreplaceable } from '../writes/replacement.js';
import { StoredValues } from '../writes/stored.js';
import { StrictGuard } from './object.js';

/**
 * The guard of an array, a Map or a Set. It has the language's members and no others, unless it is an Array subclass
 * with a rule, such as a page with a `total`. The rows of such a list are read-only.
 */
export class StrictCollectionGuard extends StrictGuard implements CollectionGuard {
  readonly #members: CollectionMembers = Array.isArray(this.original) ? new ListMembers(this) : new KeyedMembers(this);
  readonly #itemsPlace = placeOfItems(this.place);
  readonly #isRuled = this.access().isRuled;

  mayHideItems(): boolean {
    return this.#isRuled || this.session.checker.rulebook.hidesObjects;
  }

  mayKnowItem(item: unknown, index?: number): boolean {
    if (this.#isRuled && (this.currentAccess()?.hides(String(index)) ?? true)) return false;
    return this.session.checker.mayKnow(item, this.#itemsPlace);
  }

  viewItem(item: unknown, key?: unknown): unknown {
    if (isFunction(item)) return undefined;
    const items = this.#isRuled ? { ...this.#itemsPlace, write: false } : this.#itemsPlace;
    // A Map may have gained a key that a path names since it was viewed.
    if (key !== undefined) assertNoItemNamed(this.original, this.place);
    const place = key === undefined ? items : placeOfEntry(items, key);
    return this.session.viewValue(item, { place, isResult: this.isResult });
  }

  whyUnchangeable(change: CollectionChange): string | undefined {
    const { session, place } = this;
    const why = this.#isRuled ? NOT_ALLOWED : whyReadOnly(place);
    if (why !== undefined) return why;
    if (!isDescribed(place) && !change.added.some(isObject)) return whyHiddenItemsMove(change);
    const removed = change.removed();
    const isRemoved = (item: unknown): boolean => removed.includes(identityOf(item));
    const added = change.added.filter((item) => !this.#isOwnItem(item) || isRemoved(item));
    const next = change.key === undefined ? added : new Map(added.map((item) => [change.key, item]));
    const old = change.key === undefined ? removed : new Map(removed.map((item) => [change.key, item]));
    return (
      whyIrreplaceable(new StoredValues(session), { place, old, next, isSeen: true }) ?? whyHiddenItemsMove(change)
    );
  }

  /** Whether a value is a view that was read from this collection, and so has passed its rules. */
  #isOwnItem(value: unknown): boolean {
    const place = this.session.guardOf(value)?.place as StrictPlace | undefined;
    return place !== undefined && showsAlike(place, this.#itemsPlace, { isEmpty: true });
  }

  callUnguarded(key: Key, args: unknown[]): unknown {
    return this.session.viewingErrors((): unknown => Reflect.apply(this.unguarded[key] as Fn, this.unguarded, args));
  }

  /** A method that the list's own rule names is guarded by that rule. */
  #isMember(key: Key): boolean {
    return this.#members.owns(key) && !(this.#isRuled && this.access().listsCall(key));
  }

  override read(key: Key, receiver: unknown, top: View): unknown {
    if (this.#isMember(key)) return this.#members.read(key);
    return this.#isRuled ? super.read(key, receiver, top) : this.readUniversal(key, receiver, top);
  }

  override has(key: Key): boolean {
    if (this.#isMember(key)) return this.#members.has(key);
    return this.#isRuled ? super.has(key) : this.isUniversal(key);
  }

  override describe(key: Key): Descriptor | undefined {
    if (this.#isMember(key)) return this.#members.describe(key);
    return this.#isRuled ? super.describe(key) : undefined;
  }

  override keys(): Key[] {
    return [...this.#members.keys(), ...(this.#isRuled ? super.keys().filter((key) => !this.#members.owns(key)) : [])];
  }

  override can(action: 'read' | 'write' | 'call', key: Key): boolean {
    if (!this.#isRuled && !this.#members.owns(key)) return this.#canForItems(action, key);
    if (action === 'write' || !this.#isMember(key)) return super.can(action, key);
    return action === 'read' ? this.has(key) : isFunction(this.#members.read(key));
  }

  /** A path passes through a collection, so `'posts.title'` asks about the title of every post. */
  #canForItems(action: 'read' | 'write' | 'call', key: Key): boolean {
    const items = [...(this.self as unknown[]).values()];
    if (items.length === 0) return action === 'read';
    return items.every((item) => this.session.guardOf(item)?.can(action, key));
  }

  protected override whyUnwritable(key: Key, value: unknown): string | undefined {
    if (this.#isRuled) return super.whyUnwritable(key, value);
    const change = this.#members.changeByWriting(key, value === ANY_VALUE ? undefined : value);
    return change === undefined ? NOT_ALLOWED : this.whyUnchangeable(change);
  }

  override printed(top: View): unknown {
    return printableCopyOf(top, (item) => item, undefined, this.#members.printable());
  }
}

const whyHiddenItemsMove = (change: CollectionChange): string | undefined =>
  change.touchesHiddenItems() ? LEAVES_ROWS_OUT : undefined;
