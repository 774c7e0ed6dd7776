import { buildView } from '../../api/build.js';
import type { View } from '../../contract/level.js';
import { viewOf } from '../../contract/registry.js';
import { DEFAULTS } from '../../contract/settings.js';
import { type Copies, type Unwrapping, withoutViews } from '../../contract/without-views.js';
import { unwrap } from '../../contract/wrapped.js';
import { ViewError } from '../../errors.js';
import { cached } from '../../objects/tables.js';
import { type Fn, type Key, isObject } from '../../objects/values.js';
import { factsOf } from '../../source/functions.js';
import type { PermissionChecker } from '../rules/checker.js';
import type { Place } from '../rules/place.js';
import type { Rules } from '../rules/rulebook.js';
import { BaseGuard } from './base.js';
import type { Guard, Session, ValueContext } from './contract.js';
import { errorForViewer } from './error.js';

/** The levels that hold a rule's overrides, each with the session and the target that it was made for. */
const overridingLevels = new WeakMap<View, { session: Session; target: object }>();

/** The session that a level belongs to, as a guard or as a rule's overrides. */
export function sessionOf(level: View): Session | undefined {
  return isGuard(level) ? level.session : overridingLevels.get(level)?.session;
}

/** Whether a level is a guard. */
export const isGuard = (level: View | undefined): level is Guard => level instanceof BaseGuard;

/** What the sessions of both kinds of policy share. */
export abstract class BaseSession<R extends Rules, P extends Place> implements Session {
  readonly checker: PermissionChecker<R>;
  protected root: Guard | undefined;
  #hasEnded = false;
  /** The errors, iterators and functions that were made in place of the original's. */
  readonly #replacements = new WeakMap<object, object>();
  /** Objects that were made for the viewer, and need no view. */
  readonly #madeForViewer = new WeakSet<object>();
  readonly #callbacks = { writable: new WeakMap<Fn, Fn>(), readOnly: new WeakMap<Fn, Fn>() };
  readonly #copies: Copies = new WeakMap();

  constructor(checker: PermissionChecker<R>) {
    this.checker = checker;
  }

  /** The view of an object that is not a view of a primitive, and was not made for the viewer. */
  protected abstract viewObject(object: object, context: ValueContext<P>): unknown;
  /** The place of a value that no key leads to, such as the result of a call. */
  protected abstract placeOfResult(readOnly: boolean): P;

  /** Makes a view the root, whose revocation ends the session. */
  protected setRoot(view: unknown): unknown {
    this.root = this.guardOf(view);
    this.root?.watch((guard) => (this.#hasEnded ||= guard.isRevoked()));
    return view;
  }

  hasEnded(): boolean {
    return this.#hasEnded;
  }

  guardOf(value: unknown): Guard | undefined {
    const view = viewOf(value);
    return isGuard(view) && view.session === this ? view : undefined;
  }

  /** The value as it is in the graph, if this session has laid a rule's overrides on it. */
  targetOf(value: object): object {
    const view = viewOf(value);
    const level = view && overridingLevels.get(view);
    return level?.session === this ? level.target : value;
  }

  /** A view of a target with the overrides of its rules, or the target itself if they have none. */
  withOverrides(target: object, { overrides }: Rules): object {
    return overrides.reduce<object>((below, each) => {
      const level = buildView(below, each, DEFAULTS);
      overridingLevels.set(level, { session: this, target });
      return level.self;
    }, target);
  }

  viewValue(value: unknown, context: ValueContext<P>): unknown {
    if (!isObject(value) || this.#madeForViewer.has(value)) return value;
    const view = viewOf(value);
    return view === undefined || isObject(view.value) ? this.viewObject(value, context) : value;
  }

  viewResult(value: unknown, readOnly: boolean, key?: Key): unknown {
    return this.viewValue(value, { place: this.placeOfResult(readOnly), isResult: true, key });
  }

  viewErrorDetail(value: unknown): unknown {
    return this.viewResult(value, false);
  }

  protected viewError(error: object): object {
    return this.#replacements.get(error) ?? errorForViewer(this, error, (copy) => this.replaceOnce(error, () => copy));
  }

  /** The viewer's replacement for an object, made on first use. */
  protected replaceOnce(object: object, make: () => object): object {
    return this.forViewer(cached(this.#replacements, object, make));
  }

  /** Notes that an object was made for the viewer. */
  protected forViewer<T extends object>(object: T): T {
    this.#madeForViewer.add(object);
    return object;
  }

  viewingErrors<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      this.rethrow(error);
    }
  }

  rethrow(error: unknown): never {
    throw error instanceof ViewError ? error : this.viewResult(error, false);
  }

  callback(fn: Fn, readOnly: boolean): Fn {
    if (this.#madeForViewer.has(fn)) return fn;
    // The same wrapper each time, so that a listener that was added can be removed.
    return cached(this.#callbacks[readOnly ? 'readOnly' : 'writable'], fn, () => {
      const view = (value: unknown): unknown => this.viewResult(value, readOnly);
      const takesThis = factsOf(fn).kind !== 'arrow';
      const apply = (_: Fn, self: unknown, args: unknown[]): unknown =>
        Reflect.apply(fn, takesThis ? view(self) : undefined, args.map(view));
      return this.forViewer(new Proxy(fn, { apply }));
    });
  }

  toStore(value: unknown, clean?: Set<object>): unknown {
    return withoutViews(value, this.#unwrapping, this.#copies, clean);
  }

  readonly #unwrapping: Unwrapping = (object) => {
    const view = viewOf(object);
    if (view === undefined || !isObject(view.value)) return { stored: object, mayHoldViews: view === undefined };
    view.assertLive();
    // Code that ran on views may have put views in its result.
    const guard = this.guardOf(object);
    const stored = unwrap(guard?.target ?? view.original);
    return { stored, mayHoldViews: guard?.isResult === true && viewOf(stored) === undefined };
  };
}
