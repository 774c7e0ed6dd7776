import { ViewError, mention } from '../errors.js';
import { isObject, prototypeOf } from '../objects.js';
import type { View } from './level.js';

/**
 * The key with which a Proxy is asked whether it is a view. Asking costs nothing when a view is
 * made, where a WeakMap entry would cost more than all the rest.
 */
export const PROBE = Symbol('selfview');

const registered = new WeakMap<object, View>();
let answer: View | undefined;

/** How a live view answers the probe. */
export function answerProbe(view: View): void {
  answer = view;
}

/** Makes a view known without the probe: one that is no Proxy, or one that is looked up often. */
export function register(view: View): void {
  registered.set(view.self, view);
}

/** The engine behind a value, if it is a view. */
export function viewOf(value: unknown): View | undefined {
  return isObject(value) ? (registered.get(value) ?? probe(value)) : undefined;
}

function probe(value: object): View | undefined {
  try {
    void (PROBE in value);
  } catch {
    // Somebody else's Proxy may throw on any key.
  }
  const view = answer;
  answer = undefined;
  // What inherits from a view, or forwards to one, passes the probe on too.
  return view?.self === value ? view : undefined;
}

/** The view that a receiver is, or inherits from. */
export function viewBehind(receiver: unknown): View | undefined {
  for (let link = receiver; isObject(link); link = prototypeOf(link)) {
    const view = viewOf(link);
    if (view !== undefined) return view;
  }
  return undefined;
}

/** The engine of a view that a user passed. */
export function requireView(value: unknown, caller: string): View {
  const view = viewOf(value);
  if (view !== undefined) return view;
  const message = `${caller}() takes a view, and ${mention(value)} is not one. Pass what createView() returned.`;
  throw new ViewError('NOT_A_VIEW', message);
}
