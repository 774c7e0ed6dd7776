/* global expect, jest */
const testing = require('selfview/testing');
const declareCases = require('./cases.cjs');

afterEach(testing.restoreDoubles);

declareCases(testing, {
  test,
  useClock() {
    jest.useFakeTimers();
    return { tick: (ms) => jest.advanceTimersByTime(ms), restore: () => jest.useRealTimers() };
  },
  spy: jest.fn,
  spyOn: jest.spyOn,
  countOf: (spy) => spy.mock.calls.length,
  expectCalledWith: (spy, argument) => expect(spy).toHaveBeenCalledWith(argument),
});
