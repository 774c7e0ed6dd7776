import { buildView } from '../../api/build.js';
import type { View } from '../../contract/level.js';
import { viewOf } from '../../contract/registry.js';
import { DEFAULTS } from '../../contract/settings.js';
import { ViewError } from '../../errors.js';
import { ownKeys } from '../../objects/descriptors.js';
import { findProperty, prototypeOf } from '../../objects/prototypes.js';
import { cached } from '../../objects/tables.js';
import { type Fn, isFunction, isObject } from '../../objects/values.js';
import { factsOf } from '../../source/functions.js';
import type { LevelParts } from '../../view/view.js';
import { type Judge, type Place, READ_ONLY, WRITABLE, assertCovered, samePaths } from '../rules/judge.js';
import { type Kind, copyOfLeaf, isIterator, kindOf, languageKindOf } from '../rules/kinds.js';
import { NO_RULES, type Rules } from '../rules/rulebook.js';
import { BaseGuard, callTrusted } from './base.js';
import { IterableGuard, onlyIterates } from './collections/iterable.js';
import { KeyedGuard } from './collections/keyed.js';
import { ListGuard } from './collections/list.js';
import { ThenableGuard } from './collections/thenable.js';
import type { Arrival, Assignment, Guard, Viewing } from './contract.js';
import { isError, seeError } from './error.js';
import { FunctionGuard, needsNoGuard } from './function.js';
import { OpenGuard } from './open.js';
import { type Behind, type Copies, withoutViews } from './originals.js';
import { seeIterator, seePromise } from './passing.js';
import { StrictGuard } from './strict.js';

type GuardClass = new (parts: LevelParts, assignment: Assignment) => Guard;

/** The levels that hold a rule's overrides, each with the viewing and the target that it was made for. */
const overriding = new WeakMap<View, Pick<Assignment, 'viewing' | 'target'>>();

/** The viewing that a level belongs to: as a guard, or as a rule's overrides. */
export function viewingOf(level: View): Viewing | undefined {
  return level instanceof BaseGuard ? level.viewing : overriding.get(level)?.viewing;
}

/** One `policy.view`: a viewer, and the views of all that has been reached for that viewer. */
export class PolicyViewing implements Viewing {
  readonly judge: Judge;
  readonly snapshot: (guard: Guard) => unknown;
  serialising = 0;
  #root: Guard | undefined;
  #hasEnded = false;
  /** An object has one guard for each place that makes a difference to it. */
  readonly #guards = new WeakMap<object, Guard[]>();
  /**
   * What has been made in place of an error, a promise or a function, and the viewer's own callbacks as they
   * were wrapped.
   */
  readonly #remade = new WeakMap<object, object>();
  readonly #callbacks = { writable: new WeakMap<Fn, Fn>(), readOnly: new WeakMap<Fn, Fn>() };
  readonly #copies: Copies = new WeakMap();
  readonly #finished = new WeakSet<object>();

  constructor(judge: Judge, snapshot: (guard: Guard) => unknown) {
    this.judge = judge;
    this.snapshot = snapshot;
  }

  /** The view of the object that the viewer starts from. */
  open(root: object, place: Place): unknown {
    const seen = this.judge.rulebook.strict
      ? this.see(root, { place, made: false })
      : this.#guardOpenly(root, place).self;
    this.#root = this.guardOf(seen);
    this.#root?.watch((guard) => (this.#hasEnded ||= guard.isRevoked()));
    return seen;
  }

  #guardOpenly(root: object, place: Place): Guard {
    const rules = this.judge.rulesOf(viewOf(root)?.original ?? root, place);
    const arrival = { place, made: false };
    return this.guard(this.#openGuardFor(root, rules, arrival), root, rules, arrival, false);
  }

  isRoot(guard: Guard): boolean {
    return guard === this.#root;
  }

  hasEnded(): boolean {
    return this.#hasEnded;
  }

  guardOf(value: unknown): Guard | undefined {
    const view = viewOf(value);
    return view instanceof BaseGuard && view.viewing === this ? view : undefined;
  }

  /** The value as it stands in the graph, where a rule's overrides were laid on it. */
  targetOf(value: object): object {
    const view = viewOf(value);
    const made = view && overriding.get(view);
    return made?.viewing === this ? made.target : value;
  }

  see(value: unknown, given: Arrival): unknown {
    if (!isObject(value) || this.#finished.has(value)) return value;
    const view = viewOf(value);
    if (view !== undefined && !isObject(view.value)) return value;
    const seen = view
      ?.stack()
      .find((level): level is BaseGuard => level instanceof BaseGuard && level.viewing === this);
    if (seen !== undefined && (seen !== view || seen.readOnly)) return value;
    const target = seen?.target ?? (view === undefined ? value : this.targetOf(value));
    // The viewer holds the root already, so a read-only twin of it would guard nothing.
    if (target === this.#root?.target) return this.#root.self;
    const arrival =
      seen === undefined ? given : { ...given, made: seen.made, place: keepingPaths(given.place, seen.place) };
    const original = view?.original ?? value;
    const rules = this.judge.rulesOf(original, arrival.place);
    if (!this.judge.admits(original, rules)) return undefined;
    if (rules === NO_RULES && arrival.made && isError(original)) return this.#seeError(target);
    return this.judge.rulebook.strict
      ? this.#seeStrictly(target, original, rules, arrival)
      : this.#seeOpenly(target, rules, arrival);
  }

  #seeOpenly(target: object, rules: Rules, arrival: Arrival): unknown {
    if (isFunction(target) && viewOf(target) === undefined && needsNoGuard(target)) return target;
    const isRuled = rules !== NO_RULES;
    if (this.#mayGiveHiddenRows(target, rules) && onlyIterates(target))
      return this.#remake(target, () => seeIterator(this, target, arrival));
    const readOnly = !isRuled && arrival.place.isReadOnly();
    // Bytes and dates that may be written have nothing to guard, and native code takes no Proxy in their place.
    if (!isRuled && !readOnly && isLeaf(target)) return target;
    const guard = this.guard(this.#openGuardFor(target, rules, arrival), target, rules, arrival, readOnly);
    if (!isRuled && arrival.owner?.owner === undefined) guard.owner ??= arrival.owner;
    return guard.self;
  }

  #mayGiveHiddenRows(target: object, rules: Rules): boolean {
    return rules === NO_RULES && this.judge.rulebook.hidesObjects && isIterator(target);
  }

  #openGuardFor(target: object, rules: Rules, { place, made }: Arrival): GuardClass {
    if (isFunction(target)) return FunctionGuard;
    if (rules !== NO_RULES) return OpenGuard;
    if (made && isLazy(target)) return ThenableGuard;
    if (this.#mayGiveHiddenRows(target, rules)) return IterableGuard;
    const hasRulesForItems = this.judge.rulebook.hidesObjects || place.paths.length > 0 || place.as !== undefined;
    return (hasRulesForItems ? COLLECTIONS[languageKindOf(target) ?? 'plain'] : undefined) ?? OpenGuard;
  }

  #seeStrictly(target: object, original: object, rules: Rules, arrival: Arrival): unknown {
    if (rules !== NO_RULES) return this.guard(StrictGuard, target, rules, arrival, false).self;
    if (isFunction(target))
      return this.#remake(
        target,
        () =>
          (...args: unknown[]) =>
            callTrusted(this, target, undefined, args),
      );
    const { place, key } = arrival;
    const kind = kindOf(original);
    switch (kind) {
      case 'value':
        return target;
      case 'date':
      case 'bytes':
        return place.isReadOnly() ? copyOfLeaf(original) : target;
      case 'promise':
        return this.#remake(target, () => seePromise(this, target, arrival), false);
      case 'iterator':
        return this.#remake(target, () => seeIterator(this, target, arrival));
      case 'iterable':
        return this.guard(ListGuard, [...(target as Iterable<unknown>)], rules, arrival, true).self;
      default:
        assertCovered(original, kind, place, key);
        return this.guard(COLLECTIONS[kind] ?? StrictGuard, target, rules, arrival, place.isReadOnly()).self;
    }
  }

  #seeError(error: object): object {
    return this.#remade.get(error) ?? seeError(this, error, (copy) => this.#remake(error, () => copy));
  }

  /** `isKept: false` is for what depends on the place that it was reached at. */
  #remake(object: object, make: () => object, isKept = true): object {
    const made = isKept ? cached(this.#remade, object, make) : make();
    this.#finished.add(made);
    return made;
  }

  /** The guard of a target at a place, over the overrides of its rules. */
  guard(Class: GuardClass, target: object, rules: Rules, { place, made }: Arrival, readOnly: boolean): Guard {
    const known = this.#guards.get(target);
    const isFor = (guard: Guard): boolean => guard.readOnly === readOnly && samePaths(guard.place.paths, place.paths);
    const found = known?.find(isFor);
    if (found !== undefined) return found;
    let below = target;
    for (const overrides of rules.overrides) {
      const level = buildView(below, overrides, DEFAULTS);
      overriding.set(level, { viewing: this, target });
      below = level.self;
    }
    const fixed: Place = { ...place, isReadOnly: (readOnly ? READ_ONLY : WRITABLE).isReadOnly };
    const assignment: Assignment = { viewing: this, target, place: fixed, readOnly, made };
    const guard = buildView(below, undefined, DEFAULTS, undefined, (...parts) => new Class(parts, assignment)) as Guard;
    this.#guards.set(target, known === undefined ? [guard] : [...known, guard]);
    return guard;
  }

  attempt<R>(action: () => R): R {
    try {
      return action();
    } catch (error) {
      this.rethrow(error);
    }
  }

  rethrow(error: unknown): never {
    throw error instanceof ViewError ? error : this.see(error, { place: WRITABLE, made: true });
  }

  callback(fn: Fn, readOnly: boolean): Fn {
    if (this.#finished.has(fn)) return fn;
    // The same wrapper each time, so that a listener that was added can be removed.
    return cached(this.#callbacks[readOnly ? 'readOnly' : 'writable'], fn, () => {
      const see = (value: unknown): unknown => this.see(value, { place: readOnly ? READ_ONLY : WRITABLE, made: true });
      const usesThis = !this.judge.rulebook.strict || factsOf(fn).kind !== 'arrow';
      const apply = (_: Fn, self: unknown, args: unknown[]): unknown =>
        Reflect.apply(fn, usesThis ? see(self) : undefined, args.map(see));
      return this.#remake(fn, () => new Proxy(fn, { apply }), false) as Fn;
    });
  }

  toStore(value: unknown): unknown {
    const behind: Behind = (view) => {
      const guard = this.guardOf(view.self);
      return { original: guard?.target ?? view.original, mayHoldViews: guard?.made ?? false };
    };
    return withoutViews(value, behind, this.#copies);
  }
}

const COLLECTIONS: Partial<Record<Kind, GuardClass>> = { list: ListGuard, map: KeyedGuard, set: KeyedGuard };

/** A view that the object's own code passes on keeps the rules that reached it, wherever it turns up. */
function keepingPaths(place: Place, before: Place): Place {
  return before.paths.length === 0 && before.as === undefined
    ? place
    : { ...place, paths: before.paths, as: before.as };
}

/** Whether an object may start its work only when it is awaited. No getter is run to find out. */
function isLazy(object: object): boolean {
  const hasThen = isFunction(findProperty(object, 'then')?.descriptor.value);
  return hasThen && languageKindOf(object) === undefined;
}

function isLeaf(object: object): boolean {
  return ArrayBuffer.isView(object) || (prototypeOf(object) === Date.prototype && ownKeys(object).length === 0);
}
