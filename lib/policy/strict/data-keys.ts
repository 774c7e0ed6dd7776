import { outsideLoan } from '../../lending/scopes/scope.js';
import { isPlainData } from '../../objects/prototypes.js';
import { type Bag, type Key, isObject } from '../../objects/values.js';
import { hasToJSON, isInternalName } from '../rules/kinds.js';

/**
 * The keys that `'*'` covers: the own enumerable ones or, if the object has a `toJSON`, those that it gives out
 * unredacted. Internal names such as `_doc` are never covered.
 */
export class DataKeys {
  readonly #object: object;
  /** For each key of the last `toJSON`, whether it is covered. */
  #remembered: Map<Key, boolean> | undefined;
  /** Whether `#remembered` can be trusted to have every key. */
  readonly #isBrief: boolean;

  /** `isBrief` says that the object does not change while this is in use, as during one snapshot. */
  constructor(object: object, isBrief: boolean) {
    this.#object = object;
    this.#isBrief = isBrief;
  }

  has(key: Key): boolean {
    const object = this.#object;
    if (isInternalName(key)) return false;
    if (this.#isBrief && this.#remembered === undefined && hasToJSON(object)) this.all();
    const known = this.#remembered?.get(key);
    if (known !== undefined || (this.#isBrief && this.#remembered !== undefined)) return known ?? false;
    const json = this.#json();
    return Object.prototype.propertyIsEnumerable.call(json, key) && this.#isGivenOut(json, key);
  }

  /** All the keys. The answers are kept until `forget`, so that a spread calls `toJSON` once and not for each key. */
  all(): Key[] {
    const json = this.#json();
    const keys = Object.keys(json).filter((key) => !isInternalName(key));
    if (json === this.#object) return keys;
    const remembered = (this.#remembered = new Map(keys.map((key) => [key, this.#isGivenOut(json, key)])));
    if (!this.#isBrief) void Promise.resolve().then(() => this.forget());
    return keys.filter((key) => remembered.get(key));
  }

  forget(): void {
    this.#remembered = undefined;
  }

  #json(): object {
    const object = this.#object;
    const json = hasToJSON(object) ? outsideLoan(object, () => object.toJSON()) : undefined;
    return isObject(json) ? json : object;
  }

  #isGivenOut(json: object, key: Key): boolean {
    const object = this.#object;
    const real = (): unknown => outsideLoan(object, () => (object as Bag)[key]);
    return json === object || !isRedacted(real(), (json as Bag)[key]);
  }
}

/** Whether `toJSON` gives something else in place of a value: `undefined`, or '***' for a hash. */
function isRedacted(real: unknown, given: unknown): boolean {
  if (Object.is(real, given) || real === undefined || real === null) return false;
  if (given === undefined || given === null || given === '') return true;
  if (!isObject(real)) return isObject(given) || !isSameText(real, given);
  // A date, an id or an entity may be given as text. Plain data may not.
  return !isObject(given) && (Array.isArray(real) || isPlainData(real));
}

/** `toJSON` may give 5n as '5', and 5 as '5.00'. */
function isSameText(real: unknown, given: unknown): boolean {
  return typeof real === 'number' ? Number(given) === real : String(real) === String(given);
}
