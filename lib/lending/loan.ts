import { close, loansOf, open } from './cover.js';
import { type LentView, type LoanInForce, scopeOf } from './scope.js';

/** One view's overrides in force on its original, for as long as something holds them. */
export class Loan implements LoanInForce {
  lentView: LentView | undefined;
  #holds = 0;

  /** The borrower's loan that the running code is already part of, or a new one. */
  static for(lentView: LentView): Loan {
    const loan = scopeOf(lentView.original)?.loan;
    return loan instanceof Loan && loan.lentView === lentView ? loan : new Loan();
  }

  /** Ends the loans of an original whose views have been revoked, whatever still holds them. */
  static endRevoked(original: object): void {
    for (const loan of loansOf(original).filter(({ lentView }) => lentView?.isRevoked())) (loan as Loan).#end();
  }

  /** Starts or prolongs the loan. Each hold needs a release. */
  hold(lentView: LentView): void {
    if (this.#holds++ > 0) return;
    this.lentView = lentView;
    open(lentView.original, this);
  }

  release(): void {
    if (--this.#holds === 0) this.#end();
  }

  #end(): void {
    if (this.lentView !== undefined) close(this.lentView.original, this);
    this.lentView = undefined;
  }
}
