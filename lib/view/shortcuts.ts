import { realMember } from '../lending/lent.js';
import { type Bag, type Fn, type Key, describeOwn, isAccessor, isFunction } from '../objects.js';
import { factsOf } from '../source/functions.js';
import { ground } from './ground.js';
import { register } from './registry.js';
import type { View } from './view.js';
import { present } from './wrappers.js';

/** What a busy view remembers of a key, so that reading it needs neither a descriptor nor routing. */
interface Shortcut {
  kind: 'field' | 'getter' | 'routed getter' | 'method' | 'override' | 'none';
  /** The function that the original had. */
  raw: unknown;
  /** What the view has in its place. */
  shown: unknown;
  /** The keys that the function hands on, if any. It is routed anew once one of them holds a function. */
  handed: readonly Key[] | undefined;
}

/** A view's shortcuts, by key. */
export type Shortcuts = Map<Key, Shortcut>;

const shortcut = (kind: Shortcut['kind'], raw?: unknown, shown?: unknown, handed?: Key[]): Shortcut => ({ kind, raw, shown, handed });
const FIELD = shortcut('field');
const GETTER = shortcut('getter');
const NONE = shortcut('none');

/** Most views are dropped after a few reads, and should not pay for a table. */
const READS_BEFORE_SHORTCUTS = 8;
const MOST_SHORTCUTS = 64;

/** The getter that a read of a key would run. */
const lookupGetter = (Object.prototype as { __lookupGetter__: (this: object, key: Key) => unknown }).__lookupGetter__;

/** `view[key]`, by a shortcut where one holds. */
export function readQuickly(view: View, key: Key, receiver: unknown): unknown {
  const known = view.shortcuts?.get(key);
  if (known === FIELD || known === GETTER) {
    // With the view as receiver, the answer is right even if the field has become a getter, or is lent.
    const value: unknown = Reflect.get(view.original, key, receiver);
    if (typeof value === 'object') return value === view.original ? view.self : value;
    if (typeof value !== 'function' || known === GETTER) return value;
  } else if (known !== undefined) {
    if (known.kind === 'override') return known.shown;
    if (known.kind === 'method' && (view.original as Bag)[key] === known.raw && (known.handed === undefined || !holdsFunction(view, known.handed))) {
      return known.shown;
    }
  }
  return readSlowly(view, key, receiver, known);
}

function readSlowly(view: View, key: Key, receiver: unknown, known: Shortcut | undefined): unknown {
  if (known?.kind === 'routed getter' && lookupGetter.call(view.original, key) === known.raw) return (known.shown as Fn).call(receiver);
  const value = view.get(key, receiver);
  if (known !== NONE && ++view.slowReads > READS_BEFORE_SHORTCUTS) remember(view, key);
  return value;
}

function holdsFunction({ original }: View, keys: readonly Key[]): boolean {
  // A lent field is an accessor, and may hold anything.
  return keys.some((key) => {
    const descriptor = describeOwn(original, key);
    return descriptor !== undefined && (descriptor.get !== undefined || isFunction(descriptor.value));
  });
}

function remember(view: View, key: Key): void {
  view.slowReads = READS_BEFORE_SHORTCUTS;
  // A view below may change or be revoked without this one hearing of it.
  if (view.below !== ground || view.revoked || view.converts()) return;
  view.shortcuts?.delete(key);
  const found = (view.shortcuts?.size ?? 0) < MOST_SHORTCUTS ? shortcutFor(view, key) : undefined;
  if (found === undefined) return;
  (view.shortcuts ??= new Map()).set(key, found);
  // A wrapper will look its view up at each call.
  if (found.raw !== undefined && found.raw !== found.shown) register(view);
}

function shortcutFor(view: View, key: Key): Shortcut | undefined {
  const override = view.override(key);
  if (override !== undefined) return isAccessor(override) ? NONE : shortcut('override', undefined, view.get(key));
  const member = realMember(view.original, key);
  if (member === undefined) return undefined;
  const { holder, descriptor: { value, get } } = member;
  const fn = get ?? value;
  if (!isFunction(fn) || fn === view.original) return FIELD;
  const handed = [...factsOf(fn).handed];
  const shown = present(view, { fn, key, holder });
  if (handed.length > 0) return get === undefined && !holdsFunction(view, handed) ? shortcut('method', fn, shown, handed) : NONE;
  if (get === undefined) return shortcut('method', fn, shown);
  return shown === get ? GETTER : shortcut('routed getter', fn, shown);
}
