import type { Descriptor, Key } from '../objects.js';
import type { Site } from '../routing/route.js';
import type { View } from './view.js';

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
  /** The keys for which a member that runs on the original must come back to the view. */
  claims(site: Site): readonly Key[];
}
