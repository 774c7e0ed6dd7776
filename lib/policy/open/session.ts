import { type MakeLevel, buildView } from '../../api/build.js';
import { viewOf } from '../../contract/registry.js';
import { DEFAULTS } from '../../contract/settings.js';
import { ownKeys } from '../../objects/descriptors.js';
import { findProperty, prototypeOf } from '../../objects/prototypes.js';
import { cached } from '../../objects/tables.js';
import { isFunction, isObject } from '../../objects/values.js';
import type { LevelArgs } from '../../view/view.js';
import type { Guard, GuardOptions } from '../guards/contract.js';
import { isError } from '../guards/error.js';
import { viewIterator } from '../guards/promises-and-iterators.js';
import { BaseSession } from '../guards/session.js';
import { isIterator, languageKindOf } from '../rules/kinds.js';
import type { OpenContext, OpenGuard, OpenSession } from './contract.js';
import { OpenCollectionGuard } from './guards/collection.js';
import { FunctionGuard, needsNoGuard } from './guards/function.js';
import { IterableGuard, onlyIterates } from './guards/iterable.js';
import { ObjectGuard } from './guards/object.js';
import { ThenableGuard } from './guards/thenable.js';
import { type OpenPlace, READ_ONLY, WRITABLE, samePaths } from './place.js';
import type { OpenRules } from './rules.js';

type GuardClass = new (args: LevelArgs, options: GuardOptions<OpenSession, OpenPlace>) => OpenGuard;

/** The session of an open policy. It picks the guard for each object that the viewer reaches. */
export class OpenPolicySession extends BaseSession<OpenRules, OpenPlace> implements OpenSession {
  serialising = 0;
  /** An object has one guard for each place that makes a difference to it. */
  readonly #guards = new WeakMap<object, OpenGuard[]>();

  /** The view of the object that the viewer starts from. */
  open(root: object, place: OpenPlace): unknown {
    const rules = this.checker.rulesOf(viewOf(root)?.original ?? root, place);
    const context = { place, isResult: false };
    return this.setRoot(this.guard(this.#guardClassFor(root, rules, context), root, rules, context, false).self);
  }

  isRoot(guard: Guard): boolean {
    return guard === this.root;
  }

  override guardOf(value: unknown): OpenGuard | undefined {
    return super.guardOf(value) as OpenGuard | undefined;
  }

  protected placeOfResult(readOnly: boolean): OpenPlace {
    return readOnly ? READ_ONLY : WRITABLE;
  }

  protected viewObject(value: object, given: OpenContext): unknown {
    const view = viewOf(value);
    // The object's own code runs on views, so it may return one of them, or a view on top of one.
    const earlier = view
      ?.stack()
      .map(({ self }) => this.guardOf(self))
      .find(isObject);
    if (earlier !== undefined && (earlier !== view || earlier.readOnly)) return value;
    const target = earlier?.target ?? (view === undefined ? value : this.targetOf(value));
    // The viewer holds the root already, so a read-only second view of it would guard nothing.
    if (target === this.root?.target) return this.root.self;
    const context = earlier === undefined ? given : keepingRulesOf(earlier, given);
    const object = view?.original ?? value;
    const rules = this.checker.rulesOf(object, context.place);
    if (!this.checker.passesVisibleIf({ object, rules })) return undefined;
    if (rules.isEmpty && context.isResult && isError(object)) return this.viewError(target);
    return this.#viewTarget(target, rules, context);
  }

  #viewTarget(target: object, rules: OpenRules, context: OpenContext): unknown {
    if (isFunction(target) && viewOf(target) === undefined && needsNoGuard(target)) return target;
    if (this.#mayGiveHiddenRows(target, rules) && onlyIterates(target)) {
      return this.replaceOnce(target, () => viewIterator(this, target, context));
    }
    const readOnly = rules.isEmpty && context.place.isReadOnly();
    // Writable bytes and dates have nothing to guard, and native code takes no Proxy in their place.
    if (rules.isEmpty && !readOnly && isBytesOrDate(target)) return target;
    const guard = this.guard(this.#guardClassFor(target, rules, context), target, rules, context, readOnly);
    if (rules.isEmpty && context.owner?.owner === undefined) guard.owner ??= context.owner;
    return guard.self;
  }

  #mayGiveHiddenRows(target: object, rules: OpenRules): boolean {
    return rules.isEmpty && this.checker.rulebook.hidesObjects && isIterator(target);
  }

  #guardClassFor(target: object, rules: OpenRules, { place, isResult }: OpenContext): GuardClass {
    if (isFunction(target)) return FunctionGuard;
    if (!rules.isEmpty) return ObjectGuard;
    if (isResult && isLazy(target)) return ThenableGuard;
    if (this.#mayGiveHiddenRows(target, rules)) return IterableGuard;
    const hasRulesForItems = this.checker.rulebook.hidesObjects || place.paths.length > 0 || place.as !== undefined;
    const kind = hasRulesForItems ? languageKindOf(target) : undefined;
    return kind === 'list' || kind === 'map' || kind === 'set' ? OpenCollectionGuard : ObjectGuard;
  }

  /** The guard of a target at a place, over the overrides of its rules. */
  guard(Class: GuardClass, target: object, rules: OpenRules, context: OpenContext, readOnly: boolean): OpenGuard {
    const known = cached(this.#guards, target, () => []);
    const found = known.find(
      (guard) => guard.readOnly === readOnly && samePaths(guard.place.paths, context.place.paths),
    );
    if (found !== undefined) return found;
    const place: OpenPlace = { ...context.place, isReadOnly: this.placeOfResult(readOnly).isReadOnly };
    const options = { session: this, target, place, isResult: context.isResult };
    const make: MakeLevel = (...args) => new Class(args, options);
    const guard = buildView(this.withOverrides(target, rules), undefined, DEFAULTS, undefined, make) as OpenGuard;
    known.push(guard);
    return guard;
  }
}

/** A view that the object's own code passes on keeps the rules that reached it, wherever it turns up. */
function keepingRulesOf({ place: { paths, as }, isResult }: OpenGuard, context: OpenContext): OpenContext {
  const place = paths.length === 0 && as === undefined ? context.place : { ...context.place, paths, as };
  return { ...context, isResult, place };
}

/** Whether an object is a query that may start only when it is awaited. No getter is run to find out. */
function isLazy(object: object): boolean {
  const hasThen = isFunction(findProperty(object, 'then')?.descriptor.value);
  return hasThen && languageKindOf(object) === undefined;
}

function isBytesOrDate(object: object): boolean {
  return ArrayBuffer.isView(object) || (prototypeOf(object) === Date.prototype && ownKeys(object).length === 0);
}
