import { inspect } from 'node:util';
import { expect } from 'chai';
import { createView, hidden, revoke, original } from 'selfview';
import { Account, Basket, labelled } from '../support/classes.mjs';
import { forEachShape } from '../support/helpers.mjs';
import { kinds } from '../support/values.mjs';

forEachShape('printing a view', (view) => {
  it('shows what the view shows, frozen or not', () => {
    for (const lock of [Object, Object.freeze]) {
      const seen = view(lock({ name: 'Ann', pin: '1234', token: 'tok' }), {
        get pin() {
          return '****';
        },
        token: hidden,
      });
      Object.isFrozen(seen);
      expect(inspect(seen)).to.equal("{ name: 'Ann', pin: '****' }");
      const inDetail = (value) => inspect(value, { showProxy: true, showHidden: true, depth: 4 });
      expect(inDetail(original(seen))).to.match(/1234.*tok'/);
      expect(inDetail(seen)).not.to.match(/1234|tok'/);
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
    class Fancy extends Basket {
      [inspect.custom]() {
        return this.eggs ? `<${this.hello()}>` : this;
      }
    }
    expect([3, 0].map((eggs) => inspect(view(new Fancy(eggs), { hello: () => 'hi' })))).to.deep.equal([
      '<hi>',
      'Fancy { eggs: 0 }',
    ]);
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
    const values = [
      [1],
      new Map([[1, 2]]),
      new Set([1]),
      new Date(0),
      /a/g,
      new RangeError('no'),
      Uint8Array.of(1),
      function add() {},
      class Point {},
    ];
    for (const value of values) {
      const before = inspect(value);
      expect(inspect(createView(Object.assign(value, { secret: 1 }), { secret: hidden }))).to.equal(before);
    }
  });
});
