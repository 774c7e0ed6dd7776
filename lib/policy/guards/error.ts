import { buildView } from '../../api/build.js';
import { DEFAULTS } from '../../contract/settings.js';
import { tagOf } from '../../objects/built-ins.js';
import { type Descriptor, describeOwn, isAccessor, listed, ownKeys, unlisted } from '../../objects/descriptors.js';
import { findProperty, inherit, memberKeys, methodsOf, nearestClassOf, prototypeOf } from '../../objects/prototypes.js';
import { NO_PROTOTYPE } from '../../objects/tables.js';
import { type Bag, type Fn, type Key, isFunction, isObject } from '../../objects/values.js';
import { classRouteOf } from '../../routing/view-route.js';
import type { Session } from './contract.js';

/** Whether an object is an error of any realm. */
export const isError = (object: object): boolean => object instanceof Error || tagOf(object) === 'Error';

/**
 * An error as the viewer gets it. A runtime prints an uncaught Proxy as `{}`, so it is a real error:
 * the error itself or, if it holds objects, a copy that holds their views.
 */
export function errorForViewer(session: Session, error: object, remember: (seen: object) => void): object {
  const fields = ownKeys(error).filter((key) => key !== 'stack');
  const needingOriginal = memberKeys(prototypeOf(error)).filter((key) => needsRealError(error, key));
  const isDetail = (key: Key): boolean => !isRuntimeHook(error, key);
  const holdsObject = fields.filter(isDetail).some((key) => isObject(describeOwn(error, key)?.value));
  if (!holdsObject && !needingOriginal.filter(isDetail).some((key) => mayGiveObject(error, key))) return error;

  // V8 formats a stack when it is first touched, by the getters of whatever prototype the error has by then.
  const copy = Object.defineProperty(new Error(), 'stack', unlisted((error as Error).stack));
  Object.setPrototypeOf(copy, prototypeOf(error));
  remember(copy);
  const details = inherit(null);
  for (const key of fields) {
    const descriptor = describeOwn(error, key) ?? {};
    const value = isAccessor(descriptor) ? undefined : session.viewErrorDetail(descriptor.value);
    if (value !== undefined) Object.defineProperty(copy, key, { ...descriptor, value });
    if (value !== descriptor.value && isDetail(key)) Object.defineProperty(details, key, listed(value));
  }
  if (needingOriginal.length === 0) return copy;

  // A copy has no private names or internal slots. A member that needs them runs on a view of the real error.
  const view = buildView(error, details, DEFAULTS).self as Bag;
  for (const key of needingOriginal) Object.defineProperty(copy, key, forwarding(session, error, view, key));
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
  return methodsOf(prototype, key).some((method) => classRouteOf(method, prototype)?.where === 'original');
}

function mayGiveObject(error: object, key: Key): boolean {
  try {
    return isObject((error as Bag)[key]);
  } catch {
    // What a getter throws must not take the place of the error that is on its way.
    return true;
  }
}

function forwarding(session: Session, error: object, view: Bag, key: Key): Descriptor {
  const seen = (action: () => unknown): unknown => session.viewErrorDetail(session.viewingErrors(action));
  const isMethod = isFunction(findProperty(error, key)?.descriptor.value);
  if (isMethod) return unlisted((...args: unknown[]) => seen(() => (view[key] as Fn)(...args)));
  return {
    get: () => seen(() => view[key]),
    set: (value: unknown) => session.viewingErrors(() => (view[key] = session.toStore(value))),
    configurable: true,
  };
}
