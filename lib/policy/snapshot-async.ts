import { ViewError } from '../errors.js';
import { ownKeys } from '../objects/descriptors.js';
import type { Key } from '../objects/values.js';
import { type Place, assertMayKnow } from './rules/judge.js';
import type { PatientJudge } from './rules/patient-judge.js';
import { Copier, type Job, LEFT_OUT } from './snapshot.js';

/** Each round answers at least one question. Only code that makes new objects at each run can need this many. */
const MOST_ROUNDS = 100;

/** Thrown to leave a job whose next step must wait. */
const NOT_YET = new Error('An answer is still to come.');

/** A copier that waits for promises. All the questions of one level are put before any is waited for. */
export class PatientCopier extends Copier {
  declare protected readonly judge: PatientJudge;

  async copyAllAsync(value: unknown, place: Place): Promise<unknown> {
    let copy: unknown;
    await this.#untilAnswered([() => (copy = this.copy(value, place, undefined))]);
    if (copy === LEFT_OUT) assertMayKnow(this.judge, await value, place);
    while (this.jobs.length > 0) {
      const { jobs } = this;
      this.jobs = [];
      await this.#untilAnswered(jobs.map((job) => () => this.#fillAnew(job)));
    }
    return copy === LEFT_OUT ? undefined : copy;
  }

  /** Runs steps, and again those that met an answer which had not come, until none does. */
  async #untilAnswered(steps: (() => unknown)[]): Promise<void> {
    let waiting = steps;
    for (let round = 0; waiting.length > 0; round++) {
      if (round === MOST_ROUNDS) throw neverSettles();
      waiting = waiting.filter((step) => this.#mustWait(step));
      if (waiting.length > 0) await this.judge.settle();
    }
  }

  #mustWait(step: () => unknown): boolean {
    const before = this.judge.deferrals;
    try {
      step();
    } catch (error) {
      // Code may fail for lack of a key that is only hidden until its permission has answered.
      if (this.judge.deferrals === before) throw error;
    }
    return this.judge.deferrals > before;
  }

  #fillAnew(job: Job): void {
    const { copy } = job;
    if (copy instanceof Map || copy instanceof Set) copy.clear();
    else if (Array.isArray(copy)) copy.length = 0;
    else for (const key of ownKeys(copy)) Reflect.deleteProperty(copy, key);
    this.fill(job);
  }

  /** An iterator gives its items only once. */
  protected override itemsOf(iterable: Iterable<unknown>): unknown[] {
    return this.judge.once(iterable, 'items', undefined, () => [...iterable]) as unknown[];
  }

  /** A getter may make a new object or promise at each run, so it runs once. What a view gives may yet change. */
  protected override read(object: object, key: Key): unknown {
    if (this.viewing.guardOf(object) !== undefined) return this.whole(() => super.read(object, key));
    return (this.judge.once(object, 'read', key, () => [super.read(object, key)]) as unknown[])[0];
  }

  protected override copyPromise(promise: PromiseLike<unknown>, place: Place): unknown {
    const value = this.judge.once(promise, 'value', undefined, () => promise);
    return this.copy(value, place, undefined);
  }

  protected override whole(action: () => unknown): unknown {
    const before = this.judge.deferrals;
    const result = action();
    if (this.judge.deferrals > before) throw NOT_YET;
    return result;
  }
}

function neverSettles(): ViewError {
  return new ViewError(
    'RULE_FAILED',
    'Cannot finish the snapshot: a getter or toJSON makes new objects each time, and their permissions ' +
      'return promises. Use a strict policy, which runs each getter once.',
  );
}
