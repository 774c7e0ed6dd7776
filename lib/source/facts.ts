/**
 * `unknown` is any function whose code is out of sight: a bound one, one behind a Proxy, or one that cannot be
 * read.
 */
export type FunctionKind = 'function' | 'arrow' | 'class' | 'native' | 'unknown';

/** What a function's source says. A `this` in a nested function counts as its own, since compilers pass it down. */
export class Facts {
  kind: FunctionKind;

  // How it runs.
  /** It is async or awaits, or chains on a promise. */
  waits = false;
  /** It yields, or makes a function, so some of its code may run after it returns. */
  defers = false;
  /** It calls or constructs something. */
  calls = false;
  /** It calls something other than a member of `this`. */
  callsOthers = false;
  /** It uses a variable of its closure as an object or a function. */
  usesClosure = false;
  /** It uses such a variable in any way. */
  hasClosure = false;

  // The keys that it uses.
  usesThis = false;
  /** It has a `this` outside its nested functions, arrows apart. */
  usesOwnThis = false;
  /** It uses a private name that it does not declare itself. */
  usesPrivate = false;
  /** It uses a private name on something other than `this`. */
  foreignPrivate = false;
  /** It reads `this[…]` or `super[…]` with a key that only the call will tell. */
  computesKeys = false;
  /** The keys that it uses on `this`, private names included. */
  readonly reads = new Set<string>();
  /** Those of them that it calls. */
  called = new Set<string>();
  /** Those of them that it gives to a function which may keep them. */
  handed = new Set<string>();
  /** Those of them that it compares with something that is no constant. */
  compared = new Set<string>();
  /** Those of them that it compares, looks for, or leaves where they may be looked for. */
  identified = new Set<string>();
  /** Those of them that it compares or looks for. */
  sought = new Set<string>();
  /** Those of them whose values it uses as objects. */
  objectFields = new Set<string>();
  /** The same, where it also calls other code. */
  calledFields = new Set<string>();
  /** Those of them that it assigns. */
  readonly assigns = new Set<string>();
  /** Those of them to which it assigns a function that is tied to `this`. */
  readonly tiedFunctions = new Set<string>();
  /** The private names that it assigns, and the methods that it calls on their values. */
  readonly changes = new Set<string>();
  /** The keys that it uses on `super`; '' for a computed one. */
  readonly superReads = new Set<string>();
  /** The keys that it uses on variables of its closure. */
  readonly closureReads = new Set<string>();
  /** The keys that it uses on any object. */
  readonly mentions = new Set<string>();

  // Where `this` goes.
  /** It gives `this` to a function as an argument. */
  passesThis = false;
  /** It runs another function on `this`, by `call`, `apply` or `bind`. */
  forwardsThis = false;
  /** The names of the methods that it runs so, where it takes them from another object. */
  readonly borrowed = new Set<string>();
  /** The keys of `this` whose values get `this` as the first argument of one of their methods. */
  givesThisTo = new Set<string>();
  /** It gives `this`, or a literal that holds it, to code out of sight. */
  letsThisOut = false;
  /** It compares `this`, or looks for it in a collection. */
  comparesThis = false;
  /** It puts `this`, or something built over it, in a property or a collection. */
  storesThis = false;
  /** It may leave `this` where other code can call it later. */
  handsOutThis = false;
  /** It looks state up by `this`. */
  keysByThis = false;
  /** It freezes or seals `this`. */
  locksThis = false;
  /** For each place where `this` goes out of sight, the closure variable that is passed beside it, or ''. */
  readonly escapes = new Set<string>();
  /** The callees that get `this` among their first two arguments. */
  readonly helpers = new Set<string>();
  /** The callees of its other calls, and the closure variables that those calls name. */
  readonly otherCalls = new Set<string>();

  // What it exchanges with its caller.
  /** It returns something that it has built over `this`, and keeps in no collection. */
  returnsBuilt = false;
  /** It returns what a helper has made of `this`, and keeps that in no collection. */
  returnsHelperResult = false;
  /** It is async, or each of its results comes straight from a call that is no lookup. */
  returnsOnlyNew = false;
  /** The keys of `this` whose results it returns. */
  readonly returnsFrom = new Set<string>();
  /** The places of the parameters that it may call or pass on, and neither keeps nor gives to `super`. */
  readonly callbacks = new Set<number>();
  /** The places of those that it only calls, with `this` or something built over it. */
  readonly callbacksGivenThis = new Set<number>();
  /** The places of those that it only calls, or passes on to members of `this`. */
  readonly callbacksPassedOn = new Set<number>();

  constructor(kind: FunctionKind) {
    this.kind = kind;
  }
}
