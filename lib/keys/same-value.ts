import { identityOf } from '../contract/registry.js';

/** Whether two values have the same original, by the rule of Map keys: NaN equals itself, and 0 equals -0. */
export function sameValue(a: unknown, b: unknown): boolean {
  return [identityOf(a)].includes(identityOf(b));
}
