import type { View } from '../../contract/level.js';
import { NO_NEEDS, type Needs } from '../../contract/needs.js';
import { quote } from '../../errors.js';
import { realProperty } from '../../lending/cover.js';
import type { Descriptor } from '../../objects/descriptors.js';
import { cached } from '../../objects/tables.js';
import type { Bag, Fn, Key } from '../../objects/values.js';
import { isPlainFunction } from '../../source/natives.js';
import { type LevelParts, ViewLevel } from '../../view/view.js';
import { Access, type Exemption } from '../rules/access.js';
import { type Place, READ_ONLY } from '../rules/judge.js';
import type { Assignment, Guard, Stores, Viewing } from './contract.js';
import {
  NOT_ALLOWED,
  REACHED_READ_ONLY,
  bindsEveryViewer,
  callRefused,
  whyIrreplaceable,
  writeRefused,
} from './refusals.js';

const ADDED_NEEDS = {
  seesEveryRead: true,
  viewsEveryObject: true,
  wayOut: (member: Key): string => `List ${quote(member)} under callable, or use a strict policy.`,
};
const GUARD_NEEDS: Needs = { ...NO_NEEDS, ...ADDED_NEEDS };

/** What the guards of both kinds of policy share. */
export abstract class BaseGuard extends ViewLevel implements Guard {
  readonly viewing: Viewing;
  readonly target: object;
  readonly place: Place;
  readonly readOnly: boolean;
  readonly made: boolean;
  owner: Guard | undefined;
  #callables: Map<Key, Fn> | undefined;

  constructor(parts: LevelParts, { viewing, target, place, readOnly, made }: Assignment) {
    super(...parts);
    this.viewing = viewing;
    this.target = target;
    this.place = place;
    this.readOnly = readOnly;
    this.made = made;
  }

  abstract store(key: Key, value: unknown, top: View): boolean;

  get unguarded(): Bag {
    return (this.lower?.self ?? this.original) as Bag;
  }

  access(exempts?: Exemption): Access {
    const { judge } = this.viewing;
    return new Access(judge, this.original, judge.rulesOf(this.original, this.place), this.place, exempts);
  }

  propertyOf(key: Key): Descriptor | undefined {
    return this.overrideOf(key) ?? realProperty(this.original, key)?.descriptor;
  }

  run<R>(_stores: Stores, action: () => R): R {
    return this.viewing.attempt(action);
  }

  whyRefused(key: Key, value: unknown): string | undefined {
    const access = this.access();
    if (!access.mayWrite(key)) return this.readOnly ? REACHED_READ_ONLY : NOT_ALLOWED;
    return whyIrreplaceable(this.viewing.judge, access, key, this.viewing.toStore(value));
  }

  protected assertMayWrite(action: string, key: Key, value: unknown): void {
    const why = this.whyRefused(key, value);
    if (why !== undefined) throw writeRefused(this, action, key, why);
  }

  /** A method that a rule lists. The permission is asked at each call; then it runs with no guard. */
  protected callable(key: Key): Fn {
    return cached((this.#callables ??= new Map<Key, Fn>()), key, () => {
      const call = (...args: unknown[]): unknown => {
        this.assertLive(key);
        const access = this.access();
        if (access.mayCall(key) !== true || !this.viewing.judge.admits(this.original, access.rules))
          throw callRefused(this, key);
        return callTrusted(this.viewing, this.unguarded[key] as Fn, this.unguarded, args, key);
      };
      const { name, length } = this.unguarded[key] as Fn;
      return Object.defineProperties(call, { name: { value: name }, length: { value: length } });
    });
  }

  override needs(): Needs {
    return this.lower === undefined ? GUARD_NEEDS : { ...super.needs(), ...ADDED_NEEDS };
  }

  override isRevoked(): boolean {
    return this.viewing.hasEnded() || super.isRevoked();
  }

  /** A guard adds no members, so it needs no layer. */
  override prototype(top: View): object | null {
    return this.below.prototype(top);
  }

  override setPrototype(prototype: object | null, top: View): boolean {
    if (prototype === this.prototype(top)) return true;
    throw bindsEveryViewer(this);
  }

  override isExtensible(): boolean {
    return true;
  }

  override preventExtensions(): boolean {
    throw bindsEveryViewer(this);
  }
}

/** Calls the object's own code with originals, and views what comes of it. */
export function callTrusted(viewing: Viewing, fn: Fn, self: unknown, args: unknown[], key?: Key): unknown {
  const given = args.map((value) => (isPlainFunction(value) ? viewing.callback(value, true) : viewing.toStore(value)));
  // The result may be a part of the object that no writable rule has opened.
  return viewing.see(
    viewing.attempt(() => Reflect.apply(fn, self, given)),
    { place: READ_ONLY, made: true, key },
  );
}
