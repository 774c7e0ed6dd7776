import type { Descriptor, Fn, Key, Table } from '../objects.js';
import type { Method } from '../routing/route.js';
import type { Members } from './members.js';
import type { Locals, Settings } from './settings.js';

/**
 * One storey of a stack of views; the lowest is the original itself. Each answers for what it
 * changes and asks the one below for the rest. `top` is the view that is being used.
 */
export interface Level {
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
  /** The keys for which a method that runs on the original must come back to the view. */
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

  /** For a lowest view: the methods below it that have been found to run on it as they are, until it changes. */
  inherited: Table<Fn> | undefined;

  /** `view[key]`. */
  get(key: Key, receiver?: unknown): unknown;
  /** `view[key] = value`. */
  set(key: Key, value: unknown): boolean;
  /** This view and those below it. */
  stack(): View[];
  /** What this level alone says of a key. */
  override(key: Key): Descriptor | undefined;
  /** What the nearest level of the stack says of a key. */
  overrideOf(key: Key): Descriptor | undefined;
  /** The keys that this level has a say on. */
  overriddenKeys(): readonly Key[];
  /** Sets a local. */
  keep(key: Key, descriptor: Descriptor): true;
  /** Defines a property on this view alone, by the language's rules. Putting back what lies below takes it away. */
  replace(key: Key, descriptor: Descriptor): boolean;
  toView(value: unknown): unknown;
  toOriginal(value: unknown): unknown;
  /** Whether a level of the stack converts what it reads from below, so that no read may go around it. */
  converts(): boolean;
  /** What to print for a view that has this level in its stack, where the level has a say in that. */
  printed?(top: View, args: unknown[]): unknown;

  /** Says that a key no longer reads as it did. */
  changed(): void;
  /** Calls a function after each such change to this level. Returns how to stop that. */
  watch(watcher: (view: View) => void): () => void;
  revoke(): void;
  isRevoked(): boolean;
  assertLive(key?: Key): void;
}
