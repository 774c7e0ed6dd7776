import type { View } from '../contract/level.js';
import { type Descriptor, describeOwn, ownKeys, unlisted } from '../objects/descriptors.js';
import type { Key } from '../objects/values.js';
import { makePrintable } from './print.js';
import { ShadowTarget } from './shadow-target.js';

// The language checks each answer of a Proxy against its target. These functions make the shadow target agree with what
// the view is about to report. Where it cannot, because it has reported something permanent before, the shadow target
// wins.

/** An array's length is permanent data from the start. While it is writable, its value need not agree. */
const isLength = (shadow: object, key: Key): boolean => key === 'length' && Array.isArray(shadow);

function keep(shadow: object, key: Key, descriptor: Descriptor): boolean {
  const isKept = Reflect.defineProperty(shadow, key, descriptor);
  ShadowTarget.noteChange(shadow, descriptor.writable !== true);
  return isKept;
}

/** The descriptor to report for a key that the view describes so. */
export function reportProperty(shadow: object, key: Key, descriptor: Descriptor | undefined): Descriptor | undefined {
  if (descriptor === undefined) return Reflect.deleteProperty(shadow, key) ? undefined : describeOwn(shadow, key);
  if (isLength(shadow, key)) return reportLength(shadow, descriptor);
  if (descriptor.configurable === false) return keep(shadow, key, descriptor) ? descriptor : describeOwn(shadow, key);
  if (ShadowTarget.isBlank(shadow)) return descriptor;
  const kept = describeOwn(shadow, key);
  const isOpen = kept === undefined ? Object.isExtensible(shadow) : kept.configurable;
  return isOpen ? descriptor : kept;
}

function reportLength(shadow: object, descriptor: Descriptor): Descriptor | undefined {
  const value = 'value' in descriptor ? descriptor.value : ShadowTarget.viewOf(shadow).get('length');
  if (descriptor.writable === false) keep(shadow, 'length', { value, writable: false });
  const kept = describeOwn(shadow, 'length');
  return kept?.writable ? { ...kept, value } : kept;
}

/** Whether a definition agrees with what the view has reported as permanent. */
export function mayDefine(shadow: object, key: Key, descriptor: Descriptor): boolean {
  const kept = describeOwn(shadow, key);
  if (kept === undefined) return Object.isExtensible(shadow);
  return kept.configurable === true || Reflect.defineProperty(Object.defineProperty({}, key, kept), key, descriptor);
}

/** Whether a definition may be reported as done. What it made permanent is reported as it was given from now on. */
export function reportDefined(shadow: object, key: Key, given: Descriptor, now: Descriptor | undefined): boolean {
  const isPermanent = now?.configurable === false && !isLength(shadow, key);
  const asGiven = isPermanent && Object.keys(given).every((attribute) => attribute in now);
  reportProperty(shadow, key, asGiven ? { ...now, ...given } : now);
  const kept = describeOwn(shadow, key);
  const claimsMore = given.configurable === false && kept?.configurable !== false;
  const claimsReadOnly = given.writable === false && kept?.configurable === false && kept.writable === true;
  return !claimsMore && !claimsReadOnly && mayDefine(shadow, key, given);
}

/** Whether a write may be reported as done, given what the view has reported as permanent. */
export function mayReportWrite(shadow: object, key: Key): boolean {
  const kept = ShadowTarget.hasConstant(shadow) ? describeOwn(shadow, key) : undefined;
  return kept?.configurable !== false || kept.writable === true || kept.set !== undefined;
}

/** The keys to report. They include the shadow target's permanent ones, and a closed shadow target takes no others. */
export function reportKeys(shadow: object, keys: Key[]): Key[] {
  if (ShadowTarget.isBlank(shadow)) return keys;
  const shown = new Set(Object.isExtensible(shadow) ? keys : keys.filter((key) => Object.hasOwn(shadow, key)));
  for (const key of ownKeys(shadow)) if (!shown.has(key) && !Reflect.deleteProperty(shadow, key)) shown.add(key);
  return [...shown];
}

/** Lets the view report that it takes no new keys, by closing the shadow target with the same keys and prototype. */
export function closeShadowTarget(shadow: object, view: View): void {
  if (!Object.isExtensible(shadow)) return;
  for (const key of view.keys(view)) {
    if (!Object.hasOwn(shadow, key)) Reflect.defineProperty(shadow, key, unlisted(undefined));
  }
  Object.setPrototypeOf(shadow, makePrintable(view.prototype(view) as object));
  Object.preventExtensions(shadow);
  ShadowTarget.noteChange(shadow, false);
}
