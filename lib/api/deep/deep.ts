import type { View } from '../../contract/level.js';
import { viewOf } from '../../contract/registry.js';
import type { Deep } from '../../contract/settings.js';
import { tagOf, timeOf } from '../../objects/built-ins.js';
import { findProperty } from '../../objects/prototypes.js';
import { type Fn, type Key, isFunction, isObject } from '../../objects/values.js';
import { factsOf } from '../../source/functions.js';
import { isClass, isGeneric } from '../../source/natives.js';
import { callLent } from './calls.js';
import { isPlainPart, partFor, toReal, wholeFor } from './parts.js';

/** These lead to what all objects of a class share. */
const SHARED_KEYS: readonly Key[] = ['constructor', 'prototype', '__proto__'];

/** What the option `deep` does. */
export const DEEP: Deep = { partOf, call: callLent, toReal };

function partOf(view: View, key: Key, value: unknown): unknown {
  if (!isObject(value) || SHARED_KEYS.includes(key)) return value;
  const level = viewOf(value);
  // A getter's result has been given a part as any result is, which a double must replace by one that records.
  if (level !== undefined && !isPlainPart(level)) return value;
  const real = level?.original ?? value;
  return wholeFor(view, real) ?? (comesAsItIs(view, key, real) ? real : partFor(view, key, real));
}

function comesAsItIs(view: View, key: Key, value: object): boolean {
  if (isFunction(value))
    return isClass(value) || view.settings.runOn?.get(key) === 'view' || worksOnAnyObject(view, key, value);
  // Native code takes no Proxy of these.
  const isBytes = ArrayBuffer.isView(value) || tagOf(value).endsWith('ArrayBuffer');
  return isBytes || timeOf(value) !== undefined || tagOf(value) === 'Promise';
}

/** The methods of an array run on the view, so that `map` gives parts and `push` stores real objects. */
function worksOnAnyObject({ original }: View, key: Key, fn: Fn): boolean {
  const holder = factsOf(fn).kind === 'native' ? findProperty(original, key)?.holder : undefined;
  return holder !== undefined && holder !== original && isGeneric(fn, key, holder);
}
