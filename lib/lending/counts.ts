/**
 * How many originals are lent now. `displaced` counts those that have a dispatch for more than inherited methods. While
 * that is 0, a view may read `original.field` directly, and cannot meet another view's override.
 */
export const loanCounts = { originals: 0, displaced: 0 };

/** The count of one original's loans. It does not hold the original, so a scope or a finalizer may keep it. */
export class Tally {
  loans = 0;
  #isDisplaced = false;

  addLoan(): void {
    if (this.loans++ === 0) loanCounts.originals++;
  }

  removeLoan(): void {
    if (--this.loans > 0) return;
    loanCounts.originals--;
    if (this.#isDisplaced) loanCounts.displaced--;
    this.#isDisplaced = false;
  }

  /** Notes, until the last loan ends, that a dispatch answers for more than inherited methods. */
  noteDisplaced(): void {
    if (!this.#isDisplaced) loanCounts.displaced++;
    this.#isDisplaced = true;
  }
}

/** The tally of each object that has ever been lent. */
export const tallies = new WeakMap<object, Tally>();
