import { identityOf, viewOf } from '../../../contract/registry.js';
import { ViewError, mention } from '../../../errors.js';
import { isPlainData, prototypeOf } from '../../../objects/prototypes.js';
import { CompositeKeys, cached } from '../../../objects/tables.js';
import { type Key, isObject, isThenable } from '../../../objects/values.js';
import { isGuard } from '../../guards/session.js';
import { isLeaf, isRecord, itemsOf, kindOf } from '../../rules/kinds.js';
import { Fingerprints, isSameJSON } from '../../snapshots/json.js';
import { StrictAccess } from '../access.js';
import { treatmentOf } from '../coverage.js';
import { isOpaqueAndHidden, mayHaveHiddenKeys } from '../opaque.js';
import {
  RESULT_PLACE,
  type StrictPlace,
  isDescribed,
  ownersOf,
  placeOfEntry,
  placeOfItems,
  showsAlike,
} from '../place.js';
import { type SnapshotSession, StrictSnapshotBuilder } from '../snapshot.js';
import type { StrictChecker } from '../verdicts.js';

type Test = (value: unknown, place: StrictPlace) => boolean;

/** Answers questions about the stored values that one write or one patch lands on. They must not change meanwhile. */
export class StoredValues {
  readonly session: SnapshotSession;
  readonly checker: StrictChecker;
  readonly fingerprints = new Fingerprints();
  /** The objects in which `toStore` has found no view. */
  readonly withoutViews = new Set<object>();
  readonly #keys = new CompositeKeys();
  /** For each test, the objects in which it has found nothing. An object that many items share is searched once. */
  readonly #searched = new Map<Test, Map<object, StrictPlace[]>>();
  #snapshots: StrictSnapshotBuilder | undefined;

  constructor(session: SnapshotSession) {
    this.session = session;
    this.checker = session.checker;
  }

  /** The access to an object at a place, through the overrides of its rules. */
  accessTo(value: object, place: StrictPlace): StrictAccess {
    const object = viewOf(value)?.original ?? value;
    const rules = this.checker.rulesOf(object, place);
    return new StrictAccess(this.checker, { source: this.session.withOverrides(value, rules), object, rules, place });
  }

  /** The access to the row that a function of the policy was given. `caller` names that function. */
  accessToRow(given: object, place: StrictPlace, caller: string): StrictAccess {
    // A policy's view lacks the hidden keys, which a changed column must keep.
    const row = viewOf(given)?.stack().findLast(isGuard)?.target ?? given;
    const access = this.accessTo(row, place);
    if (treatmentOf(access, place, undefined) === 'ruled') return access;
    const wayOut = isThenable(row) ? 'Did you forget await?' : 'Pass a row that has a rule.';
    throw new ViewError('INVALID_TARGET', `${caller}() takes one row, and ${mention(row)} is not one. ${wayOut}`);
  }

  /** A value as a snapshot has it. */
  snapshot(value: unknown, place: StrictPlace): unknown {
    return (this.#snapshots ??= new StrictSnapshotBuilder(this.session)).build(value, place);
  }

  /** Whether the viewer gets a value that lies under a visible key. */
  isSeen(value: unknown, place: StrictPlace): boolean {
    if (!this.checker.mayKnow(value, place)) return false;
    return this.isChild(value, place) || !isOpaqueAndHidden(this.checker, identityOf(value), place);
  }

  /** Whether a value is an object with a rule. */
  readonly isChild: Test = (value, place) => {
    const object = identityOf(value);
    return isObject(object) && !this.checker.rulesOf(object, place).isEmpty;
  };

  /** Whether a value is or holds an object with a rule. */
  holdsChild(value: unknown, place: StrictPlace): boolean {
    return this.#some([[value, place]], this.isChild);
  }

  /** Whether a value holds a row that fails its `visibleIf`. */
  holdsHiddenRows(value: unknown, place: StrictPlace): boolean {
    return this.checker.rulebook.hidesObjects && this.#some(this.#nestedIn(value, place), this.#isHiddenRow);
  }

  readonly #isHiddenRow: Test = (value, place) => !this.checker.mayKnow(value, place);

  /** Whether a value has a key that the viewer does not see as it is, or is or holds an object with a rule. */
  isProtected(value: unknown, place: StrictPlace): boolean {
    return this.#some([[value, place]], this.#hidesKey);
  }

  readonly #hidesKey: Test = (value, place) => {
    if (this.isChild(value, place) || !this.isSeen(value, place)) return true;
    if (place.paths.length === 0 || !isObject(value) || !isRecord(value)) return false;
    const access = this.accessTo(value, place);
    return Object.keys(access.object).some((key) => access.reading(key) !== 'shown');
  };

  #some(queue: [unknown, StrictPlace][], test: Test): boolean {
    const searched = cached(this.#searched, test, () => new Map<object, StrictPlace[]>());
    for (const [value, place] of queue) {
      if (isObject(value)) {
        const places = cached(searched, this.#keys.of(value, ownersOf(place)), () => []);
        if (places.some((other) => showsAlike(other, place, { isEmpty: true }))) continue;
        places.push(place);
      }
      if (test(value, place)) {
        searched.clear();
        return true;
      }
      for (const nested of this.#nestedIn(value, place)) queue.push(nested);
    }
    return false;
  }

  /** The items of a collection or the values of plain data, with their places. An object with a rule is not entered. */
  #nestedIn(value: unknown, place: StrictPlace): [unknown, StrictPlace][] {
    if (typeof value !== 'object' || value === null || this.isChild(value, place)) return [];
    if (!isPlainData(value)) return itemsWithPlaces(value, place);
    const access = this.accessTo(value, place);
    const matters = ([, nested]: [string, unknown]): boolean => isObject(nested) || isDescribed(place);
    return Object.entries(value)
      .filter(matters)
      .map(([key, nested]) => [nested, access.placeOf(key)]);
  }

  /** Whether a value is a view of data with hidden keys, which would look different at another place. */
  wouldReveal(value: unknown, place: StrictPlace): boolean {
    // The view may be from another call of `policy.view`.
    const guard = viewOf(value)?.stack().findLast(isGuard);
    if (guard?.session.checker.rulebook !== this.checker.rulebook) return false;
    const [target, from] = [guard.target, guard.place as StrictPlace];
    if (!isDescribed(from) || showsAlike(from, place, { isEmpty: true })) return false;
    // An entity takes the rule of its class with it, but not the dotted keys or the model that narrowed it.
    const isEntity = this.isChild(target, RESULT_PLACE);
    if (isEntity ? this.accessTo(target, from).hasOnlyOwnRules : !place.takesData && !isDescribed(place)) return false;
    return this.isProtected(target, from) && !isSameJSON(this.snapshot(target, from), this.snapshot(target, place));
  }

  /** Whether a sent value is a finished object, which takes the place of `current`. Raw data and DTOs are merged. */
  isEntity(sent: unknown, current: unknown): sent is object {
    if (typeof sent !== 'object' || sent === null) return false;
    if (viewOf(sent) !== undefined) return true;
    if (isPlainData(sent)) return false;
    if (this.isChild(sent, RESULT_PLACE)) return true;
    return isObject(current) && isRecord(sent) && prototypeOf(sent) === prototypeOf(current);
  }

  /** Whether a sent value is the mask that the viewer got for a key. An edit of it, or an earlier mask, is `'like'`. */
  likeMask(access: StrictAccess, key: Key, sent: unknown, mask = access.mask(key)): 'same' | 'like' | undefined {
    if (isSameJSON(this.snapshot(mask, RESULT_PLACE), sent)) return 'same';
    const hasKeys = isObject(mask) && !isLeaf(mask);
    return (hasKeys && isObject(sent)) || access.isOwnMask(key, sent) ? 'like' : undefined;
  }

  /** Whether some viewer could not read a value at a place: it has no rule, or dotted keys cannot enter it. */
  isUnreadable(value: unknown, place: StrictPlace): boolean {
    return this.#some([[value, place]], this.#hasNoRule);
  }

  readonly #hasNoRule: Test = (value, place) => {
    if (this.isChild(value, place)) return false;
    return isObject(value) && isPlainData(value) ? !place.takesData : mayHaveHiddenKeys(value, place);
  };
}

/** The items of a collection, each with its place. An object that is the key of a Map counts as an item. */
export function itemsWithPlaces(collection: object, place: StrictPlace): [unknown, StrictPlace][] {
  const items = placeOfItems(place);
  if (kindOf(collection) !== 'map') return itemsOf(collection).map((item) => [item, items]);
  return [...(collection as Map<unknown, unknown>)].flatMap(([key, value]) => {
    const entry: [unknown, StrictPlace] = [value, placeOfEntry(items, key)];
    return isObject(key) ? [[key, items], entry] : [entry];
  });
}
