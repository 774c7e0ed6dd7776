import { tagOf } from '../../objects/built-ins.js';
import type { Session, ValueContext } from './contract.js';

// A promise or an iterator gets no guard. The viewer gets a new one, which gives views.

/** A promise of the view of a thenable's result. */
export function viewPromise(session: Session, promise: object, context: ValueContext): Promise<unknown> {
  const view = (value: unknown): unknown => session.viewValue(value, context);
  const seen = Promise.resolve(promise).then(view, (error: unknown) => session.rethrow(error));
  // A promise that was only read from a field is not the viewer's to handle.
  if (!context.isResult) seen.catch(() => {});
  return seen;
}

/** An iterator over the views of another's items, without those that fail their `visibleIf`. */
export function viewIterator(session: Session, iterator: object, context: ValueContext): object {
  const mayKnow = (item: unknown): boolean => session.checker.mayKnow(item, context.place);
  const givesEntries = ['Map Iterator', 'Set Iterator'].includes(tagOf(iterator));
  const isKept = (item: unknown): boolean =>
    givesEntries && Array.isArray(item) ? item.every(mayKnow) : mayKnow(item);
  function* each(): Generator<unknown> {
    try {
      for (const item of iterator as Iterable<unknown>) if (isKept(item)) yield session.viewValue(item, context);
    } catch (error) {
      session.rethrow(error);
    }
  }
  async function* eachInTurn(): AsyncGenerator<unknown> {
    try {
      for await (const item of iterator as AsyncIterable<unknown>)
        if (isKept(item)) yield session.viewValue(item, context);
    } catch (error) {
      session.rethrow(error);
    }
  }
  return Symbol.iterator in iterator ? each() : eachInTurn();
}
