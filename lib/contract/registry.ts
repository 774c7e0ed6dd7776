import { ViewError, mention } from '../errors.js';
import { prototypeOf } from '../objects/prototypes.js';
import { ReturnsArgument } from '../objects/tables.js';
import { isObject } from '../objects/values.js';
import type { View } from './level.js';

/**
 * The key with which a Proxy is asked whether it is a view. Asking costs nothing when a view is
 * made, where a WeakMap entry would cost more than all the rest.
 */
export const PROBE = Symbol('selfview');

const registered = new WeakMap<object, View>();
/** What a live view has answered to `PROBE`. `viewOf` takes it and resets it at once. */
let answer: View | undefined;

/** How a live view answers the probe. The result must count, since a minifier drops an `in` whose result does not. */
export function answerProbe(view: View): true {
  answer = view;
  return true;
}

/** A private field on a view that is an ordinary object. It is faster to read than a WeakMap. */
class Ordinary extends ReturnsArgument {
  readonly #view: View;

  constructor(view: View) {
    super(view.self);
    this.#view = view;
  }

  static viewOf(this: void, value: object): View | undefined {
    return #view in value ? value.#view : undefined;
  }
}

/** Makes a view known that is no Proxy. */
export function registerOrdinary(view: View): void {
  new Ordinary(view);
}

/** Finds the level of a view of one shape, if it is known without the probe. */
export type ViewLookup = (value: unknown) => View | undefined;

const ordinaryViewOf: ViewLookup = (value) =>
  typeof value === 'object' && value !== null ? Ordinary.viewOf(value) : undefined;
const registeredViewOf: ViewLookup = (value) => registered.get(value as object);

/** The faster lookup for values of the same shape as this one. */
export function lookupLike(value: unknown): ViewLookup {
  return ordinaryViewOf(value) === undefined ? registeredViewOf : ordinaryViewOf;
}

/** Makes a live view that is looked up often known without the probe. */
export function register(view: View): void {
  registered.set(view.self, view);
}

/** The level behind a value, if it is a view. */
export function viewOf(value: unknown): View | undefined {
  return isObject(value) ? (registered.get(value) ?? Ordinary.viewOf(value) ?? probe(value)) : undefined;
}

function probe(value: object): View | undefined {
  try {
    // An object that inherits from a view, or a Proxy over one, passes the probe on too.
    return PROBE in value && answer?.self === value ? answer : undefined;
  } catch {
    // Somebody else's Proxy may throw on any key.
    return undefined;
  } finally {
    answer = undefined;
  }
}

/** A value as it is compared: a view stands for its original, even after it is revoked. */
export function identityOf(value: unknown): unknown {
  const view = viewOf(value);
  return view === undefined ? value : view.value;
}

/** The view that a receiver is, or inherits from. */
export function viewBehind(receiver: unknown): View | undefined {
  for (let link = receiver; isObject(link); link = prototypeOf(link)) {
    const view = viewOf(link);
    if (view !== undefined) return view;
  }
  return undefined;
}

/** The level of a view that a user passed. */
export function requireView(value: unknown, caller: string): View {
  const view = viewOf(value);
  if (view !== undefined) return view;
  const message = `${caller}() takes a view, and ${mention(value)} is not one. Pass what createView() returned.`;
  throw new ViewError('NOT_A_VIEW', message);
}
