import type { View } from '../contract/level.js';
import { markWrapper } from '../contract/wrapped.js';
import { ViewError, quote } from '../errors.js';
import { realPrototype } from '../lending/cover.js';
import { isNativePromise } from '../lending/promises.js';
import { methodsOf } from '../objects/prototypes.js';
import { cached } from '../objects/tables.js';
import type { Fn, Key } from '../objects/values.js';
import { classRouteOf } from '../routing/view-route.js';
import { factsOf, sourceOf } from '../source/functions.js';

// An override such as `timed(Cart.prototype.total)` runs the class's own function with the view as `this`. Nothing can
// route that call, so the runtime's bare TypeError is replaced by one that has the way out.

/** How runtimes and compilers' helpers say that `this` lacks a private field or an internal slot. */
const WRONG_THIS = /private|incompatible|illegal invocation/i;

const wrappers = new WeakMap<Fn, Fn>();

/** The override, in a wrapper that explains that error if the override could meet it. */
export function explainingMisuse(view: View, key: Key, override: Fn): Fn {
  if (!mayRunRawMethod(view, key, override)) return override;
  const explain = (error: unknown): never => {
    const isBare = error instanceof TypeError && !(error instanceof ViewError) && WRONG_THIS.test(error.message);
    throw isBare ? misuse(key, error) : error;
  };
  const apply = (_: Fn, self: unknown, args: unknown[]): unknown => {
    try {
      const result = Reflect.apply(override, self, args);
      return factsOf(override).execution.isAsync && isNativePromise(result) ? result.catch(explain) : result;
    } catch (error) {
      return explain(error);
    }
  };
  return cached(wrappers, override, () => markWrapper(new Proxy(override, { apply }), override));
}

function mayRunRawMethod({ original }: View, key: Key, override: Fn): boolean {
  // Most overrides need no parsing to be ruled out. A mock has keys of its own, and must stay itself.
  if (!/\.(?:apply|call)\(/.test(sourceOf(override)) || Object.keys(override).length > 0) return false;
  const prototype = realPrototype(original);
  const [method] = methodsOf(prototype, key);
  const needsOriginal = method !== undefined && classRouteOf(method, prototype ?? method.holder)?.where === 'original';
  return needsOriginal && factsOf(override).thisUse.isForwarded;
}

function misuse(key: Key, cause: unknown): ViewError {
  return new ViewError(
    'INVALID_OVERRIDES',
    `The override of ${quote(key)} ran the class's own method on the view, and that method needs the original. ` +
      `Reach it by super, or in a mixin by Base.prototype[key].apply(this, args).`,
    key,
    { cause },
  );
}
