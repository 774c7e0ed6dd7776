import { type Tally, tallies } from '../../lending/counts.js';
import type { Loan } from '../../lending/loan.js';
import type { LoanKeeper, Scope } from '../../lending/types.js';
import { cached } from '../../objects/tables.js';
import type { Key } from '../../objects/values.js';
import { followFakeTimers } from './fake-timers.js';

/** What is known of a double's loan. It holds the loan weakly, so that a dropped double is collected. */
interface Entry {
  readonly reference: WeakRef<Loan>;
  /** The keys that its calls have lent. */
  keys: readonly Key[];
  /** Greater for the loan whose call began later. */
  lastCall: number;
  /** How to end the loan and its companions, if they have been collected. */
  endings: (() => void)[];
}

const entries = new WeakMap<Loan, Entry>();
/** The entries of the open loans of all doubles. */
const open = new Set<Entry>();
/** How many calls of doubles have begun. It only grows. */
let callCount = 0;

/** Takes the entries of collected loans out of `open`. Hermes has no such registry. */
const collected = typeof FinalizationRegistry === 'undefined' ? undefined : new FinalizationRegistry<Entry>(forget);

function forget(entry: Entry): void {
  if (open.delete(entry)) entry.endings.forEach((end) => end());
}

function newEntry(loan: Loan, keys: readonly Key[]): Entry {
  const entry = { reference: new WeakRef(loan), keys, lastCall: 0, endings: [] };
  collected?.register(loan, entry);
  return entry;
}

/** The originals that a double has exclusively. */
const exclusivelyDoubled = new WeakSet<Tally>();

/** Notes whether a double has an original exclusively. The work that other doubles have left then gets its stubs. */
export function noteExclusivelyDoubled(original: object, isDoubled: boolean): void {
  const tally = tallies.get(original) as Tally;
  if (isDoubled) exclusivelyDoubled.add(tally);
  else exclusivelyDoubled.delete(tally);
}

/** The keeper of a double's loans. `accompany` lends the other doubles whose stubs must hold in its calls. */
export function keeperWith(accompany: (loan: Loan) => void): LoanKeeper {
  function onCall(loan: Loan, keys: readonly Key[]): void {
    const entry = cached(entries, loan, () => newEntry(loan, keys));
    entry.lastCall = ++callCount;
    if (keys.length >= entry.keys.length) entry.keys = keys;
    open.add(entry);
    followFakeTimers();
    accompany(loan);
    onChange(loan);
  }
  return { onCall, onChange, scopeOfWork };
}

/** Brings a loan's entry up to date. */
export function onChange(loan: Loan): void {
  const entry = entries.get(loan);
  if (entry === undefined) return;
  if (loan.lentView === undefined) open.delete(entry);
  if (!loan.isKept && entry.endings.length === 0) return;
  const companions = [...(loan.companions?.values() ?? [])].map((scope) => scope.loan as Loan);
  entry.endings = [loan, ...companions].flatMap(({ endDropped }) => endDropped ?? []);
}

/**
 * A pooled connection or a server keeps the context of the test that started it. So the work of a double whose loan
 * has ended may well be that of a later test, and takes the newest double with a call in flight.
 */
function scopeOfWork(scope: Scope): Scope | undefined {
  if (exclusivelyDoubled.has(scope.tally)) return undefined;
  if (scope.loan.lentView !== undefined) return scope;
  let newest: Entry | undefined;
  for (const entry of open) {
    const loan = entry.reference.deref();
    if (loan?.tally === scope.tally && loan.holds > 0 && entry.lastCall > (newest?.lastCall ?? 0)) newest = entry;
  }
  return newest && { ...scope, loan: newest.reference.deref() as Loan, keys: newest.keys, isAdopted: true };
}

/** Ends the loan of every double, whether or not its calls have settled. */
export function cancelLoans(): void {
  for (const entry of [...open]) {
    entry.reference.deref()?.cancel();
    forget(entry);
  }
}
