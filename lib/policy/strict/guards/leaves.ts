import type { View } from '../../../contract/level.js';
import { ViewError } from '../../../errors.js';
import { type Descriptor, listed, unlisted } from '../../../objects/descriptors.js';
import { prototypeOf } from '../../../objects/prototypes.js';
import { NO_PROTOTYPE } from '../../../objects/tables.js';
import type { Bag, Fn, Key } from '../../../objects/values.js';
import { isPlainFunction } from '../../../source/natives.js';
import { BaseGuard } from '../../guards/base.js';
import type { Session } from '../../guards/contract.js';
import { bindsEveryViewer, writeRefused } from '../../guards/refusals.js';
import type { Access } from '../../rules/access.js';
import type { PermissionChecker } from '../../rules/checker.js';
import { copyOfLeaf, hasToJSON, languageKindOf } from '../../rules/kinds.js';
import { StrictAccess } from '../access.js';
import { type StrictPlace, isWritable } from '../place.js';
import type { StrictRules } from '../rules.js';
import { whyReadOnly } from '../writes/causes.js';
import { mayChangeItself, textOf, workingCopyOf } from './value-copies.js';

// Dates, bytes and value objects have no rules for their keys. The viewer may use them, and change them only while
// their key is writable.

const DATE_SETTERS = Object.getOwnPropertyNames(Date.prototype).filter((name) => name.startsWith('set'));

/** Whether no permission can ever forbid a change at a place, so that the viewer may have the object itself. */
export const isAlwaysWritable = ({ write, isReplacedWhole }: StrictPlace): boolean =>
  write === true && !isReplacedWhole;

/** A real date, since native code takes no Proxy. While the key is writable, its setters change the original too. */
export function dateForViewer(date: Date, place: StrictPlace): object {
  const copy = copyOfLeaf(date);
  if (place.write === false || place.isReplacedWhole) return copy;
  for (const name of DATE_SETTERS) {
    const setter = (Date.prototype as unknown as Bag)[name] as Fn;
    const setBoth = (...args: unknown[]): unknown => {
      const time = setter.apply(copy, args) as number;
      if (isWritable(place)) date.setTime(time);
      return time;
    };
    Object.defineProperty(copy, name, unlisted(setBoth));
  }
  return copy;
}

/** A write to one byte cannot be intercepted, so the permission is asked when the bytes are read. */
export function bytesForViewer(bytes: object, place: StrictPlace): object {
  try {
    if (whyReadOnly(place) === undefined) return bytes;
  } catch (error) {
    // A `writable` permission that cannot answer now must not stop a read.
    if (!(error instanceof ViewError && error.code === 'RULE_FAILED')) throw error;
  }
  return copyOfLeaf(bytes);
}

/** The session of a value object's guard. */
interface ValueSession extends Session {
  viewValueObject(object: object, place: StrictPlace): object;
}

/** The guard of a value object, such as a Money or a decimal, and of the objects inside one. It shows every member. */
export class ValueGuard extends BaseGuard<ValueSession, StrictPlace> {
  access(): Access {
    const { original: object, place } = this;
    const checker = this.session.checker as PermissionChecker<StrictRules>;
    return new StrictAccess(checker, {
      source: object,
      object,
      rules: checker.rulebook.ofType(prototypeOf(object) ?? NO_PROTOTYPE),
      place,
    });
  }

  can(action: 'read' | 'write' | 'call'): boolean {
    return action !== 'write' || this.whyRefused() === undefined;
  }

  hasPathInto(): boolean {
    return false;
  }

  assign(patch: object): void {
    throw writeRefused(this, 'write', Object.keys(patch)[0] ?? '', 'it is a value object. Assign a new one to its key');
  }

  whyRefused(): string | undefined {
    return whyReadOnly(this.place);
  }

  override read(key: Key): unknown {
    const value = this.session.viewingErrors(() => this.unguarded[key]);
    if (!isPlainFunction(value) || key === 'constructor') return this.#viewNested(value);
    return (...args: unknown[]) => this.#call(key, value, args);
  }

  #viewNested(value: unknown): unknown {
    if (typeof value !== 'object' || value === null) return value;
    const kind = languageKindOf(value);
    return kind === 'date' || kind === 'bytes' ? copyOfLeaf(value) : this.session.viewValueObject(value, this.place);
  }

  /** A method is tried on a copy, and needs the permission to write only if it changes that copy. */
  #call(key: Key, method: Fn, given: unknown[]): unknown {
    this.assertLive(key);
    const args = given.map((argument) => this.session.toStore(argument));
    const callOn = (self: object): unknown => {
      const result = this.session.viewingErrors(() => Reflect.apply(method, self, args));
      return result === self ? this.self : result;
    };
    const copy = workingCopyOf(this.target);
    if (copy === undefined && !mayChangeItself(this.target, key, method)) return callOn(this.target);
    if (copy !== undefined) {
      const result = callOn(copy);
      const keepsFields = textOf({ ...copy }) === textOf({ ...this.target });
      // A field that JSON leaves out may be a cache. So under a read-only key its change is dropped, and not refused.
      if (textOf(copy) === textOf(this.target) && (keepsFields || this.whyRefused() !== undefined)) return result;
    }
    this.assertMayWrite('call', key, undefined);
    return callOn(this.target);
  }

  override describe(key: Key, top: View): Descriptor | undefined {
    const descriptor = super.describe(key, top);
    if (descriptor === undefined) return undefined;
    const isLength = key === 'length' && Array.isArray(this.original);
    return { ...listed(this.read(key)), enumerable: descriptor.enumerable, configurable: !isLength };
  }

  override write(key: Key, value: unknown): boolean {
    this.assertMayWrite('write', key, value);
    return this.session.viewingErrors(() => Reflect.set(this.unguarded, key, this.session.toStore(value)));
  }

  override define(key: Key): boolean {
    throw bindsEveryViewer(this, key);
  }

  override remove(key: Key): boolean {
    this.assertMayWrite('delete', key, undefined);
    return Reflect.deleteProperty(this.unguarded, key);
  }

  /** An entity whose JSON is its id passes for a value object too. So one with several fields prints only its JSON. */
  printed(): unknown {
    const { target } = this;
    return hasToJSON(target) && Object.keys(target).length > 1 ? target.toJSON() : target;
  }
}
