import type { Fn, Key } from '../objects/values.js';
import type { Tally } from './counts.js';

/** A view, as the original sees it during a loan. */
export interface LentView {
  readonly original: object;
  /** The object that the user holds. */
  readonly self: object;
  /** `real` is the value that the original has without the loan. */
  read(key: Key, receiver: unknown, real: unknown): unknown;
  write(key: Key, value: unknown, receiver: unknown): boolean;
  /** Whether the view overrides a key. A level may also lend keys that it only watches. */
  overrides(key: Key): boolean;
  /** A function that runs the view's method where this view is in force, and otherwise the real one. */
  forwarderFor(key: Key, real: Fn): Fn;
  hides(key: Key): boolean;
  isRevoked(): boolean;
}

/** A loan, as running code sees it. */
export interface LoanInForce {
  /** Undefined once the loan has ended, so that a timer which outlives it holds neither view nor original. */
  readonly lentView: LentView | undefined;
  /** The number of its calls that have not yet returned or settled. */
  readonly holds: number;
  readonly keeper: LoanKeeper | undefined;
  /** The loans of other originals that are in force wherever this one is. */
  readonly companions: ReadonlyMap<Tally, Scope> | undefined;
}

/** What a level adds to its loans, where a test must be able to end them all. */
export interface LoanKeeper {
  /** A call is about to begin. */
  onCall(loan: LoanInForce, keys: readonly Key[]): void;
  /** The loan has been kept beyond its calls, or has ended. */
  onChange(loan: LoanInForce): void;
  /** The scope for work that goes on when the loan has no call in flight. */
  scopeOfWork(scope: Scope): Scope | undefined;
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
