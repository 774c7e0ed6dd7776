import type { View } from '../contract/level.js';
import { ViewError, quote } from '../errors.js';
import { cover } from '../lending/cover.js';
import { exclusive } from '../lending/dispatch/whose-call.js';
import { Loan, endLoans } from '../lending/loan.js';
import { isNativePromise } from '../lending/promises.js';
import { unlisted } from '../objects/descriptors.js';
import { classNameOf } from '../objects/prototypes.js';
import { type Fn, type Key, isFunction } from '../objects/values.js';
import { asLentView } from './lent-view.js';

/** Where a runtime lacks these symbols, compilers of `using` look for the registered ones. */
function disposalKey(name: 'dispose' | 'asyncDispose'): symbol {
  return (Symbol as { [N in typeof name]?: symbol })[name] ?? Symbol.for(`Symbol.${name}`);
}

/** Revokes a view, and gives its original back from every loan that this ends. */
export function revokeView(view: View): void {
  view.revoke();
  endLoans(view.original, ({ lentView }) => lentView?.isRevoked() === true);
}

/** Refuses an exclusive loan that cannot be made, and gives the view its methods for `using`. It has no shape yet. */
export function prepareExclusive(view: View): void {
  const { original, value } = view;
  if (exclusive.has(original)) {
    throw new ViewError(
      'ALREADY_LENT',
      `Cannot lend this ${classNameOf(original)} exclusively: another view has it. Revoke that view first.`,
      'lend',
    );
  }
  if (value !== original || (!Object.isExtensible(original) && Object.isFrozen(original))) throw impossible(view, []);
  const [dispose, asyncDispose] = [disposalKey('dispose'), disposalKey('asyncDispose')];
  view.keep(dispose, unlisted(disposer(view, dispose)));
  // `await using` prefers this one.
  if (view.has(asyncDispose, view)) view.keep(asyncDispose, unlisted(disposer(view, asyncDispose)));
}

const disposers = new WeakSet<object>();

function disposer(view: View, key: Key): Fn {
  const end = (): void => revokeView(view);
  function dispose(): unknown {
    if (view.isRevoked()) return undefined;
    let result: unknown;
    try {
      const own = view.members.descriptors.get(key)?.value ?? view.below.read(key, view.self, view);
      result = isFunction(own) ? own.call(view.self) : undefined;
    } finally {
      if (key === disposalKey('dispose') || !isNativePromise(result)) end();
    }
    return isNativePromise(result) ? result.finally(end) : result;
  }
  disposers.add(dispose);
  return dispose;
}

/** Gives the original a view's overrides, for every caller, until the view is revoked. */
export function lendExclusively(view: View): void {
  const { original } = view;
  const lentView = asLentView(view);
  const keys = new Set<Key>();
  // Only `revoke` ends this loan, so it is none of those that the end of a test cancels.
  const loan = new Loan(original);
  exclusive.set(original, { lentView, keys });
  loan.open(lentView);
  loan.tally.noteDisplaced();

  function coverAll(): Key[] {
    const lent = view.lentKeys().filter((key) => !disposers.has(view.overrideOf(key)?.value as object));
    keys.clear();
    for (const key of lent) keys.add(key);
    return cover(original, lent).filter((key) => lentView.overrides(key));
  }

  function end(): void {
    stopWatching();
    exclusive.delete(original);
    loan.end();
  }

  const stopWatching = watchStack(view, () => (view.isRevoked() ? end() : coverAll()));
  const unlent = coverAll();
  if (unlent.length === 0) return;
  end();
  throw impossible(view, unlent);
}

/** Calls a function after each change to any level of a view. Returns how to stop that. */
export function watchStack(view: View, watcher: () => unknown): () => void {
  const stops = view.stack().map((level) => level.watch(watcher));
  return () => stops.forEach((stop) => stop());
}

function impossible({ original }: View, keys: Key[]): ViewError {
  const cause = keys.length === 0 ? 'frozen, or a primitive' : `closed to ${keys.map(quote).join(', ')}`;
  return new ViewError(
    'LOAN_IMPOSSIBLE',
    `Cannot lend this ${classNameOf(original)} exclusively: it is ${cause}. Leave out lend, or view a copy of it.`,
    keys[0] ?? 'lend',
  );
}
