import { isDelegating } from '../calls/delegated.js';
import { wrapGetterResult, wrapMethod } from '../calls/wrap-method.js';
import { mayReachOriginal } from '../calls/wrap-override.js';
import type { View } from '../contract/level.js';
import { hidden } from '../contract/members.js';
import { register } from '../contract/registry.js';
import { loanCounts } from '../lending/counts.js';
import { isLent } from '../lending/cover.js';
import { describeOwn, isAccessor } from '../objects/descriptors.js';
import { findProperty } from '../objects/prototypes.js';
import { type Bag, type Fn, type Key, isFunction } from '../objects/values.js';
import { factsOf } from '../source/functions.js';

/** What a view that is read often remembers of a key, so that reading it needs neither a descriptor nor routing. */
interface Shortcut {
  kind: 'field' | 'getter' | 'routed getter' | 'method' | 'override' | 'local' | 'none';
  /**
   * For a method or getter: the original's function. For a local: its level. For an override: the override, if it can
   * reach the original through its closure.
   */
  raw: unknown;
  /** What the view gives for the key. */
  shown: unknown;
  /** The keys whose values the function passes on, if any. It is routed anew once one of them holds a function. */
  passedOn: readonly Key[] | undefined;
}

function shortcut(kind: Shortcut['kind'], raw?: unknown, shown?: unknown, passedOn?: readonly Key[]): Shortcut {
  return { kind, raw, shown, passedOn };
}

const FIELD = shortcut('field');
const GETTER = shortcut('getter');
const NONE = shortcut('none');
const MAX_SHORTCUTS = 64;

/** The getter that a read of a key would run. */
const lookupGetter = (Object.prototype as { __lookupGetter__: (this: object, key: Key) => unknown }).__lookupGetter__;

/** The shortcuts of one live view. */
export class Shortcuts {
  readonly #view: View;
  readonly #byKey = new Map<Key, Shortcut>();
  #revision = -1;

  constructor(view: View) {
    this.#view = view;
  }

  /** `view[key]`, by a shortcut where one holds. */
  read(key: Key, receiver: unknown): unknown {
    const view = this.#view;
    const known = view.bottom.revision === this.#revision ? this.#byKey.get(key) : undefined;
    if ((known === FIELD || known === GETTER) && loanCounts.displaced === 0) {
      // With the view as receiver, the answer is right even if the field has become a getter.
      const value: unknown = Reflect.get(view.original, key, receiver);
      if (typeof value === 'object') return value === view.original ? view.self : value;
      if (typeof value !== 'function') return value;
      if (known === GETTER) return wrapGetterResult(view, key, value);
    } else if (known !== undefined) {
      if (known.kind === 'override' && (loanCounts.originals === 0 || known.raw === undefined)) return known.shown;
      if (known.kind === 'method' && (view.original as Bag)[key] === known.raw) {
        if (known.passedOn === undefined || !holdsFunction(view, known.passedOn)) return known.shown;
      }
    }
    return this.#readOtherwise(key, receiver, known);
  }

  #readOtherwise(key: Key, receiver: unknown, known: Shortcut | undefined): unknown {
    const view = this.#view;
    if (known?.kind === 'routed getter' && lookupGetter.call(view.original, key) === known.raw) {
      const value = (known.shown as Fn).call(receiver);
      return typeof value === 'function' ? wrapGetterResult(view, key, value) : value;
    }
    const local = known?.kind === 'local' ? (known.raw as View).locals?.[key]?.value : undefined;
    if (local !== undefined && local !== hidden && !isFunction(local)) return local;
    const value = view.get(key, receiver);
    // What a view shows during a loan may differ from what it shows otherwise.
    if (known !== NONE && !isLent(view.original)) this.#remember(key);
    return value;
  }

  #remember(key: Key): void {
    const view = this.#view;
    if (view.bottom.revision !== this.#revision) this.#byKey.clear();
    this.#revision = view.bottom.revision;
    this.#byKey.delete(key);
    const found = this.#byKey.size < MAX_SHORTCUTS && !view.isRevoked() ? shortcutFor(view, key) : undefined;
    if (found === undefined) return;
    this.#byKey.set(key, found);
    // A wrapper will look its view up at each call.
    if (isFunction(found.raw) && found.raw !== found.shown) register(view);
  }
}

function holdsFunction({ original }: View, keys: readonly Key[]): boolean {
  // A lent field is an accessor, and may hold anything.
  return keys.some((key) => {
    const descriptor = describeOwn(original, key);
    return descriptor !== undefined && (descriptor.get !== undefined || isFunction(descriptor.value));
  });
}

function shortcutFor(view: View, key: Key): Shortcut | undefined {
  const level = view.stack().find((candidate) => candidate.override(key) !== undefined);
  if (level !== undefined) return shortcutForOverride(view, level, key);
  const property = findProperty(view.original, key);
  if (property === undefined) return undefined;
  const { value, get } = property.descriptor;
  const fn = get ?? value;
  if (!isFunction(fn) || fn === view.original) return FIELD;
  const method = { fn, key, holder: property.holder };
  if (get !== undefined && isDelegating(method, view)) return NONE;
  const shown = wrapMethod(view, method);
  const passedOn = [...factsOf(fn).valueUse.passedOn];
  if (passedOn.length === 0 && get !== undefined) return shown === get ? GETTER : shortcut('routed getter', fn, shown);
  if (passedOn.length === 0) return shortcut('method', fn, shown);
  return get === undefined && !holdsFunction(view, passedOn) ? shortcut('method', fn, shown, passedOn) : NONE;
}

function shortcutForOverride(view: View, level: View, key: Key): Shortcut {
  const override = level.override(key) ?? {};
  if (isAccessor(override)) return NONE;
  // A local's value changes without the view's revision doing so.
  if (override === level.locals?.[key]) return shortcut('local', level);
  const { value } = override;
  return shortcut('override', isFunction(value) && mayReachOriginal(value) ? value : undefined, view.get(key));
}
