import { viewOf } from '../../contract/registry.js';
import { ViewError, mention, quote } from '../../errors.js';
import { isNativePromise } from '../../lending/promises.js';
import { isPlainData } from '../../objects/prototypes.js';
import { type Bag, isObject, isThenable } from '../../objects/values.js';
import { type RowType, nameOfType } from '../rules/row-types.js';
import { isSameJSON } from '../snapshots/json.js';
import { StrictAccess } from '../strict/access.js';
import { type StrictPlace, holdsNestedData } from '../strict/place.js';
import type { StrictRules } from '../strict/rules.js';
import type { StrictPolicySession } from '../strict/session.js';
import { assertRowAccepted } from '../strict/writes/rows.js';
import { StoredValues } from '../strict/writes/stored.js';
import { PatchComparison, type Write } from './compare.js';
import { creationRules, hasSchema, notYetKnown } from './creation-rules.js';
import { CAUSES, refuseAt } from './position.js';
import { assertBody, entriesOfPatch, holdsRecord, isSamePrimitive } from './sent.js';

/**
 * `policy.newRow`: judges a body as the patch of an empty row. A permission is asked before a schema, and must also
 * hold for the schema's output: ' admin ' may be trimmed to 'admin'. So `confirm` asks it again after `parse`.
 */
export class NewRow {
  readonly #session: StrictPolicySession;
  readonly #place: StrictPlace;
  readonly #type: RowType;
  readonly #given: Bag;
  /** The keys of the body that the server does not give. */
  readonly #sent: Bag;
  readonly #rules: StrictRules;
  /** The columns whose values are known only after `parse`. */
  readonly #unknown: string[];
  /** The row that permissions get during `parse`. An async checker knows their answers by this object. */
  readonly #draft: Bag;

  constructor(session: StrictPolicySession, given: unknown, body: object, place: StrictPlace) {
    assertBody(body);
    this.#session = session;
    this.#place = place;
    this.#type = requireType(place);
    this.#given = requireColumns(given);
    this.#sent = this.#withoutGiven(body);
    const columns = entriesOfPatch(this.#sent, () => true);
    this.#draft = { ...Object.fromEntries(columns), ...this.#given };
    this.#rules = session.checker.rulebook.of(this.#draft, this.#type);
    this.#unknown = [...columns.keys()].filter(
      (key) => columns.get(key) !== this.#sent[key] || hasSchema(this.#rules, key),
    );
    for (const key of this.#unknown) Object.defineProperty(this.#draft, key, { get: notYetKnown });
  }

  #withoutGiven(body: object): Bag {
    const entries = Object.entries(body).filter(([, value]) => value !== undefined);
    const isGiven = ([key]: [string, unknown]): boolean => Object.hasOwn(this.#given, key.split('.', 1)[0] as string);
    for (const [key, value] of entries.filter(isGiven)) {
      const own = this.#given[key];
      if (isObject(own) ? isSameJSON(own, value) : isSamePrimitive(own, value)) continue;
      throw this.#refusal(`write ${quote(key)} of`, 'the server gives it. Leave it out', key);
    }
    return Object.fromEntries(entries.filter((entry) => !isGiven(entry)));
  }

  /** The row, with the outputs of its schemas. A permission that reads one of those is put off until `confirm`. */
  parse(): Bag {
    return { ...this.#given, ...this.#judge(this.#draft, creationRules(this.#rules, 'parse'), this.#sent) };
  }

  /** Asks the permissions about the row that `parse` gave, and returns it. */
  confirm(row: Bag): Bag {
    const own = this.#session.checker.rulebook.of(row, this.#type);
    const rules = creationRules(own, 'confirm');
    const sent = Object.entries(row).filter(([key]) => !Object.hasOwn(this.#given, key));
    if (sent.length === 0) this.#assertMayGiveSomeKey(row, rules);
    else if (this.#unknown.length > 0) this.#judge(row, rules, Object.fromEntries(sent));
    const access = new StrictAccess(this.#session.checker, {
      source: row,
      object: row,
      rules: own,
      place: this.#place,
    });
    assertRowAccepted(new StoredValues(this.#session), access, Object.fromEntries(sent), true);
    return row;
  }

  #judge(row: Bag, rules: StrictRules, sent: Bag): Bag {
    const comparison = new PatchComparison(this.#session, true);
    const writes = comparison.writesFor(this.#accessTo(row, rules), sent, 'creatable');
    writes.forEach(assertColumn);
    comparison.refusals.throwPostponed();
    return Object.fromEntries(writes.map(({ key, value }) => [key, value]));
  }

  /** Permissions get `object`, and a patch is compared with `source`. */
  #accessTo(object: Bag, rules: StrictRules): StrictAccess {
    return new StrictAccess(this.#session.checker, { source: {}, object, rules, place: this.#place });
  }

  /** One yes is enough. The permission of another key may well read a column that an empty body lacks. */
  #assertMayGiveSomeKey(row: Bag, rules: StrictRules): void {
    const access = this.#accessTo(row, rules);
    const errors: unknown[] = [];
    for (const key of rules.root.namedKeys) {
      try {
        if (access.mayWrite(key) || access.mayWriteBelow(key)) return;
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length > 0) throw errors[0];
    throw this.#refusal('create a', 'this viewer may give none of its keys. Allow one under creatable', 'creatable');
  }

  #refusal(action: string, why: string, member: string): ViewError {
    return new ViewError('WRITE_REFUSED', `Cannot ${action} ${nameOfType(this.#type)}: ${why}.`, member);
  }
}

/** No stored value says what a column holds. So only one that a model or a dotted key calls JSON takes an object. */
function assertColumn({ access, key, value, at }: Write): void {
  if (at.place.as !== undefined) refuseAt(at, 'this is a related row. Give that row to newRow() with its own model');
  const isJSON = access.rules.isJSON(key) ?? holdsNestedData(at.place);
  if (!isJSON && holdsRecord(value)) refuseAt(at, CAUSES.operator);
}

function requireType({ as, shape }: StrictPlace): RowType {
  if (as !== undefined) return as;
  const message = 'newRow() must be told the model or class of the one row that it makes. Pass { as: Model }.';
  throw new ViewError(shape === undefined ? 'NO_RULE' : 'INVALID_OPTION', message, 'as');
}

function requireColumns(given: unknown): Bag {
  const isPlain = isObject(given) && isPlainData(given) && viewOf(given) === undefined;
  const hasPromise = isThenable(given) || (isPlain && Object.values(given).some(isNativePromise));
  if (isPlain && !hasPromise) return given as Bag;
  const fault = hasPromise
    ? 'got a promise. Did you forget await?'
    : `got ${mention(given)}. Pass a plain object, or {}.`;
  throw new ViewError('INVALID_TARGET', `newRow() takes the columns that the server gives, and ${fault}`, 'given');
}
