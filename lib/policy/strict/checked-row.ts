import { createView } from '../../api/views.js';
import { ViewError, quote } from '../../errors.js';
import { describeOwn } from '../../objects/descriptors.js';
import { findProperty, isPlainData } from '../../objects/prototypes.js';
import { realOwn } from '../../objects/real-properties.js';
import type { Bag, Fn, Key } from '../../objects/values.js';
import { routeOf } from '../../routing/class-route.js';
import { factsOf } from '../../source/functions.js';
import { isIndex } from '../guards/list.js';

/** Gives the value of a column as a permission gets it: a related row comes in a Proxy of its own. */
export type ReadColumn = (key: Key, value: object) => unknown;

/**
 * A Proxy of a row that throws for a column which the row lacks. Otherwise `!post.draft` would pass for a row that was
 * selected without `draft`.
 */
export function checkedRow(row: object, handler: ProxyHandler<object>): object {
  // A Proxy could not give a frozen row's related rows in Proxies of their own.
  return new Proxy(Object.isExtensible(row) ? row : { ...row }, handler);
}

/** The handler that `checkedRow` takes for one kind of row. `what` names that in a message. */
export function checkedReads(what: string, readColumn: ReadColumn = (_, value) => value): ProxyHandler<object> {
  return {
    get(row, key) {
      const value = (row as Bag)[key];
      if (value === undefined && isColumnName(key) && !isDeclared(row, key)) throw missingColumn(what, key);
      return typeof value === 'object' && value !== null ? readColumn(key, value) : value;
    },
    has: isDeclared,
  };
}

/** Whether a row has a value in a column. One that was not selected is missing, or is `undefined`. */
export function hasColumn(row: object, key: Key): boolean {
  const { descriptor } = findProperty(row, key) ?? {};
  const isColumn = descriptor !== undefined && ('value' in descriptor || (descriptor.get && descriptor.set));
  // A Proxy may not deny a permanent property of its target.
  const isUnset = isColumn && describeOwn(row, key)?.configurable !== false && (row as Bag)[key] === undefined;
  return key in row && !isUnset;
}

/** A permission may read `undefined` from a plain row, where only code that means it can have put it. */
const isDeclared = (row: object, key: Key): boolean => (isPlainData(row) ? key in row : hasColumn(row, key));

/** A row as it would be with other values. For an entity that is a view, so that its getters work. */
export function withColumns(row: object, columns: Bag): object {
  if (isPlainData(row)) return { ...row, ...columns };
  const fieldsOf = (key: string): string[] => fieldsSetBy(row, key) ?? [key];
  const fields = Object.keys(columns).flatMap(fieldsOf);
  const locals = Object.fromEntries(fields.map((key) => [key, realOwn(row, key)?.value]));
  return Object.assign(createView(row, undefined, { locals }), columns);
}

/** The fields that a key's setter assigns, if that is all that it does. It can then run on the view alone. */
function fieldsSetBy(row: object, key: string): string[] | undefined {
  const { descriptor, holder = row } = findProperty(row, key) ?? {};
  if (descriptor?.set === undefined || routeOf({ fn: descriptor.set, key, holder }, row) !== undefined)
    return undefined;
  const { execution, keyUse, valueUse, closureUse } = factsOf(descriptor.set);
  const reachesFurther = keyUse.called.size + keyUse.onSuper.size + valueUse.asObjects.size > 0;
  const runsOtherCode = execution.callsOthers || closureUse.asObject || keyUse.isComputed;
  const fields = [...keyUse.assigned];
  return reachesFurther || runsOtherCode || !fields.every((name) => realOwn(row, name)?.writable) ? undefined : fields;
}

/**
 * A list whose items are converted when they are read. A change to it, such as a sort, goes to a copy. Given `what`,
 * its name in a message, it throws for a column, as a row does.
 */
export function mappedLazily(list: unknown[], convert: (item: unknown) => unknown, what?: string): unknown[] {
  let copy: unknown[] | undefined;
  const whole = (): unknown[] => (copy ??= Array.from(list, convert));
  return new Proxy([], {
    get: (_, key): unknown => {
      if (what !== undefined && isColumnName(key) && !isIndex(key) && !(key in list)) throw missingColumn(what, key);
      if (copy !== undefined) return Reflect.get(copy, key);
      return isIndex(key) ? convert(list[Number(key)]) : Reflect.get(list, key);
    },
    has: (_, key) => key in (copy ?? list),
    ownKeys: () => Reflect.ownKeys(whole()),
    getOwnPropertyDescriptor: (_, key) => describeOwn(whole(), key),
    set: (_, key, value) => Reflect.set(whole(), key, value),
    deleteProperty: (_, key) => Reflect.deleteProperty(whole(), key),
  });
}

/** The methods of a promise whose value is converted. A lazy query is started only if one of them is called. */
export function mappedPromise(promise: PromiseLike<unknown>, convert: (value: unknown) => unknown): object {
  const method = (name: string): [string, unknown] => [
    name,
    (...args: unknown[]) =>
      Reflect.apply(Reflect.get(Promise.prototype, name) as Fn, Promise.resolve(promise).then(convert), args),
  ];
  return Object.fromEntries(['then', 'catch', 'finally'].map(method));
}

/** `await` and `JSON.stringify` look for two keys on every object. */
const isColumnName = (key: Key): boolean => typeof key === 'string' && key !== 'then' && key !== 'toJSON';

function missingColumn(what: string, key: Key): ViewError {
  return new ViewError(
    'RULE_FAILED',
    `A rule read ${quote(key)} of ${what} that lacks it, so access is refused. ` +
      `Select that column, await the row, or ask ${quote(key)} in row first.`,
    key,
  );
}
