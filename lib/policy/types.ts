import type { Mixin, Overrides } from '../api/types.js';

declare const viewer: unique symbol;
declare const row: unique symbol;

/** Remembers the viewer's type, for `viewerOf`. No view has this property. */
export interface SeenBy<Viewer> {
  readonly [viewer]?: Viewer;
}

/** What a permission returns. */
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
  | ([keyof T] extends [never] ? never : `*.${string}`)
  | { [K in keyof T & string]-?: `${K}.${PartKey<Item<T[K]>>}` | `${K}.${PartKey<Item<T[K]>>}.${string}` }[keyof T &
      string];

type CallableKey<T> = {
  [K in keyof T]-?: unknown extends T[K] ? K : NonNullable<T[K]> extends AnyFunction ? K : never;
}[keyof T];

/** Names a kind of plain row. `defineModel` makes one. */
export interface Model<Row = unknown> {
  readonly name: string;
  /** Remembers the row's type. No model has this property. */
  readonly [row]: Row;
}

/** The row that a key holds: by itself, in a list, or in a promise. */
type RelatedRow<V> = NonNullable<Item<NonNullable<Awaited<V>>>>;

/** A model or class for the rows under a key. Its rows may have more columns than the query selected. */
type RelationFor<V> = unknown extends V
  ? Model | ClassOf<object>
  : [Exclude<RelatedRow<V>, Leaf>] extends [never]
    ? never
    : Model<Columns<Exclude<RelatedRow<V>, Leaf>>> | ClassOf<Columns<Exclude<RelatedRow<V>, Leaf>>>;

/** The keys of a row that hold no other row. Related rows are left out, since their types refer to each other. */
type Columns<T> = { [K in keyof T as NonNullable<T[K]> extends Leaf ? K : never]: T[K] };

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
  /** In a strict policy: whether a key may get a new value. The value comes from a client, so it may be anything. */
  accepts?: Partial<Record<KeyOrPath<T> | '*', (viewer: Viewer, value: unknown, object: T) => Result>>;
  /** In a strict policy: the model or class of the row, or of the rows, under a key. */
  relations?: { [K in keyof T]?: RelationFor<T[K]> } & { [path: `${string}.${string}`]: Model | ClassOf<object> };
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
          : T extends Iterable<infer V> | AsyncIterable<infer V>
            ? Snapshot<V, Waits>[]
            : [PrimitiveJSON<T>] extends [string | number]
              ? PrimitiveJSON<T>
              : {
                  -readonly [K in keyof T as NonNullable<T[K]> extends AnyFunction ? never : K]?: Snapshot<T[K], Waits>;
                };

/** What `assign` takes: some keys of a `T`, which may be dotted. */
export type Patch<T> = PatchKeys<T> | (PatchKeys<T> & { [path: `${string}.${string}`]: unknown });

type PatchKeys<T> = { [K in keyof T]?: T[K] | Snapshot<T[K]> | TextOfDate<T[K]> | undefined };
type TextOfDate<V> = V extends Date ? string : never;

/** Whether a key's type says that it holds related rows: objects with an `id`, alone or in a list. */
type IsRelation<V> = unknown extends V ? false : [RelatedRow<V>] extends [{ id: unknown }] ? true : false;

/** A JSON column whose type says nothing. ORMs take `null` there only as a special value of their own. */
type ForUpdate<V> = [string, number, boolean] extends [V, V, V] ? (unknown extends V ? V : Exclude<V, null>) : V;

/** What `changes` gives: some columns of a row. */
export type Changes<T> = {
  -readonly [K in keyof T as T[K] extends AnyFunction ? never : IsRelation<T[K]> extends true ? never : K]?: ForUpdate<
    T[K]
  >;
};

/** Any class, even an abstract one or one with a private constructor. */
type ClassOf<T> = { prototype: T } & Pick<CallableFunction, 'length' | 'name' | typeof Symbol.hasInstance>;

/** The options of a policy's view or snapshot. */
interface RootOptions {
  /** The model or class of the root, or of the items of a root list. An object of those describes a page or a join. */
  as?: Described;
}

type Described = Model | ClassOf<object> | { readonly [key: string]: Described };

/** Who may see and change what. `rule` and `ruleWhen` add to the policy and return it. */
export interface Policy<Viewer, Result = Answer> {
  /** Adds a rule for a model, or for a class and its subclasses. */
  rule<T extends object>(type: ClassOf<T> | Model<T>, rule: NoInfer<Rule<Viewer, T, Result>>): this;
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
  /** In a strict policy: the columns of a row that a patch changes, for an ORM's `update`. It writes nothing. */
  changes<T extends object>(row: T, viewer: Viewer, patch: unknown, options?: RootOptions): Changes<T>;
  /** The same, where permissions may return promises. */
  changesAsync<T extends object>(row: T, viewer: Viewer, patch: unknown, options?: RootOptions): Promise<Changes<T>>;
}
