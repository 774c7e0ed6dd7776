import 'reflect-metadata';
import { spawnSync } from 'node:child_process';
import { inspect, types } from 'node:util';
import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import { createView, hidden, revoke } from 'selfview';
import { Account, Basket, labelled } from '../support/classes.mjs';
import { forEachShape } from '../support/helpers.mjs';
import { node, program, root } from '../support/processes.mjs';
import { kinds } from '../support/values.mjs';

forEachShape('printing a view', (view) => {
  it('shows what the view shows, frozen or not', () => {
    for (const lock of [Object, Object.freeze]) {
      const seen = view(lock({ name: 'Ann', pin: '1234', token: 'tok' }), { get pin() { return '****'; }, token: hidden });
      Object.isFrozen(seen);
      expect(inspect(seen)).to.equal("{ name: 'Ann', pin: '****' }");
      expect(inspect(seen, { showProxy: true, showHidden: true, depth: 4 })).not.to.match(/1234|tok'/);
    }
  });

  it('notices cycles, and changes', () => {
    const node = { id: 1, secret: 2 };
    node.self = node;
    const seen = view(node, { secret: hidden });
    expect(inspect(seen, { depth: null })).to.equal('<ref *1> { id: 1, self: [Circular *1] }');
    node.id = 2;
    expect(inspect(seen)).to.include('id: 2');
  });

  it("runs the class's own way of printing on the view", () => {
    class Fancy extends Basket { [inspect.custom]() { return this.eggs ? `<${this.hello()}>` : this; } }
    expect([3, 0].map((eggs) => inspect(view(new Fancy(eggs), { hello: () => 'hi' })))).to.deep.equal(['<hi>', 'Fancy { eggs: 0 }']);
  });

  it('shows no trace of a loan, and nothing once it is revoked', () => {
    const seen = view(new Account(), labelled('fake'));
    expect(seen.visit(() => inspect(seen))).to.equal(inspect(new Account()));
    revoke(seen);
    expect(inspect(seen)).to.equal('<revoked view>');
  });
});

describe('printing a view of any value', () => {
  for (const [kind, [make]] of Object.entries({ ...kinds, Buffer: [() => Buffer.from('hi')] })) {
    it(`prints as a ${kind} does`, () => {
      const value = make();
      expect(inspect(createView(value, { note: 1 }))).to.equal(inspect(value));
    });
  }

  it('keeps the kind where a key is hidden', () => {
    const values = [[1], new Map([[1, 2]]), new Set([1]), new Date(0), /a/g, new RangeError('no'), Uint8Array.of(1), function add() {}, class Point {}];
    for (const value of values) {
      const before = inspect(value);
      expect(inspect(createView(Object.assign(value, { secret: 1 }), { secret: hidden }))).to.equal(before);
    }
  });
});

describe('a view in Node', () => {
  it('prints in the REPL, which shows the target of a Proxy', () => {
    expect(inspect(createView({ a: 1, b: 2 }, { b: hidden }), { showProxy: true })).to.include('{ a: 1 }');
  });

  it('works on a Buffer', () => {
    const buffer = Buffer.from('abcd');
    const view = createView(buffer, { name: 'b' });
    view.writeUInt8(65, 0);
    view.write('B', 1);
    const results = [view.toString(), view.toString('hex', 0, 1), view.indexOf('c'), view.equals(createView(Buffer.from('ABcd'))), JSON.stringify(view)];
    expect(results).to.deep.equal(['ABcd', '41', 2, true, JSON.stringify(buffer)]);
    expect([Buffer.isBuffer(view), view.fill(0) === view]).to.deep.equal([true, true]);
  });

  it('works on the values of another realm', async () => {
    const [map, date, list, job] = runInNewContext(`[new Map([[1, 2]]), new Date(0), [1],
      new (class { #n = 1; async run() { await null; return this.label() + this.#n; } })()]`);
    const day = createView(date, { toISOString: () => 'day' });
    const joined = createView(list, { join: () => 'joined' });
    expect([createView(map).get(1), JSON.stringify(day), `${joined}`, await createView(job, labelled('fake')).run()]).to.deep.equal([2, '"day"', 'joined', 'fake1']);
  });

  it('is no Proxy when it is fixed', () => {
    expect(['live', 'fixed'].map((shape) => types.isProxy(createView({}, {}, { shape })))).to.deep.equal([true, false]);
  });

  it('finds the metadata of classes, members, functions and mixins', () => {
    class Bank extends Account { static open() {} }
    const mark = (value, ...where) => Reflect.defineMetadata('mark', value, ...where);
    mark('class', Bank);
    mark('static', Bank, 'open');
    mark('member', Bank.prototype, 'label');
    mark('function', Account.prototype.deposit);
    const view = createView(new Bank(), (Base) => {
      class Mixed extends Base { field; title() {} }
      for (const key of ['field', 'title']) mark('mixin', Mixed.prototype, key);
      return Mixed;
    });
    const places = [[view.constructor], [createView(Bank)], [createView(Bank), 'open'], [view, 'label'], [view.deposit], [view, 'title'], [view, 'field']];
    expect(places.map((place) => Reflect.getMetadata('mark', ...place))).to.deep.equal(['class', 'class', 'static', 'member', 'function', 'mixin', 'mixin']);
  });

  it('changes no global, and switches async hooks on only for a loan', () => {
    const printed = node(program(`
      import { executionAsyncId } from 'node:async_hooks';
      const globals = () => [globalThis, Reflect, Symbol, Object.prototype, Function.prototype].flatMap(Reflect.ownKeys).length;
      const before = globals();
      const { createView } = await import('selfview');
      const { Account, Basket } = await import('./spec/support/classes.mjs');
      const hooked = async () => { await null; return executionAsyncId() !== 0; };
      await createView(new Basket(), { hello() { return super.hello(); } }).later();
      createView(new Map(), { name: 'm' }).set(1, createView(new Account(), { label() {} }).balance);
      console.log(globals() === before, await hooked());`));
    expect(printed.trim()).to.equal('true false');
  });

  it('reports a rejection that nobody handles, and no other', () => {
    const run = (then) => spawnSync(process.execPath, program(`
      import { createView } from 'selfview';
      import { createDouble } from 'selfview/testing';
      import { Account, labelled } from './spec/support/classes.mjs';
      createDouble(createView(new Account(), labelled('lost'))).broken()${then};`), { cwd: root, encoding: 'utf8' });
    expect(run('').stderr).to.include('RangeError: lost:7');
    expect(run('.catch(() => {})')).to.include({ status: 0, stderr: '' });
  });

  it('passes the behaviour specs where no code may be made from strings, and where there is no async context', () => {
    const mocha = ['node_modules/mocha/bin/mocha.js', '--no-config'];
    expect(node(['--disallow-code-generation-from-strings', ...mocha, 'spec/view/behaviour.spec.mjs', 'spec/lending/loans.spec.mjs'])).to.match(/\d\d+ passing/);
    expect(node(['--import', 'data:text/javascript,delete process.getBuiltinModule', ...mocha, 'spec/lending/*.spec.mjs'])).to.include('without an async context');
  });

  it('lends by a change of prototype on newer engines, and by own keys on older ones', () => {
    for (const version of ['11.3', '13.6']) {
      const pretend = `data:text/javascript,Object.defineProperty(process.versions, 'v8', { value: '${version}' })`;
      expect(node(['--import', pretend, 'node_modules/mocha/bin/mocha.js', '--no-config', 'spec/lending/*.spec.mjs'])).to.match(/\d\d+ passing/);
    }
  });
});
