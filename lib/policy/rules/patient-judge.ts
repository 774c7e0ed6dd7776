import { cached } from '../../objects/tables.js';
import { type Fn, type Key, isThenable } from '../../objects/values.js';
import { Judge, ruleFailed } from './judge.js';

interface Answer {
  value: unknown;
}

/**
 * A judge for whom an answer may take time. Until it has come the answer is nothing, which is a no,
 * and whoever asked must ask again after `settle`.
 */
export class PatientJudge extends Judge {
  /** How many questions have been put off so far. */
  deferrals = 0;
  readonly #answers = new Map<object, Map<unknown, Map<Key | undefined, Answer | undefined>>>();
  #pending: Promise<void>[] = [];

  override answer(fn: Fn, object: object, key: Key | undefined): unknown {
    const fail = (cause: unknown): unknown => ruleFailed(cause, object, key);
    return this.once(object, fn, key, () => this.call(fn, object, key), fail);
  }

  /** What a question comes to. It is put only once for each object, topic and key. */
  once(
    object: object,
    topic: unknown,
    key: Key | undefined,
    ask: () => unknown,
    fail = (error: unknown) => error,
  ): unknown {
    const byTopic = cached(this.#answers, object, () => new Map<unknown, Map<Key | undefined, Answer | undefined>>());
    const answers = cached(byTopic, topic, () => new Map<Key | undefined, Answer | undefined>());
    if (!answers.has(key)) {
      const value = ask();
      answers.set(key, isThenable(value) ? undefined : { value });
      if (isThenable(value)) this.#await(value, (settled) => answers.set(key, { value: settled }), fail);
    }
    const answer = answers.get(key);
    if (answer === undefined) this.deferrals++;
    return answer?.value;
  }

  #await(promise: PromiseLike<unknown>, keep: (value: unknown) => void, fail: (error: unknown) => unknown): void {
    const settled = Promise.resolve(promise).then(keep, (error: unknown) => {
      throw fail(error);
    });
    // Another error may end the snapshot before this one is waited for.
    settled.catch(() => {});
    this.#pending.push(settled);
  }

  /** Waits for every answer that has been asked for. */
  async settle(): Promise<void> {
    const pending = this.#pending;
    this.#pending = [];
    await Promise.all(pending);
  }
}
