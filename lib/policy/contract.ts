import type { View } from '../contract/level.js';
import type { Fn } from '../objects.js';
import type { CheckedRule } from './rules/rule.js';

/** How a value was come by. */
export interface Reach {
  /** Asked only for an object that has no rule of its own. */
  readOnly: () => boolean;
  /** Code that ran on a view may have made it, so it may hold views. */
  made: boolean;
  /** The guard whose named accessor gave it. An ORM's list reports its changes to that object's store. */
  owner?: GuardLevel | undefined;
}

/** What a guard needs from its `policy.view`. */
export interface Seeing {
  readonly viewer: unknown;
  readonly root: GuardLevel;
  rulesFor(object: object): CheckedRule[];
  /** A value as the viewer gets it. */
  see(value: unknown, reach: Reach): unknown;
  /** A value as it may be stored in an original. */
  toStore(value: unknown): unknown;
  /** Runs an original's code, and sees what it throws. */
  attempt<R>(action: () => R): R;
  /** A viewer's function, wrapped so that it gets views. */
  callback(fn: Fn, readOnly: boolean): Fn;
  guardOf(value: unknown): GuardLevel | undefined;
}

/** A guard's place in a `policy.view`. */
export interface Post extends Pick<Reach, 'made'> {
  session: Seeing;
  /** The value as it stands in the graph, beneath the rules' overrides. */
  target: object;
  readOnly: boolean;
}

/**
 * Which keys `'*'` passes by, so that allowed code can use an inner store: those named like one, or those that
 * hold an object too.
 */
export type Stores = 'none' | 'by name' | 'by name or value';

/** A guard, as its helpers know it. */
export interface GuardLevel extends View, Post {
  readonly stores: Stores;
  readonly owner: GuardLevel | undefined;
  run<R>(stores: Stores, action: () => R): R;
}
