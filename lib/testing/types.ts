import type { Mixin, Overrides } from '../api/types.js';

declare const part: unique symbol;
declare const unchecked: unique symbol;
declare const doubled: unique symbol;

type AnyFunction = (...args: never[]) => unknown;

/** What `partial` returns. It remembers the type of the part, and of its stubs. */
export interface PartialOf<Part, S = unknown> {
  readonly [part]: { fits: (part: Part) => void; stubs: S };
  /** One that is kept in a variable knows no part, and so is checked where it is used. */
  readonly [unchecked]?: { keys: unknown extends Part ? keyof S : never; stubs: unknown extends Part ? S : never };
}

/** The stubs of a partial that knows no part yet. */
export type LooseStubs<S> = S &
  Record<PropertyKey, ((...args: never[]) => unknown) | NonNullable<unknown> | null | undefined>;

/** What such stubs must be for a part. As for an overloaded method, what one resolves to may lack keys. */
type CheckedLate<Part> = {
  [K in keyof Overrides<Part>]?:
    | Overrides<Part>[K]
    | (K extends keyof Part ? LooseStub<NonNullable<Part[K]>> | PartialFor<NonNullable<Part[K]>> : never);
};

type LooseStub<F> = F extends AnyFunction ? ReturnsLike<F> | IfManyTypes<F, AnyFunction> : never;

/** The stubs that a double of `T` may have. */
type Stubs<T, S> = {
  [K in keyof Overrides<T>]?:
    | (Overrides<T>[K] & (K extends MethodKey<T> ? Undecided<S> : unknown))
    | (K extends keyof T
        ? NoInfer<IfManyTypes<NonNullable<T[K]>, Fitting<K extends keyof S ? S[K] : unknown, T[K]>>>
        : never)
    | (K extends keyof T ? PartialFor<NonNullable<T[K]>> : never);
};

/** One signature of a function, with `unknown` for its type parameters. */
type AnyOverload<F, Signature = Overloads<F>> = Signature extends [infer A extends unknown[], infer R]
  ? (...args: A) => R
  : never;

/** `Then` for an overloaded or generic method, whose stub may serve just one overload, or one type argument. */
type IfManyTypes<F, Then> = F extends AnyFunction ? ([AnyOverload<F>] extends [F] ? never : Then) : never;

/**
 * Any function, if the stub serves one overload. The check is in a member, which the compiler looks at only once it has
 * the stub's type. Otherwise that type would depend on itself.
 */
type Fitting<Stub, F> = Pick<CallableFunction, typeof Symbol.hasInstance> & {
  length: Serves<Stub, NonNullable<F>> extends true ? number : 'a stub that serves one of the overloads';
};

/** A mock without a type serves any overload. One that returns nothing must not let any result pass. */
type Serves<Stub, F> = [Stub] extends [F | (AnyOverload<F, Loosely<Overloads<F>>> & ReturnsLike<F>)]
  ? true
  : Stub extends (...args: never) => infer R
    ? unknown extends R
      ? true
      : false
    : true;

/** The result of such a stub may leave out the keys that the test does not need, as `{ rows }` does for a query. */
type Loosely<Signature> = Signature extends [infer A, infer R]
  ? [A, R extends Promise<infer V> ? Promise<SomeOf<V>> : R]
  : never;

type SomeOf<V> = V | (V extends readonly unknown[] ? never : V extends object ? Partial<V> & OneOf<V> : never);
type OneOf<V> = { [K in keyof V]-?: Required<Pick<V, K>> }[keyof V];

type ReturnsLike<F> = (...args: never) => Loosely<Overloads<F>>[1];

/** A mere function has no members to stub. */
type PartialFor<Part> = [keyof Part] extends [never] ? never : CheckedPartial<Part>;

interface CheckedPartial<Part> {
  readonly [part]: { fits: (part: Part) => void };
  readonly [unchecked]?: { keys: keyof Part; stubs: CheckedLate<Part> };
}

/**
 * It changes no type. But while `S` is being inferred it hides a method's type from a mock that is made in place,
 * such as `vi.fn()`, which would otherwise try to infer its own from that, and fail.
 */
type Undecided<S> = NoInfer<S extends unknown ? unknown : unknown>;

/** Stubs as they are passed: a mixin, or an object. `S` learns their own types, and takes no key that `T` lacks. */
export type StubsFor<T, S, L> = Mixin<T, T> | StubsObject<NoInfer<T>, S, NoInfer<L>>;

/** Where a key is misspelt this is just `Stubs`, so that the compiler's error names that key and nothing else. */
type StubsObject<T, S, L> = Stubs<T, S> &
  ThisType<T & L> &
  ([Exclude<keyof S, keyof T>] extends [never] ? S & { caller?: never } : unknown);

/** Of a stub: itself if it is a mock, which is a function with members; the mocks in it if it is partial. */
type MocksIn<Stub> = Stub extends { readonly [part]: { stubs: infer S } }
  ? Mocks<S>
  : Stub extends AnyFunction
    ? [keyof Stub] extends [never]
      ? unknown
      : Stub
    : Stub extends { mock: object }
      ? Stub
      : unknown;
type MockKey<S> = { [K in keyof S]-?: unknown extends MocksIn<S[K]> ? never : K }[keyof S];

/** What a double has beyond the real type: each stub that is a mock keeps its type. */
export type Mocks<S> = [MockKey<S>] extends [never] ? unknown : { [K in MockKey<S>]: MocksIn<S[K]> };

/** The keys of `T` that hold methods, and `'()'` if it can be called itself. */
export type MethodKey<T> =
  | { [K in keyof T]-?: NonNullable<T[K]> extends AnyFunction ? K : never }[keyof T]
  | (T extends AnyFunction ? '()' : never);

/** The last 16 overloads of a function, as a union. Where it has fewer, inference repeats the first. */
type Overloads<F> = F extends {
  (...args: infer A1): infer R1;
  (...args: infer A2): infer R2;
  (...args: infer A3): infer R3;
  (...args: infer A4): infer R4;
  (...args: infer A5): infer R5;
  (...args: infer A6): infer R6;
  (...args: infer A7): infer R7;
  (...args: infer A8): infer R8;
  (...args: infer A9): infer R9;
  (...args: infer A10): infer R10;
  (...args: infer A11): infer R11;
  (...args: infer A12): infer R12;
  (...args: infer A13): infer R13;
  (...args: infer A14): infer R14;
  (...args: infer A15): infer R15;
  (...args: infer A16): infer R16;
}
  ? | [A1, R1]
    | [A2, R2]
    | [A3, R3]
    | [A4, R4]
    | [A5, R5]
    | [A6, R6]
    | [A7, R7]
    | [A8, R8]
    | [A9, R9]
    | [A10, R10]
    | [A11, R11]
    | [A12, R12]
    | [A13, R13]
    | [A14, R14]
    | [A15, R15]
    | [A16, R16]
  : never;

type Outcome<R> = { outcome: 'returned'; value: R } | { outcome: 'threw'; value: unknown };
type CallTo<K, Signature> = Signature extends [infer A, infer R]
  ? { key: K; args: A; depth: number } & Outcome<R>
  : never;

/** One recorded call to the method `K` of `T`. */
export type Call<T, K extends keyof T | '()' = MethodKey<T>> = K extends unknown
  ? CallTo<K, Overloads<K extends keyof T ? NonNullable<T[K]> : T>>
  : never;

/** The key of a method of a part. */
export type DottedKey = `${string}.${string}`;

/** A dotted key if it leads to a method of `T`, and otherwise nothing. An SDK has too many keys to list them all. */
export type IfPath<T, K extends string> = K extends DottedKey
  ? MayBeMethod<At<T, K>> extends true
    ? K
    : never
  : never;

/** What `T` holds at the end of a dotted key. It is `never` if a step is missing. */
type At<T, K extends string> = unknown extends T
  ? unknown
  : K extends `${infer First}.${infer Rest}`
    ? At<Under<T, First>, Rest>
    : Under<T, K>;

type MayBeMethod<V> = unknown extends V ? true : [Extract<V, AnyFunction>] extends [never] ? false : true;

/** What `T` holds under one step of a dotted key. A step that is just `string` may be any key. */
type Under<T, K extends string> = string extends K
  ? unknown
  : T extends unknown
    ? K extends keyof T
      ? T[K]
      : K extends `${number}`
        ? T[number & keyof T]
        : never
    : never;

/** One recorded call to a method of a part, whose key is dotted. */
export type PartCall<T, K extends string> = CallTo<DottedKey, K extends unknown ? SignatureOf<At<T, K>> : never>;

type SignatureOf<V> = unknown extends V ? [unknown[], unknown] : Overloads<Extract<V, AnyFunction>>;

/** A name for `real`: a dotted key, or `'part.*'`. */
type IfAllowed<T, K extends string> = K extends `${infer Path}.*`
  ? [At<T, Path>] extends [never]
    ? never
    : K
  : IfPath<T, K>;

/** The options that both kinds of double take. */
export interface DoubleOptions<T, Real extends string = DottedKey> {
  /** `vi.fn`, `jest.fn`, `sinon.spy` or `mock.fn`: makes each method one of the runner's mocks. */
  spy?: (implementation: never) => unknown;
  /** The methods that may run for real, as `'m'`, `'part.m'` or `'part.*'`. Any other without a stub throws. */
  real?: readonly (MethodKey<T> | (Real & NoInfer<IfAllowed<T, Real>>))[];
}

/** Any class, even an abstract one. */
export type AnyClass = abstract new (...args: never[]) => object;

/** What `new` gives for a class. */
export type InstanceOf<C> = C extends abstract new (...args: never[]) => infer Instance ? Instance : never;

type ArgumentsOf<C> = C extends abstract new (...args: infer A) => unknown ? A : never;

/** Remembers which class a class of doubles was made from. No class has this property. */
export interface RecordsFor<C> {
  readonly [doubled]: C;
}

/** What `doubleClass` gives. It keeps the class's own type where it can, since that may be generic. */
export type ClassOfDoubles<C, S> = RecordsFor<C> &
  ([C, unknown] extends [new (...args: never[]) => unknown, Mocks<S>]
    ? C
    : Pick<C, keyof C> & (new (...args: ArgumentsOf<C>) => InstanceOf<C> & Mocks<S>));

/** One recorded construction. */
export type Construction<C> = CallTo<'new', [ArgumentsOf<C>, InstanceOf<C>]>;
