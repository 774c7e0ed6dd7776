import { cached } from '../objects/tables.js';
import type { Key } from '../objects/values.js';
import type { Tally } from './counts.js';
import { isLent, lentOriginalOf } from './cover.js';
import { type DoubleLoan, doubleLoans } from './double-loans.js';
import type { LentOriginal, LoanEntry } from './lent-original.js';
import { restWhenIdle, scopeOf } from './scopes/scope.js';
import type { LentView } from './types.js';

/**
 * How long a loan lasts. `'call'` ends with its last call, and `'lifetime'` when its view is revoked or collected.
 * `'work'` acts as `'call'` until a call leaves something behind, such as a timer, and then as `'lifetime'`.
 */
export type Duration = 'call' | 'work' | 'lifetime';

/** One view's overrides in force on its original. */
export class Loan implements DoubleLoan {
  lentView: LentView | undefined;
  holds = 0;
  readonly tally: Tally;
  readonly duration: Duration;
  /** The loan does not end with its last call, but once nothing can reach it. */
  isKept = false;
  readonly isOfDouble: boolean;
  keys: readonly Key[] = NO_KEYS;
  lastCall = 0;
  readonly #entry: LoanEntry;
  /** For a double's loan: how `doubleLoans` holds it. */
  readonly #reference: WeakRef<Loan> | undefined;

  constructor({ original, isDouble }: Pick<LentView, 'original' | 'isDouble'>, duration: Duration = 'call') {
    this.tally = lentOriginalOf(original).tally;
    this.duration = duration;
    this.isOfDouble = isDouble;
    this.#entry = { loan: duration === 'call' ? this : new WeakRef(this), at: -1 };
    this.#reference = isDouble ? new WeakRef(this) : undefined;
  }

  /** Starts the loan, unless it is open. */
  open(lentView: LentView): void {
    if (this.lentView !== undefined) return;
    lentOriginalOf(lentView.original).addLoan(this.#entry);
    this.tally.addLoan();
    this.lentView = lentView;
    if (this.#reference !== undefined) doubleLoans.set(this.#reference, undefined);
    if (this.duration === 'lifetime') this.keep();
  }

  /** Notes that a call of a double begins, so that left-over work can find the newest. */
  noteCall(keys: readonly Key[]): void {
    this.lastCall = ++this.tally.doubleCalls;
    if (keys.length >= this.keys.length) this.keys = keys;
  }

  /** Lets an open loan outlive its calls. */
  keep(): void {
    if (this.isKept || this.lentView === undefined) return;
    const lent = new WeakRef(lentOriginalOf(this.lentView.original));
    const end = endOfDropped(this.tally, lent, this.#entry, this.#reference);
    finalizer()?.register(this, end, this);
    if (this.#reference !== undefined) doubleLoans.set(this.#reference, end);
    this.isKept = true;
  }

  /** Gives up one of `holds`. */
  release(): void {
    if (this.holds === 1 && !this.isKept) this.end();
    this.holds--;
  }

  end(): void {
    if (this.lentView === undefined) return;
    if (this.isKept) finalizer()?.unregister(this);
    this.isKept = false;
    close(this.tally, lentOriginalOf(this.lentView.original), this.#entry);
    if (this.#reference !== undefined) doubleLoans.delete(this.#reference);
    this.lentView = undefined;
    restWhenIdle();
  }

  /** Ends the loan for good. The view's next call gets a new one, so that work which is left does not have it again. */
  cancel(): void {
    if (this.lentView !== undefined) lastingLoans.delete(this.lentView);
    this.end();
  }
}

const NO_KEYS: readonly Key[] = [];

/** After the last loan, the original is as it would have been without any. */
function close(tally: Tally, lent: LentOriginal | undefined, entry: LoanEntry): void {
  if (tally.loans === 1) lent?.undo();
  lent?.removeLoan(entry);
  tally.removeLoan();
}

/** How to end a loan once it is collected. The original is held weakly too, since it may hold the view. */
function endOfDropped(
  tally: Tally,
  lent: WeakRef<LentOriginal>,
  entry: LoanEntry,
  ofDouble?: WeakRef<Loan>,
): () => void {
  return () => {
    // `restoreDoubles` may have come before the finalizer.
    if (ofDouble !== undefined && !doubleLoans.delete(ofDouble)) return;
    close(tally, lent.deref(), entry);
    restWhenIdle();
  };
}

/** Ends the loans of collected views. It is made for the first such loan, and kept. */
let registry: FinalizationRegistry<() => void> | undefined;

/** Ends a kept loan once neither its view nor an async context holds it. Hermes has no such registry. */
function finalizer(): FinalizationRegistry<() => void> | undefined {
  if (typeof FinalizationRegistry === 'undefined') return undefined;
  return (registry ??= new FinalizationRegistry((end) => end()));
}

const lastingLoans = new WeakMap<LentView, Loan>();

/** The loan for a call. Each outermost call gets a new `'call'` loan. A view has just one loan of a longer kind. */
export function loanFor(lentView: LentView, duration: Duration): Loan {
  if (duration !== 'call') return cached(lastingLoans, lentView, () => new Loan(lentView, duration));
  const { loan, isAdopted } = scopeOf(lentView.original) ?? {};
  return loan instanceof Loan && loan.lentView === lentView && !isAdopted ? loan : new Loan(lentView);
}

/** Ends those loans of an original that pass a test, whatever still holds them. */
export function endLoans(original: object, shouldEnd: (loan: Loan) => boolean): void {
  if (!isLent(original)) return;
  for (const entry of [...lentOriginalOf(original).loans]) {
    const loan = 'deref' in entry.loan ? entry.loan.deref() : entry.loan;
    if (loan instanceof Loan && shouldEnd(loan)) loan.end();
  }
}

/**
 * Keeps the loan of the running call open, until the result is called. That result does not keep the original alive.
 */
export function holdLoanOf(original: object): () => void {
  const loan = scopeOf(original)?.loan as Loan;
  const reference = new WeakRef(loan);
  loan.holds++;
  return releaseOf(reference);
}

const releaseOf = (reference: WeakRef<Loan>) => (): void => reference.deref()?.release();
