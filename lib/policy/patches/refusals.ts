import type { ViewError } from '../../errors.js';
import { isLoss } from '../strict/writes/causes.js';
import { type Parsed, invalidValue } from '../strict/writes/schemas.js';
import { type Position, refusalAt, refuseAt } from './position.js';

/**
 * The refusals of one patch. One that tells of hidden data waits until all else has passed, so that a viewer who may
 * not make the change gets the same answer whatever is hidden.
 */
export class Refusals {
  #postponed: ViewError | undefined;
  /** A bad value waits too, since a patch that is also forbidden is refused as that. */
  #invalid: ViewError | undefined;

  /** Refuses for a cause, if there is one: at once, or later if it tells of hidden data. */
  refuseIf(at: Position, why: string | undefined): void {
    if (why === undefined) return;
    if (!isLoss(why)) refuseAt(at, why);
    this.postpone(at, why);
  }

  postpone(at: Position, why: string): void {
    this.#postponed ??= refusalAt(at, why);
  }

  get hasInvalid(): boolean {
    return this.#invalid !== undefined;
  }

  /** The output of a schema, or undefined if it has issues. Those are noted. */
  outputOf({ value, issues }: Parsed, at: Position): unknown {
    if (!issues) return value;
    this.#invalid ??= invalidValue({ type: at.root, path: at.path }, issues);
    return undefined;
  }

  throwPostponed(): void {
    const error = this.#invalid ?? this.#postponed;
    if (error !== undefined) throw error;
  }
}
