import type { View } from '../contract/level.js';
import { viewOf } from '../contract/registry.js';
import { listed } from '../objects/descriptors.js';
import { isPlainData } from '../objects/prototypes.js';
import { cached } from '../objects/tables.js';
import { type Bag, type Key, isFunction, isObject } from '../objects/values.js';
import { runsOwnCode } from './guards/json.js';
import { OpenGuard } from './guards/open.js';
import { StrictGuard } from './guards/strict.js';
import { PolicyViewing } from './guards/viewing.js';
import { Access } from './rules/access.js';
import { type Judge, type Place, READ_ONLY, assertCovered, samePaths } from './rules/judge.js';
import { type Kind, copyOfLeaf, hasData, hasToJSON, kindOf, languageKindOf } from './rules/kinds.js';
import { NO_RULES, type Rules } from './rules/rulebook.js';

/** An object whose copy has been made, and is still to be filled. */
export interface Job {
  source: object;
  /** What permissions are asked about: the source, or its original if it is a view. */
  original: object;
  copy: object;
  kind: Kind | 'ruled' | 'seen';
  rules: Rules;
  place: Place;
}

/** What the viewer does not get. */
export const LEFT_OUT = Symbol('left out');

/** Makes plain deep copies of what one viewer sees. It works level by level, so depth costs no stack. */
export class Copier {
  protected readonly judge: Judge;
  /** The jobs of the next level. */
  protected jobs: Job[] = [];
  readonly #copies = new Map<object, object>();
  /** The copies of data that dotted keys reach, which depend on the way there. */
  #copiesByPath: Map<object, Job[]> | undefined;
  #viewing: PolicyViewing | undefined;

  constructor(judge: Judge, viewing?: PolicyViewing) {
    this.judge = judge;
    this.#viewing = viewing;
  }

  /** Views are made only for code of the objects' own that must see the rules or their overrides. */
  get viewing(): PolicyViewing {
    return (this.#viewing ??= newViewing(this.judge));
  }

  /** The whole copy of a value. */
  copyAll(value: unknown, place: Place): unknown {
    const copy = this.copy(value, place, undefined);
    for (const job of this.jobs) this.fill(job);
    this.jobs = [];
    return copy === LEFT_OUT ? undefined : copy;
  }

  protected itemsOf(iterable: Iterable<unknown>): unknown[] {
    return [...iterable];
  }

  protected read(object: object, key: Key): unknown {
    return (object as Bag)[key];
  }

  /** The copy of a value. That of an object is still empty. */
  protected copy(value: unknown, place: Place, key: Key | undefined): unknown {
    if (typeof value !== 'object' || value === null) return typeof value === 'function' ? LEFT_OUT : value;
    const view = viewOf(value);
    if (view !== undefined) return this.#copyView(view, place, key);
    return this.#copyObject(value, value, place, key);
  }

  #copyView(view: View, place: Place, key: Key | undefined): unknown {
    view.assertLive();
    if (!isObject(view.value)) return view.value;
    const guard = this.#viewing?.guardOf(view.self);
    if (guard !== undefined) return this.#copyObject(guard.target, guard.original, guard.place, key);
    return this.#copyObject(this.#viewing?.targetOf(view.self) ?? view.self, view.original, place, key);
  }

  #copyObject(source: object, original: object, place: Place, key: Key | undefined): unknown {
    const { judge } = this;
    const rules = judge.rulesOf(original, place);
    if (!judge.admits(original, rules)) return LEFT_OUT;
    const { strict } = judge.rulebook;
    const kind = rules === NO_RULES ? kindToCopy(original, strict) : 'ruled';
    if (kind === 'date' || kind === 'bytes') return copyOfLeaf(original);
    if (kind === 'value') return (source as { toJSON(): unknown }).toJSON();
    if (kind === 'promise') return this.copyPromise(source as PromiseLike<unknown>, place);
    const known = this.#knownCopy(source, place);
    if (known !== undefined) return known;
    if (!strict && needsView(source, kind, rules)) return this.#copyThroughView(source, rules, place);
    if (strict && kind !== 'ruled') assertCovered(original, kind, place, key);
    return this.#start({ source, original, copy: emptyCopyFor(kind, original), kind, rules, place });
  }

  /** A promise cannot be copied yet, so its copy is a promise too. */
  protected copyPromise(promise: PromiseLike<unknown>, place: Place): unknown {
    const copy = Promise.resolve(promise).then((value) => this.copyAll(value, place));
    // Whoever sends the snapshot as JSON never looks at it.
    copy.catch(() => {});
    return copy;
  }

  #knownCopy(source: object, { paths }: Place): object | undefined {
    if (paths.length === 0) return this.#copies.get(source);
    return this.#copiesByPath?.get(source)?.find(({ place }) => samePaths(place.paths, paths))?.copy;
  }

  #start(job: Job, standsFor = job.source): object {
    if (job.place.paths.length === 0) this.#copies.set(standsFor, job.copy);
    else cached((this.#copiesByPath ??= new Map<object, Job[]>()), standsFor, () => []).push(job);
    this.jobs.push(job);
    return job.copy;
  }

  /** In an open policy an object's getters and `toJSON` run on its view, and so see no more than the viewer does. */
  #copyThroughView(source: object, rules: Rules, place: Place): unknown {
    const { self } = this.viewing.guard(OpenGuard, source, rules, { place, made: false }, false);
    const seen = hasToJSON(self) ? this.whole(() => self.toJSON()) : self;
    if (!isObject(seen) || (seen !== self && viewOf(seen) !== undefined)) return this.copy(seen, place, undefined);
    return this.#start(
      { source: seen, original: seen, copy: Array.isArray(seen) ? [] : {}, kind: 'seen', rules, place },
      source,
    );
  }

  /** Gives what some code of an object's comes to, once every permission that it meets has answered. */
  protected whole(action: () => unknown): unknown {
    return action();
  }

  /** The copy of what has come through a view, and so needs no more filtering, short of the views in it. */
  #copySeen(value: unknown, place: Place): unknown {
    const isFiltered = (object: object): boolean =>
      viewOf(object) === undefined && (Array.isArray(object) || isPlainData(object));
    if (typeof value !== 'object' || value === null || !isFiltered(value))
      return this.copy(value, READ_ONLY, undefined);
    return (
      this.#copies.get(value) ??
      this.#start({
        source: value,
        original: value,
        copy: Array.isArray(value) ? [] : {},
        kind: 'seen',
        rules: NO_RULES,
        place: { ...place, paths: [] },
      })
    );
  }

  protected fill(job: Job): void {
    const { source, copy, kind, place } = job;
    if (kind === 'seen') {
      for (const key of Object.keys(source)) put(copy, key, this.#copySeen(this.read(source, key), place));
    } else if (copy instanceof Map) {
      for (const entry of source as Map<unknown, unknown>) {
        const [key, value] = entry.map((part) => this.copy(part, place, undefined));
        if (key !== LEFT_OUT && value !== LEFT_OUT) copy.set(key, value);
      }
    } else if (copy instanceof Set || (Array.isArray(copy) && kind !== 'ruled')) {
      this.#fillItems(job);
    } else {
      this.#fillKeys(job);
    }
  }

  #fillItems({ source, copy, kind, place }: Job): void {
    if (!(Symbol.iterator in source)) return;
    const items = kind === 'list' ? (source as unknown[]) : this.itemsOf(source as Iterable<unknown>);
    for (let index = 0; index < items.length; index++) {
      const item = items[index];
      const copied = isFunction(item) ? undefined : this.copy(item, place, undefined);
      if (copied === LEFT_OUT) continue;
      if (Array.isArray(copy)) copy.push(copied);
      else (copy as Set<unknown>).add(copied);
    }
  }

  #fillKeys({ source, original, copy, rules, place }: Job): void {
    const { judge } = this;
    const { strict } = judge.rulebook;
    const access = new Access(judge, original, rules, place);
    const holder = rules.overrides.length === 0 ? source : this.#withOverrides(source, rules, place);
    for (const key of strict ? access.candidates() : Object.keys(source)) {
      const reading = access.reading(key);
      if (reading === 'absent') continue;
      const value = reading === 'shown' ? this.read(holder, key) : access.mask(key);
      const mayBeMissing = strict && (reading === 'masked' || value === undefined || key === '__proto__');
      if (mayBeMissing && !hasData(holder, access, key)) continue;
      const below = isObject(value) && reading === 'shown' ? access.placeOf(key, value) : READ_ONLY;
      put(copy, key, this.copy(value, below, key));
    }
  }

  #withOverrides(source: object, rules: Rules, place: Place): object {
    return this.viewing.guard(StrictGuard, source, rules, { place, made: false }, false).unguarded;
  }
}

/** A new viewing, whose strict views are serialised as snapshots. */
export function newViewing(judge: Judge): PolicyViewing {
  const viewing: PolicyViewing = new PolicyViewing(judge, ({ self }) =>
    new Copier(judge, viewing).copyAll(self, READ_ONLY),
  );
  return viewing;
}

/** An open policy copies the keys of any object but the language's own, as JSON does. */
function kindToCopy(object: object, strict: boolean): Kind {
  return strict ? kindOf(object) : (languageKindOf(object) ?? 'plain');
}

function needsView(source: object, kind: Job['kind'], rules: Rules): boolean {
  if (kind === 'ruled' || kind === 'plain') return runsOwnCode(source, rules);
  return kind !== 'list' && hasToJSON(source);
}

function emptyCopyFor(kind: Job['kind'], original: object): object {
  if (kind === 'map') return new Map();
  if (kind === 'set') return new Set();
  return kind === 'iterable' || kind === 'iterator' || Array.isArray(original) ? [] : {};
}

function put(copy: object, key: Key, value: unknown): void {
  if (value === LEFT_OUT) return;
  // Assigning to this one key would change the prototype.
  if (key === '__proto__') Object.defineProperty(copy, key, listed(value));
  else (copy as Bag)[key] = value;
}
