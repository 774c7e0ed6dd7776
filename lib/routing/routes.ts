/** Where a method runs, and why. A method without a route runs on the view, unwrapped. */
export interface Route {
  where: 'original' | 'original if lendable' | 'view with a loan';
  why: string;
}

const onOriginal = (why: string): Route => ({ where: 'original', why });
const onOriginalIfLendable = (why: string): Route => ({ where: 'original if lendable', why });
const onViewWithLoan = (why: string): Route => ({ where: 'view with a loan', why });

/** Every route, by its cause. `explain` shows the texts. */
export const ROUTES = {
  forced: onOriginal('runOn says so'),
  exclusive: onOriginal('the loan is exclusive'),
  deep: onOriginal('the view is deep'),
  native: onOriginal('it is native and needs internal slots'),
  private: onOriginal('it uses a private name'),
  keyed: onOriginal('it looks state up by this'),
  passes: onOriginal('it passes this on, and its class keeps state by identity'),
  forwards: onOriginal('it runs another function on this, and its class keeps state by identity'),
  inherits: onOriginal('it reaches, through super, a member that needs the original'),
  unknown: onOriginal('it is a bound function, or its source cannot be read'),
  arrow: onOriginal('it is an arrow function that uses this'),
  closure: onOriginal('it may reach the original through its closure'),
  passesOnBound: onOriginal('it hands on a function that is tied to the original'),
  compares: onOriginalIfLendable('it compares this, or looks for it in a collection'),
  stores: onOriginalIfLendable('it stores this, or something built over it'),
  replaces: onOriginalIfLendable('it replaces a method of its own'),
  escapes: onOriginalIfLendable('it lets this out, and other code can look state up by it'),
  givesToHolder: onOriginalIfLendable('it gives this to an object that holds the original'),
  needsRealFunction: onOriginalIfLendable('it compares or hands on a function that the view shows wrapped'),
  callsHolder: onViewWithLoan('it calls other code, which may hold the original'),
};
