import { readOptions } from '../../api/options.js';
import { ViewError, mention } from '../../errors.js';
import { classNameOf } from '../../objects/prototypes.js';
import { type Fn, type Key, isFunction, isObject } from '../../objects/values.js';
import type { Model } from '../types.js';

/** A kind of plain row, as `defineModel` makes it. */
export class RowModel {
  constructor(
    readonly name: string,
    /** The JSON columns, if the model says which they are. */
    readonly json: ReadonlySet<Key> | undefined,
  ) {}
}

/** What a rule is found by: a model, or the prototype of a class. */
export type RowType = RowModel | object;

/** Names a kind of plain row, so that it can have a rule. `json` lists its JSON columns, and may be empty. */
export function defineModel<Row extends object = Record<string, unknown>>(
  name: string,
  options?: { json?: readonly NoInfer<keyof Row & string>[] },
): Model<Row>;
export function defineModel(name: unknown, options?: unknown, list?: unknown): unknown {
  if (typeof name !== 'string' || name === '') {
    const message = `defineModel() takes a name, and ${mention(name)} is not one. Pass, say, 'User'.`;
    throw new ViewError('INVALID_RULE', message);
  }
  // `names.map(defineModel)` passes an index and the list.
  const given = Array.isArray(list) ? {} : readOptions(options, ['json']);
  return new RowModel(name, 'json' in given ? readColumns(given.json) : undefined);
}

function readColumns(json: unknown): Set<Key> {
  const isColumn = (key: unknown): boolean => typeof key === 'string' && /^[^.*]+$/.test(key);
  const wrong: unknown[] = Array.isArray(json) ? json.filter((key) => !isColumn(key)) : [json];
  if (wrong.length === 0) return new Set(json as string[]);
  const message = `Cannot take ${mention(wrong[0])} for the option json. List whole columns, as in ['meta'].`;
  throw new ViewError('INVALID_OPTION', message, 'json');
}

/** Whether a value is a class, or an old-style constructor. */
export const isConstructorLike = (value: unknown): value is Fn => isFunction(value) && isObject(value.prototype);

/** The row type of a model or a class that a user passed. Undefined for any other value. */
export function rowTypeOf(value: unknown): RowType | undefined {
  if (value instanceof RowModel) return value;
  return isConstructorLike(value) ? (value.prototype as object) : undefined;
}

/** The name of a model or a class, for messages. */
export const nameOfType = (type: RowType): string => (type instanceof RowModel ? type.name : classNameOf(type));
