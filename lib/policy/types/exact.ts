import type { AnyFunction, Changes, ClassOf, ForUpdate, Leaf, Model, Snapshot } from './rows.js';

// The types that follow a policy's rules. Each ends in an anonymous type, so that a user's declaration files can spell
// it out. Wherever the rules are not known for certain, the answer is the loose `Snapshot`.

/** What the types need of one rule. */
interface Known {
  row: unknown;
  /** The keys under `visible` that are `true`, and those that are not `false`. */
  always: PropertyKey;
  maybe: PropertyKey;
  /** The keys that a dotted key reaches into. */
  entered: PropertyKey;
  masks: unknown;
  relations: unknown;
  creatable: PropertyKey;
  hides: boolean;
}

type Section<R, Name> = Name extends keyof R ? NonNullable<R[Name]> : Record<never, never>;
type FirstStep<K> = K extends `${infer First}.${string}` ? First : K;
type KeysWith<T, V> = { [K in keyof T]-?: Pick<T, K> extends Record<K, V> ? K : never }[keyof T];
type Granted<T> = FirstStep<Exclude<keyof T, KeysWith<T, false>>>;

/** What a rule `R` says of a `Row`. An override may hide any key. */
export type Summary<Row, R> = R extends unknown
  ? {
      row: Row;
      always: 'overrides' extends keyof R ? never : KeysWith<Section<R, 'visible'>, true>;
      maybe: Granted<Section<R, 'visible'>>;
      entered: FirstStep<Extract<keyof Section<R, 'visible'> | keyof Section<R, 'relations'>, `${string}.${string}`>>;
      masks: {
        [K in keyof Section<R, 'masks'>]: Section<R, 'masks'>[K] extends (...args: never[]) => infer V ? V : never;
      };
      relations: {
        [K in keyof Section<R, 'relations'>]: Section<R, 'relations'>[K] extends Model<infer V> ? Model<V> : null;
      };
      creatable: Granted<Section<R, 'creatable'>>;
      hides: 'visibleIf' extends keyof R ? true : false;
    }
  : never;

/** The summaries of a policy's rules. `ruleWhen` may be about any row, which `null` stands for. */
export type KnownRules<P> = '~ruleWhen' extends keyof P
  ? null
  : '~rules' extends keyof P
    ? P extends { '~rules'?: (rule: infer R) => void }
      ? R
      : never
    : never;

/** Models with one row type cannot be told apart, so their rules are taken together. */
type RulesFor<Rules, Row> = null extends Rules ? never : string extends keyof Row ? never : WithRow<Rules, Row>;
type WithRow<R, Row> = R extends Known ? ([R['row'], Row] extends [Row, R['row']] ? R : never) : never;

type Under<T, K> = T extends unknown ? (K extends keyof T ? T[K] : never) : never;
type IsListed<K, Keys> = K extends Keys ? true : '*' extends Keys ? true : false;
type NotAlways<R, K> = R extends Known ? (K extends R['always'] ? never : true) : never;
type Flat<T> = T extends unknown ? { [K in keyof T]: T[K] } : never;

type Data = Leaf | readonly Data[] | { readonly [key: string]: Data };
type Whole<V, Waits> = [V] extends [Data] ? V : Snapshot<V, Waits>;

/** A value that has methods may be an entity, to which the rule of its class applies too. */
type HasMethods<T> = true extends {
  [K in keyof T]-?: 0 extends 1 & T[K] ? never : T[K] extends AnyFunction ? true : never;
}[keyof T]
  ? true
  : false;

/** The snapshot of a `T` for which `as` is `As`. */
export type ExactSnapshot<Rules, T, As, Waits> = unknown extends T
  ? unknown
  : T extends readonly (infer Item)[]
    ? ExactSnapshot<Rules, Item, As, Waits>[]
    : [T, Waits] extends [PromiseLike<infer V>, true]
      ? ExactSnapshot<Rules, V, As, Waits>
      : T extends Leaf
        ? T
        : HasMethods<T> extends true
          ? Snapshot<T, Waits>
          : As extends ClassOf<object> | null
            ? Snapshot<T, Waits>
            : As extends Model<infer Row>
              ? OfRow<Rules, T, RulesFor<Rules, Row>, Waits>
              : OfShape<Rules, T, As, Waits>;

/** Whether the value under a key may be a row that fails its `visibleIf`. A list only loses items. */
type MayBeHidden<Rules, V, As> = [NonNullable<V>] extends [readonly unknown[]]
  ? false
  : As extends Model<infer Row>
    ? [RulesFor<Rules, Row>] extends [never]
      ? true
      : Under<RulesFor<Rules, Row>, 'hides'>
    : As extends ClassOf<object> | null
      ? true
      : false;

type Presence<Rules, T, R, K extends keyof T> = [NotAlways<R, K>] extends [never]
  ? true extends MayBeHidden<Rules, T[K], Under<Under<R, 'relations'>, K>>
    ? 'maybe'
    : 'always'
  : true extends IsListed<K, Under<R, 'maybe'> | (R extends Known ? keyof R['masks'] : never)>
    ? 'maybe'
    : 'never';

type Column<Rules, V, R, K, Waits> =
  | Under<Under<R, 'masks'>, K>
  | (true extends IsListed<K, Under<R, 'entered'>>
      ? Snapshot<V, Waits>
      : [Under<Under<R, 'relations'>, K>] extends [never]
        ? Whole<V, Waits>
        : ExactSnapshot<Rules, V, Under<Under<R, 'relations'>, K>, Waits>);

type OfRow<Rules, T, R, Waits> = [R] extends [never]
  ? Snapshot<T, Waits>
  : string extends keyof T
    ? Snapshot<T, Waits>
    : Flat<
        {
          -readonly [K in keyof T as Presence<Rules, T, R, K> extends 'always' ? K : never]: Column<
            Rules,
            T[K],
            R,
            K,
            Waits
          >;
        } & {
          -readonly [K in keyof T as Presence<Rules, T, R, K> extends 'maybe' ? K : never]?: Column<
            Rules,
            T[K],
            R,
            K,
            Waits
          >;
        } & { -readonly [K in keyof T as Presence<Rules, T, R, K> extends 'never' ? K : never]?: never }
      >;

type IsAlwaysThere<Rules, V, As> = [As] extends [never]
  ? [V] extends [Leaf]
    ? true
    : false
  : true extends MayBeHidden<Rules, V, As>
    ? false
    : true;

type ShapeEntry<Rules, V, As, Waits> = [As] extends [never]
  ? Snapshot<V, Waits>
  : As extends true
    ? Whole<V, Waits>
    : ExactSnapshot<Rules, V, As, Waits>;

type OfShape<Rules, T, As, Waits> = string extends keyof As | keyof T
  ? Snapshot<T, Waits>
  : Flat<
      {
        -readonly [K in keyof T as IsAlwaysThere<Rules, T[K], Under<As, K>> extends true ? K : never]: ShapeEntry<
          Rules,
          T[K],
          Under<As, K>,
          Waits
        >;
      } & {
        -readonly [K in keyof T as IsAlwaysThere<Rules, T[K], Under<As, K>> extends true ? never : K]?: ShapeEntry<
          Rules,
          T[K],
          Under<As, K>,
          Waits
        >;
      }
    >;

type Creatable<Rules, Row> = [RulesFor<Rules, Row>] extends [never]
  ? keyof Changes<Row>
  : Under<RulesFor<Rules, Row>, 'creatable'>;
type IsNullable<V> = unknown extends V
  ? false
  : [Extract<ForUpdate<V>, null | undefined>] extends [never]
    ? false
    : true;

/** What `newRow` gives. A column that cannot be null is required, as an ORM's `create` needs it to be. */
export type NewRow<Rules, Row, Given> =
  Pick<Row, Exclude<Creatable<Rules, Row>, keyof Given> & keyof Row> extends infer Sent
    ? Flat<
        { -readonly [K in keyof Given]: Given[K] extends readonly (infer Item)[] ? Item[] : Given[K] } & {
          -readonly [K in keyof Sent as IsNullable<Sent[K]> extends true ? never : K]: ForUpdate<Sent[K]>;
        } & { -readonly [K in keyof Sent as IsNullable<Sent[K]> extends true ? K : never]?: ForUpdate<Sent[K]> }
      >
    : never;
