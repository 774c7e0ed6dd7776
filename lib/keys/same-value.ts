import { viewOf } from '../contract/registry.js';

/** A value as it is compared: a view stands for its original, even after it is revoked. */
export function identityOf(value: unknown): unknown {
  const view = viewOf(value);
  return view === undefined ? value : view.value;
}

/** Whether two values have the same original, by the rule of Map keys: NaN equals itself, and 0 equals -0. */
export function sameValue(a: unknown, b: unknown): boolean {
  return [identityOf(a)].includes(identityOf(b));
}
