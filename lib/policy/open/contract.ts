import type { View } from '../../contract/level.js';
import type { Key } from '../../objects/values.js';
import type { Guard, Session, ValueContext } from '../guards/contract.js';
import type { PermissionChecker } from '../rules/checker.js';
import type { OpenAccess } from './access.js';
import type { OpenPlace } from './place.js';
import type { OpenRules } from './rules.js';

/**
 * Which keys `'*'` skips while the object's own code runs, so that an allowed getter can use an internal store:
 * keys named like `_doc`, or also any key that holds an object.
 */
export type Stores = 'none' | 'by name' | 'by name or value';

/** How a value came to the viewer of an open policy. */
export interface OpenContext extends ValueContext<OpenPlace> {
  /** The guard whose named getter gave the value. An ORM's list reports its changes to that object's store. */
  readonly owner?: OpenGuard | undefined;
}

/** The session of an open policy, as its guards see it. */
export interface OpenSession extends Session {
  readonly checker: PermissionChecker<OpenRules>;
  /** How many calls to a `toJSON` are running. */
  serialising: number;
  isRoot(guard: Guard): boolean;
  viewValue(value: unknown, context: OpenContext): unknown;
  guardOf(value: unknown): OpenGuard | undefined;
}

/** A guard of an open policy. */
export interface OpenGuard extends Guard {
  readonly session: OpenSession;
  readonly place: OpenPlace;
  /** The object has no rule, and was reached through a key that the viewer may not write. */
  readonly readOnly: boolean;
  owner: OpenGuard | undefined;
  access(): OpenAccess;
  /** Runs code of the original with some stores open to it, and those of its owner too. */
  run<R>(stores: Stores, action: () => R): R;
  whyRefused(key: Key, value: unknown): string | undefined;
  /** Writes a value that has been found allowed. */
  store(key: Key, value: unknown, top: View): boolean;
}
