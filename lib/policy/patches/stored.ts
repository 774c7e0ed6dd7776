import { viewOf } from '../../contract/registry.js';
import { isPlainData, prototypeOf } from '../../objects/prototypes.js';
import { isObject } from '../../objects/values.js';
import { isRecord, itemsOf } from '../rules/kinds.js';
import { StrictAccess } from '../strict/access.js';
import { RESULT_PLACE, type StrictPlace, placeOfItems } from '../strict/place.js';
import type { StrictPolicySession } from '../strict/session.js';
import { StrictSnapshotBuilder } from '../strict/snapshot.js';
import { DottedPatch } from './sent.js';

/** Answers questions about the stored values that a patch lands on. */
export class StoredValues {
  readonly session: StrictPolicySession;

  constructor(session: StrictPolicySession) {
    this.session = session;
  }

  /** The access to an object at a place, through the overrides of its rules. */
  accessTo(value: object, place: StrictPlace): StrictAccess {
    const { session } = this;
    const object = viewOf(value)?.original ?? value;
    const rules = session.checker.rulesOf(object, place);
    return new StrictAccess(session.checker, { source: session.withOverrides(value, rules), object, rules, place });
  }

  /** A value as a snapshot has it. */
  snapshot(value: unknown, place: StrictPlace): unknown {
    return new StrictSnapshotBuilder(this.session).build(value, place);
  }

  /** Whether a value is or holds an object that has a rule. */
  holdsChild(value: unknown, place: StrictPlace): boolean {
    return this.#some(value, place, ({ isRuled }) => isRuled);
  }

  /** Whether a value has a part that the viewer does not see as it is, or is or holds an object with a rule. */
  isProtected(value: unknown, place: StrictPlace): boolean {
    const hidesKey = (access: StrictAccess): boolean =>
      Object.keys(access.object).some((key) => access.reading(key) !== 'shown');
    return this.#some(value, place, (access) => access.isRuled || (isRecord(access.object) && hidesKey(access)));
  }

  #some(value: unknown, start: StrictPlace, test: (access: StrictAccess) => boolean): boolean {
    const places = new Map([[value, start]]);
    const add = (part: unknown, place: () => StrictPlace): unknown =>
      isObject(part) && !places.has(part) && places.set(part, place());
    for (const [object, place] of places) {
      if (typeof object !== 'object' || object === null) continue;
      const access = this.accessTo(object, place);
      if (test(access)) return true;
      for (const item of itemsOf(object)) add(item, () => placeOfItems(place));
      if (isPlainData(access.object))
        for (const [key, part] of Object.entries(object)) add(part, () => access.placeOf(key));
    }
    return false;
  }

  /** Whether a sent value is a finished object, which takes the place of `current`. Raw data and DTOs are merged. */
  isEntity(sent: unknown, current: unknown): sent is object {
    if (typeof sent !== 'object' || sent === null) return false;
    if (viewOf(sent) !== undefined) return true;
    if (isPlainData(sent) || sent instanceof DottedPatch) return false;
    if (!this.session.checker.rulesOf(sent, RESULT_PLACE).isEmpty) return true;
    return isObject(current) && isRecord(sent) && prototypeOf(sent) === prototypeOf(current);
  }
}
