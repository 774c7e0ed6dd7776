import { expect } from 'chai';
import { assign, defineModel } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';
import { Entity, strict } from '../../support/policies.mjs';
import { node, program } from '../../support/processes.mjs';

// These count reads and questions, so a busy machine does not matter. Quadratic work would need a million.

const SIZE = 1000;
const [Row, Child] = [defineModel('Row'), defineModel('Child')];
const as = { as: Row };
const forRow = (rule) =>
  strict()
    .rule(Row, rule)
    .rule(Child, { visible: { id: true } });
const range = (make) => Array.from({ length: SIZE }, (_, id) => make(id));

describe('the cost of a strict policy', () => {
  let steps;
  beforeEach(() => (steps = 0));
  const count = (result) => (steps++, result);
  const counted = (object) =>
    new Proxy(object, {
      get: (_, key) => count(object[key]),
      getPrototypeOf: () => count(Object.getPrototypeOf(object)),
    });
  const expectLinear = () => expect(steps).to.be.within(1, 150 * SIZE);

  function loop(row) {
    for (let at = 0; at < row.items.length; at++) expect(row.items[at].id).to.equal(at);
    return true;
  }

  it('is linear for an index loop under a dotted key', () => {
    loop(forRow({ visible: { 'items.id': true } }).view({ items: range((id) => counted({ id })) }, {}, as));
    expectLinear();
  });

  it('is linear for an index loop over a relation in a permission', () => {
    forRow({ visibleIf: (_, row) => loop(row), relations: { items: Child } }).snapshot(
      { items: range((id) => counted({ id })) },
      {},
      as,
    );
    expectLinear();
  });

  it('leaves a relation as it is when a permission sorts it', () => {
    const row = { items: Object.freeze([{ id: 2 }, { id: 1 }]), name: 'a' };
    const name = (_, { items }) => items.sort((a, b) => a.id - b.id)[0].id === 1 && Object.keys(items).length === 2;
    expect(forRow({ visible: { name }, relations: { items: Child } }).snapshot(row, {}, as)).to.deep.equal({
      name: 'a',
    });
  });

  for (const [title, change] of Object.entries({
    pushes: (list, id) => list.push(new Entity({ id })),
    pops: (list) => list.pop(),
    'index writes': (list, id) => (list[id] = new Entity({ id })),
  })) {
    it(`is linear for a loop of ${title} to a list that may hide rows`, () => {
      const policy = forRow({ visible: { items: true }, writable: { items: true } }).rule(Entity, {
        visibleIf: () => count(true),
      });
      const { items } = policy.view({ items: range((id) => new Entity({ id })) }, {}, as);
      range((id) => change(items, id));
      expectLinear();
    });
  }

  const shared = () => ({ all: range((id) => counted({ id })) });

  it('is linear for stored items that share a part', () => {
    const part = shared();
    const entity = new Entity({ items: range((n) => ({ n, part })) });
    const policy = strict().rule(Entity, { visibleIf: true, visible: { items: true }, writable: { items: true } });
    assign(policy.view(entity, {}), { items: [{ n: -1 }] });
    expectLinear();
  });

  it('is linear for new items that share a part', () => {
    const part = shared();
    const policy = strict().rule(Entity, { visible: { items: true }, writable: { items: true } });
    assign(policy.view(new Entity({ items: [] }), {}), { items: range((n) => ({ n, part })) });
    expectLinear();
  });

  it('is linear for a body whose rows refer back', () => {
    const team = new Entity();
    team.members = range((id) => new Entity({ id, team }));
    const policy = strict().rule(Entity, {
      visibleIf: () => count(true),
      visible: { id: true, members: true, team: true, 'team.hash': false },
    });
    assign(policy.view(team, {}), policy.snapshot(team, {}));
    expectLinear();
  });

  for (const [title, double] of Object.entries({
    lists: (part) => [part, part],
    objects: (part) => ({ a: part, b: part }),
  })) {
    const doubled = (leaf) => Array.from({ length: 16 }).reduce(double, counted(leaf));
    const rule = { visible: { x: true, 'x.token': false }, writable: { x: true } };
    for (const [stored, x] of Object.entries({ null: () => null, 'the like': () => doubled({ n: 1 }) })) {
      it(`does not double with each level of shared ${title}, in place of ${stored}`, () => {
        strict()
          .rule(Entity, rule)
          .changes(new Entity({ x: x() }), {}, { x: doubled({ n: 2 }) });
        expect(steps).to.be.within(1, 5000);
      });
    }
  }

  it('does not make JSON of bytes that are cleared or replaced', () => {
    const avatar = Object.assign(new Uint8Array(3), { toJSON: () => count({}) });
    const policy = forRow({ visible: { avatar: true }, writable: { avatar: true } });
    for (const sent of [null, Uint8Array.of(0, 0, 1), new Uint8Array(4)]) {
      expect(policy.changes({ avatar }, {}, { avatar: sent }, as).avatar).to.equal(sent);
    }
    expect(steps).to.equal(0);
  });

  for (const bytes of [
    Buffer.from('abcdefghijkl'),
    new Uint8Array(12).fill(7),
    Float32Array.of(0.5),
    Uint8Array.of(1).buffer,
  ]) {
    const policy = forRow({ visible: { file: true, files: true } });
    const row = { file: bytes, files: [bytes] };
    it(`takes the JSON of a ${bytes.constructor.name} for no change`, () => {
      expect(policy.changes(row, {}, JSON.parse(JSON.stringify(row)), as)).to.deep.equal({});
    });
    it(`takes a copy of a ${bytes.constructor.name} for no change`, () => {
      expect(policy.changes(row, {}, { file: structuredClone(bytes) }, as)).to.deep.equal({});
    });
    it(`tells other bytes from a ${bytes.constructor.name}`, () => {
      refused(() => policy.changes(row, {}, { file: Uint8Array.of(2).buffer }, as), 'WRITE_REFUSED');
    });
  }

  it('keeps nothing of a body (slow)', () => {
    const code = `import { defineModel, definePolicy } from 'selfview/policy';
      const Row = defineModel('Row');
      const policy = definePolicy({ strict: true }).rule(Row, { visible: { 'a.*.b': true } });
      const used = () => (gc(), process.memoryUsage().heapUsed);
      const before = used();
      try { policy.changes({ a: {} }, {}, { a: { ['b' + '.'.repeat(99_000)]: 1 } }, { as: Row }); } catch {}
      console.log(used() - before, typeof policy);`;
    expect(parseInt(node(program(code, '--expose-gc')))).to.be.below(2e6);
  });
});
