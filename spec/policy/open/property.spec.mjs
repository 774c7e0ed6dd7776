import { inspect } from 'node:util';
import { expect } from 'chai';
import fc from 'fast-check';
import { definePolicy } from 'selfview/policy';

class Open {
  links = [];
  constructor(secret) {
    this.secret = secret;
  }
  get shout() {
    return `${this.secret}!`;
  }
  tell() {
    return [this.secret, this.links];
  }
}
class Guarded extends Open {
  #calls = 0;
  whisper = () => this.secret;
  tell() {
    return [++this.#calls, this.secret, this.links];
  }
}
class Stored {
  #data;
  constructor(secret) {
    this.#data = { secret, links: [] };
  }
  get secret() {
    return this.#data.secret;
  }
  get links() {
    return this.#data.links;
  }
  toJSON() {
    return { ...this.#data };
  }
  [inspect.custom]() {
    return this.#data;
  }
}

const makers = [
  (secret) => new Open(secret),
  (secret) => new Guarded(secret),
  (secret) => new Stored(secret),
  (secret) => ({ row: true, secret, links: [] }),
];
const carriers = [
  (node) => node,
  (node) => [node],
  (node) => Object.freeze({ node }),
  (node) => new Map([[node, node]]),
  (node) => new Set([node]),
  (node) => Promise.resolve(node),
  (node) => () => node,
  (node) => (give) => give(node),
  (node) => ({
    get node() {
      return node;
    },
  }),
  (node) => () => {
    throw Object.assign(new Error('thrown'), { node });
  },
  (node) =>
    function* () {
      yield node;
    },
  (node) => async () => [node].values(),
];
const rule = { visible: { secret: (user, node) => node.secret.startsWith(user.sees) } };
const policy = definePolicy()
  .rule(Open, rule)
  .rule(Stored, rule)
  .ruleWhen((value) => value.row, rule);

const graph = fc.array(
  fc.record({
    make: fc.constantFrom(...makers),
    open: fc.boolean(),
    links: fc.array(fc.tuple(fc.nat(9), fc.array(fc.constantFrom(...carriers), { maxLength: 2 })), { maxLength: 3 }),
  }),
  { minLength: 1, maxLength: 5 },
);

/** Every text that ordinary paths give, from a value and from all that they lead to. */
async function explore(root) {
  const texts = new Set();
  const queue = new Map([[root, 0]]);
  for (const [value, depth] of queue) {
    const reach = (part) =>
      Object(part) === part ? queue.has(part) || queue.set(part, depth + 1) : texts.add(String(part));
    const attempt = (action) => {
      try {
        reach(action());
      } catch (error) {
        reach(error);
      }
    };
    if (depth > 7) continue;
    attempt(() => inspect(value, { depth: 3, showHidden: depth === 0, showProxy: depth === 1 }));
    attempt(() => JSON.stringify(value));
    if (typeof value === 'function') attempt(() => value(reach));
    if (value instanceof Promise) reach(await value);
    if (typeof value[Symbol.iterator] === 'function') [...value].forEach(reach);
    if (value instanceof Map) value.forEach(reach);
    for (const key of ['secret', 'shout', 'links', 'node']) reach(value[key]);
    for (const key of ['tell', 'toJSON', 'whisper']) if (key in value) attempt(() => value[key]());
    if (typeof value !== 'function')
      Object.values(Object.getOwnPropertyDescriptors(value)).forEach(({ value: part, get }) => reach(get?.() ?? part));
    Object.values({ ...value }).forEach(reach);
  }
  return [...texts].join('\n');
}

describe('a policy over a random graph', () => {
  it('shows no hidden value by any ordinary path, and does show the others', () =>
    fc.assert(
      fc.asyncProperty(graph, async (plans) => {
        const nodes = plans.map(({ make, open }, id) => make(`${open ? 'OPEN' : 'SHUT'}-${id}`));
        for (const [id, { links }] of plans.entries()) {
          for (const [target, wrappers] of links)
            nodes[id].links.push(wrappers.reduce((value, wrap) => wrap(value), nodes[target % nodes.length]));
        }
        const text = await explore(policy.view(nodes, { sees: 'OPEN' }));
        expect(text).not.to.include('SHUT');
        for (const { secret } of nodes) expect(text.includes(secret)).to.equal(secret.startsWith('OPEN'));
      }),
      { seed: 20261221, numRuns: Number(process.env.RUNS ?? 60) },
    ));
});
