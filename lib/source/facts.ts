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
  /** It uses a variable of its closure as an object or a function. */
  usesClosure = false;

  // The keys that it uses.
  usesThis = false;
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

  constructor(kind: FunctionKind) {
    this.kind = kind;
  }
}
