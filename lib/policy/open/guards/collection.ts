import type { View } from '../../../contract/level.js';
import type { Descriptor } from '../../../objects/descriptors.js';
import type { Fn, Key } from '../../../objects/values.js';
import { printableCopyOf } from '../../../shapes/printable-copy.js';
import type { CollectionChange, CollectionGuard, CollectionMembers } from '../../guards/contract.js';
import { KeyedMembers } from '../../guards/keyed.js';
import { ListMembers } from '../../guards/list.js';
import { LEAVES_ROWS_OUT, REACHED_READ_ONLY } from '../../guards/refusals.js';
import { whyCannotChangeNested } from '../writes.js';
import { ObjectGuard } from './object.js';

/** The guard of an array, a Map or a Set whose items have rules. Its other keys are guarded as any object's are. */
export class OpenCollectionGuard extends ObjectGuard implements CollectionGuard {
  readonly #members: CollectionMembers = Array.isArray(this.original) ? new ListMembers(this) : new KeyedMembers(this);

  mayHideItems(): boolean {
    return this.session.checker.rulebook.hidesObjects;
  }

  mayKnowItem(item: unknown): boolean {
    return this.session.checker.mayKnow(item, this.place);
  }

  viewItem(item: unknown): unknown {
    return this.session.viewValue(item, { place: this.place, isResult: this.isResult, owner: this.owner });
  }

  whyUnchangeable(change: CollectionChange): string | undefined {
    if (this.readOnly) return REACHED_READ_ONLY;
    if (change.touchesHiddenItems()) return LEAVES_ROWS_OUT;
    const fresh = change.added.filter((item) => this.session.guardOf(item) === undefined);
    return fresh.map((item) => whyCannotChangeNested(this.session.checker, this.place, undefined, item)).find(Boolean);
  }

  callUnguarded(key: Key, args: unknown[]): unknown {
    return this.run('none', (): unknown => Reflect.apply(this.unguarded[key] as Fn, this.unguarded, args));
  }

  override read(key: Key, receiver: unknown, top: View): unknown {
    return this.#members.owns(key) ? this.#members.read(key) : super.read(key, receiver, top);
  }

  override has(key: Key, top: View): boolean {
    return this.#members.owns(key) ? this.#members.has(key) : super.has(key, top);
  }

  override describe(key: Key, top: View): Descriptor | undefined {
    return this.#members.owns(key) ? this.#members.describe(key) : super.describe(key, top);
  }

  override keys(top: View): Key[] {
    return [...this.#members.keys(), ...super.keys(top).filter((key) => !this.#members.owns(key))];
  }

  override whyRefused(key: Key, value: unknown): string | undefined {
    const change = this.#members.changeByWriting(key, value);
    return change === undefined ? super.whyRefused(key, value) : this.whyUnchangeable(change);
  }

  override printed(top: View): unknown {
    return printableCopyOf(top, (item) => item, undefined, this.#members.printable());
  }
}
