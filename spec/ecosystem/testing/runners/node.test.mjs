import { deepStrictEqual } from 'node:assert';
import { afterEach, mock, test } from 'node:test';
import * as testing from 'selfview/testing';
import declareCases from './cases.cjs';

afterEach(testing.restoreDoubles);

declareCases(testing, {
  test,
  useClock() {
    mock.timers.enable({ apis: ['setTimeout', 'setInterval'] });
    return { tick: (ms) => mock.timers.tick(ms), restore: () => mock.timers.reset() };
  },
  spy: mock.fn,
  spyOn: (object, key) => mock.method(object, key),
  countOf: (spy) => spy.mock.callCount(),
  expectCalledWith: (spy, argument) => deepStrictEqual(spy.mock.calls[0].arguments, [argument]),
});
