import { ViewError } from '../../errors.js';
import { describeOwn, isAccessor, isObject, ownKeys, prototypeOf, tagOf, unlisted } from '../../objects.js';
import { WRITABLE } from '../rules/judge.js';
import type { Arrival, Viewing } from './contract.js';

// What only passes by the viewer is not guarded, but made anew with views in it: errors, promises and iterators.

/** Whether an object is an error of any realm. */
export const isError = (object: object): boolean => object instanceof Error || tagOf(object) === 'Error';

/**
 * An error as the viewer gets it. A runtime prints an uncaught Proxy as `{}`, so it is a real one:
 * the error itself, or where it holds objects, a copy that holds their views.
 */
export function seeError(viewing: Viewing, error: object, remember: (seen: object) => void): object {
  const keys = ownKeys(error).filter((key) => key !== 'stack');
  if (!keys.some((key) => isObject(describeOwn(error, key)?.value))) return error;
  const copy = Object.setPrototypeOf(new Error(), prototypeOf(error)) as object;
  remember(copy);
  Object.defineProperty(copy, 'stack', unlisted((error as Error).stack));
  for (const key of keys) {
    const descriptor = describeOwn(error, key) ?? {};
    const value = isAccessor(descriptor) ? undefined : seeDetail(viewing, descriptor.value);
    if (value !== undefined) Object.defineProperty(copy, key, { ...descriptor, value });
  }
  return copy;
}

/** What a strict policy has no rule for is left out of an error, which would otherwise give way to another. */
function seeDetail(viewing: Viewing, value: unknown): unknown {
  try {
    const seen = viewing.see(value, { place: WRITABLE, made: true });
    const guard = viewing.guardOf(seen);
    if (guard !== undefined && viewing.judge.rulebook.strict) viewing.snapshot(guard);
    return seen;
  } catch (error) {
    if (error instanceof ViewError && error.code === 'NO_RULE') return undefined;
    throw error;
  }
}

/** A promise of what a promise, or any thenable, comes to for the viewer. */
export function seePromise(viewing: Viewing, promise: object, arrival: Arrival): Promise<unknown> {
  const see = (value: unknown): unknown => viewing.see(value, arrival);
  const seen = Promise.resolve(promise).then(see, (error: unknown) => viewing.rethrow(error));
  // One that was merely read from a field is not the viewer's to handle.
  if (!arrival.made) seen.catch(() => {});
  return seen;
}

/** An iterator over what another gives, less what the viewer may not know of. */
export function seeIterator(viewing: Viewing, iterator: object, arrival: Arrival): object {
  const mayKnow = (item: unknown): boolean => viewing.judge.mayKnow(item, arrival.place);
  const givesEntries = ['Map Iterator', 'Set Iterator'].includes(tagOf(iterator));
  const isKept = (item: unknown): boolean =>
    givesEntries && Array.isArray(item) ? item.every(mayKnow) : mayKnow(item);
  function* each(): Generator<unknown> {
    try {
      for (const item of iterator as Iterable<unknown>) if (isKept(item)) yield viewing.see(item, arrival);
    } catch (error) {
      viewing.rethrow(error);
    }
  }
  async function* eachInTurn(): AsyncGenerator<unknown> {
    try {
      for await (const item of iterator as AsyncIterable<unknown>) if (isKept(item)) yield viewing.see(item, arrival);
    } catch (error) {
      viewing.rethrow(error);
    }
  }
  return Symbol.iterator in iterator ? each() : eachInTurn();
}
