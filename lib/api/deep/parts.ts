import type { View } from '../../contract/level.js';
import { viewOf } from '../../contract/registry.js';
import { DEFAULTS } from '../../contract/settings.js';
import { type Copies, type Unwrapping, withoutViews } from '../../contract/without-views.js';
import { markWrapper, unwrap } from '../../contract/wrapped.js';
import { PairCache, cached } from '../../objects/tables.js';
import type { Key } from '../../objects/values.js';
import { isContainer } from '../../routing/fields.js';
import { type LevelParts, ViewLevel } from '../../view/view.js';
import { buildView } from '../build.js';

/** A view of an object or a function that was reached from a deep view. It ends with that view. */
class Part extends ViewLevel {
  readonly within: NonNullable<View['within']>;

  constructor(parts: LevelParts, holder: View, key: Key) {
    super(...parts);
    this.within = { holder, key };
  }

  override isRevoked(): boolean {
    return this.revoked || this.within.holder.isRevoked();
  }
}

/** Whether a view is a part that adds nothing of its own. */
export const isPlainPart = (view: View): boolean => view instanceof Part;

/** A view and those that it is a part of, nearest first. */
export function withWholes(view: View): View[] {
  const views = [view];
  for (let part = view; part.within !== undefined;) views.push((part = part.within.holder));
  return views;
}

/** The view to give for an object that is the original of a view, or of one of its wholes. */
export function wholeFor(view: View, object: object): object | undefined {
  return withWholes(view).find(({ original }) => original === object)?.self;
}

const plainParts = new PairCache<View>();
const ownParts = new PairCache<Map<Key, View>>();

/** The part for an object. It adds nothing of its own, so one serves for every way to that object. */
export function plainPartFor(view: View, key: Key, real: object): object {
  const holder = view instanceof Part ? view.within.holder : view;
  const settings = { ...DEFAULTS, deep: holder.settings.deep };
  const make = (): View =>
    noted(buildView(real, undefined, settings, undefined, (...parts) => new Part(parts, holder, key)));
  return plainParts.of(holder, real, make).self;
}

/** The part that has been made for an object, if any has. */
export function knownPartFor(view: View, real: object): object | undefined {
  return plainParts.get(view instanceof Part ? view.within.holder : view, real)?.self;
}

/** The part for an object under a key. A level may make parts of its own kind, as a double does to record them. */
export function partFor(view: View, key: Key, real: object): object {
  const maker = view.stack().find((level) => level.makePart !== undefined);
  if (maker === undefined) return plainPartFor(view, key, real);
  const byKey = ownParts.of(view, real, () => new Map<Key, View>());
  return cached(byKey, key, () => noted(maker.makePart?.(real, view, key) as View)).self;
}

/** Any view stores a part as the real thing. */
function noted(part: View): View {
  markWrapper(part.self, part.original);
  return part;
}

const copies: Copies = new WeakMap();

/** A value with real objects in place of parts, and of the view and its wholes, in lists and plain objects too. */
export function toReal(view: View, value: unknown): unknown {
  const unwrapping: Unwrapping = (object) => {
    const level = viewOf(object);
    if (level === undefined) return { stored: unwrap(object), mayHoldViews: isContainer(object) };
    const isOurs = level.within !== undefined || withWholes(view).includes(level);
    return { stored: isOurs ? level.original : object, mayHoldViews: false };
  };
  return withoutViews(value, unwrapping, copies);
}
