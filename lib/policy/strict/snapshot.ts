import { viewOf } from '../../contract/registry.js';
import { timeOf } from '../../objects/built-ins.js';
import { isPlainData, prototypeOf } from '../../objects/prototypes.js';
import { CompositeKeys } from '../../objects/tables.js';
import { type Key, isObject, isThenable } from '../../objects/values.js';
import { isIndex } from '../guards/list.js';
import type { BaseSession } from '../guards/session.js';
import { copyOfLeaf } from '../rules/kinds.js';
import { type Job, LEFT_OUT, SnapshotBuilder, emptyCopyFor, put } from '../snapshots/builder.js';
import { ABSENT, Masked, StrictAccess } from './access.js';
import { treatmentOf } from './coverage.js';
import { assertShownWhole } from './opaque.js';
import { RESULT_PLACE, type StrictPlace, ownersOf, placeOfEntry, placeOfItems, showsAlike } from './place.js';
import type { StrictRules } from './rules.js';

/** What a snapshot uses of a session. */
export type SnapshotSession = Pick<
  BaseSession<StrictRules, StrictPlace>,
  'checker' | 'guardOf' | 'targetOf' | 'toStore' | 'withOverrides'
>;

/** The snapshots of a strict policy. They ask `StrictAccess` about each key, as views do. */
export class StrictSnapshotBuilder extends SnapshotBuilder<StrictRules, StrictPlace> {
  readonly #session: SnapshotSession;
  /** An object that many rows share has a copy for each row whose dotted keys reach it. */
  readonly #keys = new CompositeKeys();

  constructor(session: SnapshotSession) {
    super(session.checker);
    this.#session = session;
  }

  protected showsAlike(a: StrictPlace, b: StrictPlace, rules: StrictRules): boolean {
    return showsAlike(a, b, rules);
  }

  protected override placeOfEntry(items: StrictPlace, key: unknown): StrictPlace {
    return placeOfEntry(items, key);
  }

  protected override copy(value: unknown, place: StrictPlace, key: Key | undefined): unknown {
    if (!isObject(value)) assertShownWhole(this.checker, value, place);
    return super.copy(value, place, key);
  }

  protected copyObject(value: object, place: StrictPlace, key: Key | undefined): unknown {
    const view = viewOf(value);
    if (view === undefined) return this.#copySource(value, value, place, key);
    view.assertLive();
    if (!isObject(view.value)) return this.copy(view.value, place, key);
    const guard = this.#session.guardOf(value);
    if (guard === undefined) return this.#copySource(this.#session.targetOf(value), view.original, place, key);
    return this.#copySource(guard.target, view.original, guard.place as StrictPlace, key);
  }

  #copySource(source: object, object: object, place: StrictPlace, key: Key | undefined): unknown {
    const rules = this.checker.rulesOf(object, place);
    const subject = { object, rules };
    if (!this.checker.passesVisibleIf(subject) || this.checker.isAboutHiddenRows(object, place)) return LEFT_OUT;
    const treatment = treatmentOf(subject, place, key);
    if (treatment !== 'ruled') assertShownWhole(this.checker, object, place);
    if (treatment === 'date' || treatment === 'bytes') return copyOfLeaf(object);
    if (treatment === 'value') return (source as { toJSON(): unknown }).toJSON();
    // A query may be both thenable and async iterable. Awaiting it gives its rows in their own shape.
    const isQuery = treatment === 'iterator' && this.asyncChecker !== undefined && isThenable(source);
    if (treatment === 'promise' || isQuery) return this.copyPromise(source, place);
    const known = place.paths.length === 0 ? source : this.#keys.of(source, ownersOf(place));
    const earlier = this.earlierCopy(known, rules, place);
    if (earlier !== undefined) return earlier;
    const copy = treatment === 'ruled' ? (Array.isArray(object) ? [] : {}) : emptyCopyFor(treatment);
    return this.start({ source, original: object, copy, rules, place, other: undefined }, known);
  }

  protected fill(job: Job<StrictRules, StrictPlace>): void {
    const { original: object, copy, rules, place } = job;
    if (rules.isEmpty && !isPlainData(copy)) return this.fillItems(job, placeOfItems(place));
    const source = rules.overrides.length === 0 ? job.source : this.#withOverrides(job);
    const access = new StrictAccess(this.checker, { source, object, rules, place });
    const isList = Array.isArray(copy);
    if (isList) this.fillItems(job, placeOfItems(place), (index) => !access.hides(String(index)));
    // Most keys of most rows are visible to everyone, and need no question.
    const isSimple = !isList && access.hasOnlyOwnRules && this.asyncChecker === undefined;
    const copier = isSimple ? rules.copier<StrictAccess>() : undefined;
    if (copier !== undefined) return copier(source, copy, this, access);
    for (const key of access.candidates()) {
      if (!isList || !(isIndex(key) || key === 'length')) this.putIfAllowed(access, copy, key);
    }
  }

  putIfAllowed(access: StrictAccess, copy: object, key: Key): void {
    this.#put(access, copy, key, access.show(key));
  }

  putShown(access: StrictAccess, copy: object, key: Key, value: unknown): void {
    this.#put(access, copy, key, access.unlessAbsent(key, value));
  }

  #put(access: StrictAccess, copy: object, key: Key, value: unknown): void {
    if (value === ABSENT) return;
    put(copy, key, typeof value === 'object' && value !== null ? this.#copyOfKey(access, key, value) : value);
  }

  #copyOfKey(access: StrictAccess, key: Key, value: object): unknown {
    // Most rows have a date, which needs no place.
    const isPlainDate =
      prototypeOf(value) === Date.prototype && this.checker.rulebook.of(value, Date.prototype).isEmpty;
    const time = isPlainDate ? timeOf(value) : undefined;
    if (time !== undefined) return new Date(time);
    return value instanceof Masked
      ? this.copy(value.value, RESULT_PLACE, key)
      : this.copy(value, access.placeOf(key), key);
  }

  /** An async snapshot fills a copy several times, and must read from the same view each time. */
  #withOverrides({ source, rules }: Job<StrictRules, StrictPlace>): object {
    const make = (): object[] => [this.#session.withOverrides(source, rules)];
    return ((this.asyncChecker?.once([source, rules, undefined], make) ?? make()) as object[])[0] as object;
  }
}
