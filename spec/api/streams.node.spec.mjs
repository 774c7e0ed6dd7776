import { Readable } from 'node:stream';
import { expect } from 'chai';
import { createView, runWith } from 'selfview';
import { sleep } from '../support/helpers.mjs';

class Feed {
  item = { who: () => this.who() };
  who() {
    return 'real';
  }
  async *#names() {
    for (let count = 0; count < 3; count++) yield sleep(1).then(() => this.who());
  }
  stream() {
    return Readable.from(this.#names());
  }
}
const forAnn = (feed) => createView(feed, { who: () => 'ann' }, { deep: true });

describe('a stream from a deep view', () => {
  async function namesIn(stream) {
    const names = [];
    for await (const name of stream) names.push(name);
    return names;
  }

  it('has the overrides for what it reads ahead', async () => {
    expect(await namesIn(forAnn(new Feed()).stream())).to.deep.equal(['ann', 'ann', 'ann']);
  });
});

describe('a promise that is an iterator too', () => {
  it('can be awaited', async () => {
    const client = {
      list() {
        return Object.assign(Promise.resolve(1), { next: () => this, [Symbol.asyncIterator]() {} });
      },
    };
    expect(await createView(client, { user: 'ann' }, { deep: true }).list()).to.equal(1);
  });
});

describe('runWith and a part', () => {
  it('lends the overrides of its deep view', () => {
    const feed = new Feed();
    expect(runWith(forAnn(feed).item, () => feed.who())).to.equal('ann');
  });
});
