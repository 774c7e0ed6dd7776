import { realMember } from '../lending/lent.js';
import { type Bag, type Key, isAccessor, isFunction } from '../objects.js';
import { factsOf } from '../routing/source.js';
import { ground } from './ground.js';
import { register } from './registry.js';
import type { View } from './view.js';
import { present } from './wrappers.js';

/** What a busy view remembers of a key, so that reading it needs no descriptor. */
interface Shortcut {
  kind: 'override' | 'method' | 'getter' | 'field';
  /** The function that the original had. */
  raw: unknown;
  /** What the view gives for an override or a method. */
  shown: unknown;
}

const FIELD: Shortcut = { kind: 'field', raw: undefined, shown: undefined };
const GETTER: Shortcut = { kind: 'getter', raw: undefined, shown: undefined };

/** A view's shortcuts, by key. */
export type Shortcuts = Map<Key, Shortcut>;

/** Most views are dropped after a few reads, and should not pay for a table. */
const READS_BEFORE_SHORTCUTS = 8;
const MOST_SHORTCUTS = 64;

/** `view[key]`, by a shortcut where one holds. */
export function readQuickly(view: View, key: Key, receiver: unknown): unknown {
  const shortcut = view.shortcuts?.get(key);
  if (shortcut === FIELD || shortcut === GETTER) {
    // With the view as receiver, the answer is right even if the field has become a getter, or is lent.
    const value: unknown = Reflect.get(view.original, key, receiver);
    if (typeof value === 'object') return value === view.original ? view.self : value;
    if (typeof value !== 'function' || shortcut === GETTER) return value;
  } else if (shortcut !== undefined && (shortcut.kind === 'override' || (view.original as Bag)[key] === shortcut.raw)) {
    return shortcut.shown;
  }
  return readSlowly(view, key, receiver);
}

function readSlowly(view: View, key: Key, receiver: unknown): unknown {
  view.shortcuts?.delete(key);
  const value = view.get(key, receiver);
  if (++view.slowReads > READS_BEFORE_SHORTCUTS) remember(view, key);
  return value;
}

function remember(view: View, key: Key): void {
  view.slowReads = READS_BEFORE_SHORTCUTS;
  // A view below may change or be revoked without this one hearing of it.
  if (view.below !== ground || view.revoked || view.converts() || (view.shortcuts?.size ?? 0) >= MOST_SHORTCUTS) return;
  const shortcut = shortcutFor(view, key);
  if (shortcut === undefined) return;
  (view.shortcuts ??= new Map()).set(key, shortcut);
  // A wrapper will look its view up at each call.
  if (isFunction(shortcut.raw) && shortcut.raw !== shortcut.shown) register(view);
}

function shortcutFor(view: View, key: Key): Shortcut | undefined {
  const override = view.override(key);
  if (override !== undefined) return isAccessor(override) ? undefined : { kind: 'override', raw: undefined, shown: view.get(key) };
  const member = realMember(view.original, key);
  if (member === undefined) return undefined;
  const { holder, descriptor: { value, get } } = member;
  const fn = get ?? value;
  if (!isFunction(fn) || fn === view.original) return FIELD;
  // Where a member that hands a field on runs depends on what the field holds at the time.
  if (factsOf(fn).handed.size > 0) return undefined;
  const shown = present(view, { fn, key, holder });
  if (get === undefined) return { kind: 'method', raw: fn, shown };
  return shown === get ? GETTER : undefined;
}
