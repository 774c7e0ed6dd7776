import type { View } from '../../../contract/level.js';
import type { Descriptor } from '../../../objects/descriptors.js';
import { type Fn, type Key, isFunction } from '../../../objects/values.js';
import { printableCopyOf } from '../../../shapes/printable-copy.js';
import type { CollectionChange, CollectionGuard, CollectionMembers } from '../../guards/contract.js';
import { KeyedMembers } from '../../guards/keyed.js';
import { ListMembers } from '../../guards/list.js';
import { LEAVES_ROWS_OUT, NOT_ALLOWED } from '../../guards/refusals.js';
import { placeOfItems } from '../place.js';
import { whyPartIsProtected, whyReadOnly } from '../writes.js';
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

  viewItem(item: unknown): unknown {
    if (isFunction(item)) return undefined;
    const place = this.#isRuled ? { ...this.#itemsPlace, write: false } : this.#itemsPlace;
    return this.session.viewValue(item, { place, isResult: this.isResult });
  }

  whyUnchangeable(change: CollectionChange): string | undefined {
    const { session, place } = this;
    const why = this.#isRuled ? NOT_ALLOWED : whyReadOnly(place);
    if (why !== undefined) return why;
    if (change.touchesHiddenItems()) return LEAVES_ROWS_OUT;
    if (place.paths.length === 0) return undefined;
    const added = change.added.filter((item) => session.guardOf(item) === undefined);
    return whyPartIsProtected(session.checker, place, change.removed(), added);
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
    if (action === 'write' || !this.#isMember(key)) return super.can(action, key);
    return action === 'read' ? this.has(key) : isFunction(this.#members.read(key));
  }

  protected override whyUnwritable(key: Key, value: unknown): string | undefined {
    if (this.#isRuled) return super.whyUnwritable(key, value);
    const change = this.#members.changeByWriting(key, value);
    return change === undefined ? NOT_ALLOWED : this.whyUnchangeable(change);
  }

  override printed(top: View): unknown {
    return printableCopyOf(top, (item) => item, undefined, this.#members.printable());
  }
}
