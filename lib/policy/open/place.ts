import type { Place, Subject } from '../rules/place.js';
import type { OpenRules } from './rules.js';

/** A place in an open policy. For an object without a rule, it decides what the viewer may do. */
export interface OpenPlace extends Place {
  /** Asked only for an object without a rule. */
  readonly isReadOnly: () => boolean;
  /** The rules of objects further up that reach down to here. */
  readonly paths: readonly OpenPath[];
}

/** The way from an object with rules to some of its data. */
export interface OpenPath extends Subject<OpenRules> {
  /** The dotted key of the data, with a last dot. In a store it is empty, since the keys there are the object's own. */
  readonly prefix: string;
  /** A `helper` is an internal instance, such as Mongoose's `$__`. Its plain objects are writable caches. */
  readonly to: 'data' | 'store' | 'helper' | 'cache';
}

const NO_PATHS: readonly OpenPath[] = [];

/** A place for data, with no class for its rows. */
export function placeOfData(isReadOnly: () => boolean, paths = NO_PATHS, origin?: Place['origin']): OpenPlace {
  return { isReadOnly, paths, as: undefined, origin };
}

/** The place of data that the viewer may not change. */
export const READ_ONLY = placeOfData(() => true);
/** The place of data that the viewer may change. */
export const WRITABLE = placeOfData(() => false);

/** Whether the same rules reach down to two places. */
export function samePaths(a: readonly OpenPath[], b: readonly OpenPath[]): boolean {
  const same = ({ object, prefix, to }: OpenPath, other: OpenPath | undefined): boolean =>
    object === other?.object && prefix === other.prefix && to === other.to;
  return a.length === b.length && a.every((path, index) => same(path, b[index]));
}
