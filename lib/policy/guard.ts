import type { MakeLevel } from '../api/build.js';
import type { View } from '../contract/level.js';
import { ViewError, quote } from '../errors.js';
import { realOwn, realProperty } from '../lending/cover.js';
import {
  type Descriptor,
  type Fn,
  type Key,
  classNameOf,
  describeOwn,
  isAccessor,
  isFunction,
  isObject,
} from '../objects.js';
import type { Method } from '../routing/route.js';
import { printedByItself } from '../shapes/print.js';
import { printableCopyOf } from '../shapes/printable-copy.js';
import { ViewLevel } from '../view/view.js';
import type { GuardLevel, Post, Seeing, Stores } from './contract.js';
import { filteredJSON } from './json.js';
import { Permissions } from './permissions.js';

/** The level of a view that asks the rules at each access, and views whatever is reached through it. */
export class Guard extends ViewLevel implements GuardLevel {
  readonly session: Seeing;
  readonly target: object;
  readonly readOnly: boolean;
  readonly made: boolean;
  owner: GuardLevel | undefined;
  stores: Stores = 'none';
  #toJSON: Fn | undefined;

  constructor(parts: Parameters<MakeLevel>, post: Post) {
    super(...parts);
    this.session = post.session;
    this.target = post.target;
    this.readOnly = post.readOnly;
    this.made = post.made;
  }

  permissions(): Permissions {
    return new Permissions(this);
  }

  /** The error for a change that the viewer may not make. */
  refusal(action: string, key: Key): ViewError {
    const cause = this.readOnly
      ? 'it was reached through a key that this viewer may not write'
      : 'the policy does not allow it to this viewer';
    return new ViewError(
      'WRITE_REFUSED',
      `Cannot ${action} ${quote(key)} of ${classNameOf(this.original)}: ${cause}. ` +
        'Change a copy, or allow it in a writable rule.',
      key,
    );
  }

  /** Runs code of the original with some inner stores open to it, and its owner's too. */
  run<R>(stores: Stores, action: () => R): R {
    const before = this.stores;
    if (stores !== 'none') this.stores = stores;
    try {
      return this.owner === undefined ? this.session.attempt(action) : this.owner.run('by name', action);
    } finally {
      this.stores = before;
    }
  }

  #see(value: unknown, key: Key, permissions: Permissions): unknown {
    if (!isObject(value)) return value;
    if (key === 'toJSON' && isFunction(value)) return (this.#toJSON ??= (...args) => filteredJSON(this, args));
    const stored = realOwn(this.original, key)?.value === value;
    const owner =
      !stored && permissions.names(key) && realProperty(this.original, key)?.descriptor.get !== undefined
        ? this
        : this.owner;
    return this.session.see(value, { readOnly: () => !permissions.mayWrite(key), made: this.made || !stored, owner });
  }

  override converts(): boolean {
    return true;
  }

  override isRevoked(): boolean {
    // The root is asked while it is being made, too.
    return (this.session.root as Guard | undefined)?.revoked === true || super.isRevoked();
  }

  override read(key: Key, receiver: unknown, top: View): unknown {
    const permissions = this.permissions();
    if (!permissions.shows(key)) return undefined;
    return this.#see(
      this.run(storesFor(permissions, key), () => super.read(key, receiver, top)),
      key,
      permissions,
    );
  }

  override write(key: Key, value: unknown, top: View): boolean {
    const permissions = this.#assertWritable('write', key);
    const stored = this.session.toStore(value);
    return this.run(storesFor(permissions, key), () => super.write(key, stored, top));
  }

  #assertWritable(action: string, key: Key): Permissions {
    const permissions = this.permissions();
    if (!permissions.mayWrite(key)) throw this.refusal(action, key);
    return permissions;
  }

  override has(key: Key, top: View): boolean {
    return super.has(key, top) && this.permissions().shows(key);
  }

  /** Nothing is reported as permanent, since a rule may answer otherwise next time. */
  override describe(key: Key, top: View): Descriptor | undefined {
    const descriptor = super.describe(key, top);
    const permissions = this.permissions();
    if (descriptor === undefined || !permissions.shows(key)) return undefined;
    if (!isAccessor(descriptor))
      return { ...descriptor, value: this.#see(descriptor.value, key, permissions), configurable: true };
    const { get, set, enumerable } = descriptor;
    return {
      get: get && (() => top.get(key)),
      set: set && ((value) => top.set(key, value)),
      enumerable,
      configurable: true,
    };
  }

  override keys(top: View): Key[] {
    const permissions = this.permissions();
    return super.keys(top).filter((key) => permissions.shows(key));
  }

  override define(key: Key, descriptor: Descriptor, top: View): boolean {
    this.#assertWritable('define', key);
    if (descriptor.configurable === false) throw this.#bindsEveryViewer(key);
    return super.define(
      key,
      'value' in descriptor ? { ...descriptor, value: this.session.toStore(descriptor.value) } : descriptor,
      top,
    );
  }

  override remove(key: Key, top: View): boolean {
    this.#assertWritable('delete', key);
    return super.remove(key, top);
  }

  /** A guard adds no members, so it needs no layer. */
  override prototype(top: View): object | null {
    return this.below.prototype(top);
  }

  override setPrototype(prototype: object | null, top: View): boolean {
    if (prototype === this.prototype(top)) return true;
    throw this.#bindsEveryViewer();
  }

  override isExtensible(): boolean {
    return true;
  }

  override preventExtensions(): boolean {
    throw this.#bindsEveryViewer();
  }

  #bindsEveryViewer(key?: Key): ViewError {
    return new ViewError(
      'WRITE_REFUSED',
      `Cannot freeze or seal ${key === undefined ? '' : `${quote(key)} of `}${classNameOf(this.original)}, or change its ` +
        "prototype, through a policy's view: it would bind every viewer. Do it to a copy, or to original(view).",
      key,
    );
  }

  override lentKeys(method?: Method): readonly Key[] {
    return [...new Set([...super.lentKeys(method), ...this.permissions().guardedKeys()])];
  }

  /** An object with a rule never prints by its own means, which could go around the view. */
  printed(top: View, args: unknown[]): unknown {
    const see = (value: unknown): unknown => this.session.see(value, { readOnly: () => true, made: false });
    if (!this.permissions().ruled) return printedByItself(top, args) ?? printableCopyOf(top, see);
    const json = isFunction(top.get('toJSON')) ? filteredJSON(this, []) : undefined;
    if (!isObject(json) || Array.isArray(json)) return printableCopyOf(top, see);
    return printableCopyOf(
      top,
      see,
      Object.keys(json).map((key) => [key, describeOwn(json, key) ?? {}]),
    );
  }
}

/** An allowed accessor could not work without the inner store behind it, where even a getter may keep a cache. */
function storesFor(permissions: Permissions, key: Key): Stores {
  return permissions.names(key) ? 'by name or value' : 'by name';
}
