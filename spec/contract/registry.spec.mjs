import { expect } from 'chai';
import { isView } from 'selfview';
import { forEachShape } from '../support/helpers.mjs';

forEachShape('isView', (view) => {
  it('knows a view, and nothing that merely leads to one or answers for any key', () => {
    const seen = view({ a: 1 });
    const hostile = new Proxy(
      {},
      {
        has() {
          throw new Error('no');
        },
      },
    );
    const others = [
      Object.create(seen),
      new Proxy(seen, {}),
      { ...seen },
      Object.getPrototypeOf(seen),
      new Proxy({}, { has: () => true }),
      hostile,
    ];
    expect(isView(seen)).to.equal(true);
    expect(others.some(isView)).to.equal(false);
  });
});
