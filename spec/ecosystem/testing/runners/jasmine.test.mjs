/* global expect, jasmine, spyOn */
import * as testing from 'selfview/testing';
import declareCases from './cases.cjs';

afterEach(testing.restoreDoubles);

declareCases(testing, {
  test: it,
  useClock() {
    const clock = jasmine.clock().install();
    return { tick: (ms) => clock.tick(ms), restore: () => clock.uninstall() };
  },
  spy: jasmine.createSpy,
  spyOn: (object, key) => spyOn(object, key).and.callThrough(),
  countOf: (spy) => spy.calls.count(),
  expectCalledWith: (spy, argument) => expect(spy).toHaveBeenCalledWith(argument),
});
