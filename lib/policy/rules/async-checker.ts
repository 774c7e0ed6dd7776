import { ViewError } from '../../errors.js';
import { cached } from '../../objects/tables.js';
import { type Fn, type Key, isThenable } from '../../objects/values.js';
import { PermissionChecker, ruleFailed } from './checker.js';
import type { Subject } from './place.js';
import type { Rulebook, Rules } from './rulebook.js';

/** Each round answers at least one question. Only code that makes new objects on every run needs this many. */
const MAX_ROUNDS = 100;

/** What identifies a question: an object, a function or a word, and a key. */
type Question = [object: object, topic: unknown, key: Key | undefined];

/** The answers by key. Undefined while a promise is pending. */
type Answers = Map<Key | undefined, { value: unknown } | undefined>;

/**
 * A checker whose permissions may return promises. The code that asks stays synchronous: it gets a placeholder for a
 * pending answer, and `untilAnswered` runs it again once the answers are there. So the questions of one run are all
 * asked before any is awaited, and a DataLoader can batch them.
 */
export class AsyncPermissionChecker<R extends Rules = Rules> extends PermissionChecker<R> {
  readonly #placeholder: boolean;
  readonly #answers = new Map<object, Map<unknown, Answers>>();
  #pending: Promise<void>[] = [];
  /** Whether a permission has been given a placeholder in this run. */
  #awaitsPermission = false;

  /** `placeholder` is the answer of a pending permission. True lets a run go on to find all its questions. */
  constructor(rulebook: Rulebook<R>, viewer: unknown, placeholder = false) {
    super(rulebook, viewer);
    this.#placeholder = placeholder;
  }

  override answer(fn: Fn, subject: Subject, key: Key | undefined): unknown {
    const before = this.placeholders;
    const answer = this.#ask([subject.object, fn, key], fn, subject, key);
    this.#awaitsPermission ||= this.placeholders > before;
    return answer;
  }

  override answerOnce(fn: Fn, subject: Subject, key: Key, [topic, where]: [object, string], input?: unknown): unknown {
    // Until every permission has answered, the viewer may have no right to this change, and its value is not final.
    if (this.#awaitsPermission) {
      this.placeholders++;
      return this.#placeholder;
    }
    return this.#ask([subject.object, topic, `${where} ${jsonOf(input)}`], fn, subject, key);
  }

  #ask(question: Question, fn: Fn, subject: Subject, key: Key | undefined): unknown {
    const before = this.placeholders;
    const toError = (cause: unknown): unknown => ruleFailed(cause, subject.rules.type, key);
    const answer = this.once(question, () => this.call(fn, subject, key), toError);
    return this.placeholders > before ? this.#placeholder : answer;
  }

  /** A getter may make a new object or promise each time, which would never get its answers. */
  override read(object: object, key: Key): unknown {
    // The array keeps a promise from being awaited here.
    return (this.once([object, 'read', key], () => [super.read(object, key)]) as unknown[])[0];
  }

  /** The awaited result of `ask`, which runs only once for a question. Undefined while it is pending. */
  once([object, topic, key]: Question, ask: () => unknown, toError = (error: unknown) => error): unknown {
    const byTopic = cached(this.#answers, object, () => new Map<unknown, Answers>());
    const answers = cached(byTopic, topic, (): Answers => new Map());
    if (!answers.has(key)) {
      const value = ask();
      answers.set(key, isThenable(value) ? undefined : { value });
      if (isThenable(value)) this.#await(value, (settled) => answers.set(key, { value: settled }), toError);
    }
    const answer = answers.get(key);
    if (answer === undefined) this.placeholders++;
    return answer?.value;
  }

  #await(promise: PromiseLike<unknown>, keep: (value: unknown) => void, toError: (error: unknown) => unknown): void {
    const settled = Promise.resolve(promise).then(keep, (error: unknown) => {
      throw toError(error);
    });
    // Another error may end the work before this promise is awaited.
    settled.catch(() => {});
    this.#pending.push(settled);
  }

  /** Runs each step again and again, until it has run without a placeholder. */
  async untilAnswered(steps: (() => unknown)[]): Promise<void> {
    let waiting = steps;
    for (let round = 0; waiting.length > 0; round++) {
      if (round === MAX_ROUNDS) throw neverSettles();
      waiting = waiting.filter((step) => this.#metPlaceholder(step));
      if (waiting.length > 0) await Promise.all(this.#pending.splice(0));
    }
  }

  #metPlaceholder(step: () => unknown): boolean {
    const before = this.placeholders;
    this.#awaitsPermission = false;
    try {
      step();
    } catch (error) {
      // The step may have failed only because of a placeholder.
      if (this.placeholders === before) throw error;
    }
    return this.placeholders > before;
  }
}

/** One path may be asked about two values in a run, as when an outer schema fills in a default. */
function jsonOf(input: unknown): string {
  try {
    return JSON.stringify(input);
  } catch {
    return '';
  }
}

function neverSettles(): ViewError {
  return new ViewError(
    'RULE_FAILED',
    'Cannot finish the snapshot: a getter or toJSON makes new objects each time, and their permissions ' +
      'return promises. Use a strict policy, which runs each getter once.',
  );
}
