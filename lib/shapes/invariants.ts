import type { View } from '../contract/level.js';
import { type Descriptor, describeOwn, ownKeys, unlisted } from '../objects/descriptors.js';
import type { Key } from '../objects/values.js';
import { makePrintable } from './print.js';
import { StandIn } from './stand-in.js';

// The language checks each answer of a Proxy against its target. These functions make the stand-in agree with what the
// view is about to report. Where it cannot, because it has reported something permanent before, the stand-in wins.

/** An array's length is permanent data from the start. While it is writable, its value need not agree. */
const isLength = (standIn: object, key: Key): boolean => key === 'length' && Array.isArray(standIn);

function keep(standIn: object, key: Key, descriptor: Descriptor): boolean {
  const isKept = Reflect.defineProperty(standIn, key, descriptor);
  StandIn.noteChange(standIn, descriptor.writable !== true);
  return isKept;
}

/** The descriptor to report for a key that the view describes so. */
export function reportProperty(standIn: object, key: Key, descriptor: Descriptor | undefined): Descriptor | undefined {
  if (descriptor === undefined) return Reflect.deleteProperty(standIn, key) ? undefined : describeOwn(standIn, key);
  if (isLength(standIn, key)) return reportLength(standIn, descriptor);
  if (descriptor.configurable === false) return keep(standIn, key, descriptor) ? descriptor : describeOwn(standIn, key);
  if (StandIn.isBlank(standIn)) return descriptor;
  const kept = describeOwn(standIn, key);
  const isOpen = kept === undefined ? Object.isExtensible(standIn) : kept.configurable;
  return isOpen ? descriptor : kept;
}

function reportLength(standIn: object, descriptor: Descriptor): Descriptor | undefined {
  const value = 'value' in descriptor ? descriptor.value : StandIn.viewOf(standIn).get('length');
  if (descriptor.writable === false) keep(standIn, 'length', { value, writable: false });
  const kept = describeOwn(standIn, 'length');
  return kept?.writable ? { ...kept, value } : kept;
}

/** Whether a definition agrees with what the view has reported as permanent. */
export function mayDefine(standIn: object, key: Key, descriptor: Descriptor): boolean {
  const kept = describeOwn(standIn, key);
  if (kept === undefined) return Object.isExtensible(standIn);
  return kept.configurable === true || Reflect.defineProperty(Object.defineProperty({}, key, kept), key, descriptor);
}

/** Whether a definition may be reported as done. What it made permanent is reported as it was given from now on. */
export function reportDefined(standIn: object, key: Key, given: Descriptor, now: Descriptor | undefined): boolean {
  const isPermanent = now?.configurable === false && !isLength(standIn, key);
  const asGiven = isPermanent && Object.keys(given).every((part) => part in now);
  reportProperty(standIn, key, asGiven ? { ...now, ...given } : now);
  const kept = describeOwn(standIn, key);
  const claimsMore = given.configurable === false && kept?.configurable !== false;
  const claimsReadOnly = given.writable === false && kept?.configurable === false && kept.writable === true;
  return !claimsMore && !claimsReadOnly && mayDefine(standIn, key, given);
}

/** Whether a write may be reported as done, given what the view has reported as permanent. */
export function mayReportWrite(standIn: object, key: Key): boolean {
  const kept = StandIn.hasConstant(standIn) ? describeOwn(standIn, key) : undefined;
  return kept?.configurable !== false || kept.writable === true || kept.set !== undefined;
}

/** The keys to report. They include the stand-in's permanent ones, and a closed stand-in takes no others. */
export function reportKeys(standIn: object, keys: Key[]): Key[] {
  if (StandIn.isBlank(standIn)) return keys;
  const shown = new Set(Object.isExtensible(standIn) ? keys : keys.filter((key) => Object.hasOwn(standIn, key)));
  for (const key of ownKeys(standIn)) if (!shown.has(key) && !Reflect.deleteProperty(standIn, key)) shown.add(key);
  return [...shown];
}

/** Lets the view report that it takes no new keys. The stand-in is closed too, with the same keys and prototype. */
export function closeStandIn(standIn: object, view: View): void {
  if (!Object.isExtensible(standIn)) return;
  for (const key of view.keys(view)) {
    if (!Object.hasOwn(standIn, key)) Reflect.defineProperty(standIn, key, unlisted(undefined));
  }
  Object.setPrototypeOf(standIn, makePrintable(view.prototype(view) as object));
  Object.preventExtensions(standIn);
  StandIn.noteChange(standIn, false);
}
