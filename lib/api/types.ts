import type { hidden } from '../contract/members.js';
import type { Lend } from '../contract/settings.js';

declare const source: unique symbol;

type Hidden = typeof hidden;
type Primitive = string | number | boolean | bigint | symbol;

/** No members. */
export type None = Record<never, never>;

/** Any value that can have a view: all but null and undefined. */
export type Target = NonNullable<unknown>;

/** Mapping over a primitive or an array would give one of those back. */
type MembersOf<T> = T extends Primitive | readonly unknown[] ? Pick<T, keyof T> : T;

/** Every literal inherits these, and the compiler would take them for overrides that do not fit. */
interface Inherited {
  valueOf(): unknown;
  toString(): string;
  toLocaleString(): string;
}
type AsInherited<K, Member> = K extends keyof Inherited ? (Inherited[K] extends Member ? never : Inherited[K]) : never;

/** The members of `T` that overrides may replace, each with a value that fits or with `hidden`. */
export type Overrides<T> = { [K in keyof MembersOf<T>]?: MembersOf<T>[K] | Hidden | AsInherited<K, MembersOf<T>[K]> };

/** `O`, with each key that `T` has too held to its type there. */
type Fitting<T, O> = { [K in keyof O]: K extends keyof T ? T[K] | Hidden : unknown };

/** A function that makes a subclass. Its fields become locals. */
export type Mixin<T, M> = (Base: new () => T & object) => new () => M;

/** The public members of a subclass `M`. One that returns `this` would name the class, so `T` supplies it. */
type Public<T, M> = {
  [K in keyof M as [K, M[K]] extends [keyof T, (...args: never[]) => M] ? never : K]: M[K];
};

/**
 * An instance `M` of a mixin's class. A declaration file cannot spell a class that has no name and inherits private
 * members, so this says the same without the class, wherever it can.
 */
export type Mixed<T, M> = T & Public<T, M> extends M ? T & Public<T, M> : M;

type HiddenKeys<O> = { [K in keyof O]-?: [O[K]] extends [Hidden] ? K : never }[keyof O];
type Added<T, O> = { -readonly [K in keyof O as K extends keyof T | HiddenKeys<O> ? never : K]: O[K] };
type Without<T, K extends PropertyKey> = [K] extends [never] ? T : Omit<T, K>;

/** `5` becomes `number`, as in a `let`. A union of literals was declared so, and stays. */
type Widened<T, All = T> = T extends string | number | boolean | bigint
  ? [All] extends [T]
    ? T extends object
      ? T
      : ReturnType<T['valueOf']>
    : T
  : T;

/** Remembers the original's type. No view has this property, and as it is protected no copy's type has it. */
export declare class ViewOf<T> {
  protected readonly [source]?: T;
}

/** What `original` gives for a value. */
export type Original<V> = V extends ViewOf<infer T> ? (unknown extends T ? V : T) : V;

/** A view of `T` with the overrides `O` and the locals `L`. */
export type View<T, O = None, L = None> = Without<Widened<T>, HiddenKeys<O> | HiddenKeys<L>> &
  Added<T, O> &
  Added<T, L> &
  ViewOf<Original<Widened<T>>>;

/** Where no type is named for the original, `this` has any key, of unknown type. */
type Self<T> = unknown extends T ? Record<PropertyKey, unknown> : T & ViewOf<Original<T>>;

/** An overrides object, checked against `T`, whose `this` is the view. Only functions have a `caller`. */
export type OverridesObject<T, O, L> = O &
  Overrides<T> & { caller?: 'caller' extends keyof T ? unknown : never } & ThisType<Self<T> & Omit<O, keyof T> & L>;

/**
 * A value that is not known to have any key of `O`. The compiler can tell this of a type parameter, where it
 * cannot tell what fits.
 */
export type Lacking<O> = { [K in keyof O]?: never };

/** The options of a view. docs/api.md explains each. */
export interface ViewOptions<T = unknown, L = None, Reach extends Lend = Lend> {
  /** Data of this view alone. */
  locals?: L & NoInfer<Fitting<T, L>>;
  /** `'fixed'` gives an ordinary object with a fixed set of keys. */
  shape?: 'live' | 'fixed';
  /** How long the overrides stay in force on the original, for members that must run on it. */
  lend?: Reach;
  /** Makes each object or function that is read from the view a view too, whose calls have the overrides. */
  deep?: boolean;
  /** Corrects where members run. */
  runOn?: Partial<Record<unknown extends T ? PropertyKey : keyof T, 'view' | 'original'>>;
}

type DisposeKey = SymbolConstructor extends { readonly dispose: infer K extends symbol } ? K : never;

/** What a view has for `using`, if its loan is exclusive and the program's library knows `Symbol.dispose`. */
export type Disposal<Reach> = [Reach] extends ['exclusive'] ? Record<DisposeKey, () => void> : unknown;

/** What `defineView` returns. `Locals` must be given for each view; `Defaults` may be. */
export interface ViewDefinition<T, O, Locals = None, Defaults = None, Reach = Lend> {
  <U extends T & Target, L extends Locals & Partial<Defaults> & object = Locals & object>(
    target: U & NoInfer<O extends Fitting<U, O> ? unknown : Fitting<O, Pick<U, keyof O & keyof U>>>,
    ...locals: None extends Locals ? [locals?: L] : [locals: L]
  ): View<U, O, Defaults & L> & Disposal<Reach>;
  <U extends T & Target, L extends Locals & Partial<Defaults> & object = Locals & object>(
    target: U & Lacking<O>,
    ...locals: None extends Locals ? [locals?: L] : [locals: L]
  ): U & O & Defaults & L & Disposal<Reach>;
  [Symbol.hasInstance](value: unknown): value is View<T & Target, O, Defaults & Locals>;
}

/** Where one member runs, and why. */
export interface Explanation {
  key: string | symbol;
  runsOn: 'view' | 'original';
  why: string;
}
