import { revokeView } from '../calls/exclusive.js';
import { requireView, viewOf } from '../contract/registry.js';
import type { Lend, Settings } from '../contract/settings.js';
import { ViewError } from '../errors.js';
import { assertOverrides, buildView } from './build.js';
import { readLocals, readViewOptions } from './options.js';
import type {
  Disposal,
  Lacking,
  Mixed,
  Mixin,
  None,
  OverridesObject,
  Target,
  View,
  ViewDefinition,
  ViewOptions,
} from './types.js';

const MISPLACED_OPTIONS = 'A definition takes only a target and its locals. Give the options to defineView().';

/** Makes a view from a mixin, `Base => class extends Base { … }`. */
export function createView<T extends Target, M, L extends object = None, Reach extends Lend = Lend>(
  target: T,
  mixin: Mixin<T, M>,
  options?: ViewOptions<T, L, Reach>,
): View<T, None, L> & Mixed<T, M> & Disposal<Reach>;
/** Makes a view: it acts as `target` would with the overrides, and shares its state. */
export function createView<
  T extends Target,
  O extends object = None,
  L extends object = None,
  Reach extends Lend = Lend,
>(target: T, overrides?: OverridesObject<T, O, L>, options?: ViewOptions<T, L, Reach>): View<T, O, L> & Disposal<Reach>;
/** Adds members to a value whose type is a type parameter. */
export function createView<
  T extends Target,
  O extends object = None,
  L extends object = None,
  Reach extends Lend = Lend,
>(
  target: T & NoInfer<Lacking<O & L>>,
  overrides?: O & { caller?: never } & ThisType<T & O & L>,
  options?: Omit<ViewOptions<T, None, Reach>, 'locals'> & { locals?: L },
): T & O & L & Disposal<Reach>;
export function createView(target: unknown, overrides?: unknown, options?: unknown): unknown {
  const { settings, locals } = readViewOptions(options);
  return buildView(target, overrides, settings, locals).self;
}

/** Defines a kind of view from a mixin, whose `this` has locals that each view must be given. */
export function defineView<T extends Target = never, Locals extends object = never>(
  mixin: [Locals] extends [never] ? never : NoInfer<Mixin<T & Locals, T>>,
  options?: NoInfer<ViewOptions<T, Partial<Locals>>>,
): ViewDefinition<
  T,
  Locals,
  // The mixin's class may have the methods, but cannot know the data.
  { [K in keyof Locals as Locals[K] extends (...args: never[]) => unknown ? never : K]: Locals[K] },
  Partial<Locals>
>;
/** Defines a kind of view from a mixin. */
export function defineView<T extends Target, M, Defaults extends object = None, Reach extends Lend = Lend>(
  mixin: Mixin<T, M>,
  options?: ViewOptions<T, Defaults, Reach>,
): ViewDefinition<T, Mixed<T, M>, None, Defaults, Reach>;
/** Defines a kind of view: returns `(target, locals?) => view`, which also works on the right of `instanceof`. */
export function defineView<
  T = unknown,
  Locals extends object = None,
  O extends object = None,
  Defaults extends object = None,
  Reach extends Lend = Lend,
>(
  overrides: OverridesObject<T, O, Locals & Defaults>,
  options?: ViewOptions<T, Defaults, Reach>,
): ViewDefinition<T, O, Locals, Defaults, Reach>;
export function defineView(overrides: unknown, options?: unknown): unknown {
  assertOverrides(overrides);
  const given = readViewOptions(options);
  const settings: Settings = { ...given.settings, definition };
  function definition(target: unknown, locals?: unknown, misplaced?: unknown): object {
    if (misplaced !== undefined) throw new ViewError('INVALID_OPTION', MISPLACED_OPTIONS, 'options');
    return buildView(target, overrides, settings, readLocals(locals, given.locals)).self;
  }
  return Object.defineProperty(definition, Symbol.hasInstance, {
    value: (value: unknown) =>
      viewOf(value)
        ?.stack()
        .some((level) => level.settings.definition === definition) ?? false,
  });
}

/** Ends a view, and every view on top of it. Any later use throws. */
export function revoke(view: Target): void {
  revokeView(requireView(view, 'revoke'));
}
