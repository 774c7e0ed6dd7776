import type { Mixin, Overrides } from '../api/types.js';

declare const part: unique symbol;

type AnyFunction = (...args: never[]) => unknown;

/** What `partial` returns. It remembers the type of the part, and of its stubs. */
export interface PartialOf<Part, S = unknown> {
  readonly [part]: { fits: (part: Part) => void; stubs: S };
}

/** The stubs that a double of `T` may have. */
export type Stubs<T> = {
  [K in keyof Overrides<T>]?: Overrides<T>[K] | (K extends keyof T ? PartialOf<NonNullable<T[K]>> : never);
};

/** Stubs as they are passed: a mixin, or an object. `S` learns their own types, and takes no key that `T` lacks. */
export type StubsFor<T, S, L> = Mixin<T, T> | StubsObject<NoInfer<T>, S, NoInfer<L>>;

/** Where a key is misspelt this is just `Stubs`, so that the compiler's error names that key and nothing else. */
type StubsObject<T, S, L> = Stubs<T> &
  ThisType<T & L> &
  ([Exclude<keyof S, keyof T>] extends [never] ? S & { caller?: never } : unknown);

/** Of a stub: itself if it is a mock, which is a function with members; the mocks in it if it is partial. */
type MocksIn<Stub> =
  Stub extends PartialOf<never, infer S>
    ? Mocks<S>
    : Stub extends AnyFunction
      ? [keyof Stub] extends [never]
        ? unknown
        : Stub
      : unknown;
type MockKey<S> = { [K in keyof S]-?: unknown extends MocksIn<S[K]> ? never : K }[keyof S];

/** What a double has beyond the real type: each stub that is a mock keeps its type. */
export type Mocks<S> = [MockKey<S>] extends [never] ? unknown : { [K in MockKey<S>]: MocksIn<S[K]> };

/** The keys of `T` that hold methods, and `'()'` if it can be called itself. */
export type MethodKey<T> =
  | { [K in keyof T]-?: NonNullable<T[K]> extends AnyFunction ? K : never }[keyof T]
  | (T extends AnyFunction ? '()' : never);

/**
 * Each overload of a function, as a union. Inference takes only the last, so each that has been found is put
 * in front of the function, where it hides its twin.
 */
type Overloads<F, Found = unknown, Count extends unknown[] = []> = F extends (...args: infer A) => infer R
  ? Found extends F
    ? never
    : Count['length'] extends 40
      ? never
      : [A, R] | Overloads<Found & F, Found & ((...args: A) => R) & Pick<F, keyof F>, [...Count, unknown]>
  : never;

type Outcome<R> = { outcome: 'returned'; value: R } | { outcome: 'threw'; value: unknown };
type CallTo<K, Signature> = Signature extends [infer A, infer R]
  ? { key: K; args: A; depth: number } & Outcome<R>
  : never;

/** One recorded call to the method `K` of `T`. */
export type Call<T, K extends keyof T | '()' = MethodKey<T>> = K extends unknown
  ? CallTo<K, Overloads<K extends keyof T ? NonNullable<T[K]> : T>>
  : never;

/** One recorded call to a method of a part, whose key is dotted. */
export type PartCall = CallTo<`${string}.${string}`, [unknown[], unknown]>;
