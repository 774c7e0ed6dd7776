import { tagOf } from '../../objects/built-ins.js';
import type { Arrival, Viewing } from './contract.js';

// What only passes by the viewer is not guarded, but made anew with views in it: promises and iterators.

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
