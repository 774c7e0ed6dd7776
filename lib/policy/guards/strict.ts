import type { View } from '../../contract/level.js';
import { viewOf } from '../../contract/registry.js';
import { realPrototype } from '../../lending/cover.js';
import { type Descriptor, listed } from '../../objects/descriptors.js';
import { nearestClassOf } from '../../objects/prototypes.js';
import { type Key, isFunction, isObject } from '../../objects/values.js';
import { printableCopyOf } from '../../shapes/printable-copy.js';
import type { Access } from '../rules/access.js';
import { READ_ONLY } from '../rules/judge.js';
import { hasData } from '../rules/kinds.js';
import { BaseGuard } from './base.js';
import type { Guard } from './contract.js';
import { NOT_ALLOWED, bindsEveryViewer } from './refusals.js';

/** The guard of a strict policy. It shows only what is listed, and the object's own code never meets it. */
export class StrictGuard extends BaseGuard {
  /** The viewer's access, unless the object has ceased to be visible since it was reached. */
  #access(): Access | undefined {
    const access = this.access();
    return this.viewing.judge.admits(this.original, access.rules) ? access : undefined;
  }

  /** The data that the viewer has under a key, or ABSENT. */
  #dataOf(key: Key, access: Access | undefined): unknown {
    const { viewing, unguarded } = this;
    const reading = access?.reading(key) ?? 'absent';
    if (access === undefined || reading === 'absent' || !hasData(unguarded, access, key)) return ABSENT;
    const value = reading === 'masked' ? access.mask(key) : viewing.attempt(() => unguarded[key]);
    if (!isObject(value)) return value;
    if (isFunction(value)) return ABSENT;
    const place = reading === 'masked' ? READ_ONLY : access.placeOf(key, value);
    return viewing.see(value, { place, made: this.made, key }) ?? ABSENT;
  }

  #isCallable(key: Key, access: Access | undefined): boolean {
    return access?.listsCall(key) === true && isFunction(this.unguarded[key]);
  }

  override read(key: Key, receiver: unknown, top: View): unknown {
    if (this.override(key) !== undefined) return super.read(key, receiver, top);
    const access = this.#access();
    if (key !== 'toJSON' && this.#isCallable(key, access)) return this.callable(key);
    const data = this.#dataOf(key, access);
    return data === ABSENT ? readUniversal(this, key, receiver, top) : data;
  }

  override has(key: Key): boolean {
    const access = this.#access();
    return this.#isCallable(key, access) || this.#dataOf(key, access) !== ABSENT || isUniversal(this, key);
  }

  override describe(key: Key): Descriptor | undefined {
    const value = this.#dataOf(key, this.#access());
    if (key === 'length' && Array.isArray(this.original)) return { value: value === ABSENT ? 0 : value };
    return value === ABSENT ? undefined : listed(value);
  }

  override keys(): Key[] {
    const access = this.#access();
    const keys = access?.candidates().filter((key) => this.#dataOf(key, access) !== ABSENT) ?? [];
    // The language does not let an array lack its length.
    return Array.isArray(this.original) ? [...new Set([...keys, 'length'])] : keys;
  }

  override whyRefused(key: Key, value: unknown): string | undefined {
    return this.#access() === undefined ? NOT_ALLOWED : super.whyRefused(key, value);
  }

  override write(key: Key, value: unknown): boolean {
    this.assertMayWrite('write', key, value);
    return this.store(key, value);
  }

  store(key: Key, value: unknown): boolean {
    const stored = this.viewing.toStore(value);
    return this.viewing.attempt(() => Reflect.set(this.unguarded, key, stored));
  }

  override define(key: Key, descriptor: Descriptor): boolean {
    this.assertMayWrite('define', key, descriptor.value);
    if (!isMereWrite(descriptor)) throw bindsEveryViewer(this, key);
    return this.store(key, descriptor.value);
  }

  override remove(key: Key): boolean {
    this.assertMayWrite('delete', key, undefined);
    return Reflect.deleteProperty(this.unguarded, key);
  }

  printed(top: View): unknown {
    return printableCopyOf(top, undefined, undefined, Array.isArray(this.original) ? [] : {});
  }
}

const ABSENT = Symbol('absent');

/** Whether a definition gives a value, and restricts nothing. */
function isMereWrite({ writable, enumerable, configurable, ...rest }: Descriptor): boolean {
  return 'value' in rest && ![writable, enumerable, configurable].includes(false);
}

/** Whether a strict view has a key that every object has. */
export function isUniversal({ original }: Guard, key: Key): boolean {
  return key in Object.prototype && realPrototype(original) !== null;
}

/** What every object has. These run on the view, and so show no more than it does. */
export function readUniversal(guard: Guard, key: Key, receiver: unknown, top: View): unknown {
  // A view on top of the guard may add to what it shows, and must be serialised key by key.
  if (key === 'toJSON') return top === guard ? toJSON : undefined;
  if (!isUniversal(guard, key)) return undefined;
  if (key !== 'constructor') return Reflect.get(Object.prototype, key, receiver);
  return Array.isArray(guard.original) ? Array : nearestClassOf(realPrototype(guard.original));
}

function toJSON(this: unknown): unknown {
  const guard = viewOf(this);
  guard?.assertLive('toJSON');
  return guard instanceof BaseGuard ? guard.viewing.snapshot(guard) : this;
}
