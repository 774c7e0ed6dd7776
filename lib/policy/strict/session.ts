import { type MakeLevel, buildView } from '../../api/build.js';
import { identityOf, viewOf } from '../../contract/registry.js';
import { DEFAULTS } from '../../contract/settings.js';
import { ViewError } from '../../errors.js';
import { CompositeKeys, NO_PROTOTYPE, cached } from '../../objects/tables.js';
import { type Fn, isFunction, isObject } from '../../objects/values.js';
import type { LevelArgs } from '../../view/view.js';
import { callTrusted } from '../guards/base.js';
import type { Guard, GuardOptions, ValueContext } from '../guards/contract.js';
import { isError } from '../guards/error.js';
import { viewIterator, viewPromise } from '../guards/promises-and-iterators.js';
import { BaseSession } from '../guards/session.js';
import type { PermissionChecker } from '../rules/checker.js';
import type { Subject } from '../rules/place.js';
import type { Reached } from './access.js';
import { treatmentOf } from './coverage.js';
import { StrictCollectionGuard } from './guards/collection.js';
import { ValueGuard, bytesForViewer, dateForViewer, isAlwaysWritable } from './guards/leaves.js';
import { StrictGuard, type StrictSession } from './guards/object.js';
import { assertShownWhole } from './opaque.js';
import { RESULT_PLACE, type StrictPlace, changesAlike, ownersOf, placeOfItems, showsAlike } from './place.js';
import type { StrictRules } from './rules.js';
import { StrictSnapshotBuilder } from './snapshot.js';

type GuardClass = new (args: LevelArgs, options: GuardOptions<StrictPolicySession, StrictPlace>) => Guard;

/** Writes a patch. patches/ comes after this folder, so the policy passes its function in. */
export type PatchWriter = (session: StrictPolicySession, reached: Reached, patch: object) => void;

/** The session of a strict policy. It picks the guard for each object that the viewer reaches. */
export class StrictPolicySession extends BaseSession<StrictRules, StrictPlace> implements StrictSession {
  readonly #writePatch: PatchWriter;
  /** An object has one guard for each place that makes a difference to it. */
  readonly #guards = new WeakMap<object, { guard: Guard; rules: StrictRules; place: StrictPlace }[]>();
  readonly #keys = new CompositeKeys();

  constructor(checker: PermissionChecker<StrictRules>, writePatch: PatchWriter) {
    super(checker);
    this.#writePatch = writePatch;
  }

  /** The view of the object that the viewer starts from. */
  open(root: object, place: StrictPlace): unknown {
    return this.setRoot(this.viewValue(root, { place, isResult: false }));
  }

  snapshot({ self }: Guard): unknown {
    return new StrictSnapshotBuilder(this).build(self, RESULT_PLACE);
  }

  assign(reached: Reached, patch: object): void {
    this.#writePatch(this, reached, patch);
  }

  protected placeOfResult(readOnly: boolean): StrictPlace {
    return readOnly ? RESULT_PLACE : { ...RESULT_PLACE, write: true };
  }

  /** An object without a rule is left out of an error, since `NO_RULE` would take the place of that error. */
  override viewErrorDetail(value: unknown): unknown {
    try {
      const detail = super.viewErrorDetail(value);
      const guard = this.guardOf(detail);
      if (guard !== undefined) this.snapshot(guard);
      return detail;
    } catch (error) {
      if (error instanceof ViewError && error.code === 'NO_RULE') return undefined;
      throw error;
    }
  }

  override viewValue(value: unknown, context: ValueContext<StrictPlace>): unknown {
    const primitive = identityOf(value);
    if (!isObject(primitive)) assertShownWhole(this.checker, primitive, context.place);
    return super.viewValue(value, context);
  }

  protected viewObject(value: object, context: ValueContext<StrictPlace>): unknown {
    const view = viewOf(value);
    if (view?.stack().some(({ self }) => this.guardOf(self) !== undefined)) return value;
    const target = view === undefined ? value : this.targetOf(value);
    const object = view?.original ?? value;
    const rules = this.checker.rulesOf(object, context.place);
    // The viewer holds the root already, so a second view of it would guard nothing.
    const isRoot =
      target === this.root?.target && (context.place.as === undefined || rules === this.root.access().rules);
    if (isRoot) return this.root?.self;
    if (!this.checker.passesVisibleIf({ object, rules })) return undefined;
    if (rules.isEmpty && context.isResult && isError(object)) return this.viewError(target);
    if (!isFunction(target)) return this.#viewTarget(target, { object, rules }, context);
    const call: Fn = (...args) => callTrusted(this, target, undefined, args);
    return this.replaceOnce(target, () => call);
  }

  #viewTarget(target: object, subject: Subject<StrictRules>, context: ValueContext<StrictPlace>): unknown {
    const { object, rules } = subject;
    const { place } = context;
    const treatment = treatmentOf(subject, place, context.key);
    if (treatment !== 'ruled') assertShownWhole(this.checker, object, place);
    switch (treatment) {
      case 'date':
        return isAlwaysWritable(place) ? target : dateForViewer(object as Date, place);
      case 'bytes':
        return bytesForViewer(object, place);
      case 'value':
        return isAlwaysWritable(place) ? target : this.viewValueObject(target, place);
      case 'promise':
        return this.forViewer(viewPromise(this, target, context));
      case 'iterator':
        return this.replaceOnce(target, () => viewIterator(this, target, { ...context, place: placeOfItems(place) }));
      case 'iterable':
        return this.#guard(StrictCollectionGuard, [...(target as Iterable<unknown>)], rules, {
          ...context,
          place: { ...place, write: false },
        });
      default: {
        const isCollection = Array.isArray(object) || treatment === 'map' || treatment === 'set';
        return this.#guard(isCollection ? StrictCollectionGuard : StrictGuard, target, rules, context);
      }
    }
  }

  /** The view of a value object, or of an object inside one. */
  viewValueObject(object: object, place: StrictPlace): object {
    return this.#guard(ValueGuard, object, this.checker.rulebook.ofType(NO_PROTOTYPE), { place, isResult: false });
  }

  #guard(
    Class: GuardClass,
    target: object,
    rules: StrictRules,
    { place, isResult }: ValueContext<StrictPlace>,
  ): object {
    const known = cached(this.#guards, this.#keys.of(target, objectsDeciding(place, rules)), () => []);
    const isAlike = (other: StrictPlace): boolean =>
      showsAlike(other, place, rules) && (!rules.isEmpty || changesAlike(other, place));
    const found = known.find((each) => each.guard instanceof Class && each.rules === rules && isAlike(each.place));
    if (found !== undefined) return found.guard.self;
    const make: MakeLevel = (...args) => new Class(args, { session: this, target, place, isResult });
    const guard = buildView(this.withOverrides(target, rules), undefined, DEFAULTS, undefined, make) as Guard;
    known.push({ guard, rules, place });
    return guard.self;
  }
}

/** The objects whose rules decide what the viewer may see and change of an object at a place. */
function objectsDeciding(place: StrictPlace, rules: StrictRules): object[] {
  const { write } = place;
  if (!rules.isEmpty || typeof write === 'boolean') return ownersOf(place);
  return [...ownersOf(place), write.holder.object, ...ownersOf(write.holder.place)];
}
