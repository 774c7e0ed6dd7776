import { evaluate } from '../../objects/evaluate.js';
import type { Key } from '../../objects/values.js';

/** Copies the listed keys of one row. It hands all but the visible primitives to `rest`. */
export type Copier<Context> = (source: object, copy: object, rest: Rest<Context>, context: Context) => void;

/** The slower ways to copy a key. */
export interface Rest<Context> {
  /** For a key that every viewer sees, and whose value has been read. */
  putShown(context: Context, copy: object, key: Key, value: unknown): void;
  putIfAllowed(context: Context, copy: object, key: Key): void;
}

/**
 * Generates the copier of a rule's keys. V8 is several times faster where each key has a line of source of its own.
 * Undefined where a key cannot be written as text, or the runtime makes no code from strings.
 */
export function generateCopier<Context>(
  keys: readonly Key[],
  isAlwaysVisible: readonly boolean[],
): Copier<Context> | undefined {
  if (keys.some((key) => typeof key !== 'string' || key === '__proto__')) return undefined;
  // JSON.stringify makes a string literal of any text.
  const lines = keys
    .map((key) => JSON.stringify(key))
    .map((key, at) => (isAlwaysVisible[at] ? readAndPut(key) : ask(key)));
  return evaluate(`return (source, copy, rest, context) => { let value; ${lines.join('\n')} };`, {}) as Copier<Context>;
}

const readAndPut = (key: string): string => `value = source[${key}];
  if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean') copy[${key}] = value;
  else rest.putShown(context, copy, ${key}, value);`;

const ask = (key: string): string => `rest.putIfAllowed(context, copy, ${key});`;
