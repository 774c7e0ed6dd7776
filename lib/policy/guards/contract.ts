import type { View } from '../../contract/level.js';
import type { Descriptor } from '../../objects/descriptors.js';
import type { Bag, Fn, Key } from '../../objects/values.js';
import type { Access } from '../rules/access.js';
import type { Judge, Place } from '../rules/judge.js';

/** How a value came to the viewer. */
export interface Arrival {
  readonly place: Place;
  /** Code that ran on a view may have made it, so it may hold views. */
  readonly made: boolean;
  /** The key that held it, for messages. */
  readonly key?: Key | undefined;
  /** The guard whose named accessor gave it. An ORM's list reports its changes to that object's store. */
  readonly owner?: Guard | undefined;
}

/** One `policy.view`: a viewer, and the views of all that has been reached for that viewer. */
export interface Viewing {
  readonly judge: Judge;
  /** How many calls to a `toJSON` are running. */
  serialising: number;
  isRoot(guard: Guard): boolean;
  /** Whether the root has been revoked. */
  hasEnded(): boolean;
  /** A value as the viewer gets it. One that the viewer may not know of is undefined. */
  see(value: unknown, arrival: Arrival): unknown;
  /** A value as it may be stored in an original. */
  toStore(value: unknown): unknown;
  /** Runs an original's code, and sees what it throws. */
  attempt<R>(action: () => R): R;
  /** Throws what an original's code has thrown, as the viewer gets it. */
  rethrow(error: unknown): never;
  /** A viewer's function, wrapped so that it gets views. */
  callback(fn: Fn, readOnly: boolean): Fn;
  /** The guard that a value is, if it is one of this viewing's. */
  guardOf(value: unknown): Guard | undefined;
  /** What a guard shows, as a plain deep copy. */
  snapshot(guard: Guard): unknown;
}

/**
 * Which keys `'*'` passes by, so that allowed code can use an inner store: those named like one, or with an
 * object too.
 */
export type Stores = 'none' | 'by name' | 'by name or value';

/** What a guard is told when it is made. */
export interface Assignment {
  readonly viewing: Viewing;
  /** The value as it stands in the graph, beneath the rules' overrides. */
  readonly target: object;
  readonly place: Place;
  readonly readOnly: boolean;
  readonly made: boolean;
}

/** The level of a view that asks the rules at each access, and views whatever is reached through it. */
export interface Guard extends View, Assignment {
  /** The object with the rules' overrides and no guard, on which trusted code runs. */
  readonly unguarded: Bag;
  owner: Guard | undefined;
  access(): Access;
  /** The property behind a key, whatever the viewer may do with it: an override, or else the original's. */
  propertyOf(key: Key): Descriptor | undefined;
  /** Runs code of the original with some inner stores open to it, and its owner's too. */
  run<R>(stores: Stores, action: () => R): R;
  /** Why a key may not be given a value, or undefined where it may. */
  whyRefused(key: Key, value: unknown): string | undefined;
  /** Writes a value that has been found allowed. */
  store(key: Key, value: unknown, top: View): boolean;
}
