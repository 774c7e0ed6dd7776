import { cached } from '../objects/tables.js';
import type { Tally } from './counts.js';
import { isLent, lentOriginalOf } from './cover.js';
import type { LentOriginal, LoanEntry } from './lent-original.js';
import { restWhenIdle, scopeOf } from './scopes/scope.js';
import type { LentView, LoanInForce } from './types.js';

/**
 * How long a loan lasts. `'call'` ends with its last call, and `'lifetime'` when its view is revoked or collected.
 * `'work'` acts as `'call'` until a call leaves something behind, such as a timer, and then as `'lifetime'`.
 */
export type Duration = 'call' | 'work' | 'lifetime';

/** One view's overrides in force on its original. */
export class Loan implements LoanInForce {
  lentView: LentView | undefined;
  holds = 0;
  readonly tally: Tally;
  readonly duration: Duration;
  /** The loan does not end with its last call, but once nothing can reach it. */
  isKept = false;
  readonly #entry: LoanEntry;

  constructor(original: object, duration: Duration = 'call') {
    this.tally = lentOriginalOf(original).tally;
    this.duration = duration;
    this.#entry = { loan: duration === 'call' ? this : new WeakRef(this), at: -1 };
  }

  /** Starts the loan, unless it is open. */
  open(lentView: LentView): void {
    if (this.lentView !== undefined) return;
    lentOriginalOf(lentView.original).addLoan(this.#entry);
    this.tally.addLoan();
    this.lentView = lentView;
    if (this.duration === 'lifetime') this.keep();
  }

  /** Lets an open loan outlive its calls. */
  keep(): void {
    if (this.isKept || this.lentView === undefined) return;
    finalizer()?.register(this, [this.tally, new WeakRef(lentOriginalOf(this.lentView.original)), this.#entry], this);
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
    this.lentView = undefined;
    restWhenIdle();
  }
}

/** After the last loan, the original is as it would have been without any. */
function close(tally: Tally, lent: LentOriginal | undefined, entry: LoanEntry): void {
  if (tally.loans === 1) lent?.undo();
  lent?.removeLoan(entry);
  tally.removeLoan();
}

/** The original is held weakly too, since it may hold the view, as through a listener. */
type DroppedLoan = [tally: Tally, lent: WeakRef<LentOriginal>, entry: LoanEntry];

let registry: FinalizationRegistry<DroppedLoan> | undefined;

/** Ends a kept loan once neither its view nor an async context holds it. Hermes has no such registry. */
function finalizer(): FinalizationRegistry<DroppedLoan> | undefined {
  if (typeof FinalizationRegistry === 'undefined') return undefined;
  return (registry ??= new FinalizationRegistry(([tally, lent, entry]) => {
    close(tally, lent.deref(), entry);
    restWhenIdle();
  }));
}

const lastingLoans = new WeakMap<LentView, Loan>();

/** The loan for a call. Each outermost call gets a new `'call'` loan. A view has just one loan of a longer kind. */
export function loanFor(lentView: LentView, duration: Duration): Loan {
  if (duration !== 'call') return cached(lastingLoans, lentView, () => new Loan(lentView.original, duration));
  const loan = scopeOf(lentView.original)?.loan;
  return loan instanceof Loan && loan.lentView === lentView ? loan : new Loan(lentView.original);
}

/** Ends those loans of an original that pass a test, whatever still holds them. */
export function endLoans(original: object, shouldEnd: (loan: Loan) => boolean): void {
  if (!isLent(original)) return;
  for (const entry of [...lentOriginalOf(original).loans]) {
    const loan = 'deref' in entry.loan ? entry.loan.deref() : entry.loan;
    if (loan instanceof Loan && shouldEnd(loan)) loan.end();
  }
}
