import { expect } from 'chai';
import { assign, defineModel } from 'selfview/policy';
import { refused, rejected } from '../../support/helpers.mjs';
import { PATCHES, READS, WRITES, strict } from '../../support/policies.mjs';
import { member, tasks } from '../../support/tasks.mjs';

const VALUES = [{ a: { b: 1 } }, { constructor: 'c', 'a.b': 1 }, ['a'], [{ id: 1 }], 'text', 5, null, {}];

describe('a column under json', () => {
  for (const [way, read] of Object.entries(READS)) {
    it(`is shown whole by ${way}`, async () => {
      const { policy, as } = tasks({ visible: { meta: true } });
      for (const meta of VALUES) expect(await read(policy, { meta }, member, as)).to.deep.equal({ meta });
    });

    it(`keeps the parts that dotted keys hide from ${way}`, async () => {
      const { policy, as } = tasks({ visible: { meta: true, 'meta.token': false } });
      expect(await read(policy, { meta: { a: 1, token: 't' } }, member, as)).to.deep.equal({ meta: { a: 1 } });
    });

    it(`opens no other column to ${way}`, async () => {
      const { policy, as } = tasks({ visible: { owner: true } });
      await rejected(read(policy, { owner: { hash: 'h' } }, member, as), 'NO_RULE', /relations.*json/);
    });
  }

  for (const [way, write] of Object.entries(WRITES)) {
    for (const visible of [true, false]) {
      it(`goes from any value to any other by ${way} (visible: ${visible})`, async () => {
        const { policy, as } = tasks({ visible: { meta: visible }, writable: { meta: true } });
        for (const [old, meta] of VALUES.flatMap((a) => VALUES.map((b) => [a, b]))) {
          const row = { meta: structuredClone(old) };
          await write(policy, row, member, { meta }, as);
          expect(row).to.deep.equal({ meta });
        }
      });
    }

    it(`is refused by ${way} where it is not writable`, async () => {
      const { policy, as } = tasks({ visible: { meta: true } });
      const row = { meta: { a: 1 } };
      expect((await rejected(write(policy, row, member, { meta: {} }, as), 'WRITE_REFUSED')).member).to.equal('meta');
      expect(row).to.deep.equal({ meta: { a: 1 } });
    });
  }

  for (const [way, patch] of Object.entries(PATCHES)) {
    it(`is merged by ${way} where dotted keys reach into it`, async () => {
      const { policy, as } = tasks({ visible: { 'meta.a': true }, writable: { 'meta.a': true } });
      const row = { meta: { a: 1, token: 't' } };
      await patch(policy, row, member, { meta: { a: 2 } }, as);
      expect(row).to.deep.equal({ meta: { a: 2, token: 't' } });
    });

    it(`takes a dotted patch by ${way}`, async () => {
      const { policy, as } = tasks({ visible: { meta: true }, writable: { meta: true } });
      const row = { meta: { a: 1, b: 1 } };
      await patch(policy, row, member, { 'meta.a': 2 }, as);
      expect(row).to.deep.equal({ meta: { a: 2, b: 1 } });
    });
  }

  const { changes, view } = tasks({ visible: { meta: true }, writable: { meta: true } });

  it('is no change when it comes back in another order', () => {
    expect(changes({ meta: { a: 1, b: 2 } }, member, { meta: { b: 2, a: 1 } })).to.deep.equal({});
  });

  it('is replaced where it was not selected', () => {
    expect(changes({}, member, { meta: { a: 1 } })).to.deep.equal({ meta: { a: 1 } });
  });

  it("passes an ORM's own value on by changes, and not by assign", () => {
    const DbNull = new (class DbNull {})();
    expect(changes({ meta: {} }, member, { meta: DbNull }).meta).to.equal(DbNull);
    refused(() => assign(view({ meta: { a: 1 } }, member), { meta: DbNull }), 'WRITE_REFUSED', /instance/);
  });
});

describe('any other object in a model with json', () => {
  const showing = (permission, more) => tasks({ visible: { title: permission }, ...more });

  const MISSES = {
    'a row': [(_, task) => !task.project.private, { project: {} }, /'private' of a row in 'project' of Task/],
    'a list': [(_, task) => !task.notes.some((note) => note.hidden), { notes: [{}] }, /'hidden' of a row in 'notes'/],
    'a row of a row': [(_, task) => !task.project.org.closed, { project: { org: {} } }, /in 'project.org'/],
  };
  Object.assign(MISSES, {
    'a promise': [(_, task) => !task.project.private, { project: Promise.resolve({ private: true }) }, /a promise in/],
    'a list for a row': [(_, task) => !task.project.private, { project: [{ private: true }] }, /a list in 'project'/],
  });
  for (const [where, [permission, related, words]] of Object.entries(MISSES)) {
    it(`fails a permission that misses a column of ${where}`, () => {
      refused(() => showing(permission).snapshot({ title: 'a', ...related }, member), 'RULE_FAILED', words);
    });

    it(`lets that pass in ${where} of a model without json, as released`, () => {
      const { snapshot } = tasks({ visible: { title: permission } }, {});
      expect(snapshot({ title: 'a', ...related }, member)).to.deep.equal({ title: 'a' });
    });
  }

  it('lets an async permission await a related row, and checks that too', async () => {
    const { snapshotAsync } = showing(async (_, task) => !(await task.project).private);
    const row = (project) => ({ title: 'a', project: Promise.resolve(project) });
    expect(await snapshotAsync(row({ private: false }), member)).to.deep.equal({ title: 'a' });
    await rejected(snapshotAsync(row({}), member), 'RULE_FAILED', /a row in 'project'/);
  });

  it('gives a permission the columns that are there, and dates as they are', () => {
    const permission = (_, { project, tags }) => project.due.getTime() === 0 && tags.includes('a');
    const row = { title: 'a', project: { due: new Date(0) }, tags: ['a'] };
    expect(showing(permission).snapshot(row, member)).to.deep.equal({ title: 'a' });
  });

  it("lets a permission read an optional key of its own JSON, and of a related model's", () => {
    const Project = defineModel('Project', { json: ['prefs'] });
    const permission = (_, task) => !task.meta.hidden && !task.project.prefs.hidden;
    const { policy, snapshot } = showing(permission, { relations: { project: Project } });
    policy.rule(Project, {});
    expect(snapshot({ title: 'a', meta: {}, project: { prefs: {} } }, member)).to.deep.equal({ title: 'a' });
  });

  const open = tasks({ visible: { 'owner.*': true }, writable: { owner: true, 'owner.*': true } });
  const CHANGES = [
    [null, { connect: { id: 1 } }],
    [{ name: 'a' }, { name: 'b' }],
    [{ name: 'a' }, null],
    [[{ name: 'a' }], []],
    [[], [{ name: 'a' }]],
  ];
  for (const [old, owner] of CHANGES) {
    it(`is not changed from ${JSON.stringify(old)} to ${JSON.stringify(owner)}`, () => {
      refused(() => open.changes({ owner: old }, member, { owner }), 'WRITE_REFUSED', /'owner'/);
    });
  }

  it('leaves a list of primitives to be changed', () => {
    const { changes } = tasks({ visible: { tags: true }, writable: { tags: true } });
    expect(changes({ tags: ['a'] }, member, { tags: ['b'] })).to.deep.equal({ tags: ['b'] });
  });
});

describe('the option json', () => {
  for (const json of ['meta', undefined, [1], [''], ['meta.*'], ['meta.a']]) {
    it(`is refused as ${JSON.stringify(json)}`, () => {
      expect(refused(() => defineModel('Task', { json }), 'INVALID_OPTION').member).to.equal('json');
    });
  }

  it('is refused when misspelt', () => {
    expect(refused(() => defineModel('Task', { jsno: [] }), 'INVALID_OPTION').member).to.equal('jsno');
  });

  it('is refused for a key that is a relation too', () => {
    const Task = defineModel('Task', { json: ['meta'] });
    expect(refused(() => strict().rule(Task, { relations: { meta: Task } }), 'INVALID_RULE').member).to.equal('meta');
  });

  it('does not keep map from making models', () => {
    expect(['User', 'Post'].map(defineModel).map(({ name }) => name)).to.deep.equal(['User', 'Post']);
  });
});

describe('a shape with true', () => {
  const { policy, Task } = tasks({ visibleIf: (_, task) => task.title !== 'hidden', visible: { title: true } });
  const as = { items: Task, total: true, info: true };
  const page = () => ({ items: [{ title: 'a', cost: 1 }], total: 1, info: { next: [{ id: 1 }] } });

  for (const [way, read] of Object.entries(READS)) {
    it(`passes that key whole to ${way}`, async () => {
      expect(await read(policy, page(), member, { as })).to.deep.equal({ ...page(), items: [{ title: 'a' }] });
    });

    it(`refuses any other key to ${way}`, async () => {
      const error = await rejected(read(policy, { ...page(), hash: 'h' }, member, { as }), 'NO_RULE');
      expect(error.member).to.equal('hash');
    });

    it(`leaves out an item whose row is hidden from ${way}`, async () => {
      const edges = [{ node: { title: 'hidden' }, cursor: { at: 1 } }];
      expect(await read(policy, edges, member, { as: { node: Task, cursor: true } })).to.deep.equal([]);
    });
  }

  it('keeps a key that is added later from a view', () => {
    const real = page();
    const view = policy.view(real, member, { as });
    real.hash = 'h';
    expect(view.hash).to.equal(undefined);
  });

  it('must fit', () => {
    refused(() => policy.snapshot({ a: 1 }, member, { as: { total: true } }), 'NO_RULE', /'total'/);
  });

  for (const wrong of [true, { total: false }]) {
    it(`is not ${JSON.stringify(wrong)}`, () => {
      refused(() => policy.snapshot({ total: 1 }, member, { as: wrong }), 'INVALID_OPTION', /option as/);
    });
  }
});
