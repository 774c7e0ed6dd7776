import type { View } from '../contract/level.js';
import { realProperty } from '../lending/cover.js';
import { type Borrower, borrowerOf, outside } from '../lending/scope.js';
import { type Fn, type Key, cached, isFunction } from '../objects.js';
import { isClass } from '../source/natives.js';

/** A view as its original sees it during a loan: each side is given itself in place of the other. */
export class ViewBorrower implements Borrower {
  readonly original: object;
  readonly #view: View;
  readonly #relays = new WeakMap<Fn, Fn>();
  readonly #relayed = new WeakMap<Fn, Fn>();

  constructor(view: View) {
    this.#view = view;
    this.original = view.original;
  }

  read(key: Key): unknown {
    const value = this.#view.get(key);
    if (!isFunction(value)) return this.#view.toOriginal(value);
    return cached(this.#relays, value, () => {
      if (isClass(value)) return value;
      const real = realProperty(this.original, key)?.descriptor.value;
      // A method that the view only watches stays part of the lent call.
      const run = this.#view.overrideOf(key) === undefined ? value : this.#onView(value);
      const relay = isFunction(real) ? ViewBorrower.#relayFor(this.original, key, real) : run;
      this.#relayed.set(relay, run);
      return relay;
    });
  }

  write(key: Key, value: unknown): boolean {
    return this.#view.set(key, this.#view.toView(value));
  }

  /** An override runs on its view, outside the loan. */
  #onView(fn: Fn): Fn {
    const view = this.#view;
    return new Proxy(fn, {
      apply: (_, self: unknown, args: unknown[]) =>
        view.toOriginal(
          outside(view.original, () =>
            fn.apply(
              view.toView(self),
              args.map((value) => view.toView(value)),
            ),
          ),
        ),
    });
  }

  /**
   * What a lent member gets for an overridden method. It may store that on the original, so this
   * holds nothing of the view: it is the override during a loan, and the real method at other times.
   */
  static #relayFor(original: object, key: Key, real: Fn): Fn {
    const current = (): Fn => {
      const borrower = borrowerOf(original, key);
      if (!(borrower instanceof ViewBorrower)) return real;
      return borrower.#relayed.get(relay) ?? outside(original, () => borrower.read(key) as Fn);
    };
    // A bound function has no fixed `prototype` that the `get` trap would have to agree with.
    const relay: Fn = new Proxy(Function.prototype.bind.call(real, undefined) as Fn, {
      apply: (_, self: unknown, args: unknown[]) => Reflect.apply(current(), self, args),
      construct: (_, args: unknown[]) => Reflect.construct(current(), args) as object,
      get: (_, name): unknown => Reflect.get(current(), name),
    });
    return relay;
  }
}
