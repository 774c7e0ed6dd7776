import { ViewError, quote } from '../errors.js';
import type { Loan } from '../lending/loan.js';
import {
  type Bag, type Descriptor, type Fn, type Key, describeOwn, inherit, isAccessor, isFunction, isObject, sameDescriptor, unlisted,
} from '../objects.js';
import type { Site } from '../routing/route.js';
import type { ViewBorrower } from './borrower.js';
import { ground } from './ground.js';
import { layerOf } from './layers.js';
import type { Level } from './level.js';
import { type Members, hidden } from './members.js';
import type { Settings } from './options.js';
import type { Shortcuts } from './shortcuts.js';
import { placedAt } from './super.js';

/** A local or a mask that was deleted: the view lacks the key, and a new value for it still stays in the view. */
const DELETED: Descriptor = unlisted(hidden);

/** The engine behind one view: what it overrides, over what lies below. Its shapes all answer from here. */
export class View implements Level {
  readonly original: object;
  readonly below: Level;
  readonly members: Members;
  readonly settings: Settings;
  /** Whether the stack holds a literal that uses `super` more than once. */
  readonly repeats: boolean;
  /** The object that the user holds. */
  self!: object;
  revoked = false;
  /** True while a mixin's constructor runs, when what is written becomes a local. */
  initialising = false;
  /** Locals, and what has been written over overridden values. */
  locals: Map<Key, Descriptor> | undefined;
  /** Behaviour that was replaced through this view. These are own properties of the view alone. */
  replaced: Bag | undefined;
  /** The functions that were stored in the original through this view. */
  written: Map<Key, Fn> | undefined;
  wrappers: WeakMap<Fn, Fn> | undefined;
  borrower: ViewBorrower | undefined;
  lifelongLoan: Loan | undefined;
  onRevoke: (() => void)[] | undefined;
  shortcuts: Shortcuts | undefined;
  slowReads = 0;

  constructor(original: object, lower: View | undefined, members: Members, settings: Settings) {
    this.original = original;
    this.below = lower ?? ground;
    this.members = members;
    this.settings = settings;
    this.locals = settings.locals && new Map(settings.locals);
    this.repeats = lower !== undefined && (lower.repeats
      || members.resolvers.some((resolver) => lower.stack().some((level) => level.members.resolvers.includes(resolver))));
  }

  /** This view and those below it. */
  stack(): View[] {
    const stack: View[] = [];
    for (let level = this as Level; level instanceof View; level = level.below) stack.push(level);
    return stack;
  }

  /** What `original()` gives. */
  unwrap(): unknown {
    return this.below instanceof View ? this.below.unwrap() : this.original;
  }

  /** Whether this level converts what it reads from below, so that no read may go around it. */
  converts(): boolean {
    return false;
  }

  /** What to print for a view that has this level in its stack, where the level has a say in that. */
  printed?(top: View, args: unknown[]): unknown;

  isRevoked(): boolean {
    return this.revoked || (this.below !== ground && (this.below as View).isRevoked());
  }

  assertLive(key?: Key): void {
    if (!this.isRevoked()) return;
    throw new ViewError('REVOKED', `Cannot use ${key === undefined ? 'a view that' : `${quote(key)}: this view`} has been revoked. Make a new view.`, key);
  }

  revoke(): void {
    this.revoked = true;
    this.shortcuts = undefined;
    for (const action of this.onRevoke?.splice(0) ?? []) action();
  }

  toView(value: unknown): unknown {
    return isObject(value) && value === this.original ? this.self : value;
  }

  toOriginal(value: unknown): unknown {
    return isObject(value) && value === this.self ? this.original : value;
  }

  /** `view[key]`. */
  get(key: Key, receiver: unknown = this.self): unknown {
    this.assertLive(key);
    return this.read(key, receiver, this);
  }

  /** `view[key] = value`. */
  set(key: Key, value: unknown): boolean {
    this.assertLive(key);
    if (this.initialising && this.override(key)?.set === undefined) return this.keep(key, unlisted(value));
    return this.write(key, value, this);
  }

  /** What this level alone says of a key. */
  override(key: Key): Descriptor | undefined {
    return (this.replaced && describeOwn(this.replaced, key)) ?? this.locals?.get(key) ?? this.members.descriptors.get(key);
  }

  /** What the nearest level of the stack says of a key. */
  overrideOf(key: Key): Descriptor | undefined {
    return this.override(key) ?? (this.below instanceof View ? this.below.overrideOf(key) : undefined);
  }

  /** Sets a local. */
  keep(key: Key, descriptor: Descriptor): true {
    (this.locals ??= new Map()).set(key, descriptor);
    this.changed(key);
    return true;
  }

  /** Defines a property on this view alone, by the language's rules. Putting back what lies below takes it away again. */
  replace(key: Key, descriptor: Descriptor): boolean {
    const current = this.describe(key, this);
    if (current === undefined && !Object.isExtensible(this.original)) return false;
    const scratch = current === undefined ? {} : Object.defineProperty({}, key, current);
    if (!Reflect.defineProperty(scratch, key, descriptor)) return false;
    const next = describeOwn(scratch, key) ?? {};
    const replaced = (this.replaced ??= inherit(null));
    if (!Reflect.deleteProperty(replaced, key) || !sameDescriptor(next, this.describe(key, this))) Object.defineProperty(replaced, key, next);
    this.changed(key);
    return true;
  }

  noteWritten(key: Key, fn: Fn): void {
    (this.written ??= new Map()).set(key, fn);
    this.changed(key);
  }

  /** Called when a key no longer reads as it did. */
  protected changed(key: Key): void {
    this.shortcuts?.delete(key);
  }

  read(key: Key, receiver: unknown, top: View): unknown {
    const override = this.override(key);
    if (override === undefined) return this.below.read(key, receiver, top);
    const { value, get } = override;
    if (get !== undefined) return Reflect.apply(this.#placed(get, key, top), receiver, []);
    if (value === hidden) return undefined;
    return isFunction(value) ? this.#placed(value, key, top) : value;
  }

  #placed(fn: Fn, key: Key, top: View): Fn {
    return top.repeats ? placedAt(this, fn, key) : fn;
  }

  write(key: Key, value: unknown, top: View): boolean {
    const override = this.#visibleOverride(key, 'assign to');
    if (override === undefined) return this.below.write(key, value, top);
    if (override.set !== undefined) {
      Reflect.apply(this.#placed(override.set, key, top), top.self, [value]);
      return true;
    }
    if (isAccessor(override)) {
      throw new ViewError('READ_ONLY', `Cannot assign to ${quote(key)}: this view overrides it with a getter alone. `
        + 'Add a setter to the overrides, or write to original(view).', key);
    }
    const shown = top.describe(key, top);
    if (shown?.writable === false || (override === DELETED && !top.isExtensible(top))) return false;
    if (!isFunction(override.value) && !this.#isReplaced(key)) return top.keep(key, unlisted(value));
    return top.replace(key, { ...shown ?? { ...unlisted(value), enumerable: this.locals?.has(key) !== true }, value });
  }

  #isReplaced(key: Key): boolean {
    return this.replaced !== undefined && key in this.replaced;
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
    if (this.#isReplaced(key)) return override;
    const masked = override.value === hidden ? undefined : this.below.describe(key, top);
    if (masked === undefined) return undefined;
    const { enumerable, configurable } = masked;
    if (isAccessor(override)) return { get: override.get, set: override.set, enumerable, configurable };
    return { value: this.read(key, top.self, top), writable: configurable === true || masked.writable === true, enumerable, configurable };
  }

  keys(top: View): Key[] {
    const keys = this.below.keys(top).filter((key) => this.override(key)?.value !== hidden);
    return this.replaced === undefined ? keys : [...new Set([...keys, ...Reflect.ownKeys(this.replaced)])];
  }

  define(key: Key, descriptor: Descriptor, top: View): boolean {
    if (this.initialising) return this.keep(key, descriptor);
    if (this.#visibleOverride(key, 'define') === undefined) return this.below.define(key, descriptor, top);
    const masked = this.below.describe(key, top);
    if ('value' in descriptor || isAccessor(descriptor) || masked === undefined) return top.replace(key, descriptor);
    // Only attributes change, as in freezing, and they are the original's. `writable` would turn its accessor into data.
    const { writable, ...attributes } = descriptor;
    return this.below.define(key, isAccessor(masked) || writable === undefined ? attributes : descriptor, top)
      && (!this.#isReplaced(key) || top.replace(key, descriptor));
  }

  remove(key: Key, top: View): boolean {
    const override = this.#visibleOverride(key, 'delete');
    if (override === undefined || (override.set !== undefined && !this.#isReplaced(key))) return this.below.remove(key, top);
    const shown = this.describe(key, top);
    if (shown?.configurable === false) return false;
    top.changed(key);
    if (this === top && this.#isReplaced(key)) {
      // Deleting a replaced own field uncovers the original's, as restoring a spy means to.
      return Reflect.deleteProperty(this.replaced as Bag, key);
    }
    if (shown !== undefined || !this.members.descriptors.has(key)) return top.keep(key, DELETED);
    top.locals?.delete(key);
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

  claims(site: Site): readonly Key[] {
    const below = this.below.claims(site);
    if (below.length === 0 && this.locals === undefined && this.replaced === undefined) return this.members.keys;
    return [...new Set([...this.members.keys, ...this.locals?.keys() ?? [], ...Reflect.ownKeys(this.replaced ?? {}), ...below])];
  }
}
