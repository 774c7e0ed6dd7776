import type { Descriptor } from '../objects/descriptors.js';
import type { Table } from '../objects/tables.js';
import type { Fn, Key } from '../objects/values.js';

/** How long the overrides stay in force on the original. */
export type Lend = 'call' | 'lifetime' | 'exclusive' | 'never';

/**
 * How a view is built and where its members run. A view of a view takes `lend`, `runOn` and `deep` from the one below.
 */
export interface Settings {
  readonly shape: 'live' | 'fixed' | undefined;
  readonly lend: Lend | undefined;
  readonly runOn: ReadonlyMap<Key, 'view' | 'original'> | undefined;
  /** For a deep view and its parts. */
  readonly deep: Deep | undefined;
  /** The function from `defineView` that made the view. */
  readonly definition: object | undefined;
}

/** What the option `deep` does. lib/api/deep has it. `view` is a `View`, whose contract is built on these settings. */
export interface Deep {
  /** What outside code gets for the value under a key. */
  partOf(view: object, key: Key, value: unknown): unknown;
  /** Calls a view of a function. */
  call(view: object, self: unknown, args: unknown[]): unknown;
  /** Runs an override that the object's own code has called with these arguments, and gives what that code gets. */
  runOverride(view: object, args: unknown[], call: () => unknown): unknown;
  /** The function that an override gets as `super.method`. */
  forSuper(method: Fn): Fn;
  /** A value as the object's own code gets it, with no part in it. */
  toReal(view: object, value: unknown): unknown;
}

/** The data of one view alone. */
export type Locals = Table<Descriptor>;

/** The settings of a view made without options. */
export const DEFAULTS: Settings = {
  shape: undefined,
  lend: undefined,
  runOn: undefined,
  deep: undefined,
  definition: undefined,
};
