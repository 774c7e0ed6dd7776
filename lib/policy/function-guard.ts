import type { View } from '../contract/level.js';
import { unwrap } from '../contract/wrapped.js';
import { type Fn, type Key, isFunction } from '../objects.js';
import { factsOf } from '../source/functions.js';
import { isClass } from '../source/natives.js';
import { Guard } from './guard.js';

/** The methods of a collection that take a function as a value to keep or look for, and never call it. */
const KEEPING = /^(?:set|add|get|has|delete)$/;
/** The methods by which the language's collections and byte arrays, and those modelled on them, change. */
const CHANGING =
  /^(?:set|add|append|delete|clear|push|pop|shift|unshift|splice|sort|reverse|fill|copyWithin|resize|grow|transfer|getOrInsert|write|swap)(?:$|[A-Z\d])/;

/** The guard of a method or of any other function: what comes out of a call is viewed too. */
export class FunctionGuard extends Guard {
  override call(self: unknown, args: unknown[], top: View): unknown {
    const { session } = this;
    const fn = unwrap(this.original) as Fn;
    const holder = session.guardOf(self) as Guard | undefined;
    // What runs on the original goes around every trap, so the rules are applied to the call.
    const routed = fn !== this.original;
    const native = factsOf(fn).kind === 'native';
    if (routed && holder !== undefined) assertMayRun(holder, fn);
    const isCallback = (value: unknown): value is Fn =>
      isFunction(value) && !isClass(value) && !(native && KEEPING.test(fn.name));
    const given = args.map((value) => {
      if (isCallback(value)) return session.callback(value, holder?.readOnly ?? false);
      return routed ? session.toStore(value) : value;
    });
    const call = (): unknown => super.call(self, given, top);
    // No store is open while a viewer's own code may run.
    const result = holder === undefined || args.some(isCallback) ? session.attempt(call) : holder.run('none', call);
    return session.see(result, {
      readOnly: () => routed && holder?.permissions().mayWrite(fn.name) === false,
      made: !native,
    });
  }

  override construct(args: unknown[], newTarget: object, top: View): object {
    const instance = this.session.attempt(() => super.construct(args, newTarget, top));
    return this.session.see(instance, { readOnly: () => false, made: true }) as object;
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
function assertMayRun(holder: Guard, fn: Fn): void {
  const { original } = holder;
  const permissions = holder.permissions();
  const { kind, changes } = factsOf(fn);
  const isContainer = 'has' in original || 'byteLength' in original;
  const changesByName = CHANGING.test(fn.name) && (isContainer || (kind === 'native' && fn.name.startsWith('set')));
  const changesBySource = holder.readOnly && [...changes].some((name) => name.startsWith('#') || CHANGING.test(name));
  if ((changesByName || changesBySource) && !permissions.mayWrite(fn.name)) throw holder.refusal('call', fn.name);
  // `#salary` is taken to be the store behind a key `salary` that a rule names.
  for (const key of [...changes].filter((name) => name.startsWith('#')).map((name) => name.slice(1))) {
    if (permissions.names(key) && !permissions.mayWrite(key)) throw holder.refusal('write', key);
  }
}
