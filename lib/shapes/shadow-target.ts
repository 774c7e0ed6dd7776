import type { View } from '../contract/level.js';
import { INSPECT } from '../objects/built-ins.js';
import { describeOwn, unlisted } from '../objects/descriptors.js';
import { inherit } from '../objects/prototypes.js';
import { ReturnsArgument } from '../objects/tables.js';
import { type Fn, type Key, isConstructor } from '../objects/values.js';
import { print } from './print.js';
import { Shortcuts } from './shortcuts.js';

/** Most views are dropped after a few reads, and should not pay for a table. */
const READS_BEFORE_SHORTCUTS = 8;

/**
 * A blank shadow target is extensible and has been given no property, so any answer agrees with it. One with constants
 * has a permanent property that is no writable field, which reads and writes must agree with.
 */
type Content = 'blank' | 'changed' | 'constants';

/**
 * A Proxy's target. The language holds a Proxy to whatever is permanent about its target, so the original cannot be it:
 * a frozen one would forbid every override. The shadow target starts empty, and gets each permanent property just
 * before the view reports it. From then on the shadow target has the last word on it. invariants.ts does that
 * bookkeeping.
 */
export class ShadowTarget extends ReturnsArgument {
  readonly #view: View;
  #shortcuts: Shortcuts | undefined;
  #reads = 0;
  #content: Content = 'blank';

  constructor(view: View) {
    super(blankLike(view.original));
    this.#view = view;
  }

  static viewOf(this: void, shadow: object): View {
    return (shadow as ShadowTarget).#view;
  }

  static hasConstant(this: void, shadow: object): boolean {
    return (shadow as ShadowTarget).#content === 'constants';
  }

  static isBlank(this: void, shadow: object): boolean {
    return (shadow as ShadowTarget).#content === 'blank';
  }

  /** Notes that the shadow target was closed, or given a property. After a constant, every read checks it. */
  static noteChange(this: void, target: object, isConstant: boolean): void {
    const shadow = target as ShadowTarget;
    if (shadow.#content === 'blank') shadow.#content = 'changed';
    if (!isConstant) return;
    shadow.#content = 'constants';
    shadow.#shortcuts = undefined;
  }

  /** `view[key]`. */
  static read(this: void, target: object, key: Key, receiver: unknown): unknown {
    const shadow = target as ShadowTarget;
    if (shadow.#shortcuts !== undefined) return shadow.#shortcuts.read(key, receiver);
    const view = shadow.#view;
    if (shadow.#content === 'constants') return constantOr(shadow, key, view.get(key, receiver));
    if (++shadow.#reads === READS_BEFORE_SHORTCUTS && !view.needs().seesEveryRead)
      shadow.#shortcuts = new Shortcuts(view);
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

const PRINTABLE = Object.defineProperty(inherit(Object.prototype), INSPECT, unlisted(ShadowTarget.print));

/** `Array.isArray`, `typeof` and `new` look at the target. */
function blankLike(original: object): object {
  if (Array.isArray(original)) return Object.setPrototypeOf([], PRINTABLE) as object;
  if (typeof original !== 'function') return inherit(PRINTABLE);
  // Neither kind of function has a `prototype`, which could not be deleted.
  const blank = isConstructor(original as Fn) ? function () {}.bind(undefined) : () => {};
  return Object.setPrototypeOf(blank, PRINTABLE) as object;
}

/** A read must give a constant's own value, and undefined for a permanent accessor that has no getter. */
function constantOr(shadow: object, key: Key, value: unknown): unknown {
  const kept = describeOwn(shadow, key);
  const isBinding = kept?.configurable === false && kept.writable !== true && kept.get === undefined;
  return isBinding ? kept.value : value;
}
