import { identityOf } from '../../../contract/registry.js';
import { quote } from '../../../errors.js';
import { isPlainData } from '../../../objects/prototypes.js';
import { CompositeKeys, NO_PROTOTYPE, cached } from '../../../objects/tables.js';
import { type Bag, isObject } from '../../../objects/values.js';
import { LEAVES_ROWS_OUT, protectedKey } from '../../guards/refusals.js';
import { isCollection } from '../../rules/kinds.js';
import { isSameJSON } from '../../snapshots/json.js';
import { StrictAccess } from '../access.js';
import { ONE_ITEM_NAMED, hasGuardedKeys, hasHiddenKeys, isOpaque, namesOneItem } from '../opaque.js';
import { type StrictPlace, isDescribed, ownersOf, showsAlike } from '../place.js';
import {
  CANNOT_ENTER,
  CHANGED_BY_SCHEMA,
  IS_MASK,
  LOSES_HIDDEN,
  NOT_ACCEPTED,
  RAW_CHILD,
  UNREADABLE,
} from './causes.js';
import { outputOrThrow, parse } from './schemas.js';
import { StoredValues, itemsWithPlaces } from './stored.js';

/** In place of a new value, for `can`: the question is whether the viewer may replace the old one by any value. */
export const ANY_VALUE = Symbol('any value');

/** One value that takes the place of another. Either is undefined where there is none. */
export interface Swap {
  readonly place: StrictPlace;
  readonly old: unknown;
  readonly next: unknown;
  /** Whether the viewer sees the old value. Of one that is hidden, a refusal may tell only that it is there. */
  readonly isSeen: boolean;
  /** The old value is, or is in, an item that the viewer takes out of a list. Its hidden keys go with it. */
  readonly isRemoval?: boolean;
  /** A patch has passed the keys of the new value through their schemas already. */
  readonly isParsed?: boolean;
}

/**
 * Why a value may not replace another at a place that the viewer may write: that would get past a nested key's rule,
 * store a mask, or lose hidden data. Views and patches both ask this. `where` tells the calls of one patch apart.
 */
export function whyIrreplaceable(stored: StoredValues, swap: Swap, where = ''): string | undefined {
  const { place, old, next } = swap;
  if (!isDescribed(place) && !isObject(old) && !isObject(next)) return undefined;
  if (isObject(old) && identityOf(old) === identityOf(next)) return undefined;
  const why = new Replacement(stored, next === ANY_VALUE, where).whyRefused(swap);
  if (why !== undefined) return why;
  if (stored.holdsHiddenRows(old, place)) return LEAVES_ROWS_OUT;
  const isUnreadable =
    next !== ANY_VALUE && stored.isUnreadable(stored.session.toStore(next, stored.withoutViews), place);
  return isUnreadable ? UNREADABLE : undefined;
}

/** Walks the old and the new value side by side. */
class Replacement {
  readonly #stored: StoredValues;
  readonly #isAnyValue: boolean;
  readonly #where: string;
  readonly #queue: Swap[] = [];
  readonly #keys = new CompositeKeys();
  readonly #queued = new Map<object, Swap[]>();
  #asked = 0;
  #losesHidden = false;
  /** The keys that have a schema. They are parsed once every key has been allowed. */
  readonly #toParse: [StrictAccess, string, unknown][] = [];

  constructor(stored: StoredValues, isAnyValue: boolean, where: string) {
    this.#stored = stored;
    this.#isAnyValue = isAnyValue;
    this.#where = where;
  }

  whyRefused(first: Swap): string | undefined {
    this.#add(this.#isAnyValue ? { ...first, next: undefined, isRemoval: true } : first);
    for (const swap of this.#queue) {
      const why = this.#whyRefused(swap);
      if (why !== undefined) return why;
    }
    const toParse = this.#toParse.filter(([, , value]) => !first.isParsed || value === undefined);
    const changed = toParse.find(([access, key, value]) => !this.#isOwnOutput(access, key, value));
    if (changed !== undefined) return `for its ${quote(changed[1])}, ${CHANGED_BY_SCHEMA}`;
    return this.#losesHidden ? LOSES_HIDDEN : undefined;
  }

  /** An object is stored as it was given, so a schema must leave each of its values as it is. */
  #isOwnOutput(access: StrictAccess, key: string, value: unknown): boolean {
    const output = outputOrThrow(access, key, parse(access, key, value, `${this.#where}#${this.#asked++}`));
    return Object.is(output, value) || (isObject(output) && isObject(value) && isSameJSON(output, value));
  }

  /** Queues a swap once, so that cycles end and shared objects cost no more than others. */
  #add(swap: Swap): void {
    const { place, old, next } = swap;
    // Where no rule describes the data, only a child that is replaced, or a view that is moved, can be wrong.
    if (!isDescribed(place) && !isObject(next) && !this.#stored.isChild(old, place)) return;
    const [first, ...rest] = [old, next].filter(isObject);
    if (first !== undefined) {
      const known = cached(this.#queued, this.#keys.of(first, [...rest, ...ownersOf(place)]), () => []);
      if (known.some((other) => isSameSwap(other, swap))) return;
      known.push(swap);
    }
    this.#queue.push(swap);
  }

  #whyRefused(swap: Swap): string | undefined {
    const { place } = swap;
    const [old, next] = [identityOf(swap.old), identityOf(swap.next)];
    const stored = this.#stored;
    const isChild = stored.isChild(old, place);
    const isRaw = isObject(next) && !stored.isEntity(swap.next, old);
    const whyNot = this.#whyNotEntered(next, isRaw, place);
    if (whyNot !== undefined) return whyNot;
    if (isChild && isRaw) return this.#refuseOld(swap, RAW_CHILD);
    const dropsHiddenChild = isChild && !swap.isSeen && !swap.isRemoval && !isObject(next);
    this.#losesHidden ||= dropsHiddenChild || stored.wouldReveal(swap.next, place);
    // What lies in a finished object is its own business, unless dotted keys reach into it.
    const isFinished = isObject(next) && (!isRaw || stored.isChild(next, place) || stored.withoutViews.has(next));
    const replacesPlainData = isObject(old) && !isChild;
    if (isFinished && !isDescribed(place) && !replacesPlainData) return undefined;
    if (!isChild && isOpaque(old)) this.#losesHidden ||= this.#hidesOrGuards(old, place);
    if (!isCollection(old) && !isCollection(next)) return this.#whyKeysRefused(swap, isChild);
    if (isCollection(old) && namesOneItem(old, place)) return this.#refuseOld(swap, ONE_ITEM_NAMED);
    this.#addItems(swap);
    return undefined;
  }

  #whyNotEntered(next: unknown, isRaw: boolean, place: StrictPlace): string | undefined {
    if (isCollection(next)) return namesOneItem(next, place) ? ONE_ITEM_NAMED : undefined;
    // An instance without a rule, such as an ORM's raw SQL, may be stored as anything.
    const isForeign = isRaw && !isPlainData(next as object) && place.as === undefined;
    const isWhole = isForeign || (isOpaque(next) && !this.#stored.isChild(next, place));
    return isWhole && hasGuardedKeys(this.#stored.checker, next, place) ? CANNOT_ENTER : undefined;
  }

  #hidesOrGuards(opaque: unknown, place: StrictPlace): boolean {
    const { checker } = this.#stored;
    return hasGuardedKeys(checker, opaque, place) || hasHiddenKeys(checker, opaque, place);
  }

  /** The cause for an old value that may not go. For one that the viewer does not see, it is noted as a loss. */
  #refuseOld({ isSeen }: Swap, why: string): string | undefined {
    this.#losesHidden ||= !isSeen;
    return isSeen ? why : undefined;
  }

  #addItems(swap: Swap): void {
    const [before, after] = [flatItemsOf(swap.old, swap.place), flatItemsOf(swap.next, swap.place)];
    const [gone, added] = [itemsNotIn(before, after), itemsNotIn(after, before)];
    // An item that is gone and raw data that is new may be the same item, copied without its hidden keys.
    const addsRawData = added.some(
      ([item]) => item !== null && item !== undefined && !this.#stored.isEntity(item, undefined),
    );
    const staysCollection = isCollection(identityOf(swap.old)) && isCollection(identityOf(swap.next));
    const isRemoval = swap.isRemoval === true || (swap.isSeen && staysCollection && !addsRawData);
    for (const [next, place] of added) this.#add({ place, old: undefined, next, isSeen: true });
    for (const [old, place] of gone) {
      if (addsRawData && this.#stored.isChild(old, place)) this.#losesHidden = true;
      this.#add({ place, old, next: undefined, isSeen: swap.isSeen, isRemoval });
    }
  }

  #whyKeysRefused(swap: Swap, isChild: boolean): string | undefined {
    const [before, after] = [this.#accessTo(swap.old, swap.place), this.#accessTo(swap.next, swap.place)];
    const [oldKeys, newKeys] = [keysOf(before), keysOf(after)];
    for (const key of new Set([...newKeys, ...oldKeys])) {
      const old = oldKeys.has(key) ? (before?.object as Bag)[key] : undefined;
      const next = newKeys.has(key) ? (after?.source as Bag)[key] : undefined;
      const isSeen = swap.isSeen && (!oldKeys.has(key) || before?.reading(key) === 'shown');
      const access = (newKeys.has(key) ? after : before) as StrictAccess;
      // A child that is swapped for another keeps its own data.
      const nested = { place: access.placeOf(key), old, next, isSeen, isRemoval: swap.isRemoval === true || isChild };
      // If an unchanged hidden value passed, the viewer could test guesses at it.
      if (Object.is(identityOf(old), identityOf(next)) && isSeen && this.#stored.isSeen(old, nested.place)) continue;
      const why = swap.place.paths.length === 0 ? undefined : this.#whyKeyRefused(access, key, nested);
      if (why !== undefined) return why;
      if (!isChild || swap.place.paths.length > 0) this.#add(nested);
    }
    return undefined;
  }

  #whyKeyRefused(access: StrictAccess, key: string, nested: Swap): string | undefined {
    const isDropped = nested.next === undefined;
    if (!access.mayWrite(key)) return isDropped ? this.#refuseOld(nested, protectedKey(key)) : protectedKey(key);
    if (isDropped && nested.isRemoval) return undefined;
    if (isDropped && !nested.isSeen) return this.#refuseOld(nested, LOSES_HIDDEN);
    if (access.isMasked(key) && this.#stored.likeMask(access, key, nested.next)) {
      return `for its ${quote(key)}, ${IS_MASK}`;
    }
    if (access.schemasOf(key).length > 0) this.#toParse.push([access, key, nested.next]);
    const value = this.#stored.session.toStore(nested.next);
    return access.accepts(key, value, `${this.#where}#${this.#asked++}`)
      ? undefined
      : `for its ${quote(key)}, ${NOT_ACCEPTED}`;
  }

  /** Only the dotted keys from above count here. An object that is swapped for another is not changed itself. */
  #accessTo(value: unknown, place: StrictPlace): StrictAccess | undefined {
    const object = identityOf(value);
    if (typeof object !== 'object' || object === null || (isOpaque(object) && !this.#stored.isChild(object, place)))
      return undefined;
    const { checker } = this.#stored;
    return new StrictAccess(checker, { source: object, object, rules: checker.rulebook.ofType(NO_PROTOTYPE), place });
  }
}

function isSameSwap(a: Swap, b: Swap): boolean {
  const isSameKind = a.isSeen === b.isSeen && a.isRemoval === b.isRemoval;
  return isSameKind && a.old === b.old && a.next === b.next && showsAlike(a.place, b.place, { isEmpty: true });
}

/** An instance may keep a value that a dotted key names behind a getter. */
function keysOf(access: StrictAccess | undefined): Set<string> {
  if (access === undefined) return new Set();
  const { object, place } = access;
  const named = isPlainData(object) ? [] : place.paths.flatMap(({ node }) => [...node.namedKeys] as string[]);
  return new Set([...Object.keys(object), ...named.filter((key) => key in object)]);
}

type Item = [value: unknown, place: StrictPlace];

/** The items of a collection and of the collections in it, or else the value itself. */
function flatItemsOf(value: unknown, start: StrictPlace): Item[] {
  const [queue, items, entered] = [[[value, start]] as Item[], [] as Item[], new Set<object>()];
  for (const [each, place] of queue) {
    const object = identityOf(each);
    // A nested collection of which one item is named stays whole, to be refused in its turn.
    if (!isCollection(object) || (each !== value && namesOneItem(object, place))) items.push([each, place]);
    else if (!entered.has(object)) for (const item of itemsWithPlaces(object, place)) queue.push(item);
    if (isObject(object)) entered.add(object);
  }
  return items;
}

function itemsNotIn(items: Item[], others: Item[]): Item[] {
  const objects = new Set(others.map(([other]) => identityOf(other)).filter(isObject));
  return items.filter(([item]) => !objects.has(identityOf(item) as object));
}
