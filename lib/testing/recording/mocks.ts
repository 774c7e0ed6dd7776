import { type Bag, type Fn, isFunction, isObject } from '../../objects/values.js';
import { evidentKindOf } from '../../source/functions.js';

// What the mocks of the test runners need of a double.

/** Whether a function is already a mock of a test runner. */
export function isRunnersMock(fn: Fn): boolean {
  const { mock, isSinonProxy } = fn as Fn & Bag;
  return isObject(mock) || isSinonProxy === true || isJasmineSpy(fn);
}

function isJasmineSpy(fn: Fn): fn is Fn & { and: { isConfigured(): boolean; callThrough(): unknown } } {
  const { and, calls } = fn as Fn & Bag;
  return isObject(and) && isObject(calls);
}

/** Whether a mock is native, as Bun's are. Its runner's matchers do not take a Proxy of it. */
export function isNativeMock(fn: Fn): boolean {
  const { mockClear } = fn as Fn & Bag;
  return isFunction(mockClear) && evidentKindOf(mockClear) === 'native';
}

/** Whether a test must read a mock back as itself. Jasmine's `spyOn` checks that its assignment has taken. */
export const mustReadBack = (fn: Fn, isAssigned: boolean): boolean =>
  isNativeMock(fn) || (isAssigned && isJasmineSpy(fn));

/** Makes a new mock call the function that it was made from. Only `jasmine.createSpy` does not do so by itself. */
export function callingThrough(mock: unknown): unknown {
  if (isFunction(mock) && isJasmineSpy(mock) && !mock.and.isConfigured()) mock.and.callThrough();
  return mock;
}

/** A mock that gets its implementation back where a reset has taken that away, as Jest's does. */
export function survivingReset(mock: Fn, implementation: Fn): Fn {
  const { getMockImplementation, mockImplementation } = mock as Fn & Bag;
  if (!isFunction(getMockImplementation) || !isFunction(mockImplementation)) return mock;
  const apply = (_: Fn, self: unknown, args: unknown[]): unknown => {
    if (getMockImplementation.call(mock) === undefined) mockImplementation.call(mock, implementation);
    return Reflect.apply(mock, self, args);
  };
  return new Proxy(mock, { apply });
}
