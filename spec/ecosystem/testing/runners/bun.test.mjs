import { afterEach, expect, jest, mock, spyOn, test } from 'bun:test';
import * as testing from 'selfview/testing';
import declareCases from './cases.cjs';

afterEach(testing.restoreDoubles);

declareCases(testing, {
  test,
  useClock() {
    jest.useFakeTimers();
    return { tick: (ms) => jest.advanceTimersByTime(ms), restore: () => jest.useRealTimers() };
  },
  spy: mock,
  spyOn: spyOn,
  countOf: (spy) => spy.mock.calls.length,
  expectCalledWith: (spy, argument) => expect(spy).toHaveBeenCalledWith(argument),
});
