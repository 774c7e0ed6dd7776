import { isTypedArray } from '../../objects/built-ins.js';
import { isPlainData } from '../../objects/prototypes.js';
import { cached } from '../../objects/tables.js';
import { type Bag, isObject } from '../../objects/values.js';
import { hasToJSON, languageKindOf } from '../rules/kinds.js';

/** Far deeper than any real patch, and shallow enough for the stack. */
export const MAX_DEPTH = 256;

/**
 * Gives two values the same short text if they have the same JSON, whatever the order of their keys. An object is read
 * only once, however many values share it, so it must not change while this is in use.
 */
export class Fingerprints {
  readonly #ofObject = new Map<object, string | undefined>();
  readonly #ofText = new Map<string, string>();

  /** Undefined for a value that has no JSON, as a cycle does not. */
  of(value: unknown, depth = 0): string | undefined {
    if (typeof value !== 'object' || value === null)
      return JSON.stringify(typeof value === 'bigint' ? String(value) : value);
    if (this.#ofObject.has(value) || depth > MAX_DEPTH) return this.#ofObject.get(value);
    // A cycle finds this, and has no fingerprint.
    this.#ofObject.set(value, undefined);
    const json = hasToJSON(value) ? value.toJSON() : value;
    const fingerprint = isObject(json) ? this.#ofEntries(json, depth + 1) : this.of(json);
    this.#ofObject.set(value, fingerprint);
    return fingerprint;
  }

  #ofEntries(object: object, depth: number): string | undefined {
    const text = Array.isArray(object) ? this.#textOfList(object, depth) : this.#textOfRecord(object, depth);
    return text && cached(this.#ofText, text, () => `#${this.#ofText.size}`);
  }

  #textOfList(list: unknown[], depth: number): string | undefined {
    // A Buffer's JSON has a list of all its bytes.
    if (list.findIndex((item) => !Number.isFinite(item)) < 0) return `[${list.join()}]`;
    const items = Array.from(list, (item) => this.of(isOmitted(item) ? null : item, depth));
    return items.includes(undefined) ? undefined : `[${items.join()}]`;
  }

  #textOfRecord(record: object, depth: number): string | undefined {
    // JSON has `{ "0": 7, "1": 9 }` for bytes. Their keys need be neither listed nor sorted.
    if (isTypedArray(record)) return `{${(record as Uint8Array).join()}}`;
    const keys = Object.keys(record).filter((key) => !isOmitted((record as Bag)[key]));
    const isLikeBytes = keys.every((key, at) => key === String(at));
    const contents = (isLikeBytes ? keys : keys.sort()).map((key) => this.of((record as Bag)[key], depth));
    if (contents.includes(undefined)) return undefined;
    return `${isLikeBytes ? '' : JSON.stringify(keys)}{${contents.join()}}`;
  }
}

const isOmitted = (value: unknown): boolean => ['undefined', 'function', 'symbol'].includes(typeof value);

/** Whether a sent value has the JSON of one that the viewer saw. Bytes are compared as bytes. */
export function isSameJSON(seen: unknown, sent: unknown): boolean {
  if (isBytes(seen) && !couldBeJSONOfBytes(seen, sent)) return isBytes(sent) && isSameBytes(seen, sent);
  const fingerprints = new Fingerprints();
  const fingerprint = fingerprints.of(sent);
  return fingerprint !== undefined && fingerprint === fingerprints.of(seen);
}

type Bytes = ArrayBuffer | ArrayBufferView;

const isBytes = (value: unknown): value is Bytes => isObject(value) && languageKindOf(value) === 'bytes';

/** The JSON of a typed array has its last index, and that of a Buffer has it under `data`. */
function couldBeJSONOfBytes(bytes: Bytes, sent: unknown): boolean {
  if (!isObject(sent) || !isPlainData(sent)) return false;
  const length = isTypedArray(bytes) ? (bytes as Uint8Array).length : 0;
  const items = 'data' in sent ? sent.data : sent;
  return length === 0 || (isObject(items) && length - 1 in items);
}

function isSameBytes(...pair: [Bytes, Bytes]): boolean {
  const [a, b] = pair.map((bytes) =>
    ArrayBuffer.isView(bytes)
      ? new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength)
      : new Uint8Array(bytes),
  ) as [Uint8Array, Uint8Array];
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}
