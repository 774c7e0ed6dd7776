import type { View } from '../../contract/level.js';
import { NO_NEEDS, type Needs } from '../../contract/needs.js';
import { quote } from '../../errors.js';
import type { Descriptor } from '../../objects/descriptors.js';
import { findProperty } from '../../objects/prototypes.js';
import { cached } from '../../objects/tables.js';
import type { Bag, Fn, Key } from '../../objects/values.js';
import { isPlainFunction } from '../../source/natives.js';
import { type LevelArgs, ViewLevel } from '../../view/view.js';
import type { Access } from '../rules/access.js';
import type { Place } from '../rules/place.js';
import type { Guard, GuardOptions, Session } from './contract.js';
import { bindsEveryViewer, callRefused, writeRefused } from './refusals.js';

const ADDED_NEEDS = {
  seesEveryRead: true,
  viewsEveryObject: true,
  wayOut: (member: Key): string => `List ${quote(member)} under callable, or use a strict policy.`,
};
const GUARD_NEEDS: Needs = { ...NO_NEEDS, ...ADDED_NEEDS };

/** What the guards of both kinds of policy share. */
export abstract class BaseGuard<S extends Session = Session, P extends Place = Place>
  extends ViewLevel
  implements Guard
{
  readonly session: S;
  readonly target: object;
  readonly place: P;
  readonly isResult: boolean;
  #callables: Map<Key, Fn> | undefined;

  constructor(args: LevelArgs, { session, target, place, isResult }: GuardOptions<S, P>) {
    super(...args);
    this.session = session;
    this.target = target;
    this.place = place;
    this.isResult = isResult;
  }

  abstract access(): Access;
  abstract can(action: 'read' | 'write' | 'call', key: Key): boolean;
  abstract hasPathInto(key: Key): boolean;
  abstract assign(patch: object): void;
  /** Why a key may not be given a value. Undefined if it may. */
  abstract whyRefused(key: Key, value: unknown): string | undefined;

  get unguarded(): Bag {
    return (this.lower?.self ?? this.original) as Bag;
  }

  propertyOf(key: Key): Descriptor | undefined {
    return this.overrideOf(key) ?? findProperty(this.original, key)?.descriptor;
  }

  protected assertMayWrite(action: string, key: Key, value: unknown): void {
    const why = this.whyRefused(key, value);
    if (why !== undefined) throw writeRefused(this, action, key, why);
  }

  /** A method that `callable` lists. Each call asks the permission, and then runs with no guard. */
  protected callable(key: Key): Fn {
    return cached((this.#callables ??= new Map<Key, Fn>()), key, () => {
      const call = (...args: unknown[]): unknown => {
        this.assertLive(key);
        const access = this.access();
        const isAllowed = access.mayCall(key) === true && this.session.checker.passesVisibleIf(access);
        if (!isAllowed) throw callRefused(this, key);
        return this.callAllowed(key, args);
      };
      const { name, length } = this.unguarded[key] as Fn;
      return Object.defineProperties(call, { name: { value: name }, length: { value: length } });
    });
  }

  protected callAllowed(key: Key, args: unknown[]): unknown {
    return callTrusted(this.session, this.unguarded[key] as Fn, this.unguarded, args, key);
  }

  override needs(): Needs {
    return this.lower === undefined ? GUARD_NEEDS : { ...super.needs(), ...ADDED_NEEDS };
  }

  override isRevoked(): boolean {
    return this.session.hasEnded() || super.isRevoked();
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

/** Calls the object's own code with originals, and views the result. */
export function callTrusted(session: Session, fn: Fn, self: unknown, args: unknown[], key?: Key): unknown {
  const given = args.map((value) => (isPlainFunction(value) ? session.callback(value, true) : session.toStore(value)));
  // The result is read-only, since it may be state of the object that the viewer may not write.
  const result = session.viewingErrors(() => Reflect.apply(fn, self, given));
  return session.viewResult(result, true, key);
}
