import { expect } from 'chai';
import { createView } from 'selfview';
import { createDouble, partial } from 'selfview/testing';
import { refused } from '../support/helpers.mjs';
import { node, program } from '../support/processes.mjs';

describe("an error's stack, under a limit of ten frames", () => {
  const { stackTraceLimit } = Error;
  beforeEach(() => void (Error.stackTraceLimit = 10));
  afterEach(() => void (Error.stackTraceLimit = stackTraceLimit));

  it("has the user's line for a misspelt stub of a part", () => {
    const usersLine = () => createDouble({ a: { b: { find() {} } } }, { a: partial({ b: partial({ fnd() {} }) }) });
    expect(refused(usersLine, 'UNKNOWN_MEMBER').stack).to.include('at usersLine');
  });

  it('leaves the limit as it was', () => {
    refused(() => createView(null), 'INVALID_TARGET');
    expect(Error.stackTraceLimit).to.equal(10);
  });
});

describe('where getBuiltinModule throws, as in an edge sandbox', () => {
  const run = (call) =>
    node(
      program(`process.getBuiltinModule = () => { throw new Error('not supported'); };
        const { createView } = await import('selfview');
        const { createDouble } = await import('selfview/testing');
        await import('selfview/policy');
        class Till { #coins = 1; fee() { return 1; } total() { return this.#coins + this.fee(); } async later() { return this.#coins + this.fee(); } }
        try { console.log(${call}); } catch (error) { console.log(error.code); }`),
    ).trim();

  it('a view has its overrides', () => expect(run('createView(new Till(), { fee: () => 2 }).total()')).to.equal('3'));
  it('a double has its stubs', () => expect(run('createDouble(new Till(), { fee: () => 2 }).total()')).to.equal('3'));
  it('an async loan is refused, as in a browser', () => {
    expect(run('createView(new Till(), { fee: () => 2 }).later()')).to.equal('NO_ASYNC_CONTEXT');
  });
});
