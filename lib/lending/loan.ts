import { cached } from '../objects/tables.js';
import type { Key } from '../objects/values.js';
import type { Tally } from './counts.js';
import { cover, isLent, lentOriginalOf } from './cover.js';
import type { LentOriginal, LoanEntry } from './lent-original.js';
import { restWhenIdle, scopeOf } from './scopes/scope.js';
import type { LentView, LoanInForce, LoanKeeper, Scope } from './types.js';

/**
 * How long a loan lasts. `'call'` ends with its last call, and `'lifetime'` when its view is revoked or collected.
 * `'work'` acts as `'call'` until a call leaves something behind, such as a timer, and then as `'lifetime'`.
 */
export type Duration = 'call' | 'work' | 'lifetime';

/** One view's overrides in force on its original. */
export class Loan implements LoanInForce {
  lentView: LentView | undefined;
  holds = 0;
  readonly tally: Tally;
  readonly duration: Duration;
  readonly keeper: LoanKeeper | undefined;
  companions: Map<Tally, Scope> | undefined;
  /** While the loan does not end with its last call, but once nothing can reach it: the function that ends it then. */
  endDropped: (() => void) | undefined;
  /** For a companion: the loan that it ends with. */
  #host: Loan | undefined;
  readonly #entry: LoanEntry = { loan: this, at: -1 };

  constructor(original: object, duration: Duration = 'call', keeper?: LoanKeeper) {
    this.tally = lentOriginalOf(original).tally;
    this.duration = duration;
    this.keeper = keeper;
  }

  get isKept(): boolean {
    return this.endDropped !== undefined;
  }

  /** Starts the loan, unless it is open. */
  open(lentView: LentView): void {
    if (this.lentView !== undefined) return;
    lentOriginalOf(lentView.original).addLoan(this.#entry);
    this.tally.addLoan();
    this.lentView = lentView;
    if (this.duration === 'lifetime') this.keep();
  }

  /** Lends another original too, wherever this loan is in force and for as long. */
  accompany(lentView: LentView, keys: readonly Key[]): void {
    if (this.#host !== undefined) return this.#host.accompany(lentView, keys);
    if (this.lentView === undefined) return;
    const { tally } = lentOriginalOf(lentView.original);
    const known = (this.companions ??= new Map<Tally, Scope>()).get(tally)?.loan as Loan | undefined;
    const loan = known?.lentView === lentView ? known : new Loan(lentView.original);
    if (loan !== known) known?.end();
    loan.#host = this;
    loan.holds ||= 1;
    loan.open(lentView);
    if (this.isKept) loan.keep();
    this.companions.set(tally, { tally, loan, keys, suspended: false, outer: undefined });
    cover(lentView.original, keys);
  }

  /** Lets an open loan outlive its calls. From now on only its view, or the async context of its work, holds it. */
  keep(): void {
    if (this.isKept || this.lentView === undefined) return;
    if (this.#entry.loan === this) this.#entry.loan = new WeakRef(this);
    this.endDropped = endOfDropped(this.tally, new WeakRef(lentOriginalOf(this.lentView.original)), this.#entry);
    finalizer()?.register(this, this.endDropped, this);
    for (const { loan } of this.companions?.values() ?? []) (loan as Loan).keep();
    this.keeper?.onChange(this);
  }

  /** Gives up one of `holds`. */
  release(): void {
    if (this.holds === 1 && !this.isKept) this.end();
    this.holds--;
  }

  /** Takes `keep` back, so that the loan ends with its last call. */
  letGo(): void {
    if (this.holds === 0) return this.end();
    this.#stopKeeping();
  }

  #stopKeeping(): void {
    if (this.isKept) finalizer()?.unregister(this);
    this.endDropped = undefined;
  }

  end(): void {
    if (this.lentView === undefined) return;
    for (const { loan } of this.companions?.values() ?? []) (loan as Loan).end();
    this.companions = undefined;
    this.#stopKeeping();
    close(this.tally, lentOriginalOf(this.lentView.original), this.#entry);
    this.lentView = undefined;
    this.keeper?.onChange(this);
    restWhenIdle();
  }

  /** Ends the loan for good. The view's next call gets a new one, so that work which is left does not have it again. */
  cancel(): void {
    if (this.lentView !== undefined) lastingLoans.delete(this.lentView);
    this.end();
  }
}

/** After the last loan, the original is as it would have been without any. */
function close(tally: Tally, lent: LentOriginal | undefined, entry: LoanEntry): void {
  if (tally.loans === 1) lent?.undo();
  lent?.removeLoan(entry);
  tally.removeLoan();
}

/** How to end a loan once it is collected. The original is held weakly too, since it may hold the view. */
function endOfDropped(tally: Tally, lent: WeakRef<LentOriginal>, entry: LoanEntry): () => void {
  let hasEnded = false;
  return () => {
    // A keeper may have come before the finalizer.
    if (hasEnded) return;
    hasEnded = true;
    close(tally, lent.deref(), entry);
    restWhenIdle();
  };
}

/** Ends the loans of collected views. It is made for the first such loan, and kept. */
let registry: FinalizationRegistry<() => void> | undefined;

/** Ends a kept loan once neither its view nor an async context holds it. Hermes has no such registry. */
function finalizer(): FinalizationRegistry<() => void> | undefined {
  if (typeof FinalizationRegistry === 'undefined') return undefined;
  return (registry ??= new FinalizationRegistry((end) => end()));
}

const lastingLoans = new WeakMap<LentView, Loan>();

/** The loan for a call. Each outermost call gets a new `'call'` loan. A view has just one loan of a longer kind. */
export function loanFor(lentView: LentView, duration: Duration, keeper: LoanKeeper | undefined): Loan {
  const make = (): Loan => new Loan(lentView.original, duration, keeper);
  if (duration !== 'call') return cached(lastingLoans, lentView, make);
  const { loan, isAdopted } = scopeOf(lentView.original) ?? {};
  return loan instanceof Loan && loan.lentView === lentView && !isAdopted ? loan : make();
}

/** Ends those loans of an original that pass a test, whatever still holds them. */
export function endLoans(original: object, shouldEnd: (loan: Loan) => boolean): void {
  if (!isLent(original)) return;
  for (const entry of [...lentOriginalOf(original).loans]) {
    const loan = 'deref' in entry.loan ? entry.loan.deref() : entry.loan;
    if (loan instanceof Loan && shouldEnd(loan)) loan.end();
  }
}
