import { oneOf } from '../api/options.js';
import { viewOf } from '../contract/registry.js';
import { ViewError, mention } from '../errors.js';
import { isObject } from '../objects/values.js';
import type { Guard } from './guards/contract.js';
import { followPath } from './guards/paths.js';
import { isGuard, sessionOf } from './guards/session.js';
import { notAPatch } from './patches/sent.js';
import type { KeyOrPath, Patch, SeenBy } from './types.js';

/** The viewer that a policy's view is for. In an override: `viewerOf(this)`. */
export function viewerOf<Viewer = unknown>(view: object & SeenBy<Viewer>): Viewer {
  const level = viewOf(view);
  const session = level?.stack().map(sessionOf).find(isObject);
  if (session === undefined) throw notAPolicysView(view, 'viewerOf');
  level?.assertLive();
  return session.checker.viewer as Viewer;
}

/** Whether the viewer may read, write or call a key, which may be dotted. A masked key may not be read. */
export function can<T extends object>(
  view: T,
  action: 'read' | 'write' | 'call',
  key: KeyOrPath<T> | (string & {}),
): boolean;
export function can(view: unknown, action: unknown, key: PropertyKey): boolean {
  const guards = requireGuards(view, 'can');
  const checked = oneOf(action ?? null, 'action', ['read', 'write', 'call']) as 'read' | 'write' | 'call';
  return guards.every((guard) => {
    const found = followPath(guard, typeof key === 'symbol' ? key : String(key));
    if (found === undefined) return false;
    const { session, original, place } = found.guard;
    return session.checker.mayKnow(original, place) && found.guard.can(checked, found.key);
  });
}

/** Writes all the keys of a patch, or none. A key whose value is what the viewer sees is not written. */
export function assign<T extends object>(view: T, patch: NoInfer<Patch<T>>): T;
export function assign(view: object, patch: unknown): object {
  const [guard] = requireGuards(view, 'assign');
  guard.assign(requirePatch(patch));
  return view;
}

/** Checks that a user's patch is an object of keys and values. */
export function requirePatch(patch: unknown): object {
  if (typeof patch === 'object' && patch !== null && !(Symbol.iterator in patch)) return patch;
  throw notAPatch(patch);
}

/** The guards in the stack of a view that a user passed, the highest first. */
function requireGuards(view: unknown, caller: string): [Guard, ...Guard[]] {
  const level = viewOf(view);
  const [first, ...rest] = level?.stack().filter(isGuard) ?? [];
  if (first === undefined) throw notAPolicysView(view, caller);
  level?.assertLive();
  return [first, ...rest];
}

function notAPolicysView(value: unknown, caller: string): ViewError {
  return new ViewError(
    'NOT_A_VIEW',
    `${caller}() takes a policy's view, and ${mention(value)} is not one. ` +
      'Pass what policy.view() gave, or a view that was reached from it.',
  );
}
