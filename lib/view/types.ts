import type { hidden } from './members.js';

declare const source: unique symbol;

type Hidden = typeof hidden;
type Primitive = string | number | boolean | bigint | symbol;

/** No members. */
export type None = Record<never, never>;

/** Any value that can have a view: all but null and undefined. */
export type Target = NonNullable<unknown>;

/** The members of `T` that overrides may replace, each with a value that fits or with `hidden`. */
export type Overrides<T> = { [K in keyof Members<T>]?: Members<T>[K] | Hidden };

/** Mapping over a primitive, an array or a function would give one of those back, or nothing. */
type Members<T> = T extends Primitive | readonly unknown[] ? Pick<T, keyof T> : T;

/** A function that makes a subclass. Its fields become locals. */
export type Mixin<T, M> = (Base: new () => T & object) => new () => M;

// An object literal widens a unique symbol to `symbol`, unless the property is known to take `hidden`.
type HiddenKeys<O> = { [K in keyof O]-?: [O[K]] extends [Hidden] ? K : never }[keyof O];
type Added<T, O> = { -readonly [K in keyof O as K extends keyof T | HiddenKeys<O> ? never : K]: O[K] };
type Without<T, K extends PropertyKey> = [K] extends [never] ? T : Omit<T, K>;

/** Remembers the original's type. No view has this property. */
export interface ViewOf<T> {
  readonly [source]?: T;
}

/** What `original` gives for a value. */
export type Original<V> = V extends unknown ? (typeof source extends keyof V ? Exclude<V[typeof source], undefined> : V) : never;

/** A view of `T` with the overrides `O` and the locals `L`. */
export type View<T, O = None, L = None> = Without<T, HiddenKeys<O> | HiddenKeys<L>> & Added<T, O> & Added<T, L> & ViewOf<Original<T>>;

/** An overrides object, checked against `T`, whose `this` is the view. */
export type OverridesObject<T, O, L> = O & Overrides<T> & ThisType<T & Omit<O, keyof T> & L & ViewOf<Original<T>>>;

/** The options of a view. docs/api.md explains each. */
export interface ViewOptions<T = unknown, L = None> {
  /** Data of this view alone. */
  locals?: L;
  /** `'fixed'` gives an ordinary object with a fixed set of keys. */
  shape?: 'live' | 'fixed';
  /** How long the overrides stay in force on the original, for members that must run on it. */
  lend?: 'call' | 'lifetime' | 'never';
  /** Corrects where members run. */
  runOn?: Partial<Record<keyof T | (string & None) | symbol, 'view' | 'original'>>;
}

/** What `defineView` returns. `Locals` must be given for each view; `Defaults` may be. */
export interface ViewDefinition<T, O, Locals = None, Defaults = None> {
  <U extends T & Target, L extends Locals & Partial<Defaults> & object = Locals & Partial<Defaults> & object>(
    target: U,
    ...locals: None extends Locals ? [locals?: L] : [locals: L]
  ): View<U, O, Defaults & L>;
  [Symbol.hasInstance](value: unknown): value is View<T & Target, O, Defaults & Locals>;
}

/** Where one member runs, and why. */
export interface Explanation {
  key: string | symbol;
  runsOn: 'view' | 'original';
  why: string;
}
