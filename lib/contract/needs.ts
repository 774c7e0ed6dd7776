import { quote } from '../errors.js';
import type { LoanKeeper } from '../lending/types.js';
import type { Key } from '../objects/values.js';

/** What the levels of a stack ask of the core. A level that only has overrides asks for nothing. */
export interface Needs {
  /** A level changes the values that it reads from below, so no shortcut may go around it. */
  readonly seesEveryRead: boolean;
  /**
   * A level gives a view in place of every object, and has a say on every key that it lends. Code that compares `this`
   * with another object must then run on the view.
   */
  readonly viewsEveryObject: boolean;
  /** A level wraps every method. Code that passes a method on should pass the wrapper, so it runs on the view. */
  readonly wrapsEveryMethod: boolean;
  /**
   * No override may be missed, whatever that costs. A loan then lasts as long as its work, and a call is refused where
   * the source suggests that it needs a loan which it cannot have.
   */
  readonly missesNoOverride: boolean;
  /** What a level adds to each of its loans. */
  readonly keeper?: LoanKeeper;
  /** The last sentence of an error for a member that cannot be lent: what the user can do instead. */
  readonly wayOut: (member: Key) => string;
}

/** The needs of a plain view. */
export const NO_NEEDS: Needs = {
  seesEveryRead: false,
  viewsEveryObject: false,
  wrapsEveryMethod: false,
  missesNoOverride: false,
  wayOut: (member) =>
    `Override ${quote(member)} itself, without super, or pass lend: 'never' to run it without the overrides.`,
};
