import type { Fn } from '../objects.js';
import type { Guard } from './guard.js';
import type { CheckedRule } from './rules.js';

/** How a value was come by. */
export interface Reach {
  /** Asked only for an object that has no rule of its own. */
  readOnly: () => boolean;
  /** Code that ran on a view may have made it, so it may hold views. */
  made: boolean;
  /** The guard whose named accessor gave it. An ORM's list reports its changes to that object's store. */
  owner?: Guard | undefined;
}

/** What a guard needs from its `policy.view`. */
export interface Seeing {
  readonly viewer: unknown;
  readonly root: Guard;
  rulesFor(object: object): CheckedRule[];
  /** A value as the viewer gets it. */
  see(value: unknown, reach: Reach): unknown;
  /** A value as it may be stored in an original. */
  toStore(value: unknown): unknown;
  /** Runs an original's code, and sees what it throws. */
  attempt<R>(action: () => R): R;
  /** A viewer's function, wrapped so that it gets views. */
  callback(fn: Fn, readOnly: boolean): Fn;
  guardOf(value: unknown): Guard | undefined;
}

/** A guard's place in a `policy.view`. */
export interface Post extends Pick<Reach, 'made'> {
  session: Seeing;
  /** The value as it stands in the graph, beneath the rules' overrides. */
  target: object;
  readOnly: boolean;
}
