import type { Descriptor } from '../objects/descriptors.js';
import type { Key } from '../objects/values.js';

/** As the value of an override or a local: the view does not have this key. */
export const hidden: unique symbol = Symbol('hidden');

/** The members that an overrides object had when a view was made. A later change to them reaches later views only. */
export interface Members {
  /** The objects that the members were written in, nearest first. */
  readonly holders: readonly object[];
  readonly descriptors: ReadonlyMap<Key, Descriptor>;
  readonly keys: readonly Key[];
  /** The object whose prototype resolves their `super`, if they use that. */
  readonly home: object | undefined;
  /** For a mixin: the class whose constructor runs on each new view. */
  readonly mixin: object | undefined;
}
