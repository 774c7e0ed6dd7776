import type { View } from '../contract/level.js';
import { markWrapper } from '../contract/wrapped.js';
import { realKeys, realProperty, realPrototype } from '../lending/cover.js';
import {
  type Descriptor,
  type Fn,
  INSPECT,
  type Key,
  cached,
  isFunction,
  isRootPrototype,
  keysAlong,
  unlisted,
} from '../objects.js';
import type { Method } from '../routing/route.js';
import { factsOf } from '../source/functions.js';
import { isClass } from '../source/natives.js';
import { ViewLevel } from '../view/view.js';

/** A call in a double's record. It has no outcome while it runs. */
export interface Entry {
  key: Key;
  args: unknown[];
  depth: number;
  outcome: 'returned' | 'threw' | undefined;
  value: unknown;
}

/** A view that records the calls to its methods. Its stubs are its overrides. */
export class Double extends ViewLevel {
  readonly record: Entry[] = [];
  /** The calls that have begun and not yet returned, outermost first. */
  readonly #running: { key: Key; fn: Fn }[] = [];
  readonly #defined = new WeakSet<Fn>();
  readonly #recorders = new Map<Key, WeakMap<Fn, Fn>>();

  override converts(): boolean {
    return true;
  }

  override read(key: Key, receiver: unknown, top: View): unknown {
    return this.#recorded(key, super.read(key, receiver, top));
  }

  override describe(key: Key, top: View): Descriptor | undefined {
    const descriptor = super.describe(key, top);
    return isFunction(descriptor?.value) ? { ...descriptor, value: this.#recorded(key, descriptor.value) } : descriptor;
  }

  override define(key: Key, descriptor: Descriptor, top: View): boolean {
    if (isFunction(descriptor.value)) this.#defined.add(descriptor.value);
    return super.define(key, descriptor, top);
  }

  /** A spy that reads back as its recorder may take its definition to have failed, and assign itself instead. */
  override write(key: Key, value: unknown, top: View): boolean {
    if (!isFunction(value) || !this.#defined.has(value)) return super.write(key, value, top);
    return super.define(key, { ...unlisted(value), enumerable: this.describe(key, top)?.enumerable ?? false }, top);
  }

  /** A member that runs on the original must come back here for every method, or its calls would go unrecorded. */
  override lentKeys(method?: Method): readonly Key[] {
    const own = Array.isArray(this.original) || ArrayBuffer.isView(this.original) ? [] : realKeys(this.original);
    // A listener that is handed on must stay itself, or it could not be removed.
    const handed = method && factsOf(method.fn).handed;
    const isListener = (key: Key): boolean => typeof key === 'string' && handed?.has(key) === true && own.includes(key);
    const methods = [...own, ...keysAlong(realPrototype(this.original))].filter(
      (key) => this.#isMethod(key, realProperty(this.original, key)?.descriptor.value) && !isListener(key),
    );
    return [...new Set([...super.lentKeys(method), ...methods])];
  }

  /** Left out: classes, and what test runners call on any object that they print or compare. */
  #isMethod(key: Key, value: unknown): value is Fn {
    if (!isFunction(value) || key === 'constructor' || key === INSPECT || value === this.self) return false;
    if (this.override(key) !== undefined) return factsOf(value).kind !== 'class';
    const holder = realProperty(this.original, key)?.holder;
    return !isClass(value) && !(holder !== undefined && isRootPrototype(holder));
  }

  #recorded(key: Key, value: unknown): unknown {
    if (!this.#isMethod(key, value)) return value;
    const recorders = cached(this.#recorders, key, () => new WeakMap<Fn, Fn>());
    return cached(recorders, value, () => {
      // A Proxy leaves a mock's own interface working.
      const recorder = new Proxy(value, {
        apply: (fn, self: unknown, args: unknown[]) => this.#call(key, fn, self, args),
      });
      recorders.set(recorder, recorder);
      return markWrapper(recorder, value);
    });
  }

  #call(key: Key, fn: Fn, self: unknown, args: unknown[]): unknown {
    this.assertLive(key);
    const caller = this.#running.at(-1);
    // A spy that calls through to the method that it replaced makes one call, not two.
    if (caller?.key === key && caller.fn !== fn && caller.fn === this.replaced?.[key])
      return Reflect.apply(fn, self, args);
    const entry: Entry = { key, args: [...args], depth: this.#running.length, outcome: undefined, value: undefined };
    this.record.push(entry);
    this.#running.push({ key, fn });
    try {
      entry.value = Reflect.apply(fn, self, args);
      entry.outcome = 'returned';
      return entry.value;
    } catch (error) {
      entry.value = error;
      entry.outcome = 'threw';
      throw error;
    } finally {
      this.#running.pop();
    }
  }
}
