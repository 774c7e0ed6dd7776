import { realOwn } from '../../objects/real-properties.js';
import { type Key, isFunction } from '../../objects/values.js';
import type { Guard } from './contract.js';

/** The guard and the key that a dotted key leads to. Undefined where the viewer has no way there. */
export function followPath<G extends Guard>(guard: G, key: Key): { guard: G; key: Key } | undefined {
  const dot = typeof key === 'string' && !(key in guard.original) ? key.indexOf('.') : -1;
  if (dot < 0) return { guard, key };
  const step = (key as string).slice(0, dot);
  if (isSharedByClass(guard, step)) return undefined;
  const next = guard.session.guardOf(guard.get(step));
  return next && !isFunction(next.original) ? followPath(next as G, (key as string).slice(dot + 1)) : undefined;
}

/** Whether a key leads to what all objects of a class share: the prototype, or a value on it that no rule goes into. */
function isSharedByClass(guard: Guard, key: string): boolean {
  const isInherited = realOwn(guard.original, key) === undefined && guard.propertyOf(key)?.value !== undefined;
  return key === '__proto__' || (isInherited && !guard.hasPathInto(key));
}
