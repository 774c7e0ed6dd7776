/** `unknown` is a function whose source cannot be seen: a bound function, a Proxy, or one that does not parse. */
export type FunctionKind = 'function' | 'arrow' | 'class' | 'native' | 'unknown';

/** Does it run other code, now or later? */
class Execution {
  /** `async m() {}`, `x.then(…)` */
  isAsync = false;
  /** `setTimeout(f)`, `queueMicrotask(f)` */
  schedules = false;
  /** Some of its code may run after it returns: `*m() {}`, `() => {}` */
  runsLater = false;
  /** It calls something that is not a member of `this`: `f()`, `new C()`, `this.child.m()` */
  callsOthers = false;
}

/** Can it reach an object through a variable that is declared outside it? */
class ClosureUse {
  /** `count + 1` */
  isUsed = false;
  /** `self.name`, `helper()` */
  asObject = false;
  /** `name` in `self.name` */
  readonly keys = new Set<string>();
}

/** Which overrides can it use? */
class KeyUse {
  /** `a` in `this.a`, and `#a` in `this.#a` */
  readonly onThis = new Set<string>();
  /** `a` in `super.a`, and '' for `super[key]` */
  readonly onSuper = new Set<string>();
  /** `a` in `other.a` or `this.a` */
  readonly onAnyObject = new Set<string>();
  /** `a` in `other.a === f` */
  readonly comparedOnOthers = new Set<string>();
  /** `a` in `this.a()` */
  called = new Set<string>();
  /** `a` in `this.a = 1` */
  readonly assigned = new Set<string>();
  /** `this[key]` */
  isComputed = false;
}

/** Does it matter what the original holds under a key? Each set has the keys, `a` in the examples. */
class ValueUse {
  /** `helper(this.a)`, `other.x = this.a` */
  passedOn = new Set<string>();
  /** `this.a === other`, `bus.off('x', this.a)` */
  searchedFor = new Set<string>();
  /** Searched for, or put where it can be searched for later: `bus.on('x', this.a)` */
  registered = new Set<string>();
  /** `this.a.b`, `[...this.a]` */
  asObjects = new Set<string>();
  /** `this.a.remove(this)` */
  givenThis = new Set<string>();
  /** `this.a = () => this.b`, `this.a = new Child(this)` */
  readonly boundToThis = new Set<string>();
}

/** Does it use state that only the original has? */
class PrivateUse {
  /** `this.#a`, `other.#a` */
  hasNames = false;
  /** `other.#a` */
  onOtherObjects = false;
  /** `store.get(this)`, `stateOf(this).count` */
  isKeyedByThis = false;
  /** `#a` for `this.#a = 1`, `this.#a.b++` or `helper(this, a, 1)`, and `push` for `this.#a.push(1)` */
  readonly changes = new Set<string>();
  /** `#a` for `return this.#a` or `return helper(this, a)` */
  readonly returns = new Set<string>();
  /** It runs code that has no visible source and may write: `helper(this, brand, method).call(this)`, `reset(this);` */
  mayChangeUnseen = false;
  /** `store` in `store.get(this)`, `helper` in `helper(this)` */
  readonly helpersGivenThis = new Set<string>();
  /** `store` in `store.get(other)` or in `helper(other, store)` */
  readonly otherHelpers = new Set<string>();
}

/** Does it matter whether `this` is the view or the original? */
class ThisUse {
  /** `this` or `super`. One in a nested function counts, since compilers pass `this` down. */
  isUsed = false;
  /** `this` outside any nested `function` */
  isDirect = false;
  /** `helper(this)` */
  isPassed = false;
  /** `helper(this)`, `helper({ owner: this })`, `new Query(this)` */
  reachesOtherCode = false;
  /** `fn.call(this)`, `fn.apply(this)`, `fn.bind(this)` */
  isForwarded = false;
  /** `m` in `Base.prototype.m.call(this)` */
  readonly forwardedTo = new Set<string>();
  /** `this === other`, `list.indexOf(this)` */
  isCompared = false;
  /** `child.parent = this`, `this.handler = () => this.m()` */
  isStored = false;
  /** Other code can call it later: `child.parent = this`, `bus.on('x', () => this.m())` */
  isKeptByOthers = false;
  /** `m` and the position in `this.m(this)` and `this.m(() => this.n())` */
  readonly givenToMembers: [key: string, position: number][] = [];
  /** `this.a.remove(this)`, but not `this.a.emit('x', this)` */
  isGivenToField = false;
  /** `Object.freeze(this)` */
  isFrozen = false;
  /** For each use that the reader cannot follow: `store` for `helper(this, store)`, and otherwise ''. */
  readonly escapes = new Set<string>();
}

/** Where some values come from. The class tells whether that makes them hold `this`. */
export class Sources {
  /** For each call that is given `this`: `store` for `helper(this, store)`, and otherwise ''. */
  readonly builders = new Set<string>();
  /** `m` in `this.m()` and `this.m` */
  readonly members = new Set<string>();
}

/** Can its result call the object later? */
class Returned {
  readonly sources = new Sources();
  /** `return new Line(this)` */
  isInstance = false;
  /** `return new Query(this)`, `return () => this.m()` */
  holdsThis = false;
  /** `return helper(this)` */
  isFromHelper = false;
  /** `m` in `return this.m()` */
  readonly fromMembers = new Set<string>();
  /** `async m() {}` and `return job.then(f)`, but not `return load()`, which may have kept its promise */
  isAlwaysNew = false;
  /** Other code may have its promise too: `return job.promise`, `jobs.push(sent); return sent` */
  isShared = false;
}

/** Can a callback get `this`? Each set has the positions of parameters, such as that of `f` in the examples. */
class CallbackUse {
  /** `f()`, `helper(f)`, but not `list.push(f)` */
  readonly all = new Set<number>();
  /** `f(this)` */
  readonly givenThis = new Set<number>();
  /** `list.push(f)`, `f === other` */
  readonly identified = new Set<number>();
  /** `this.m(f)` */
  readonly passedOn = new Set<number>();
}

/** What a function's source says, grouped by the question that routing asks. */
export class Facts {
  readonly kind: FunctionKind;
  readonly execution = new Execution();
  readonly closureUse = new ClosureUse();
  readonly keyUse = new KeyUse();
  readonly valueUse = new ValueUse();
  readonly privateUse = new PrivateUse();
  readonly thisUse = new ThisUse();
  readonly returned = new Returned();
  /** What it stores or passes on, and the instances that it drops. */
  readonly kept = new Sources();
  /** `m` in `this.m();` */
  readonly droppedResults = new Set<string>();
  /** The position of `item` in `m(item) { this.items.push(item) }` */
  readonly storedParameters = new Set<number>();
  readonly callbackUse = new CallbackUse();

  constructor(kind: FunctionKind) {
    this.kind = kind;
  }
}
