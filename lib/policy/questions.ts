import { oneOf } from '../api/options.js';
import { viewOf } from '../contract/registry.js';
import { ViewError, mention } from '../errors.js';
import { realOwn } from '../lending/cover.js';
import { type Key, isFunction, isObject } from '../objects/values.js';
import { BaseGuard } from './guards/base.js';
import type { Guard } from './guards/contract.js';
import { viewingOf } from './guards/viewing.js';
import { READ_ONLY } from './rules/judge.js';
import type { KeyOrPath, SeenBy } from './types.js';

/** The viewer that a policy's view is for. In an override: `viewerOf(this)`. */
export function viewerOf<Viewer = unknown>(view: object & SeenBy<Viewer>): Viewer {
  const engine = viewOf(view);
  const viewing = engine?.stack().map(viewingOf).find(isObject);
  if (viewing === undefined) throw notAPolicysView(view, 'viewerOf');
  engine?.assertLive();
  return viewing.judge.viewer as Viewer;
}

/** Whether the viewer may read, write or call a key, which may be dotted. A masked key may not be read. */
export function can<T extends object>(
  view: T,
  action: 'read' | 'write' | 'call',
  key: KeyOrPath<T> | (string & {}),
): boolean;
export function can(view: unknown, action: unknown, key: PropertyKey): boolean {
  const guards = requireGuards(view, 'can');
  const allows = ALLOWS[oneOf(action ?? null, 'action', ['read', 'write', 'call']) as keyof typeof ALLOWS];
  return guards.every((guard) => {
    const found = follow(guard, typeof key === 'symbol' ? key : String(key));
    if (found === undefined) return false;
    const { viewing, original, place } = found.guard;
    return viewing.judge.mayKnow(original, place) && allows(found.guard, found.key);
  });
}

const ALLOWS = {
  read(guard: Guard, key: Key): boolean {
    const access = guard.access();
    return (
      access.reading(key) === 'shown' && guard.viewing.judge.mayKnow(realOwn(guard.original, key)?.value, READ_ONLY)
    );
  },
  write: (guard: Guard, key: Key): boolean => guard.whyRefused(key, undefined) === undefined,
  call(guard: Guard, key: Key): boolean {
    const isMethod = isFunction(guard.propertyOf(key)?.value);
    const access = guard.access();
    if (guard.viewing.judge.rulebook.strict && access.isRuled) return isMethod && access.mayCall(key) === true;
    return isMethod && guard.has(key, guard) && access.mayCall(key) !== false;
  },
};

/** The guard and the key that a dotted key leads to. Undefined where the viewer has no way there. */
export function follow(guard: Guard, key: Key): { guard: Guard; key: Key } | undefined {
  const dot = typeof key === 'string' && !(key in guard.original) ? key.indexOf('.') : -1;
  if (dot < 0) return { guard, key };
  const step = (key as string).slice(0, dot);
  if (leavesData(guard, step)) return undefined;
  const next = guard.viewing.guardOf(guard.get(step));
  return next && !isFunction(next.original) ? follow(next, (key as string).slice(dot + 1)) : undefined;
}

/** Whether a key leads to what all objects of a class share: the prototype, or a value on it that no rule goes into. */
function leavesData(guard: Guard, key: string): boolean {
  const isInherited = realOwn(guard.original, key) === undefined && guard.propertyOf(key)?.value !== undefined;
  return key === '__proto__' || (isInherited && !guard.access().rules.branches.has(key));
}

/** The guards in the stack of a view that a user passed, the highest first. */
export function requireGuards(view: unknown, caller: string): [Guard, ...Guard[]] {
  const engine = viewOf(view);
  const [first, ...rest] = engine?.stack().filter((level) => level instanceof BaseGuard) ?? [];
  if (first === undefined) throw notAPolicysView(view, caller);
  engine?.assertLive();
  return [first, ...rest];
}

function notAPolicysView(value: unknown, caller: string): ViewError {
  return new ViewError(
    'NOT_A_VIEW',
    `${caller}() takes a policy's view, and ${mention(value)} is not one. ` +
      'Pass what policy.view() gave, or a view that was reached from it.',
  );
}
