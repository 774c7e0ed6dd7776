import { close, loansOf, open } from './cover.js';
import { type Borrower, type LoanInForce, scopeOf } from './scope.js';

/** One view's overrides in force on its original, for as long as something holds them. */
export class Loan implements LoanInForce {
  borrower: Borrower | undefined;
  #holds = 0;

  /** The borrower's loan that the running code is already part of, or a new one. */
  static for(borrower: Borrower): Loan {
    const loan = scopeOf(borrower.original)?.loan;
    return loan instanceof Loan && loan.borrower === borrower ? loan : new Loan();
  }

  /** Ends the loans of an original whose views have been revoked, whatever still holds them. */
  static endRevoked(original: object): void {
    for (const loan of loansOf(original).filter(({ borrower }) => borrower?.isRevoked())) (loan as Loan).#end();
  }

  /** Starts or prolongs the loan. Each hold needs a release. */
  hold(borrower: Borrower): void {
    if (this.#holds++ > 0) return;
    this.borrower = borrower;
    open(borrower.original, this);
  }

  release(): void {
    if (--this.#holds === 0) this.#end();
  }

  #end(): void {
    if (this.borrower !== undefined) close(this.borrower.original, this);
    this.borrower = undefined;
  }
}
