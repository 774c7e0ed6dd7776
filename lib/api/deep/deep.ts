import type { View } from '../../contract/level.js';
import { viewOf } from '../../contract/registry.js';
import type { Deep } from '../../contract/settings.js';
import { markWrapper } from '../../contract/wrapped.js';
import { tagOf } from '../../objects/built-ins.js';
import { findProperty } from '../../objects/prototypes.js';
import { type Fn, type Key, isFunction, isObject } from '../../objects/values.js';
import { factsOf } from '../../source/functions.js';
import { isGeneric } from '../../source/natives.js';
import { callLent, callSuper } from './calls.js';
import { takesNoProxy } from './kinds.js';
import { Part, membraneOf } from './membrane.js';

/** These lead to what all objects of a class share. */
const SHARED_KEYS: readonly Key[] = ['constructor', 'prototype', '__proto__'];

/** What the option `deep` does. */
export const DEEP: Deep = {
  partOf,
  call: callLent,
  toReal: (view: View, value) => membraneOf(view).toReal(value),
  runOverride: (view: View, args, call) => membraneOf(view).runOverride(args, call),
  forSuper: (method) => markWrapper(new Proxy(method, { apply: callSuper }), method),
};

function partOf(view: View, key: Key, value: unknown): unknown {
  if (!isObject(value) || SHARED_KEYS.includes(key)) return value;
  const level = viewOf(value);
  // A getter's result has been given a part as any result is, which a level may replace by one of its own kind.
  if (level !== undefined && !(level instanceof Part)) return value;
  const real = level?.original ?? value;
  const membrane = membraneOf(view);
  const isLeftAlone = real !== membrane.root.original && comesAsItIs(view, key, real);
  return isLeftAlone ? real : membrane.partUnder(view, key, real, DEEP);
}

function comesAsItIs(view: View, key: Key, value: object): boolean {
  if (takesNoProxy(value)) return true;
  if (isFunction(value)) return view.settings.runOn?.get(key) === 'view' || worksOnAnyObject(view, key, value);
  return 'then' in value && tagOf(value) === 'Promise';
}

/** The methods of an array run on the view, so that `map` gives parts and `push` stores real objects. */
function worksOnAnyObject({ original }: View, key: Key, fn: Fn): boolean {
  const holder = factsOf(fn).kind === 'native' ? findProperty(original, key)?.holder : undefined;
  return holder !== undefined && holder !== original && isGeneric(fn, key, holder);
}
