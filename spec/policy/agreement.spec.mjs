import { inspect } from 'node:util';
import { expect } from 'chai';
import fc from 'fast-check';
import { definePolicy } from 'selfview/policy';
import { readOut } from '../support/policies.mjs';

// Each value names its node and its key, so a text tells what it has given away.
class Fields {
  constructor(data) {
    Object.assign(this, data);
  }
}
class Backed {
  constructor({ a, b, ...rest }) {
    Object.assign(this, rest, { _a: a, _b: b });
  }
  get a() {
    return this._a;
  }
  get b() {
    return this._b;
  }
}
class Stored {
  constructor(data) {
    this._data = data;
  }
  toJSON() {
    return { ...this._data };
  }
}
for (const key of ['id', 'a', 'b', 'part', 'links'])
  Object.defineProperty(Stored.prototype, key, {
    get() {
      return this._data[key];
    },
  });

const CLASSES = [Fields, Backed, Stored];
const KEYS = ['a', 'b', 'part.x', 'part.y'];
const carriers = [
  (node) => node,
  (node) => [node, 0],
  (node) => ({ node }),
  (node) => new Map([['k', node]]),
  (node) => new Set([node]),
];
const permission = fc.constantFrom(
  true,
  false,
  (_, { id }) => id % 2 === 0,
  (_, { id }) => id < 3,
);
const rule = fc.record({
  visibleIf: permission,
  visible: fc.tuple(...KEYS.map(() => permission)),
  masked: fc.subarray(KEYS),
});
const scenario = fc.record({
  strict: fc.boolean(),
  rules: fc.tuple(...CLASSES.map(() => rule)),
  nodes: fc.array(
    fc.record({
      kind: fc.nat(2),
      links: fc.array(fc.tuple(fc.nat(9), fc.constantFrom(...carriers)), { maxLength: 2 }),
    }),
    { minLength: 1, maxLength: 6 },
  ),
});

/** Nodes link only to later ones, so that JSON ends. */
function build({ strict, rules, nodes }) {
  const policy = definePolicy({ strict });
  for (const [index, { visibleIf, visible, masked }] of rules.entries()) {
    policy.rule(CLASSES[index], {
      visibleIf,
      visible: { id: true, part: true, links: true, ...Object.fromEntries(KEYS.map((key, at) => [key, visible[at]])) },
      masks: Object.fromEntries(masked.map((key) => [key, () => 'masked'])),
    });
  }
  const graph = nodes.map(
    ({ kind }, id) =>
      new CLASSES[kind]({
        id,
        a: `<${id}a>`,
        b: `<${id}b>`,
        part: { x: `<${id}part.x>`, y: `<${id}part.y>`, row: `<${id}row>` },
        links: [],
      }),
  );
  for (const [id, { links }] of nodes.entries())
    for (const [to, carry] of links) if (id + to + 1 < graph.length) graph[id].links.push(carry(graph[id + to + 1]));
  const says = (given, id) => (typeof given === 'boolean' ? given : given({}, { id }));
  const allowed = nodes.flatMap(({ kind }, id) =>
    says(rules[kind].visibleIf, id)
      ? ['row', ...KEYS.filter((_, at) => says(rules[kind].visible[at], id))].map((key) => `<${id}${key}>`)
      : [],
  );
  return { policy, graph, allowed };
}

describe('a view and a snapshot of a random graph, under random rules', () => {
  it('agree, and show just what is allowed by any path (slow)', () =>
    fc.assert(
      fc.asyncProperty(scenario, async (plan) => {
        const { policy, graph, allowed } = build(plan);
        const [view, snapshot] = [policy.view(graph, {}), policy.snapshot(graph, {})];
        expect(await policy.snapshotAsync(graph, {})).to.deep.equal(snapshot);
        expect(JSON.stringify(view)).to.equal(JSON.stringify(snapshot));
        if (plan.strict) expect(readOut(view)).to.deep.equal(snapshot);
        const reads = view.map(({ a, b, part, links }) => readOut([a, b, part, links]));
        for (const shown of [snapshot, view, readOut(view), reads]) {
          const text = inspect(shown, { depth: null, maxArrayLength: null });
          expect([...new Set(text.match(/<\d[\w.]+>/g))]).to.have.members(allowed);
        }
      }),
      { seed: 20261221, numRuns: Number(process.env.RUNS ?? 300) },
    ));
});
