import { expect } from 'chai';
import { createView } from 'selfview';

describe('a live view keeps the invariants of a Proxy', () => {
  it('for a permanent getter that is defined through it', () => {
    const state = { size: 1 };
    const get = () => state.size;
    const view = Object.defineProperty(createView({}), 'size', { get });
    expect(Object.getOwnPropertyDescriptor(view, 'size').get).to.equal(get);
  });

  it('for a permanent key that holds the original', () => {
    const tree = {};
    expect(Object.defineProperty(createView(tree), 'root', { value: tree }).root).to.equal(tree);
  });

  it('for a constant that it has reported, whatever changes below', () => {
    const lower = createView(Object.freeze({ size: 1 }), {
      get size() {
        return 2;
      },
    });
    const view = createView(lower, { size: 3 });
    const reported = Object.getOwnPropertyDescriptor(view, 'size');
    Reflect.set(view, 'size', 4);
    expect(Object.getOwnPropertyDescriptor(view, 'size').value).to.equal(view.size);
    expect(reported.configurable).to.equal(false);
  });
});

describe('a view of a platform object that gives this to a helper', () => {
  it('works for a CryptoKey and for crypto.subtle', async () => {
    const key = await createView(crypto.subtle).generateKey({ name: 'HMAC', hash: 'SHA-256' }, false, ['sign']);
    expect(createView(key).usages).to.deep.equal(['sign']);
  });

  it('works for Intl segments', () => {
    expect([...createView(new Intl.Segmenter().segment('abc'))]).to.have.length(3);
  });
});
