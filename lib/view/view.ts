import { wrapOverride } from '../calls/wrap-override.js';
import type { Level, View } from '../contract/level.js';
import { type Members, hidden } from '../contract/members.js';
import { NO_NEEDS, type Needs } from '../contract/needs.js';
import type { Locals, Settings } from '../contract/settings.js';
import { ViewError, quote } from '../errors.js';
import { type Descriptor, describeOwn, isAccessor, ownKeys, sameDescriptor, unlisted } from '../objects/descriptors.js';
import { type Method, inherit } from '../objects/prototypes.js';
import { type Table, newTable } from '../objects/tables.js';
import { type Bag, type Fn, type Key, isFunction, isObject } from '../objects/values.js';
import { isUnderConstruction } from '../overrides/mixin.js';
import { layerOf } from './layers.js';
import { originalLevel } from './original-level.js';

/** A local or a mask that was deleted: the view lacks the key, and a new value for it still stays in the view. */
const DELETED: Descriptor = unlisted(hidden);

const DEEP_NEEDS: Needs = {
  ...NO_NEEDS,
  seesEveryRead: true,
  wayOut: () => 'A deep view needs a loan for each call, to its parts too. View a copy, or leave out deep.',
};

/** What a level is made from. `target` is the view below, or else the value that is viewed. */
export type LevelArgs = [
  target: unknown,
  lower: View | undefined,
  members: Members,
  settings: Settings,
  locals: Locals | undefined,
];

/** The level behind one view: what it overrides, over what lies below. Every shape asks this for its answers. */
export class ViewLevel implements View {
  // With `declare`, a field is written only once, in the constructor, so V8 treats it as a constant.
  declare readonly original: object;
  declare readonly value: unknown;
  declare readonly lower: View | undefined;
  declare readonly bottom: View;
  declare readonly members: Members;
  declare readonly settings: Settings;
  declare locals: Locals | undefined;
  self!: object;
  revision = 0;
  inherited: Table<Fn> | undefined;
  /** Behaviour that was replaced through this view. These are own properties of the view alone. */
  protected replaced: Bag | undefined;
  protected revoked = false;
  #watchers: ((view: View) => void)[] | undefined;

  constructor(
    target: unknown,
    lower: View | undefined,
    members: Members,
    settings: Settings,
    locals: Locals | undefined,
  ) {
    this.value = lower === undefined ? target : lower.value;
    this.original = lower?.original ?? (isObject(target) ? target : (Object(target) as object));
    this.lower = lower;
    this.bottom = lower?.bottom ?? this;
    this.members = members;
    this.settings = settings;
    this.locals = locals;
  }

  get below(): Level {
    return this.lower ?? originalLevel;
  }

  stack(): View[] {
    const stack: View[] = [this];
    for (let level = this.lower; level !== undefined; level = level.lower) stack.push(level);
    return stack;
  }

  needs(): Needs {
    const below = this.lower?.needs() ?? NO_NEEDS;
    return this.settings.deep === undefined || below.seesEveryRead ? below : DEEP_NEEDS;
  }

  changed(): void {
    this.bottom.revision++;
    this.inherited = undefined;
    for (const watcher of this.#watchers ?? []) watcher(this);
  }

  watch(watcher: (view: View) => void): () => void {
    this.#watchers = this.#watchers === undefined ? [watcher] : [...this.#watchers, watcher];
    return () => {
      this.#watchers = this.#watchers?.filter((other) => other !== watcher);
    };
  }

  revoke(): void {
    this.revoked = true;
    this.changed();
  }

  isRevoked(): boolean {
    return this.revoked || (this.lower !== undefined && this.lower.isRevoked());
  }

  assertLive(key?: Key): void {
    if (!this.isRevoked()) return;
    const subject = key === undefined ? 'a view that' : `${quote(key)}: this view`;
    throw new ViewError('REVOKED', `Cannot use ${subject} has been revoked. Make a new view.`, key);
  }

  toView(value: unknown): unknown {
    return isObject(value) && value === this.original ? this.self : value;
  }

  toOriginal(value: unknown): unknown {
    if (!isObject(value)) return value;
    return value === this.self ? this.original : (this.settings.deep?.toReal(this, value) ?? value);
  }

  get(key: Key, receiver: unknown = this.self): unknown {
    if (this.isRevoked()) return this.#readRevoked(key);
    return this.read(key, receiver, this);
  }

  /** Sinon looks for a symbol of its own on an object whose spy it restores, which may be after `revoke`. */
  #readRevoked(key: Key): undefined {
    const isRunnersMark = typeof key === 'symbol' && this.hasReplaced() && !this.has(key, this);
    if (!isRunnersMark) this.assertLive(key);
  }

  set(key: Key, value: unknown): boolean {
    this.assertLive(key);
    if (isUnderConstruction(this) && this.override(key)?.set === undefined) return this.keep(key, unlisted(value));
    return this.write(key, value, this);
  }

  override(key: Key): Descriptor | undefined {
    return (
      (this.replaced && describeOwn(this.replaced, key)) ?? this.locals?.[key] ?? this.members.descriptors.get(key)
    );
  }

  overrideOf(key: Key): Descriptor | undefined {
    return this.override(key) ?? this.lower?.overrideOf(key);
  }

  overriddenKeys(): readonly Key[] {
    const { members, locals, replaced } = this;
    if (locals === undefined && replaced === undefined) return members.keys;
    return [...new Set([...members.keys, ...ownKeys(locals ?? {}), ...ownKeys(replaced ?? {})])];
  }

  keep(key: Key, descriptor: Descriptor): true {
    const locals = (this.locals ??= newTable());
    const isNew = locals[key] === undefined;
    locals[key] = descriptor;
    if (isNew) this.changed();
    return true;
  }

  replace(key: Key, descriptor: Descriptor): boolean {
    const current = this.describe(key, this);
    if (current === undefined && !Object.isExtensible(this.original)) return false;
    const scratch = current === undefined ? {} : Object.defineProperty({}, key, current);
    if (!Reflect.defineProperty(scratch, key, descriptor)) return false;
    const next = describeOwn(scratch, key) ?? {};
    const replaced = (this.replaced ??= inherit(null));
    const isPutBack = Reflect.deleteProperty(replaced, key) && sameDescriptor(next, this.describe(key, this));
    if (!isPutBack) Object.defineProperty(replaced, key, next);
    this.changed();
    return true;
  }

  read(key: Key, receiver: unknown, top: View): unknown {
    const override = this.override(key);
    if (override === undefined) return this.below.read(key, receiver, top);
    const { value, get } = override;
    if (get !== undefined) return Reflect.apply(wrapOverride(this, top, key, get), receiver, []);
    if (value === hidden) return undefined;
    return isFunction(value) ? wrapOverride(this, top, key, value) : value;
  }

  write(key: Key, value: unknown, top: View): boolean {
    const override = this.#visibleOverride(key, 'assign to');
    if (override === undefined) return this.below.write(key, value, top);
    if (override.set !== undefined) {
      Reflect.apply(wrapOverride(this, top, key, override.set), top.self, [value]);
      return true;
    }
    if (isAccessor(override)) {
      throw new ViewError(
        'READ_ONLY',
        `Cannot assign to ${quote(key)}: this view overrides it with a getter alone. ` +
          'Add a setter to the overrides, or write to original(view).',
        key,
      );
    }
    const shown = top.describe(key, top);
    if (shown?.writable === false || (override === DELETED && !top.isExtensible(top))) return false;
    if (!isFunction(override.value) && !this.hasReplaced(key)) return top.keep(key, unlisted(value));
    const attributes = shown ?? { ...unlisted(value), enumerable: this.locals?.[key] === undefined };
    return top.replace(key, { ...attributes, value });
  }

  hasReplaced(key?: Key): boolean {
    return (
      this.replaced !== undefined && (key === undefined ? ownKeys(this.replaced).length > 0 : key in this.replaced)
    );
  }

  #visibleOverride(key: Key, action: string): Descriptor | undefined {
    const override = this.override(key);
    if (override?.value !== hidden || override === DELETED) return override;
    throw new ViewError('HIDDEN_KEY', `Cannot ${action} ${quote(key)}: this view hides it. Use original(view).`, key);
  }

  has(key: Key, top: View): boolean {
    const override = this.override(key);
    return override === undefined ? this.below.has(key, top) : override.value !== hidden;
  }

  describe(key: Key, top: View): Descriptor | undefined {
    const override = this.override(key);
    if (override === undefined) return this.below.describe(key, top);
    if (this.hasReplaced(key)) return override;
    const masked = override.value === hidden ? undefined : this.below.describe(key, top);
    if (masked === undefined) return undefined;
    const { enumerable, configurable } = masked;
    if (isAccessor(override)) return { get: override.get, set: override.set, enumerable, configurable };
    const writable = configurable === true || masked.writable === true;
    return { value: this.read(key, top.self, top), writable, enumerable, configurable };
  }

  keys(top: View): Key[] {
    const keys = this.below.keys(top).filter((key) => this.override(key)?.value !== hidden);
    return this.replaced === undefined ? keys : [...new Set([...keys, ...Reflect.ownKeys(this.replaced)])];
  }

  define(key: Key, descriptor: Descriptor, top: View): boolean {
    if (isUnderConstruction(this)) return this.keep(key, descriptor);
    if (this.#visibleOverride(key, 'define') === undefined) return this.below.define(key, descriptor, top);
    const masked = this.below.describe(key, top);
    if ('value' in descriptor || isAccessor(descriptor) || masked === undefined) return top.replace(key, descriptor);
    // Only attributes change, as in freezing, and they are the original's. `writable` would turn an accessor into data.
    const { writable, ...attributes } = descriptor;
    if (!this.below.define(key, isAccessor(masked) || writable === undefined ? attributes : descriptor, top))
      return false;
    return !this.hasReplaced(key) || top.replace(key, descriptor);
  }

  remove(key: Key, top: View): boolean {
    const override = this.#visibleOverride(key, 'delete');
    const writesThrough = override?.set !== undefined && !this.hasReplaced(key);
    if (override === undefined || writesThrough) return this.below.remove(key, top);
    const shown = this.describe(key, top);
    if (shown?.configurable === false) return false;
    // Deleting a replaced own field uncovers the original's, as restoring a spy means to.
    if (this === top && this.hasReplaced(key)) Reflect.deleteProperty(this.replaced as Bag, key);
    else if (shown !== undefined || !this.members.descriptors.has(key)) top.keep(key, DELETED);
    else delete top.locals?.[key];
    top.changed();
    return true;
  }

  prototype(top: View): object | null {
    return layerOf(this.members, this.below.prototype(top));
  }

  setPrototype(prototype: object | null, top: View): boolean {
    return prototype === this.prototype(top) || this.below.setPrototype(prototype, top);
  }

  isExtensible(top: View): boolean {
    return this.below.isExtensible(top);
  }

  preventExtensions(top: View): boolean {
    return this.below.preventExtensions(top);
  }

  call(self: unknown, args: unknown[], top: View): unknown {
    return this.below.call(self, args, top);
  }

  construct(args: unknown[], newTarget: object, top: View): object {
    return this.below.construct(args, newTarget, top);
  }

  lentKeys(method?: Method): readonly Key[] {
    const below = this.below.lentKeys(method);
    return below.length === 0 ? this.overriddenKeys() : [...new Set([...this.overriddenKeys(), ...below])];
  }
}
