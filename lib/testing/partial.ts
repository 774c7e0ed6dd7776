import { assertOverrides } from '../api/build.js';
import type { None } from '../api/types.js';
import { ViewError, quote } from '../errors.js';
import type { Key } from '../objects/values.js';
import type { LooseStubs, PartialOf, StubsFor } from './types.js';

const stubsByMarker = new WeakMap<object, { stubs: unknown }>();

/** As the value of a stub: makes a double of that part of the real object, with these stubs. */
export function partial<Part, S = None>(
  stubs: StubsFor<Part, S, None> & (unknown extends Part ? LooseStubs<S> : unknown),
): PartialOf<Part, NoInfer<S>>;
export function partial(stubs: unknown): unknown {
  assertOverrides(stubs);
  const marker = new Proxy({}, { get: refuseUse });
  stubsByMarker.set(marker, { stubs });
  return marker;
}

/** A marker that no double has taken would otherwise pass for an empty object. */
function refuseUse(_: object, key: Key): undefined {
  if (typeof key === 'symbol') return undefined;
  throw new ViewError(
    'INVALID_OVERRIDES',
    `Cannot read ${quote(key)} of what partial() returned: that works only as a stub of a double or of another ` +
      'partial(). Wrap each level in partial().',
    key,
  );
}

/** The stubs that a value holds, if `partial` made it. */
export const partialOf = (value: unknown): { stubs: unknown } | undefined => stubsByMarker.get(value as object);
