import { expect } from 'chai';
import fc from 'fast-check';
import { ViewError } from 'selfview';
import { assign, definePolicy } from 'selfview/policy';

// A graph is a tree of entities with plain parts. Each text in it names its owner and its key, as in '7:b'.
class Entity {}
const MASK = '****';
const TEXTS = ['a', 'b', 'part.a', 'part.b', 'items.a', 'items.b'];

const ruleArb = fc.record({
  shown: fc.tuple(...TEXTS.map(() => fc.constantFrom('visible', 'visible', 'hidden', 'masked'))),
  writable: fc.tuple(...TEXTS.map(() => fc.constantFrom(true, true, true, false))),
  showsItemIds: fc.boolean(),
  hidesEvery: fc.constantFrom(3, 1000),
});
const { tree: treeArb } = fc.letrec((tie) => ({
  tree: fc.record({
    items: fc.nat(3),
    children: fc.oneof({ maxDepth: 2 }, fc.constant([]), fc.array(tie('tree'), { maxLength: 3 })),
  }),
}));
const editArb = fc.record({ at: fc.nat(), how: fc.constantFrom('text', 'text', 'omit', 'drop', 'swap', 'copy') });

function policyOf({ shown, writable, showsItemIds, hidesEvery }) {
  const byText = (valueOf) => Object.fromEntries(TEXTS.map((key, at) => [key, valueOf(at)]));
  return definePolicy({ strict: true }).rule(Entity, {
    visibleIf: (_, { id }) => id % hidesEvery !== 0,
    visible: { '*': true, 'items.id': showsItemIds, ...byText((at) => shown[at] === 'visible') },
    masks: Object.fromEntries(TEXTS.filter((_, at) => shown[at] === 'masked').map((key) => [key, () => MASK])),
    writable: { part: true, items: true, children: true, ...byText((at) => writable[at]) },
  });
}

function graphOf(tree) {
  let count = 0;
  const record = (id = ++count) => ({ id, a: `${id}:a`, b: `${id}:b` });
  const build = ({ items, children }) =>
    Object.assign(new Entity(), record(), {
      at: new Date(count),
      part: record(),
      items: Array.from({ length: items }, () => record()),
      children: children.map(build),
    });
  return build(tree);
}

/** Every object and list in a value. */
const objectsIn = (value) =>
  typeof value === 'object' && value !== null ? [value, ...Object.values(value).flatMap(objectsIn)] : [];

/** Edits a body as a client might. Gives the edit of a text, if it was one. */
function edit(body, { at, how }) {
  const pick = (list) => list[at % list.length];
  if (how === 'text' || how === 'omit') {
    const record = pick(objectsIn(body).filter((each) => !Array.isArray(each)));
    const key = pick(['a', 'b']);
    if (how === 'omit') return void delete record[key];
    const isSeen = key in record && record[key] !== MASK;
    if (isSeen) record[key] = 'edited';
    return isSeen;
  }
  const list = pick(objectsIn(body).filter(Array.isArray));
  if (how === 'drop') list.pop();
  if (how === 'swap') list.reverse();
  if (how === 'copy' && list.length > 0) list.push(structuredClone(list[0]));
}

const sent = (policy, graph) => JSON.parse(JSON.stringify(policy.snapshot(graph, {})));

function isTaken(policy, graph, body) {
  try {
    assign(policy.view(graph, {}), body);
    return true;
  } catch (error) {
    if (error instanceof ViewError && error.code === 'WRITE_REFUSED') return false;
    throw error;
  }
}

describe('patches, on random rules and graphs', () => {
  const options = { seed: 18, numRuns: 400 };

  it('change nothing when the viewer sends back what it got', () => {
    const check = (rule, tree) => {
      const [policy, graph] = [policyOf(rule), graphOf(tree)];
      assign(policy.view(graph, {}), sent(policy, graph));
      expect(graph).to.deep.equal(graphOf(tree));
    };
    fc.assert(fc.property(ruleArb, treeArb, check), options);
  });

  it('keep hidden values with their owners, store no mask, and do what was asked or nothing', () => {
    const outcomes = { taken: 0, refused: 0 };
    const check = (rule, tree, change) => {
      const [policy, graph] = [policyOf(rule), graphOf(tree)];
      const body = sent(policy, graph);
      const seen = JSON.stringify(body);
      edit(body, change);
      const taken = isTaken(policy, graph, body);
      outcomes[taken ? 'taken' : 'refused']++;
      if (!taken) return void expect(graph).to.deep.equal(graphOf(tree));

      expect(JSON.stringify(graph)).not.to.include(MASK);
      const after = objectsIn(graph);
      for (const before of objectsIn(graphOf(tree)).filter((each) => 'a' in each)) {
        const owner = after.find(({ id }) => id === before.id);
        const hidden = ['a', 'b'].filter((key) => !seen.includes(`"${before[key]}"`));
        // Only a client that drops an item may lose that item's own hidden values.
        if (owner === undefined && change.how === 'drop') continue;
        for (const key of hidden) expect(owner[key]).to.equal(before[key]);
      }
      if (change.how !== 'omit') expect(sent(policy, graph)).to.deep.equal(body);
    };
    fc.assert(fc.property(ruleArb, treeArb, editArb, check), options);
    expect(outcomes.taken).to.be.above(100);
    expect(outcomes.refused).to.be.above(20);
  });
});
