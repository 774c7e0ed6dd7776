import { mayReachOriginal } from '../calls/overriding.js';
import { flight } from '../lending/changes.js';
import { Adopting, type Descriptor, type Fn, type Key } from '../objects.js';
import { forwardRead, forwardWrite, forwarding } from './forward.js';

/** How one key of a fixed view is read, short of asking the engine. */
export type Plan =
  /** A field of the original. A `part` held an object of another class, and is not searched for the original itself. */
  | { kind: 'field' | 'part' }
  /** A method of the class, as long as the original still has it. */
  | { kind: 'method'; raw: Fn; shown: Fn }
  /** A getter of the class that runs on the view. */
  | { kind: 'getter' }
  | { kind: 'override'; shown: Fn };

/** The private field of one layer's views: the original while the generated accessors may use it, and else null. */
interface Source {
  new (view: object): object;
  of: (view: unknown) => object | null;
  set: (view: object, original: object | null) => void;
}

/** Beyond this many for one layer, closures serve. */
const MOST_GENERATED = 256;
let serial = 0;

/** Runs code with some names in scope. Returns undefined where the runtime makes no code from strings. */
function evaluate(code: string, scope: Record<string, unknown>): unknown {
  let make: (scope: object) => unknown;
  try {
    // Equal sources would share the engine's type feedback, and so slow each other down.
    // eslint-disable-next-line @typescript-eslint/no-implied-eval
    make = new Function(
      'scope',
      `'use strict'; /* ${serial++} */ const { ${Object.keys(scope).join(', ')} } = scope; ${code}`,
    ) as typeof make;
  } catch (error) {
    if (error instanceof SyntaxError) throw error;
    return undefined;
  }
  return make(scope);
}

/** Comparing a number with an object is far slower than asking for its type first. */
const isData = (self: string): string =>
  `(typeof value === 'object' ? value !== ${self} : typeof value !== 'function')`;

/** `key` is a string literal. Each getter ends by asking the engine. */
function getterFor(plan: Plan, key: string, index: number): string {
  switch (plan.kind) {
    case 'field':
      return `if (flight.displaced === 0) { const value = original[${key}]; if (${isData('original')}) return value; }`;
    case 'part':
      return `if (flight.displaced === 0) { const value = original[${key}]; if (typeof value !== 'function') return value; }`;
    case 'method':
      return `if (original[${key}] === raw${index}) return shown${index};`;
    case 'getter':
      return `if (flight.displaced === 0) { const value = super[${key}]; return typeof value === 'object' && value === original ? this : value; }`;
    case 'override':
      return `${mayReachOriginal(plan.shown) ? 'if (flight.originals === 0)' : ''} return shown${index};`;
  }
}

function accessorFor(plan: Plan, key: string, index: number): string {
  const store = `const original = sourceOf(this);
    if (original !== null && flight.displaced === 0 && ${isData('this')}) original[${key}] = value; else`;
  return `{
    __proto__: prototype,
    get key() { const original = sourceOf(this); if (original !== null) { ${getterFor(plan, key, index)} } return forwardRead(this, ${key}); },
    set key(value) { ${plan.kind === 'field' || plan.kind === 'part' ? store : ''} forwardWrite(this, ${key}, value); },
  }`;
}

/**
 * The accessors of one layer's fixed views. An engine optimises a property access by what that
 * very piece of source has seen, so each key gets source of its own.
 */
export class Accessors {
  readonly #prototype: object | null;
  readonly #generated = new Map<Key, Descriptor>();
  readonly #Source = evaluate(
    `return class extends Adopting {
    #original = null;
    static of = (view) => #original in view ? view.#original : null;
    static set = (view, original) => { view.#original = original; };
  };`,
    { Adopting },
  ) as Source | undefined;

  constructor(prototype: object | null) {
    this.#prototype = prototype;
  }

  /** Makes an object ready for these accessors. */
  adopt(view: object): void {
    if (this.#Source !== undefined) new this.#Source(view);
  }

  /** Lets the accessors go straight to the original, or with null sends them all to the engine. */
  connect(view: object, original: object | null): void {
    this.#Source?.set(view, original);
  }

  /** Generates accessors for those of the keys that have none yet, as far as the bound allows. */
  generate(plans: [Key, Plan][]): void {
    const fresh = plans
      .filter(([key]) => typeof key === 'string' && key !== '__proto__' && !this.#generated.has(key))
      .slice(0, MOST_GENERATED - this.#generated.size);
    if (fresh.length === 0 || this.#Source === undefined) return;
    const scope: Record<string, unknown> = {
      sourceOf: this.#Source.of,
      prototype: this.#prototype,
      flight,
      forwardRead,
      forwardWrite,
    };
    const code = fresh.map(([key, plan], index) => {
      if ('raw' in plan) scope[`raw${index}`] = plan.raw;
      if ('shown' in plan) scope[`shown${index}`] = plan.shown;
      // JSON.stringify makes a string literal of any text.
      return accessorFor(plan, JSON.stringify(key), index);
    });
    const made = evaluate(`return [${code.join(', ')}];`, scope) as object[];
    for (const [index, [key]] of fresh.entries()) {
      const { get, set }: Descriptor = Object.getOwnPropertyDescriptor(made[index], 'key') ?? {};
      this.#generated.set(key, { get, set });
    }
  }

  /** A key's generated accessor, or else a closure. */
  for(key: Key): Descriptor {
    return this.#generated.get(key) ?? forwarding(key);
  }
}
