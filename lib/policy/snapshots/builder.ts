import { listed, ownKeys } from '../../objects/descriptors.js';
import { type Bag, type Key, isFunction, isObject, isThenable } from '../../objects/values.js';
import { AsyncPermissionChecker } from '../rules/async-checker.js';
import type { PermissionChecker } from '../rules/checker.js';
import type { Kind } from '../rules/kinds.js';
import type { Place } from '../rules/place.js';
import type { Rules } from '../rules/rulebook.js';

/** An object whose copy has been made, and is still to be filled. */
export interface Job<R, P> {
  /** The object to read from. It may be a view. */
  readonly source: object;
  readonly original: object;
  readonly copy: object;
  readonly rules: R;
  readonly place: P;
  /** An earlier job for the same source, at another place. */
  other?: Job<R, P> | undefined;
}

/** In place of a copy: the viewer does not get this value. */
export const LEFT_OUT = Symbol('left out');

/** Makes a plain deep copy of what one viewer sees. It works breadth first, so depth costs no stack. */
export abstract class SnapshotBuilder<R extends Rules, P extends Place> {
  protected readonly checker: PermissionChecker<R>;
  /** The same checker, for `snapshotAsync`. */
  protected readonly asyncChecker: AsyncPermissionChecker<R> | undefined;
  #queue: Job<R, P>[] = [];
  readonly #started = new Map<object, Job<R, P>>();

  constructor(checker: PermissionChecker<R>) {
    this.checker = checker;
    this.asyncChecker = checker instanceof AsyncPermissionChecker ? (checker as AsyncPermissionChecker<R>) : undefined;
  }

  /** The copy of an object. One that holds other values is still empty, and a job has been started for it. */
  protected abstract copyObject(object: object, place: P, key: Key | undefined): unknown;
  protected abstract fill(job: Job<R, P>): void;
  /** Whether an object with some rules has the same copy at both places. */
  protected abstract showsAlike(a: P, b: P, rules: R): boolean;

  /** The finished copy of a value. */
  build(value: unknown, place: P): unknown {
    const copy = this.copy(value, place, undefined);
    for (const job of this.#queue) this.fill(job);
    this.#queue = [];
    return copy === LEFT_OUT ? undefined : copy;
  }

  /** The same, with an async checker. All the permissions of one depth are asked before any is awaited. */
  async buildAsync(value: unknown, place: P): Promise<unknown> {
    const checker = this.asyncChecker as AsyncPermissionChecker<R>;
    let copy: unknown;
    await checker.untilAnswered([() => (copy = this.copy(value, place, undefined))]);
    if (copy === LEFT_OUT) checker.assertMayKnow(isThenable(value) ? this.#awaited(value) : value, place);
    while (this.#queue.length > 0) {
      await checker.untilAnswered(this.#queue.splice(0).map((job) => () => this.#fillAnew(job)));
    }
    return copy === LEFT_OUT ? undefined : copy;
  }

  #fillAnew(job: Job<R, P>): void {
    const { copy } = job;
    if (copy instanceof Map || copy instanceof Set) copy.clear();
    if (Array.isArray(copy)) copy.length = 0;
    for (const key of ownKeys(copy)) Reflect.deleteProperty(copy, key);
    this.fill(job);
  }

  #awaited(promise: object): unknown {
    return this.asyncChecker?.once([promise, 'value', undefined], () => promise);
  }

  protected copy(value: unknown, place: P, key: Key | undefined): unknown {
    if (typeof value === 'object' && value !== null) return this.copyObject(value, place, key);
    return typeof value === 'function' ? LEFT_OUT : value;
  }

  /** `snapshotAsync` copies the result of a promise. `snapshot` cannot wait, and gives a promise of the copy. */
  protected copyPromise(promise: object, place: P): unknown {
    if (this.asyncChecker !== undefined) return this.copy(this.#awaited(promise), place, undefined);
    const copy = Promise.resolve(promise).then((value) => this.build(value, place));
    // Code that sends the snapshot as JSON never handles this promise.
    copy.catch(() => {});
    return copy;
  }

  /** The copy that was made of an object before, so that cycles end. */
  protected earlierCopy(source: object, rules: R, place: P): object | undefined {
    for (let job = this.#started.get(source); job !== undefined; job = job.other) {
      if (job.rules === rules && this.showsAlike(job.place, place, rules)) return job.copy;
    }
    return undefined;
  }

  /** Queues a job, and returns its copy. */
  protected start(job: Job<R, P>, source = job.source): object {
    job.other = this.#started.get(source);
    this.#started.set(source, job);
    this.#queue.push(job);
    return job.copy;
  }

  /** Fills the copy of a Map, a Set or an array. `isShown` picks from the items of an array by position. */
  protected fillItems({ source, copy }: Job<R, P>, place: P, isShown?: (index: number) => boolean): void {
    if (copy instanceof Map) return this.#fillMap(source as Map<unknown, unknown>, copy, place);
    const items = Array.isArray(source) ? (source as unknown[]) : this.#itemsOf(source);
    for (let index = 0; index < items.length; index++) {
      if (isShown?.(index) === false) continue;
      const item = items[index];
      const copied = isFunction(item) ? undefined : this.copy(item, place, undefined);
      if (copied === LEFT_OUT) continue;
      if (Array.isArray(copy)) copy.push(copied);
      else (copy as Set<unknown>).add(copied);
    }
  }

  /** The place of the value under one key of a Map. */
  protected placeOfEntry(items: P, key: unknown): P;
  protected placeOfEntry(items: P): P {
    return items;
  }

  #fillMap(source: Map<unknown, unknown>, copy: Map<unknown, unknown>, place: P): void {
    for (const entry of source) {
      const key = isObject(entry[0]) ? this.copy(entry[0], place, undefined) : entry[0];
      const value = this.copy(entry[1], this.placeOfEntry(place, entry[0]), undefined);
      if (key !== LEFT_OUT && value !== LEFT_OUT) copy.set(key, value);
    }
  }

  /** An iterator gives its items only once. Only `snapshotAsync` can wait for those of an async one. */
  #itemsOf(iterable: object): unknown[] {
    const isSync = Symbol.iterator in iterable;
    if (this.asyncChecker === undefined) return isSync ? [...(iterable as Iterable<unknown>)] : [];
    const collect = (): unknown => (isSync ? [...(iterable as Iterable<unknown>)] : collectAsync(iterable));
    return (this.asyncChecker.once([iterable, 'items', undefined], collect) ?? []) as unknown[];
  }
}

async function collectAsync(iterable: object): Promise<unknown[]> {
  const items: unknown[] = [];
  for await (const item of iterable as AsyncIterable<unknown>) items.push(item);
  return items;
}

/** An empty copy for an object of some kind. */
export function emptyCopyFor(kind: Kind): object {
  if (kind === 'map') return new Map();
  if (kind === 'set') return new Set();
  return kind === 'list' || kind === 'iterable' || kind === 'iterator' ? [] : {};
}

/** Sets a key of a copy, unless the value is left out. */
export function put(copy: object, key: Key, value: unknown): void {
  if (value === LEFT_OUT) return;
  // Assigning to this one key would change the prototype.
  if (key === '__proto__') Object.defineProperty(copy, key, listed(value));
  else (copy as Bag)[key] = value;
}
