import type { View } from '../../../contract/level.js';
import { unwrap } from '../../../contract/wrapped.js';
import { describeOwn, ownKeys } from '../../../objects/descriptors.js';
import { chainOf, findProperty, prototypeOf } from '../../../objects/prototypes.js';
import { type Fn, type Key, isObject } from '../../../objects/values.js';
import type { Facts } from '../../../source/facts.js';
import { factsOf } from '../../../source/functions.js';
import { isClass, isPlainFunction } from '../../../source/natives.js';
import { NOT_ALLOWED, REACHED_READ_ONLY, writeRefused } from '../../guards/refusals.js';
import { isChanging, privateChangesOf } from '../../rules/kinds.js';
import type { OpenGuard } from '../contract.js';
import { WRITABLE, placeOfData } from '../place.js';
import { ObjectGuard } from './object.js';

/** The methods of a collection that take a function as a value to keep or look for, and never call it. */
const KEEPS_FUNCTIONS = /^(?:set|add|get|has|delete)$/;

/**
 * Whether a function can be given out unguarded, so that `this.hook === Base.prototype.hook` stays true. A native
 * method works through the view that it is called on, and an empty hook can give nothing away.
 */
export function needsNoGuard(fn: Fn): boolean {
  if (isClass(fn) || factsOf(fn).kind === 'native') return true;
  const holdsObject = (key: Key): boolean => key !== 'prototype' && isObject(describeOwn(fn, key)?.value);
  return unwrap(fn) === fn && onlyDelegates(factsOf(fn)) && !ownKeys(fn).some(holdsObject);
}

/** Whether code does nothing but call other members of `this`, if that. */
function onlyDelegates({ kind, closureUse, execution, keyUse }: Facts): boolean {
  const usesOtherCode = closureUse.isUsed || execution.callsOthers || keyUse.onSuper.size > 0;
  const usesData = keyUse.isComputed || keyUse.onThis.size > keyUse.called.size;
  return kind === 'function' && !usesOtherCode && !usesData && !execution.runsLater;
}

/** In an open policy, the guard of a method or of any other function: what comes out of a call is viewed too. */
export class FunctionGuard extends ObjectGuard {
  override call(self: unknown, args: unknown[], top: View): unknown {
    const { session } = this;
    const fn = unwrap(this.original) as Fn;
    const holder = session.guardOf(self);
    // A method that runs on the original goes around every trap, so the rules are applied to the call.
    const isRouted = fn !== this.original;
    const isNative = factsOf(fn).kind === 'native';
    if (isRouted && holder !== undefined) assertMayRun(holder, fn);
    const isCalledBack = (value: unknown): value is Fn =>
      isPlainFunction(value) && !(isNative && KEEPS_FUNCTIONS.test(fn.name));
    const given = args.map((value) => {
      if (isCalledBack(value)) return session.callback(value, holder?.readOnly ?? false);
      return isRouted ? session.toStore(value) : value;
    });
    const call = (): unknown => super.call(self, given, top);
    // No store is open while a viewer's own code may run.
    const result =
      holder === undefined || args.some(isCalledBack) ? session.viewingErrors(call) : holder.run('none', call);
    const place = placeOfData(() => isRouted && holder?.access().mayWrite(keyOf(holder, fn)) === false);
    return session.viewValue(result, { place, isResult: !isNative });
  }

  override construct(args: unknown[], newTarget: object, top: View): object {
    const instance = this.session.viewingErrors(() => super.construct(args, newTarget, top));
    return this.session.viewValue(instance, { place: WRITABLE, isResult: true }) as object;
  }

  /** `new` and `instanceof` need the real prototype. */
  override read(key: Key, receiver: unknown, top: View): unknown {
    return key === 'prototype' ? this.below.read(key, receiver, top) : super.read(key, receiver, top);
  }
}

/**
 * Refuses a member that runs on the original, where its name or its source says that it changes what the viewer
 * may not.
 */
function assertMayRun(holder: OpenGuard, fn: Fn): void {
  const { original, readOnly } = holder;
  const access = holder.access();
  const facts = factsOf(fn);
  const changes = privateChangesOf(facts, original);
  const name = keyOf(holder, fn);
  const isContainer = 'has' in original || 'byteLength' in original;
  const changesByName = isChanging(name) && (isContainer || (facts.kind === 'native' && name.startsWith('set')));
  const changesBySource = readOnly && changes.length > 0;
  const why = readOnly ? REACHED_READ_ONLY : NOT_ALLOWED;
  if ((changesByName || changesBySource) && !access.mayWrite(name)) throw writeRefused(holder, 'call', name, why);
  for (const key of changes.length > 0 ? access.rules.named : []) {
    const isChanged = fieldsBehind(original, key).some((field) => changes.includes(field));
    if (isChanged && !access.mayWrite(key)) throw writeRefused(holder, 'write', key, why);
  }
}

/** The private fields that a key stands for: its namesake, and what its getter returns, whatever a build calls that. */
function fieldsBehind(original: object, key: Key): string[] {
  const get = findProperty(original, key)?.descriptor.get;
  return [`#${String(key)}`, ...(get ? factsOf(get).privateUse.returns : [])];
}

/** The key of a method. Its own name may differ, once its class is compiled to functions. */
function keyOf({ original }: OpenGuard, fn: Fn): string {
  const holdsMethod = (key: Key): boolean => findProperty(original, key)?.descriptor.value === fn;
  if (holdsMethod(fn.name)) return fn.name;
  return String(chainOf(prototypeOf(original)).flatMap(ownKeys).find(holdsMethod) ?? fn.name);
}
