/* global Deno */
// Deno's clock and spies are on JSR, and this package installs from npm alone. So the clock is one that leaves no
// mark, as Deno's does, and the spies are Deno's own build of those of node:test.
import { deepStrictEqual } from 'node:assert';
import { mock } from 'node:test';
import * as testing from 'selfview/testing';
import declareCases from './cases.cjs';
import { installClock } from './clock.mjs';

Deno.test.afterEach(testing.restoreDoubles);

declareCases(testing, {
  test: Deno.test,
  useClock: installClock,
  spy: mock.fn,
  spyOn: (object, key) => mock.method(object, key),
  countOf: (spy) => spy.mock.callCount(),
  expectCalledWith: (spy, argument) => deepStrictEqual(spy.mock.calls[0].arguments, [argument]),
});
