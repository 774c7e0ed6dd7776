import type { Mixin, Overrides } from '../api/types.js';

declare const viewer: unique symbol;

/** Remembers the viewer's type, for `viewerOf`. No view has this property. */
export interface SeenBy<Viewer> {
  readonly [viewer]?: Viewer;
}

/** What a permission says. Only `true` allows. */
export type Answer = boolean | null | undefined;

/** Answers whether a viewer may see, write or call one key of an object. It gets the original. */
export type Permission<Viewer, T, Result = Answer> = (viewer: Viewer, object: T, key?: string) => Result;

/** A permission as a rule takes it: a constant, or a function, which is always told the key. */
export type Grant<Viewer, T, Result = Answer> = boolean | ((viewer: Viewer, object: T, key: string) => Result);

type AnyFunction = (...args: never[]) => unknown;
type Leaf = string | number | boolean | bigint | symbol | null | undefined | Date | ArrayBuffer | ArrayBufferView;

/** A path goes through a collection to its items. */
type Item<T> = T extends ReadonlyMap<unknown, infer V> ? V : T extends string ? T : T extends Iterable<infer V> ? V : T;
type PartKey<T> = unknown extends T ? string : T extends Leaf | AnyFunction ? never : (keyof T & string) | '*';

/** A key of `T`, or a dotted one. Its first two parts are checked. */
export type KeyOrPath<T> =
  | keyof T
  | { [K in keyof T & string]-?: `${K}.${PartKey<Item<T[K]>>}` | `${K}.${PartKey<Item<T[K]>>}.${string}` }[keyof T &
      string];

type CallableKey<T> = {
  [K in keyof T]-?: unknown extends T[K] ? K : NonNullable<T[K]> extends AnyFunction ? K : never;
}[keyof T];

/** Who may see, change and call the keys of a `T`, and what its views override. `'*'` covers the keys not listed. */
export interface Rule<Viewer, T, Result = Answer> {
  /** Whether the viewer may know of the object at all. */
  visibleIf?: boolean | ((viewer: Viewer, object: T) => Result);
  visible?: Partial<Record<KeyOrPath<T> | '*', Grant<Viewer, T, Result>>>;
  /** What is shown for a key where `visible` says no. */
  masks?: Partial<Record<KeyOrPath<T>, (viewer: Viewer, object: T) => unknown>>;
  writable?: Partial<Record<KeyOrPath<T> | '*', Grant<Viewer, T, Result>>>;
  /** An allowed method runs with no guard, and its result is viewed. */
  callable?: Partial<Record<CallableKey<T> | '*', Grant<Viewer, T, Result>>>;
  overrides?: (Overrides<T> & ThisType<T & SeenBy<Viewer>>) | Mixin<T, T>;
}

/** What `toJSON` gives, where that is known. A result of `any` passes every test, and says nothing. */
type PrimitiveJSON<T> = T extends { toJSON(): infer V } ? (unknown extends V ? object : V) : object;

/** A plain copy of a `T`, which has no methods, and may lack any key. */
export type Snapshot<T, Waits = false> = unknown extends T
  ? unknown
  : T extends Leaf
    ? T
    : T extends PromiseLike<infer V>
      ? Waits extends true
        ? Snapshot<V, Waits>
        : Promise<Snapshot<V>>
      : T extends ReadonlyMap<infer K, infer V>
        ? Map<Snapshot<K, Waits>, Snapshot<V, Waits>>
        : T extends ReadonlySet<infer V>
          ? Set<Snapshot<V, Waits>>
          : T extends Iterable<infer V>
            ? Snapshot<V, Waits>[]
            : [PrimitiveJSON<T>] extends [string | number]
              ? PrimitiveJSON<T>
              : {
                  -readonly [K in keyof T as NonNullable<T[K]> extends AnyFunction ? never : K]?: Snapshot<T[K], Waits>;
                };

/** What `assign` takes: some keys of a `T`, which may be dotted. */
export type Patch<T> = { [K in keyof T]?: T[K] | Snapshot<T[K]> } & { [path: `${string}.${string}`]: unknown };

/** Any class, even an abstract one or one with a private constructor. */
type ClassOf<T> = { prototype: T } & Pick<CallableFunction, 'length' | 'name' | typeof Symbol.hasInstance>;

/** The options of a policy's view or snapshot. */
interface RootOptions {
  /** Gives plain rows the rules of a class. */
  as?: ClassOf<object>;
}

/** Who may see and change what. `rule` and `ruleWhen` add to the policy and return it. */
export interface Policy<Viewer, Result = Answer> {
  /** Adds a rule for a class and its subclasses. */
  rule<T extends object>(Class: ClassOf<T>, rule: NoInfer<Rule<Viewer, T, Result>>): this;
  /** Adds a rule for the objects that a predicate accepts. */
  ruleWhen<T extends object = Record<string, unknown>>(
    predicate: (value: T) => unknown,
    rule: NoInfer<Rule<Viewer, T, Result>>,
  ): this;
  ruleWhen<T extends object>(predicate: (value: object) => value is T, rule: NoInfer<Rule<Viewer, T, Result>>): this;
  /** A live, deep view of an object for one viewer. */
  view<T extends object>(object: T, viewer: Viewer, options?: RootOptions): T & SeenBy<Viewer>;
  /** A plain deep copy of what the viewer sees, for sending. */
  snapshot<T>(value: T, viewer: Viewer, options?: RootOptions): Snapshot<T>;
  /** The same, where permissions may return promises. Those of one depth are asked together. */
  snapshotAsync<T>(value: T, viewer: Viewer, options?: RootOptions): Promise<Snapshot<T, true>>;
}
