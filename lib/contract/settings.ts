import type { Descriptor } from '../objects/descriptors.js';
import type { Table } from '../objects/tables.js';
import type { Key } from '../objects/values.js';

/** How long the overrides stay in force on the original. */
export type Lend = 'call' | 'lifetime' | 'exclusive' | 'never';

/** How a view is built and where its members run. A view of a view takes `lend` and `runOn` from the one below. */
export interface Settings {
  readonly shape: 'live' | 'fixed' | undefined;
  readonly lend: Lend | undefined;
  readonly runOn: ReadonlyMap<Key, 'view' | 'original'> | undefined;
  /** The function from `defineView` that made the view. */
  readonly definition: object | undefined;
}

/** The data of one view alone. */
export type Locals = Table<Descriptor>;

/** The settings of a view made without options. */
export const DEFAULTS: Settings = {
  shape: undefined,
  lend: undefined,
  runOn: undefined,
  definition: undefined,
};
