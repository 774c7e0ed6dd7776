import type { Key } from '../../objects/values.js';
import type { RowType } from './row-types.js';
import type { Rules } from './rulebook.js';

/** Where in the graph of objects a value was found. Each kind of policy adds what it needs to know. */
export interface Place {
  /** The model or class whose rules a plain row has here. */
  readonly as: RowType | undefined;
  /** For messages: the nearest object with a rule on the way here, and the dotted key from there. */
  readonly origin: { type: RowType; path: string } | undefined;
}

/** An original, and the rules that apply to it. */
export interface Subject<R extends Rules = Rules> {
  readonly object: object;
  readonly rules: R;
}

/** The origin of the value under a key of an object. */
export function originBelow({ rules }: Subject, { origin }: Place, key: Key): Place['origin'] {
  if (!rules.isEmpty) return { type: rules.type, path: String(key) };
  return origin && { type: origin.type, path: `${origin.path}.${String(key)}` };
}
