import type { Mixin, Overrides } from '../api/types.js';
import type { ExactSnapshot, KnownRules, NewRow, Summary } from './types/exact.js';
import type { AnyFunction, Changes, ClassOf, Item, Leaf, Model, RelatedRow, Snapshot } from './types/rows.js';

export type { Changes, Model, Snapshot };

declare const viewer: unique symbol;

/** Remembers the viewer's type, for `viewerOf`. It is protected for the same reason as in `ViewOf`. */
export declare class SeenBy<Viewer> {
  protected readonly [viewer]?: Viewer;
}

/** What a permission returns. */
export type Answer = boolean | null | undefined;

/** Answers whether a viewer may see, write or call one key of an object. It gets the original. */
export type Permission<Viewer, T, Result = Answer> = (viewer: Viewer, object: T, key?: string) => Result;

/** A permission as a rule takes it: a constant, or a function, which is always told the key. */
export type Grant<Viewer, T, Result = Answer> = boolean | ((viewer: Viewer, object: T, key: string) => Result);

type NestedKey<T> = unknown extends T ? string : T extends Leaf | AnyFunction ? never : (keyof T & string) | '*';

/** A key of `T`, or a dotted one. Its first two steps are checked. */
export type KeyOrPath<T> =
  | keyof T
  | ([keyof T] extends [never] ? never : `*.${string}`)
  | { [K in keyof T & string]-?: `${K}.${NestedKey<Item<T[K]>>}` | `${K}.${NestedKey<Item<T[K]>>}.${string}` }[keyof T &
      string];

type CallableKey<T> = {
  [K in keyof T]-?: unknown extends T[K] ? K : NonNullable<T[K]> extends AnyFunction ? K : never;
}[keyof T];

/** A model or class for the rows under a key. Its rows may have more columns than the query selected. */
type RelationFor<V> = unknown extends V
  ? Model | ClassOf<object>
  : [Exclude<RelatedRow<V>, Leaf>] extends [never]
    ? never
    : Model<Columns<Exclude<RelatedRow<V>, Leaf>>> | ClassOf<Columns<Exclude<RelatedRow<V>, Leaf>>>;

/** The keys of a row that hold no other row. Related rows are left out, since their types refer to each other. */
type Columns<T> = { [K in keyof T as NonNullable<T[K]> extends Leaf ? K : never]: T[K] };

/** A schema of Zod, Valibot, ArkType or any other library that follows https://standardschema.dev. */
interface Schema {
  readonly '~standard': { readonly version: 1; readonly validate: (value: unknown) => unknown };
}

/** Every literal inherits these methods, and the compiler would take them for entries that do not fit. */
type Inherited<K> = K extends 'toString' | 'valueOf' | 'toLocaleString' ? CallableFunction : never;

type ByKey<Keys extends PropertyKey, V> = { [K in Keys]?: V | Inherited<K> };

/** Who may see, change and call the keys of a `T`, and what its views override. `'*'` covers the keys not listed. */
export interface Rule<Viewer, T, Result = Answer> {
  /** Whether the viewer may know of the object at all. */
  visibleIf?: boolean | ((viewer: Viewer, object: T) => Result);
  visible?: ByKey<KeyOrPath<T> | '*', Grant<Viewer, T, Result>>;
  /** What is shown for a key where `visible` says no. */
  masks?: ByKey<KeyOrPath<T>, (viewer: Viewer, object: T) => unknown>;
  writable?: ByKey<KeyOrPath<T> | '*', Grant<Viewer, T, Result>>;
  /** In a strict policy: the keys that the body of a new row may have. A permission gets that row. */
  creatable?: ByKey<Exclude<KeyOrPath<T>, `*${string}`>, Grant<Viewer, T, Result>>;
  /** An allowed method runs with no guard, and its result is viewed. */
  callable?: ByKey<CallableKey<T> | '*', Grant<Viewer, T, Result>>;
  overrides?: (Overrides<T> & ThisType<T & SeenBy<Viewer>>) | Mixin<T, T>;
  /** In a strict policy: whether a key may get a new value. The value comes from a client, so it may be anything. */
  accepts?: ByKey<KeyOrPath<T> | '*', ((viewer: Viewer, value: unknown, object: T) => Result) | Schema>;
  /** In a strict policy: whether the row that a write would leave is valid. A new row has no `before`. */
  acceptsRow?: ((viewer: Viewer, next: T, before: T | undefined) => Result) | Schema;
  /** In a strict policy: the model or class of the row, or of the rows, under a key. */
  relations?: { [K in keyof T]?: RelationFor<T[K]> | Inherited<K> } & {
    [path: `${string}.${string}`]: Model | ClassOf<object>;
  };
}

/** What `assign` takes: some keys of a `T`, which may be dotted. */
export type Patch<T> = PatchKeys<T> | (PatchKeys<T> & { [path: `${string}.${string}`]: unknown });

type PatchKeys<T> = { [K in keyof T]?: T[K] | Snapshot<T[K]> | TextOfDate<T[K]> | undefined };
type TextOfDate<V> = V extends Date ? string : never;

/** The options of a policy's view or snapshot. */
interface RootOptions {
  /** The model or class of the root, or of the items of a root list. An object of those describes a page or a join. */
  as?: Described;
}

type Described = Model | ClassOf<object> | { readonly [key: string]: Described | true };

/** Why a viewer may or may not read and write one key of a row. */
export type KeyExplanation = {
  key: string;
  read: 'allowed' | 'denied' | 'unlisted' | 'failed' | 'masked' | 'unselected';
  write: 'allowed' | 'denied' | 'unlisted' | 'failed';
  /** What a failed answer threw. */
  error?: Error;
};

type WithoutKeys = 'visibleIf' | 'overrides' | 'acceptsRow';

/** Nothing, unless a rule `R` has a section or a key that `Allowed` lacks. A generic parameter would take any. */
type NoOtherKeys<R, Allowed> = {
  [Section in keyof R]: Section extends keyof Allowed
    ? Section extends WithoutKeys
      ? unknown
      : Record<Exclude<keyof R[Section], keyof NonNullable<Allowed[Section]>>, never>
    : never;
};

/** A constant may serve several models. A key that it only allows does no harm where the row lacks it. */
type Harmless<R, Section extends keyof R> = Section extends 'visible' | 'writable' | 'creatable' | 'callable'
  ? '*' extends keyof R[Section]
    ? never
    : Exclude<keyof R[Section], `${string}.${string}`>
  : never;

/** For each section of a rule `R`: the keys that `Allowed` lacks, and whose loss could show or take more. */
type Misspelt<R, Allowed> = {
  [Section in Exclude<keyof R & keyof Allowed, WithoutKeys>]: string extends keyof NonNullable<R[Section]>
    ? never
    : Exclude<keyof R[Section], keyof NonNullable<Allowed[Section]> | Harmless<R, Section>>;
};

/** `Allowed`, unless the rule `R` has such a key. The first case is there only for the compiler to infer `R` from. */
type WellSpelt<R, Allowed, Keys = Misspelt<R, Allowed>> = [R] extends [never]
  ? R
  : NoInfer<Allowed & { [Section in keyof Keys]?: Record<Keys[Section] & PropertyKey, never> }>;

/** Nothing, unless a row in `T` is a type parameter. Code that is generic in its rows gets the plain `Snapshot<T>`. */
type NotGeneric<T, As> = [Reached<T, As>] extends [never] ? never : unknown;

/** `true`, once the compiler has reached each row that `as` describes. */
type Reached<T, As> = unknown extends T
  ? true
  : T extends readonly (infer Item)[] | PromiseLike<infer Item>
    ? Reached<Item, As>
    : As extends Model | ClassOf<object> | true
      ? true
      : string extends keyof As
        ? true
        : true | { [K in keyof As & keyof T]: Reached<T[K], As[K]> }[keyof As & keyof T];

/** What the type of a policy remembers of its rules. No policy has this property. */
type Knowing<Rules> = [Rules] extends [infer All] ? { '~rules'?: (rule: All) => void } : never;

/** Who may see and change what. `rule` and `ruleWhen` add to the policy and return it. */
export interface Policy<Viewer, Result = boolean | null | undefined> {
  /** Adds a rule for a model. The type of the result remembers it, so that snapshots have exact types. */
  rule<T extends object, const R extends Rule<Viewer, T, Result>>(
    type: Model<T>,
    rule: R & NoInfer<NoOtherKeys<R, Rule<Viewer, T, Result>>>,
  ): Policy<Viewer, Result> & Knowing<KnownRules<this> | Summary<T, R>>;
  /** Adds a rule for a model, or for a class and its subclasses. */
  rule<T extends object, R = Rule<Viewer, T, Result>>(
    type: ClassOf<T> | Model<T>,
    rule: WellSpelt<R, Rule<Viewer, T, Result>>,
  ): this;
  /** Adds a rule for the objects that a predicate accepts. */
  ruleWhen<T extends object = Record<string, unknown>>(
    predicate: (value: T) => unknown,
    rule: NoInfer<Rule<Viewer, T, Result>>,
  ): this & { '~ruleWhen'?: true };
  ruleWhen<T extends object>(
    predicate: (value: object) => value is T,
    rule: NoInfer<Rule<Viewer, T, Result>>,
  ): this & { '~ruleWhen'?: true };
  /** A live, deep view of an object for one viewer. */
  view<T extends object>(object: T, viewer: Viewer, options?: RootOptions): T & SeenBy<Viewer>;
  /** A plain deep copy of what the viewer sees, for sending. */
  snapshot<T, const As extends Described>(
    value: T & NoInfer<NotGeneric<T, As>>,
    viewer: Viewer,
    options: { as: As },
  ): ExactSnapshot<KnownRules<this>, T, As, false>;
  snapshot<T>(value: T, viewer: Viewer, options?: RootOptions): Snapshot<T>;
  /** The same, where permissions may return promises. Those of one depth are asked together. */
  snapshotAsync<T, const As extends Described>(
    value: T & NoInfer<NotGeneric<T, As>>,
    viewer: Viewer,
    options: { as: As },
  ): Promise<ExactSnapshot<KnownRules<this>, T, As, true>>;
  snapshotAsync<T>(value: T, viewer: Viewer, options?: RootOptions): Promise<Snapshot<T, true>>;
  /** In a strict policy: the columns of a row that a patch changes, for an ORM's `update`. It writes nothing. */
  changes<T extends object>(row: T, viewer: Viewer, patch: unknown, options?: RootOptions): Changes<T>;
  /** The same, where permissions may return promises. */
  changesAsync<T extends object>(row: T, viewer: Viewer, patch: unknown, options?: RootOptions): Promise<Changes<T>>;
  /**
   * In a strict policy: the server's `given` columns with those of a body, for an ORM's `create`. It writes nothing.
   */
  newRow<const Given extends object, T>(
    given: Given,
    viewer: Viewer,
    body: unknown,
    options: { as: Model<T> | ClassOf<T> },
  ): NewRow<KnownRules<this>, T, Given>;
  /** The same, where permissions and schemas may return promises. */
  newRowAsync<const Given extends object, T>(
    given: Given,
    viewer: Viewer,
    body: unknown,
    options: { as: Model<T> | ClassOf<T> },
  ): Promise<NewRow<KnownRules<this>, T, Given>>;
  /** In a strict policy: why the viewer may or may not read and write each key of a row. It shows no value. */
  explain(row: object, viewer: Viewer, options?: RootOptions): { [K in keyof KeyExplanation]: KeyExplanation[K] }[];
}
