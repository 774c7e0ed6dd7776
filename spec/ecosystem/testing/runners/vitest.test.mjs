import { afterEach, expect, test, vi } from 'vitest';
import * as testing from 'selfview/testing';
import declareCases from './cases.cjs';

afterEach(testing.restoreDoubles);

declareCases(testing, {
  test,
  useClock() {
    vi.useFakeTimers();
    return { tick: (ms) => vi.advanceTimersByTime(ms), restore: () => vi.useRealTimers() };
  },
  spy: vi.fn,
  spyOn: vi.spyOn,
  countOf: (spy) => spy.mock.calls.length,
  expectCalledWith: (spy, argument) => expect(spy).toHaveBeenCalledWith(argument),
});
