import { ViewError, mention } from '../errors.js';
import { builtInModule } from '../lending/host.js';
import { type Bag, type Fn, type Key, isFunction } from '../objects/values.js';
import { factsOf } from '../source/functions.js';
import { callingThrough, isNativeMock } from './recording/mocks.js';

/** The test runner's mocks, as the option `spy` gives them. */
interface Mocks {
  /** Makes one that calls a function. */
  make(implementation: Fn): Fn;
  readonly areNative: boolean;
}

/** The options that both kinds of double take. */
export interface DoubleSettings {
  readonly mocks: Mocks | undefined;
  /** The methods that may run for real, with dotted keys for those of parts. Undefined if all may. */
  readonly real: ReadonlySet<Key> | undefined;
}

/** The names of those options. */
export const DOUBLE_OPTIONS = ['spy', 'real'];

/** Checks the options `spy` and `real`. */
export function readDoubleOptions(options: unknown): DoubleSettings {
  const { spy, real } = (options ?? {}) as Bag;
  return {
    mocks: spy === undefined ? undefined : readSpy(spy),
    real: real === undefined ? undefined : readReal(real),
  };
}

function readReal(real: unknown): Set<Key> {
  const isKey = (key: unknown): key is Key => typeof key === 'string' || typeof key === 'symbol';
  if (Array.isArray(real) && real.every(isKey)) return new Set(real);
  throw new ViewError('INVALID_OPTION', `Cannot take ${mention(real)} as real. Pass a list of method names.`, 'real');
}

function readSpy(spy: unknown): Mocks {
  const refuse = (cause: string): never => {
    throw new ViewError('INVALID_OPTION', `${cause}. Pass vi.fn, jest.fn, sinon.spy or the like itself.`, 'spy');
  };
  if (!isFunction(spy)) return refuse(`Cannot take ${mention(spy)} as spy`);
  const makeMock = (implementation: Fn): unknown => callingThrough(spy.call(ownerOf(spy), implementation));
  const sample = makeMock(() => {});
  if (!isFunction(sample)) return refuse('The function given as spy does not return a mock');
  return { make: makeMock as (implementation: Fn) => Fn, areNative: isNativeMock(sample) };
}

/** `mock.fn` of node:test is a method with private state, which does not work apart from its tracker. */
function ownerOf(spy: Fn): unknown {
  const tracker = factsOf(spy).privateUse.hasNames ? builtInModule('node:test')?.mock : undefined;
  return tracker?.fn === spy ? tracker : undefined;
}
