import type { Loan } from './loan.js';
import type { LentView } from './types.js';

// After a stack overflow, a `finally` block may overflow too before it has released its hold. So the holds of running
// calls are kept in a stack: a call also releases those above its own, and a microtask releases any that are left.

const held: Loan[] = [];
/** Whether that microtask is queued. It resets this when it runs. */
let isSweepDue = false;

/** The mark to give to `releaseCalls`, taken before `holdForCall`. */
export const heldCalls = (): number => held.length;

/** Opens a loan, or prolongs it, for a call that is about to run. */
export function holdForCall(loan: Loan, lentView: LentView): void {
  if (!isSweepDue) void sweepSoon();
  held.push(loan);
  loan.holds++;
  loan.open(lentView);
}

/** Releases the holds that were taken since a mark. */
export function releaseCalls(mark: number): void {
  while (held.length > mark) {
    (held[held.length - 1] as Loan).release();
    held.pop();
  }
}

async function sweepSoon(): Promise<void> {
  isSweepDue = true;
  // eslint-disable-next-line @typescript-eslint/await-thenable -- A test may have faked queueMicrotask and Promise.
  await undefined;
  isSweepDue = false;
  releaseCalls(0);
}

/** Whether a loan is that of the innermost running call. */
export const isRunning = (loan: Loan): boolean => held.at(-1) === loan;
