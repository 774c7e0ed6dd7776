import 'reflect-metadata';
import { spawnSync } from 'node:child_process';
import { inspect, types } from 'node:util';
import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import { createView, hidden } from 'selfview';
import { Account, labelled } from '../support/classes.mjs';
import { node, program, root } from '../support/processes.mjs';

/** Mocha's own configuration would run every spec, so its patience is passed on by itself. */
const mocha = ['node_modules/mocha/bin/mocha.js', '--no-config', '--timeout', '600000'];
const loans = ['spec/lending/scopes/async.spec.mjs', 'spec/calls/*.spec.mjs', 'spec/api/run-with.spec.mjs'];

describe('a view in Node', () => {
  it('prints in the REPL, which shows the target of a Proxy', () => {
    expect(inspect(createView({ a: 1, b: 2 }, { b: hidden }), { showProxy: true })).to.include('{ a: 1 }');
  });

  it('works on a Buffer', () => {
    const buffer = Buffer.from('abcd');
    const view = createView(buffer, { name: 'b' });
    view.writeUInt8(65, 0);
    view.write('B', 1);
    const results = [
      view.toString(),
      view.toString('hex', 0, 1),
      view.indexOf('c'),
      view.equals(createView(Buffer.from('ABcd'))),
      JSON.stringify(view),
    ];
    expect(results).to.deep.equal(['ABcd', '41', 2, true, JSON.stringify(buffer)]);
    expect(Buffer.isBuffer(view)).to.equal(true);
    expect(view.fill(0) === view).to.equal(true);
  });

  it('works on the values of another realm', async () => {
    const [map, date, list, job] = runInNewContext(`[new Map([[1, 2]]), new Date(0), [1],
      new (class { #n = 1; async run() { await null; return this.label() + this.#n; } })()]`);
    const day = createView(date, { toISOString: () => 'day' });
    const joined = createView(list, { join: () => 'joined' });
    expect(createView(map).get(1)).to.equal(2);
    expect(JSON.stringify(day)).to.equal('"day"');
    expect(`${joined}`).to.equal('joined');
    expect(await createView(job, labelled('fake')).run()).to.equal('fake1');
  });

  it('is no Proxy when it is fixed', () => {
    expect(['live', 'fixed'].map((shape) => types.isProxy(createView({}, {}, { shape })))).to.deep.equal([true, false]);
  });

  it('finds the metadata of classes, members, functions and mixins', () => {
    class Bank extends Account {
      static open() {}
    }
    const mark = (value, ...where) => Reflect.defineMetadata('mark', value, ...where);
    mark('class', Bank);
    mark('static', Bank, 'open');
    mark('member', Bank.prototype, 'label');
    mark('function', Account.prototype.deposit);
    const view = createView(new Bank(), (Base) => {
      class Mixed extends Base {
        field;
        title() {}
      }
      for (const key of ['field', 'title']) mark('mixin', Mixed.prototype, key);
      return Mixed;
    });
    const places = [
      [view.constructor],
      [createView(Bank)],
      [createView(Bank), 'open'],
      [view, 'label'],
      [view.deposit],
      [view, 'title'],
      [view, 'field'],
    ];
    expect(places.map((place) => Reflect.getMetadata('mark', ...place))).to.deep.equal([
      'class',
      'class',
      'static',
      'member',
      'function',
      'mixin',
      'mixin',
    ]);
  });

  it('changes no global, and switches async hooks on only for a loan', () => {
    const printed = node(
      program(`
      import { executionAsyncId } from 'node:async_hooks';
      const globals = () => [globalThis, Reflect, Symbol, Object.prototype, Function.prototype].flatMap(Reflect.ownKeys).length;
      // Code that Stryker has instrumented makes this global if it is missing.
      globalThis.__stryker__ ??= {};
      const before = globals();
      const { createView } = await import('selfview');
      const { Account, Basket } = await import('./spec/support/classes.mjs');
      const hooked = async () => { await null; return executionAsyncId() !== 0; };
      await createView(new Basket(), { hello() { return super.hello(); } }).later();
      createView(new Map(), { name: 'm' }).set(1, createView(new Account(), { label() {} }).balance);
      console.log(globals() === before, await hooked());`),
    );
    expect(printed.trim()).to.equal('true false');
  });

  it('switches async hooks off again once no loan is left, and on for the next', () => {
    const printed = node(
      program(`
      import { executionAsyncId } from 'node:async_hooks';
      import { createView } from 'selfview';
      import { Account, labelled } from './spec/support/classes.mjs';
      const hooked = async () => { await null; return executionAsyncId() !== 0; };
      const idle = () => new Promise((done) => setImmediate(() => setImmediate(done)));
      const view = createView(new Account(), labelled('fake'));
      view.report();
      const pending = view.visit(async (self) => { await idle(); return self.report(); });
      console.log(await pending, await idle().then(hooked), await view.slow());`),
    );
    expect(printed.trim()).to.equal('fake:7 false fake:7');
  });

  it('reports a rejection that nobody handles, and no other', () => {
    const run = (then) =>
      spawnSync(
        process.execPath,
        program(`
      import { createView } from 'selfview';
      import { createDouble } from 'selfview/testing';
      import { Account, labelled } from './spec/support/classes.mjs';
      createDouble(createView(new Account(), labelled('lost'))).broken()${then};`),
        { cwd: root, encoding: 'utf8' },
      );
    expect(run('').stderr).to.include('RangeError: lost:7');
    expect(run('.catch(() => {})')).to.include({ status: 0, stderr: '' });
  });

  it('passes the behaviour specs where no code may be made from strings, and where there is no async context', () => {
    expect(
      node([
        '--disallow-code-generation-from-strings',
        ...mocha,
        'spec/view/behaviour.spec.mjs',
        'spec/overrides/*.spec.mjs',
        'spec/calls/loans.spec.mjs',
      ]),
    ).to.match(/\d\d+ passing/);
    expect(node(['--import', 'data:text/javascript,delete process.getBuiltinModule', ...mocha, ...loans])).to.include(
      'without an async context',
    );
  });
});
