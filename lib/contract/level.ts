import type { LentView } from '../lending/types.js';
import type { Descriptor } from '../objects/descriptors.js';
import type { Method } from '../objects/prototypes.js';
import type { Table } from '../objects/tables.js';
import type { Fn, Key } from '../objects/values.js';
import type { Members } from './members.js';
import type { Needs } from './needs.js';
import type { Locals, Settings } from './settings.js';

/** The deep view that a part belongs to, and the view and the key by which the part was first reached. */
export interface Within {
  readonly root: View;
  readonly holder: View;
  readonly key: Key;
}

/**
 * One view in a stack of views. The lowest level is the original itself. Each level answers for the keys that it
 * overrides, and asks the level below for the rest. `top` is the view that is being used.
 */
export interface Level {
  /** What this level and those below it ask of the core. */
  needs(): Needs;
  read(key: Key, receiver: unknown, top: View): unknown;
  write(key: Key, value: unknown, top: View): boolean;
  has(key: Key, top: View): boolean;
  /** An own property, as reflection shows it. */
  describe(key: Key, top: View): Descriptor | undefined;
  keys(top: View): Key[];
  define(key: Key, descriptor: Descriptor, top: View): boolean;
  remove(key: Key, top: View): boolean;
  prototype(top: View): object | null;
  setPrototype(prototype: object | null, top: View): boolean;
  isExtensible(top: View): boolean;
  preventExtensions(top: View): boolean;
  call(self: unknown, args: unknown[], top: View): unknown;
  construct(args: unknown[], newTarget: object, top: View): object;
  /** The keys that a loan must cover, so that a method which runs on the original reads them from the view. */
  lentKeys(method?: Method): readonly Key[];
}

/** A level above the original, together with all that lies below it. */
export interface View extends Level {
  readonly original: object;
  /** What `original()` gives: the original, or the primitive that it boxes. */
  readonly value: unknown;
  readonly below: Level;
  /** The level below, where that is a view. */
  readonly lower: View | undefined;
  /** The lowest view of the stack. */
  readonly bottom: View;
  readonly members: Members;
  readonly settings: Settings;
  /** Locals, and what has been written over overridden values. */
  readonly locals: Locals | undefined;
  /** The object that the user holds. A shape sets it. */
  self: object;
  /** On the lowest view: grows whenever a view of its stacks gains or loses a key, or is revoked. */
  revision: number;

  /** On the lowest view: a cache of the methods that `super` gave unwrapped. Any change empties it. */
  inherited: Table<Fn> | undefined;

  /** The view as its original sees it during a loan, from the first loan on. */
  lentView?: LentView;
  /** For a deep view: the `Membrane` of its parts, from the first part on. */
  membrane?: object;

  /** `view[key]`. */
  get(key: Key, receiver?: unknown): unknown;
  /** `view[key] = value`. */
  set(key: Key, value: unknown): boolean;
  /** This view and those below it. */
  stack(): View[];
  /** This level's own override or local for a key. */
  override(key: Key): Descriptor | undefined;
  /** The override or local for a key, from the nearest level that has one. */
  overrideOf(key: Key): Descriptor | undefined;
  /** The keys of this level's own overrides and locals. */
  overriddenKeys(): readonly Key[];
  /** Sets a local. */
  keep(key: Key, descriptor: Descriptor): true;
  /** Defines a property on this view alone, as a spy does. Defining the former property again removes it. */
  replace(key: Key, descriptor: Descriptor): boolean;
  /** Whether `replace` has put a property of this key, or any property, on this view. */
  hasReplaced(key?: Key): boolean;
  /** The view if the value is its original, and otherwise the value. */
  toView(value: unknown): unknown;
  /** The original if the value is this view, and otherwise the value. */
  toOriginal(value: unknown): unknown;
  /** Only a part has this. */
  readonly within?: Within | undefined;
  /** Makes the part for an object under a key, if this level wants parts of its own kind. */
  makePart?(real: object, within: Within): View;
  /** What `console.log` shows for `top`, if this level wants to decide that. */
  printed?(top: View, args: unknown[]): unknown;

  /** Drops the caches and tells the watchers, after a key was added, removed or replaced. */
  changed(): void;
  /** Calls a function after each such change to this level. Returns how to stop that. */
  watch(watcher: (view: View) => void): () => void;
  revoke(): void;
  isRevoked(): boolean;
  assertLive(key?: Key): void;
}
