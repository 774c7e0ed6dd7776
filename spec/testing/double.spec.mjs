import { expect } from 'chai';
import { createView, original, revoke } from 'selfview';
import { calls, createDouble, formatCalls } from 'selfview/testing';
import { Account, Basket } from '../support/classes.mjs';
import { endLoanIfKept, expectShape, hasAsyncContext, refused, warm } from '../support/helpers.mjs';

const outline = (double) => calls(double).map(({ key, depth }) => `${depth} ${String(key)}`);

describe('a double', () => {
  for (const shape of ['live', 'fixed']) {
    it(`stubs one step, and records internal calls in the order in which they began (${shape})`, () => {
      const account = new Account();
      const double = createDouble(
        account,
        {
          label() {
            return `${super.label()} ${this.owner}`;
          },
        },
        { shape },
      );
      expect(double.rendered()).to.equal('real Ann');
      expect(double.title()).to.equal('<real Ann>');
      expect(account.report()).to.equal('real:7');
      expect(outline(double)).to.deep.equal(['0 rendered', '1 label', '0 title', '1 label']);
      expect(calls(double, 'title')).to.deep.equal([
        { key: 'title', args: [], depth: 0, outcome: 'returned', value: '<real Ann>' },
      ]);
      endLoanIfKept(double);
      expectShape(account, new Account());
    });
  }

  it('records every call, however often it is made', () => {
    const double = createDouble(new Basket());
    warm(() => double.meeting());
    expect(calls(double)).to.have.length(40);
  });

  it('records a throw, and goes on at the right depth', () => {
    const double = createDouble(new Account());
    expect(() => double.fail()).to.throw(RangeError);
    double.label();
    expect(calls(double).map(({ outcome, depth }) => `${depth} ${outcome}`)).to.deep.equal([
      '0 threw',
      '1 returned',
      '0 returned',
    ]);
    expect(calls(double, 'fail')[0].value).to.be.instanceOf(RangeError);
  });

  it('records the promise that an async method returned', async () => {
    const double = createDouble(new Basket());
    const promise = double.later();
    expect(calls(double, 'later')[0].value).to.equal(promise);
    expect(await promise).to.equal('3 eggs');
    expect(outline(double)).to.deep.equal(['0 later', '0 hello']);
  });

  if (hasAsyncContext) {
    it('is not disturbed by other doubles of one fixture', async () => {
      const account = new Account();
      const doubles = ['a', 'b'].map((id) => createDouble(account, { label: () => id }));
      expect(await Promise.all([doubles[0].slow(3), account.slow(2), doubles[1].slow(1)])).to.deep.equal([
        'a:7',
        'real:7',
        'b:7',
      ]);
      expect(doubles.map((double) => calls(double, 'label').length)).to.deep.equal([1, 1]);
    });
  }

  it('works on arrow fields, closures, built-ins, classes and primitives', () => {
    const listeners = new Set();
    class Widget {
      onTick = () => this.draw();
      constructor() {
        listeners.add(this.onTick);
      }
      draw() {}
      destroy() {
        listeners.delete(this.onTick);
      }
    }
    const self = { word: () => 'real', greet: () => self.word() };
    const [widget, plain, map, Class, five] = [new Widget(), self, new Map(), Account, 5].map((real) =>
      createDouble(real),
    );
    widget.onTick();
    widget.destroy();
    plain.greet();
    map.set(1, 2).has(1);
    Class.opened();
    five.toFixed();
    expect([widget, plain, map, Class, five].map(outline)).to.deep.equal([
      ['0 onTick', '1 draw', '0 destroy'],
      ['0 greet', '1 word'],
      ['0 set', '0 has'],
      ['0 opened', '1 unit'],
      ['0 toFixed'],
    ]);
    expect(listeners.size).to.equal(0);
    expect(original(five)).to.equal(5);
  });

  it('leaves a callback that it stores as it was given', () => {
    const timer = { done: null, next: null, stop() {} };
    const double = createDouble(timer);
    Object.assign(double, { done: Math.abs, next: double.stop });
    expect(timer.done).to.equal(Math.abs);
    expect(timer.next).to.equal(timer.stop);
  });

  it('refuses a member that does not exist, and suggests the nearest', () => {
    expect(
      refused(() => createDouble(new Account(), { reprot() {} }), 'UNKNOWN_MEMBER', /'reprot'.*Account.*mean 'report'/)
        .member,
    ).to.equal('reprot');
    refused(
      () =>
        createDouble(
          new Account(),
          (Base) =>
            class extends Base {
              lable() {}
            },
        ),
      'UNKNOWN_MEMBER',
      /mean 'label'/,
    );
    refused(() => calls(createDouble(createView({}, { added() {} })), 'adedd'), 'UNKNOWN_MEMBER', /mean 'added'/);
    refused(() => calls(createDouble({}), Symbol('s')), 'UNKNOWN_MEMBER', /no such member\. To/);
    refused(() => calls(createView({})), 'NOT_A_DOUBLE');
  });
});

describe('formatCalls', () => {
  const format = (...args) => {
    const double = createDouble({ f() {} });
    double.f(...args);
    return formatCalls(double).slice(2, -') → undefined'.length);
  };

  it('draws a tree', () => {
    const double = createDouble(new Account(), {
      round() {
        return formatCalls(this).split('\n').at(-1);
      },
    });
    expect(formatCalls(double)).to.equal('(no calls)');
    double.title();
    expect(() => double.fail()).to.throw();
    double.round(1);
    expect(formatCalls(double).split('\n')).to.deep.equal([
      "title() → '<real>'",
      "  label() → 'real'",
      "fail() threw RangeError('no')",
      "  label() → 'real'",
      "round(1) → 'round(1) is running'",
    ]);
  });

  it('shows each kind of value on one line', () => {
    const dead = createView({});
    revoke(dead);
    expect(
      format("it's\n", -0, 1n, Symbol('s'), null, () => {}, new Date(0), /a/g, Promise.resolve(), dead, createView(5)),
    ).to.equal(
      "'it\\'s\\n', -0, 1n, Symbol(s), null, [Function anonymous], Date(1970-01-01T00:00:00.000Z), /a/g, Promise, [unreadable], 5",
    );
    expect(
      format(new Map([[1, new Set([2])]]), Uint8Array.of(1), new Basket(), {
        'a b': [],
        get c() {
          throw new Error();
        },
      }),
    ).to.equal("Map {1 => Set {2}}, Uint8Array [1], Basket {eggs: 3}, {'a b': [], c: [Getter]}");
  });

  it('copes with cycles and huge values', () => {
    const cycle = { deep: [[[[1]]]] };
    cycle.self = cycle;
    expect(format(cycle)).to.equal('{deep: [[[…]]], self: [Circular]}');
    expect(format(Array(1e6).fill(0))).to.equal('[0, 0, 0, 0, 0, 0, … 999994 more]');
    expect(
      format('x'.repeat(1e6), Array(9).fill(Array(9).fill('y'.repeat(99))), ...Array(1000).fill(1)).length,
    ).to.be.below(400);
  });
});
