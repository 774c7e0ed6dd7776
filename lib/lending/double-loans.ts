import type { Tally } from './counts.js';
import type { LentKeys, LoanInForce } from './types.js';

/** A loan of a double's stubs, which the end of its test can end. */
export interface DoubleLoan extends LoanInForce {
  readonly tally: Tally;
  /** The keys that its calls have lent. */
  readonly keys: LentKeys['keys'];
  /** Greater for the loan whose call began later. */
  readonly lastCall: number;
  cancel(): void;
}

/**
 * The open loans of all doubles. They are held weakly, so that a double which a test has dropped is collected. One that
 * outlives its calls comes with the function that ends it then.
 */
export const doubleLoans = new Map<WeakRef<DoubleLoan>, (() => void) | undefined>();

/** Of the doubles of one original that have a call in flight, the loan of the one whose call began last. */
export function newestInFlight(tally: Tally): DoubleLoan | undefined {
  let newest: DoubleLoan | undefined;
  for (const reference of doubleLoans.keys()) {
    const loan = reference.deref();
    if (loan?.tally === tally && loan.holds > 0 && loan.lastCall > (newest?.lastCall ?? 0)) newest = loan;
  }
  return newest;
}

/** Ends the loan of every double, whether or not its calls have settled. */
export function cancelDoubleLoans(): void {
  for (const [reference, endDropped] of [...doubleLoans]) {
    const loan = reference.deref();
    if (loan === undefined) endDropped?.();
    else loan.cancel();
  }
  doubleLoans.clear();
}
