// These two have a file of their own, so that a bundle can take them without the engine.
import { viewOf } from '../contract/registry.js';
import type { Original } from './types.js';

/** The value at the bottom of a view, or of a stack of views. Any other value is its own original. */
export function original<V>(value: V): Original<V> {
  const view = viewOf(value);
  view?.assertLive();
  return (view === undefined ? value : view.value) as Original<V>;
}

/** Whether a value is a view, revoked or not. */
export function isView(value: unknown): boolean {
  return viewOf(value) !== undefined;
}
