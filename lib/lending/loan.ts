import type { Key } from '../objects.js';
import { close, cover, open } from './cover.js';
import { type Borrower, type LoanInForce, currentLoan } from './scope.js';

/** One view's overrides in force on its original, for as long as some call holds them. */
export class Loan implements LoanInForce {
  borrower: Borrower | undefined;
  #holds = 0;

  /** The borrower's loan that the running code is already part of, or a new one. */
  static for(borrower: Borrower): Loan {
    const lease = currentLoan(borrower.original);
    return lease instanceof Loan && lease.borrower === borrower ? lease : new Loan();
  }

  /** Starts or prolongs the loan. Returns the keys that cannot be lent. Each hold needs a release. */
  hold(borrower: Borrower, keys: readonly Key[]): Key[] {
    if (this.#holds++ === 0) {
      this.borrower = borrower;
      open(borrower.original);
    }
    return cover(borrower.original, keys);
  }

  release(): void {
    if (--this.#holds > 0 || this.borrower === undefined) return;
    close(this.borrower.original);
    this.borrower = undefined;
  }
}
