import type { Key } from '../objects/values.js';
import type { Tally } from './counts.js';

/** A view, as the original sees it during a loan. */
export interface LentView {
  readonly original: object;
  /** The object that the user holds. */
  readonly self: object;
  /** It is a double, or lies on one. Its overrides are a test's stubs. */
  readonly isDouble: boolean;
  /** `real` is the value that the original has without the loan. */
  read(key: Key, receiver: unknown, real: unknown): unknown;
  write(key: Key, value: unknown, receiver: unknown): boolean;
  /** Whether the view overrides a key. A double also lends the methods that it only records. */
  overrides(key: Key): boolean;
  hides(key: Key): boolean;
  isRevoked(): boolean;
}

/** A loan, as running code sees it. */
export interface LoanInForce {
  /** Undefined once the loan has ended, so that a timer which outlives it holds neither view nor original. */
  readonly lentView: LentView | undefined;
  /** The number of its calls that have not yet returned or settled. */
  readonly holds: number;
  /** It is, or was, the loan of a double. */
  readonly isOfDouble: boolean;
}

/** A loan, and the keys that its view answers for in one call. */
export interface LentKeys {
  /** Identifies the original. */
  readonly tally: Tally;
  readonly loan: LoanInForce;
  readonly keys: readonly Key[];
}

/** Says, for one original, which loan the running code is part of. `outer` says the same for other originals. */
export interface Scope extends LentKeys {
  /** An override is running. For that, the original itself has its own behaviour. */
  readonly suspended: boolean;
  /** The running code is the work of an ended loan, and has this one only while its calls are in flight. */
  readonly isAdopted?: boolean;
  outer: Scope | undefined;
}
