import type { View } from '../../contract/level.js';
import type { Descriptor } from '../../objects/descriptors.js';
import type { Bag, Fn, Key } from '../../objects/values.js';
import type { Access } from '../rules/access.js';
import type { PermissionChecker } from '../rules/checker.js';
import type { Place } from '../rules/place.js';

/** How a value came to the viewer. */
export interface ValueContext<P extends Place = Place> {
  readonly place: P;
  /** The value came out of a call or a getter. Code that ran on a view may have put views in it. */
  readonly isResult: boolean;
  /** The key that held it, for messages. */
  readonly key?: Key | undefined;
}

/** One call of `policy.view`: a viewer, and the views of all that has been reached for that viewer. */
export interface Session {
  readonly checker: PermissionChecker;
  /** Whether the root view has been revoked. */
  hasEnded(): boolean;
  /** A value as the viewer gets it. Undefined if it fails its `visibleIf`. */
  viewValue(value: unknown, context: ValueContext): unknown;
  /** The same for a value that the original's own code gave out. */
  viewResult(value: unknown, readOnly: boolean, key?: Key): unknown;
  /** The same for a property of a thrown error. This never throws in place of that error. */
  viewErrorDetail(value: unknown): unknown;
  /** A value with originals in place of its views, so that it can be stored. */
  toStore(value: unknown, clean?: Set<object>): unknown;
  /** Runs an original's code. If that throws, the error is viewed too. */
  viewingErrors<R>(action: () => R): R;
  /** Throws an error of an original's code as the viewer gets it. */
  rethrow(error: unknown): never;
  /** Wraps a viewer's callback so that it gets views. */
  callback(fn: Fn, readOnly: boolean): Fn;
  /** The guard behind a value, if the value is one of this session's views. */
  guardOf(value: unknown): Guard | undefined;
}

/** What a guard is told when it is made. */
export interface GuardOptions<S extends Session = Session, P extends Place = Place> {
  readonly session: S;
  /** The value as it is in the graph, beneath the overrides of its rules. */
  readonly target: object;
  readonly place: P;
  readonly isResult: boolean;
}

/** The level of a view that asks the rules at each access, and views whatever is reached through it. */
export interface Guard extends View, GuardOptions {
  /** The object with the overrides of its rules and no guard. Trusted code runs on this. */
  readonly unguarded: Bag;
  access(): Access;
  /** The property behind a key, whatever the viewer may do with it: an override, or else the original's. */
  propertyOf(key: Key): Descriptor | undefined;
  /** Answers `can` for one key. */
  can(action: 'read' | 'write' | 'call', key: Key): boolean;
  /** Whether the object's own rules have a dotted key that goes into a key. */
  hasPathInto(key: Key): boolean;
  /** Answers `assign`. */
  assign(patch: object): void;
}

/** The guard of a collection, as its members see it. */
export interface CollectionGuard extends Guard {
  /** Whether the viewer may know of an item. `index` is its position in an array. */
  mayKnowItem(item: unknown, index?: number): boolean;
  /** Whether `mayKnowItem` can ever say no. */
  mayHideItems(): boolean;
  /** `key` is the item's key in a Map. */
  viewItem(item: unknown, key?: unknown): unknown;
  /** Why the viewer may not make a change to the collection. Undefined if the viewer may. */
  whyUnchangeable(change: CollectionChange): string | undefined;
  /** Calls a method of the real collection. */
  callUnguarded(key: Key, args: unknown[]): unknown;
}

/** What a write or a call would do to a collection. The functions are costly, and run only if a rule needs them. */
export interface CollectionChange {
  added: unknown[];
  /** The key of a Map that gets the added value. */
  key?: unknown;
  removed(): unknown[];
  /** Whether it could drop or move an item that the viewer does not see. */
  touchesHiddenItems(): boolean;
}

/** The language's own members of an array, a Map or a Set, with the hidden items left out. */
export interface CollectionMembers {
  /** Whether a key is one of these members. The guard answers for any other. */
  owns(key: Key): boolean;
  read(key: Key): unknown;
  has(key: Key): boolean;
  describe(key: Key): Descriptor | undefined;
  keys(): Key[];
  /** What it would do to write a value under a key. Undefined if the key is no index and not `length`. */
  changeByWriting(key: Key, value: unknown): CollectionChange | undefined;
  /** A real collection for printing, with what the viewer sees in its internal slots. */
  printable(): object;
}
