import type { View } from '../contract/level.js';
import { INSPECT } from '../objects/built-ins.js';
import { type Descriptor, unlisted } from '../objects/descriptors.js';
import { inherit } from '../objects/prototypes.js';
import { ReturnsArgument } from '../objects/tables.js';
import type { Fn, Key } from '../objects/values.js';
import { makePrintable, print } from './print.js';
import { Shortcuts } from './shortcuts.js';

/** Most views are dropped after a few reads, and should not pay for a table. */
const READS_BEFORE_SHORTCUTS = 8;

/**
 * A Proxy's target. The language holds a Proxy to whatever is permanent about its target, so the
 * original cannot be it: a frozen one would forbid every override. The stand-in starts empty, and
 * gets each permanent property just before the view reports it.
 */
export class StandIn extends ReturnsArgument {
  readonly #view: View;
  #shortcuts: Shortcuts | undefined;
  #reads = 0;

  constructor(view: View) {
    super(blankLike(view.original));
    this.#view = view;
  }

  static viewOf(this: void, standIn: object): View {
    return (standIn as StandIn).#view;
  }

  /** `view[key]`. */
  static read(this: void, target: object, key: Key, receiver: unknown): unknown {
    const standIn = target as StandIn;
    if (standIn.#shortcuts !== undefined) return standIn.#shortcuts.read(key, receiver);
    const view = standIn.#view;
    if (++standIn.#reads === READS_BEFORE_SHORTCUTS && !view.needs().seesEveryRead)
      standIn.#shortcuts = new Shortcuts(view);
    return view.get(key, receiver);
  }

  /**
   * Node looks for this on a Proxy's target, without calling any trap. It calls it on the view, or in the REPL
   * on the target.
   */
  static print(this: object, ...args: unknown[]): unknown {
    return print.apply(#view in this ? this.#view.self : this, args);
  }
}

const PRINTABLE = Object.defineProperty(inherit(Object.prototype), INSPECT, unlisted(StandIn.print));

/** `Array.isArray`, `typeof` and `new` look at the target. */
function blankLike(original: object): object {
  if (typeof original !== 'function' && !Array.isArray(original)) return inherit(PRINTABLE);
  // Neither kind of function has a `prototype`, which could not be deleted.
  const blank = Array.isArray(original)
    ? []
    : isConstructor(original as Fn)
      ? function () {}.bind(undefined)
      : () => {};
  return Object.setPrototypeOf(blank, PRINTABLE) as object;
}

function isConstructor(fn: Fn): boolean {
  try {
    Reflect.construct(new Proxy(fn, { construct: () => PRINTABLE }), []);
    return true;
  } catch {
    return false;
  }
}

/** Lets the view report a property as it is: a permanent one must be on the target, and a missing one must not. */
export function reportProperty(standIn: object, key: Key, descriptor: Descriptor | undefined): Descriptor | undefined {
  if (descriptor === undefined) {
    Reflect.deleteProperty(standIn, key);
    return undefined;
  }
  if (key === 'length' && Array.isArray(standIn)) {
    // An array's length is permanent data from the start. While it is writable, its value need not agree.
    const value = 'value' in descriptor ? descriptor.value : StandIn.viewOf(standIn).get(key);
    if (descriptor.writable === false) Reflect.defineProperty(standIn, key, { value, writable: false });
    return { value, writable: descriptor.writable !== false, enumerable: false, configurable: false };
  }
  if (descriptor.configurable === false) Reflect.defineProperty(standIn, key, descriptor);
  return descriptor;
}

/** Lets the view report its keys: a closed target must have exactly those. */
export function reportKeys(standIn: object, keys: Key[]): Key[] {
  if (Object.isExtensible(standIn)) return keys;
  const kept = new Set(keys);
  for (const key of Reflect.ownKeys(standIn)) if (!kept.has(key)) Reflect.deleteProperty(standIn, key);
  return keys;
}

/** Lets the view report that it takes no new keys: the target must be closed too, with the same keys and prototype. */
export function closeStandIn(standIn: object, view: View): void {
  if (!Object.isExtensible(standIn)) return;
  for (const key of view.keys(view)) {
    if (!Object.hasOwn(standIn, key)) Reflect.defineProperty(standIn, key, unlisted(undefined));
  }
  Object.setPrototypeOf(standIn, makePrintable(view.prototype(view) as object));
  Object.preventExtensions(standIn);
}
