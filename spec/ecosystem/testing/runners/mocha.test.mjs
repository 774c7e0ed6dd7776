import sinon from 'sinon';
import * as testing from 'selfview/testing';
import declareCases from './cases.cjs';

afterEach(testing.restoreDoubles);
afterEach(() => sinon.restore());

declareCases(testing, {
  test: it,
  useClock: () => sinon.useFakeTimers({ toFake: ['setTimeout', 'setInterval', 'clearInterval'] }),
  spy: sinon.spy,
  spyOn: (object, key) => sinon.spy(object, key),
  countOf: (spy) => spy.callCount,
  expectCalledWith: sinon.assert.calledWithExactly,
});
