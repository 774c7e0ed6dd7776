import type { ViewError } from '../../errors.js';
import { isLoss } from '../strict/writes/causes.js';
import { type Position, refusalAt, refuseAt } from './position.js';

/**
 * The refusals of one patch. One that tells of hidden data waits until all else has passed, so that a viewer who may
 * not make the change gets the same answer whatever is hidden.
 */
export class Refusals {
  #postponed: ViewError | undefined;

  /** Refuses for a cause, if there is one: at once, or later if it tells of hidden data. */
  refuseIf(at: Position, why: string | undefined): void {
    if (why === undefined) return;
    if (!isLoss(why)) refuseAt(at, why);
    this.postpone(at, why);
  }

  postpone(at: Position, why: string): void {
    this.#postponed ??= refusalAt(at, why);
  }

  throwPostponed(): void {
    if (this.#postponed !== undefined) throw this.#postponed;
  }
}
