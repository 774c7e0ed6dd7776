import { cached } from '../objects/tables.js';
import { type Tally, loanCounts } from './counts.js';
import { isLent, lentOriginalOf } from './cover.js';
import type { LentOriginal } from './lent-original.js';
import { restWhenIdle, scopeOf } from './scopes/scope.js';
import type { LentView, LoanInForce } from './types.js';

/** How an original's record refers to a loan. */
interface LoanReference {
  deref(): Loan | undefined;
}

/** One view's overrides in force on its original. */
export class Loan implements LoanInForce {
  lentView: LentView | undefined;
  holds = 0;
  readonly tally: Tally;
  /** The loan does not end with its last call. */
  readonly #isLifelong: boolean;
  readonly #reference: LoanReference;

  constructor(original: object, isLifelong = false) {
    this.tally = lentOriginalOf(original).tally;
    this.#isLifelong = isLifelong;
    this.#reference = isLifelong ? new WeakRef(this) : this;
  }

  deref(): this {
    return this;
  }

  /** Starts the loan, unless it is open. */
  open(lentView: LentView): void {
    if (this.lentView !== undefined) return;
    const lent = lentOriginalOf(lentView.original);
    lent.loans.add(this.#reference);
    this.tally.addLoan();
    this.lentView = lentView;
    if (this.#isLifelong) dropped()?.register(this, [this.tally, new WeakRef(lent), this.#reference], this);
  }

  /** Gives up one of `holds`. */
  release(): void {
    if (this.holds === 1 && !this.#isLifelong) this.end();
    this.holds--;
  }

  end(): void {
    if (this.lentView === undefined) return;
    close(this.tally, lentOriginalOf(this.lentView.original), this.#reference);
    this.lentView = undefined;
    if (this.#isLifelong) dropped()?.unregister(this);
    if (loanCounts.originals === 0) restWhenIdle();
  }
}

/** After the last loan, the original is as it would have been without any. */
function close(tally: Tally, lent: LentOriginal | undefined, reference: LoanReference): void {
  if (tally.loans === 1) lent?.undo();
  lent?.loans.delete(reference);
  tally.removeLoan();
}

/** The original is held weakly too, since it may hold the view, as through a listener. */
type DroppedLoan = [tally: Tally, lent: WeakRef<LentOriginal>, reference: LoanReference];

let registry: FinalizationRegistry<DroppedLoan> | undefined;

/** Ends a lifelong loan once neither its view nor an async context holds it. Hermes has no such registry. */
function dropped(): FinalizationRegistry<DroppedLoan> | undefined {
  if (typeof FinalizationRegistry === 'undefined') return undefined;
  return (registry ??= new FinalizationRegistry(([tally, lent, reference]) => {
    close(tally, lent.deref(), reference);
    if (loanCounts.originals === 0) restWhenIdle();
  }));
}

/** The view's loan that the running code is already part of, or a new one that ends with its last call. */
export function loanForCall(lentView: LentView): Loan {
  const loan = scopeOf(lentView.original)?.loan;
  return loan instanceof Loan && loan.lentView === lentView ? loan : new Loan(lentView.original);
}

const lifelongLoans = new WeakMap<LentView, Loan>();

/** The view's one loan that lasts until it is revoked, or until neither it nor work that it started can be reached. */
export function lifelongLoanOf(lentView: LentView): Loan {
  return cached(lifelongLoans, lentView, () => new Loan(lentView.original, true));
}

/** Ends those loans of an original that pass a test, whatever still holds them. */
export function endLoans(original: object, shouldEnd: (loan: Loan) => boolean): void {
  if (!isLent(original)) return;
  for (const reference of [...lentOriginalOf(original).loans]) {
    const loan = reference.deref();
    if (loan instanceof Loan && shouldEnd(loan)) loan.end();
  }
}
