import { mayReachOriginal } from '../calls/wrap-override.js';
import type { View } from '../contract/level.js';
import type { Locals } from '../contract/settings.js';
import { unwrap } from '../contract/wrapped.js';
import { loanCounts } from '../lending/counts.js';
import { type Descriptor, describeOwn } from '../objects/descriptors.js';
import { evaluate } from '../objects/evaluate.js';
import { ReturnsArgument } from '../objects/tables.js';
import type { Fn, Key } from '../objects/values.js';
import { forwardRead, forwardWrite } from './forward.js';

/** How one key of a fixed view is read without asking its level. */
export type AccessorPlan =
  /** A field of the original. `holdsObject` only picks the faster order of two type checks. */
  | { kind: 'field'; holdsObject: boolean }
  | { kind: 'local' }
  /** A method of the class, as long as the original still has it. */
  | { kind: 'method'; raw: Fn; shown: Fn }
  /** A getter of the class that runs on the view. */
  | { kind: 'getter' }
  | { kind: 'override'; shown: Fn };

/**
 * The private fields of one layer's views. The original is there while the generated accessors may use it, else
 * null.
 */
interface Connection {
  new (view: object): object;
  originalOf: (view: unknown) => object | null;
  localsOf: (view: unknown) => Locals;
  set: (view: object, original: object | null, locals: Locals | undefined) => void;
}

const CONNECTION = `return class extends ReturnsArgument {
  #original = null;
  #locals;
  static originalOf = (view) => #original in view ? view.#original : null;
  static localsOf = (view) => view.#locals;
  static set = (view, original, locals) => { view.#original = original; view.#locals = locals; };
};`;

/** A layer's further keys get closures in place of generated code. */
const MAX_GENERATED = 256;

/** Comparing a number with an object is far slower than asking for its type first. */
const IS_DATA = "typeof value === 'object' ? value !== original : typeof value !== 'function'";
const IS_OTHER_OBJECT = "value !== original && typeof value !== 'function'";

/** `key` is a string literal. Each getter ends by asking the view's level. */
function getterFor(plan: AccessorPlan, key: string, index: number): string {
  switch (plan.kind) {
    case 'field':
      return `if (loanCounts.displaced === 0) {
        const value = original[${key}];
        if (${plan.holdsObject ? IS_OTHER_OBJECT : IS_DATA}) return value;
      }`;
    case 'local':
      return `const { value } = localsOf(this)[${key}];
        if (value !== undefined && typeof value !== 'function' && typeof value !== 'symbol') return value;`;
    case 'method':
      return `if (original[${key}] === raw${index}) return shown${index};`;
    case 'getter':
      return `if (loanCounts.displaced === 0) {
        const value = super[${key}];
        return typeof value === 'object' && value === original ? this : value;
      }`;
    case 'override':
      return `${mayReachOriginal(plan.shown) ? 'if (loanCounts.originals === 0)' : ''} return shown${index};`;
  }
}

function accessorFor(plan: AccessorPlan, key: string, index: number): string {
  const store = `const original = originalOf(this);
    if (original !== null && loanCounts.displaced === 0 && isStorable(value, this)) original[${key}] = value; else`;
  return `{
    __proto__: prototype,
    get key() {
      const original = originalOf(this);
      if (original !== null) { ${getterFor(plan, key, index)} }
      return forwardRead(this, ${key});
    },
    set key(value) { ${plan.kind === 'field' ? store : ''} forwardWrite(this, ${key}, value); },
  }`;
}

/** Whether a value goes into the original as it is. */
function isStorable(value: unknown, self: object): boolean {
  return typeof value === 'object' ? value !== self && unwrap(value) === value : typeof value !== 'function';
}

/**
 * The accessors of one layer's fixed views. V8 optimises a property access by what that
 * very piece of source has seen, so each key gets source of its own.
 */
export class Accessors {
  readonly #prototype: object | null;
  readonly #Connection = evaluate(CONNECTION, { ReturnsArgument }) as Connection | undefined;
  #room = MAX_GENERATED;

  constructor(prototype: object | null) {
    this.#prototype = prototype;
  }

  /** Makes an object ready for these accessors. */
  adopt(self: object): void {
    if (this.#Connection !== undefined) new this.#Connection(self);
  }

  /** Lets the accessors of a view go straight to its original and its locals. */
  connect({ self, original, locals }: View): void {
    this.#Connection?.set(self, original, locals);
  }

  /** Sends all reads and writes of a view to its level from now on. */
  readonly disconnect = ({ self }: View): void => this.#Connection?.set(self, null, undefined);

  /** Whether an accessor could be generated for a key. */
  takes(key: Key): boolean {
    return this.#room > 0 && this.#Connection !== undefined && typeof key === 'string' && key !== '__proto__';
  }

  /** Generates accessors for some keys, as far as the bound allows, and puts them in a map. */
  generate(plans: [Key, AccessorPlan][], into: Map<Key, Descriptor>): void {
    const fresh = plans.filter(([key]) => this.takes(key)).slice(0, this.#room);
    if (fresh.length === 0) return;
    this.#room -= fresh.length;
    const { originalOf, localsOf } = this.#Connection as Connection;
    const helpers = { originalOf, localsOf, isStorable, loanCounts, forwardRead, forwardWrite };
    const scope: Record<string, unknown> = { ...helpers, prototype: this.#prototype };
    const code = fresh.map(([key, plan], index) => {
      if ('raw' in plan) scope[`raw${index}`] = plan.raw;
      if ('shown' in plan) scope[`shown${index}`] = plan.shown;
      // JSON.stringify makes a string literal of any text.
      return accessorFor(plan, JSON.stringify(key), index);
    });
    const made = evaluate(`return [${code.join(', ')}];`, scope) as object[];
    for (const [index, [key]] of fresh.entries()) {
      const { get, set } = describeOwn(made[index] as object, 'key') ?? {};
      into.set(key, { get, set });
    }
  }
}
