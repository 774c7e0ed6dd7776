import { revokeView, watchStack } from '../calls/exclusive.js';
import type { View } from '../contract/level.js';
import { releaseFakeTimers } from './loans/fake-timers.js';
import { cancelLoans, noteExclusivelyDoubled } from './loans/keeper.js';

/** The exclusive doubles that have not been revoked. Each is held by its original, and is collected with that. */
const exclusiveDoubles = new Set<WeakRef<View>>();

/** Notes an exclusive double, so that `restoreDoubles` revokes it. */
export function noteExclusive(double: View): void {
  const reference = new WeakRef(double);
  exclusiveDoubles.add(reference);
  noteExclusivelyDoubled(double.original, true);
  const stop = watchStack(double, () => {
    if (!double.isRevoked()) return;
    stop();
    exclusiveDoubles.delete(reference);
    noteExclusivelyDoubled(double.original, false);
  });
}

/**
 * Ends the loan of every double and revokes the exclusive ones, so that no stub reaches the next test. Other doubles
 * stay usable, with their records. Call it after each test: `afterEach(restoreDoubles)`.
 */
export function restoreDoubles(): void {
  for (const reference of [...exclusiveDoubles]) {
    const double = reference.deref();
    if (double !== undefined) revokeView(double);
  }
  exclusiveDoubles.clear();
  cancelLoans();
  releaseFakeTimers();
}
