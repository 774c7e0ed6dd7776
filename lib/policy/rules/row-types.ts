import { ViewError, mention } from '../../errors.js';
import { classNameOf } from '../../objects/prototypes.js';
import { type Fn, isFunction, isObject } from '../../objects/values.js';
import type { Model } from '../types.js';

/** A kind of plain row, as `defineModel` makes it. */
export class RowModel {
  constructor(readonly name: string) {}
}

/** What a rule is found by: a model, or the prototype of a class. */
export type RowType = RowModel | object;

/** Names a kind of plain row, so that it can have a rule. The name is used in messages. */
export function defineModel<Row extends object = Record<string, unknown>>(name: string): Model<Row>;
export function defineModel(name: unknown): unknown {
  if (typeof name === 'string' && name !== '') return new RowModel(name);
  throw new ViewError(
    'INVALID_RULE',
    `defineModel() takes a name, and ${mention(name)} is not one. Pass, say, 'User'.`,
  );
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
