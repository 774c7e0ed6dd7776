import { buildView } from '../../api/build.js';
import { DEFAULTS } from '../../contract/settings.js';
import { ViewError } from '../../errors.js';
import { tagOf } from '../../objects/built-ins.js';
import { type Descriptor, describeOwn, isAccessor, listed, ownKeys, unlisted } from '../../objects/descriptors.js';
import { findProperty, inherit, memberKeys, methodsOf, nearestClassOf, prototypeOf } from '../../objects/prototypes.js';
import { NO_PROTOTYPE } from '../../objects/tables.js';
import { type Bag, type Fn, type Key, isFunction, isObject } from '../../objects/values.js';
import { classRouteOf } from '../../routing/view-route.js';
import { WRITABLE } from '../rules/judge.js';
import type { Viewing } from './contract.js';

/** Whether an object is an error of any realm. */
export const isError = (object: object): boolean => object instanceof Error || tagOf(object) === 'Error';

/**
 * An error as the viewer gets it. A runtime prints an uncaught Proxy as `{}`, so it is a real one:
 * the error itself, or where it holds objects, a copy that holds their views.
 */
export function seeError(viewing: Viewing, error: object, remember: (seen: object) => void): object {
  const fields = ownKeys(error).filter((key) => key !== 'stack');
  const tied = memberKeys(prototypeOf(error)).filter((key) => needsRealError(error, key));
  const isDetail = (key: Key): boolean => !isRuntimeHook(error, key);
  const holdsObject = fields.filter(isDetail).some((key) => isObject(describeOwn(error, key)?.value));
  if (!holdsObject && !tied.filter(isDetail).some((key) => mayGiveObject(error, key))) return error;

  // V8 formats a stack when it is first touched, by the getters of whatever prototype the error has by then.
  const copy = Object.defineProperty(new Error(), 'stack', unlisted((error as Error).stack));
  Object.setPrototypeOf(copy, prototypeOf(error));
  remember(copy);
  const details = inherit(null);
  for (const key of fields) {
    const descriptor = describeOwn(error, key) ?? {};
    const value = isAccessor(descriptor) ? undefined : seeDetail(viewing, descriptor.value);
    if (value !== undefined) Object.defineProperty(copy, key, { ...descriptor, value });
    if (value !== descriptor.value) Object.defineProperty(details, key, listed(value));
  }
  if (tied.length === 0) return copy;

  // A copy has no private names or internal slots. What needs them runs on the error, with the same views in it.
  const view = buildView(error, details, DEFAULTS).self as Bag;
  for (const key of tied) Object.defineProperty(copy, key, forwarding(viewing, error, view, key));
  return copy;
}

/** A runtime that writes its own errors in JavaScript gives them functions under symbols, to clone or print them by. */
function isRuntimeHook(error: object, key: Key): boolean {
  if (typeof key !== 'symbol' || !isFunction(findProperty(error, key)?.descriptor.value)) return false;
  const Class = nearestClassOf(prototypeOf(error));
  return Class !== undefined && (globalThis as Bag)[Class.name] === Class;
}

function needsRealError(error: object, key: Key): boolean {
  if (Object.hasOwn(error, key)) return false;
  const prototype = prototypeOf(error) ?? NO_PROTOTYPE;
  return methodsOf(prototype, key).some((method) => classRouteOf(method, prototype)?.place === 'original');
}

function mayGiveObject(error: object, key: Key): boolean {
  try {
    return isObject((error as Bag)[key]);
  } catch {
    // What a getter throws must not take the place of the error that is on its way.
    return true;
  }
}

function forwarding(viewing: Viewing, error: object, view: Bag, key: Key): Descriptor {
  const seen = (action: () => unknown): unknown => seeDetail(viewing, viewing.attempt(action));
  const isMethod = isFunction(findProperty(error, key)?.descriptor.value);
  if (isMethod) return unlisted((...args: unknown[]) => seen(() => (view[key] as Fn)(...args)));
  return {
    get: () => seen(() => view[key]),
    set: (value: unknown) => viewing.attempt(() => (view[key] = viewing.toStore(value))),
    configurable: true,
  };
}

/** What a strict policy has no rule for is left out of an error, which would otherwise give way to another. */
function seeDetail(viewing: Viewing, value: unknown): unknown {
  try {
    const seen = viewing.see(value, { place: WRITABLE, made: true });
    const guard = viewing.guardOf(seen);
    if (guard !== undefined && viewing.judge.rulebook.strict) viewing.snapshot(guard);
    return seen;
  } catch (error) {
    if (error instanceof ViewError && error.code === 'NO_RULE') return undefined;
    throw error;
  }
}
