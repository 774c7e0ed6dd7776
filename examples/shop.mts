// A shop over HTTP. All users share one basket, and each sees it at the prices of their own list.
import { once } from 'node:events';
import { type IncomingMessage, createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { defineView, runWith } from 'selfview';

type PriceList = Record<string, number | undefined>;

class Catalogue {
  readonly #prices: PriceList = { eggs: 300, milk: 120 };
  priceOf(item: string): number | undefined {
    return this.#prices[item];
  }
}

/** The basket knows nothing of users. It asks the one catalogue. */
class Basket {
  readonly #items: string[] = [];
  add(item: string): void {
    this.#items.push(item);
  }
  toJSON(): object {
    const total = this.#items.reduce((sum, item) => sum + (catalogue.priceOf(item) ?? 0), 0);
    return { items: this.#items, total };
  }
}

const [catalogue, basket] = [new Catalogue(), new Basket()];

const WithPrices = defineView<Catalogue, { prices: PriceList }>(
  (Base) =>
    class extends Base {
      override priceOf(item: string): number | undefined {
        return this.prices[item] ?? super.priceOf(item);
      }
    },
);

const PRICE_LISTS = new Map<unknown, PriceList>([
  ['Ann', { eggs: 150 }],
  ['Bob', { milk: 100 }],
]);

async function answer(request: IncomingMessage): Promise<string> {
  if (request.method === 'POST') basket.add(await text(request));
  return JSON.stringify(basket);
}

const server = createServer((request, response) => {
  // A header stands in for signing in.
  const view = WithPrices(catalogue, { prices: PRICE_LISTS.get(request.headers['x-user']) ?? {} });
  runWith(view, () => answer(request)).then(
    (body) => response.end(body),
    () => response.writeHead(500).end(),
  );
});
await once(server.listen(0, '127.0.0.1'), 'listening');

async function send(user: string, item?: string): Promise<string> {
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/basket`;
  const response = await fetch(url, { method: item ? 'POST' : 'GET', headers: { 'x-user': user }, body: item });
  return `${user} ${item ? `adds ${item}` : 'looks'}: ${await response.text()}`;
}

console.log(await send('Ann', 'eggs'));
console.log(await send('Bob', 'milk'));
console.log((await Promise.all(['Ann', 'Bob', 'Cy'].map((user) => send(user)))).join('\n'));
server.close();
