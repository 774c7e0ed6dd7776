import { viewOf } from '../../contract/registry.js';
import { isPlainData } from '../../objects/prototypes.js';
import { NO_PROTOTYPE } from '../../objects/tables.js';
import { type Bag, type Key, isObject } from '../../objects/values.js';
import { copyOfLeaf, hasToJSON, languageKindOf } from '../rules/kinds.js';
import { type Job, LEFT_OUT, SnapshotBuilder, emptyCopyFor, put } from '../snapshots/builder.js';
import { OpenAccess } from './access.js';
import { runsOwnCode } from './guards/json.js';
import { ObjectGuard } from './guards/object.js';
import { type OpenPlace, READ_ONLY, samePaths } from './place.js';
import type { OpenRules } from './rules.js';
import { OpenPolicySession } from './session.js';

type OpenJob = Job<OpenRules, OpenPlace>;

/** Thrown to leave a job that must wait for a permission. */
const NOT_YET = new Error('An answer is still to come.');

/** The snapshots of an open policy. It copies the own enumerable keys of an object, as JSON does. */
export class OpenSnapshotBuilder extends SnapshotBuilder<OpenRules, OpenPlace> {
  /** Views are made only for getters and `toJSON`, which must not see what is hidden. */
  readonly #session = new OpenPolicySession(this.checker);
  /** The copies of data that came through a view, and so has been filtered already. */
  readonly #filtered = new Set<object>();

  protected showsAlike(a: OpenPlace, b: OpenPlace): boolean {
    return samePaths(a.paths, b.paths);
  }

  protected copyObject(value: object, place: OpenPlace): unknown {
    const view = viewOf(value);
    if (view === undefined) return this.#copySource(value, value, place);
    view.assertLive();
    if (!isObject(view.value)) return view.value;
    const guard = this.#session.guardOf(value);
    return this.#copySource(guard?.target ?? this.#session.targetOf(value), view.original, guard?.place ?? place);
  }

  #copySource(source: object, original: object, place: OpenPlace): unknown {
    const rules = this.checker.rulesOf(original, place);
    if (!this.checker.passesVisibleIf({ object: original, rules })) return LEFT_OUT;
    const kind = (rules.isEmpty ? languageKindOf(original) : undefined) ?? 'plain';
    if (kind === 'date' || kind === 'bytes') return copyOfLeaf(original);
    if (kind === 'promise') return this.copyPromise(source, place);
    const earlier = this.earlierCopy(source, rules, place);
    if (earlier !== undefined) return earlier;
    const needsView = kind === 'plain' ? runsOwnCode(source, rules) : kind !== 'list' && hasToJSON(source);
    if (needsView) return this.#copyThroughView(source, rules, place);
    return this.start({ source, original, copy: Array.isArray(original) ? [] : emptyCopyFor(kind), rules, place });
  }

  #copyThroughView(source: object, rules: OpenRules, place: OpenPlace): unknown {
    const { self } = this.#session.guard(ObjectGuard, source, rules, { place, isResult: false }, false);
    const seen = hasToJSON(self) ? this.#whenAnswered(() => self.toJSON()) : self;
    const isOtherView = seen !== self && viewOf(seen) !== undefined;
    if (!isObject(seen) || isOtherView) return this.copy(seen, place, undefined);
    return this.#startFiltered(seen, rules, place, source);
  }

  #startFiltered(seen: object, rules: OpenRules, place: OpenPlace, source = seen): object {
    const copy = Array.isArray(seen) ? [] : {};
    this.#filtered.add(copy);
    return this.start({ source: seen, original: seen, copy, rules, place }, source);
  }

  /** Runs an object's own code, and drops its result if a permission that it met has not answered yet. */
  #whenAnswered(action: () => unknown): unknown {
    const before = this.asyncChecker?.placeholders;
    const result = action();
    if (this.asyncChecker?.placeholders !== before) throw NOT_YET;
    return result;
  }

  /** What a view gives depends on the answers so far, so it is read again in each round. */
  #read(object: object, key: Key): unknown {
    if (this.asyncChecker === undefined || !this.#session.guardOf(object)) return this.checker.read(object, key);
    return this.#whenAnswered(() => (object as Bag)[key]);
  }

  #copyFiltered(value: unknown): unknown {
    const isData = typeof value === 'object' && value !== null && viewOf(value) === undefined;
    if (!isData || !(Array.isArray(value) || isPlainData(value))) return this.copy(value, READ_ONLY, undefined);
    const rules = this.checker.rulebook.ofType(NO_PROTOTYPE);
    return this.earlierCopy(value, rules, READ_ONLY) ?? this.#startFiltered(value, rules, READ_ONLY);
  }

  protected fill(job: OpenJob): void {
    const { source, copy, rules, place } = job;
    if (this.#filtered.has(copy)) {
      for (const key of Object.keys(source)) put(copy, key, this.#copyFiltered(this.#read(source, key)));
    } else if (rules.isEmpty && !isPlainData(copy)) {
      this.fillItems(job, place);
    } else {
      this.#fillKeys(job);
    }
  }

  #fillKeys({ source, original, copy, rules, place }: OpenJob): void {
    const access = new OpenAccess(this.checker, original, rules, place);
    for (const key of Object.keys(source)) {
      const reading = access.reading(key);
      if (reading === 'absent') continue;
      const value = reading === 'shown' ? this.#read(source, key) : access.mask(key);
      const below = isObject(value) && reading === 'shown' ? access.placeOf(key, value) : READ_ONLY;
      put(copy, key, this.copy(value, below, key));
    }
  }
}
