declare const row: unique symbol;

/** Any function. */
export type AnyFunction = (...args: never[]) => unknown;

/** A value that has no keys for a rule. */
export type Leaf =
  string | number | boolean | bigint | symbol | null | undefined | Date | ArrayBuffer | ArrayBufferView;

/** A path goes through a collection to its items. */
export type Item<T> =
  T extends ReadonlyMap<unknown, infer V> ? V : T extends string ? T : T extends Iterable<infer V> ? V : T;

/** Names a kind of plain row. `defineModel` makes one. */
export interface Model<Row = unknown> {
  readonly name: string;
  /** Remembers the row's type. No model has this property. */
  readonly [row]: Row;
}

/** The row that a key holds: by itself, in a list, or in a promise. */
export type RelatedRow<V> = NonNullable<Item<NonNullable<Awaited<V>>>>;

/** Any class, even an abstract one or one with a private constructor. */
export type ClassOf<T> = { prototype: T } & Pick<CallableFunction, 'length' | 'name' | typeof Symbol.hasInstance>;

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

/** Whether a key's type says that it holds related rows: objects with an `id`, alone or in a list. */
type IsRelation<V> = unknown extends V ? false : [RelatedRow<V>] extends [{ id: unknown }] ? true : false;

/** A JSON column whose type says nothing. ORMs take `null` there only as a special value of their own. */
export type ForUpdate<V> = [string, number, boolean] extends [V, V, V] ? (unknown extends V ? V : Exclude<V, null>) : V;

/** What `changes` gives: some columns of a row. */
export type Changes<T> = {
  -readonly [K in keyof T as T[K] extends AnyFunction ? never : IsRelation<T[K]> extends true ? never : K]?: ForUpdate<
    T[K]
  >;
};
