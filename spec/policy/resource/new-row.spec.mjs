import { expect } from 'chai';
import { defineModel, definePolicy } from 'selfview/policy';
import { refused, rejected } from '../../support/helpers.mjs';
import { Entity, strict } from '../../support/policies.mjs';
import { admin, guest, isAdmin, isStaff, later, member, schema, tasks, trimmed } from '../../support/tasks.mjs';

const RULE = {
  visibleIf: (_, task) => !task.deleted,
  visible: { title: (_, task) => task.id > 0 },
  creatable: { title: isStaff, meta: isStaff, tags: isStaff, pinned: isAdmin },
  writable: { cost: true },
  accepts: { title: trimmed },
};

for (const name of ['newRow', 'newRowAsync']) {
  describe(name, () => {
    const create = async (rule, ...args) => tasks(rule)[name](...args);
    /** A permission as this function takes it. */
    const asked = (permission) => (name === 'newRow' ? permission : async (...args) => permission(...args));

    it('gives the parsed body with the given columns, and changes neither', async () => {
      const given = Object.freeze({ orgId: 1 });
      const body = Object.freeze({ title: ' a ', meta: { b: [1] }, tags: ['t'], pinned: undefined });
      expect(await create(RULE, given, member, body)).to.eql({ orgId: 1, title: 'a', meta: { b: [1] }, tags: ['t'] });
    });

    it('takes a given key that the body repeats', async () => {
      const given = { orgId: 1, due: new Date(0), meta: { a: 1 } };
      expect(await create(RULE, given, member, JSON.parse(JSON.stringify(given)))).to.deep.equal(given);
    });

    const FORBIDDEN = {
      pinned: { pinned: true },
      cost: { cost: 1 },
      id: { title: '', id: 9 },
      orgId: { orgId: 2 },
      'orgId.a': { 'orgId.a': 1 },
      tags: { tags: [{ connect: { id: 1 } }] },
      toString: { toString: 1 },
      ['__proto__']: JSON.parse('{"__proto__":{}}'),
    };
    for (const [key, body] of Object.entries(FORBIDDEN)) {
      it(`refuses ${JSON.stringify(body)}`, async () => {
        expect((await rejected(create(RULE, { orgId: 1 }, member, body), 'WRITE_REFUSED')).member).to.equal(key);
      });
    }

    it('points to creatable', () =>
      rejected(create(RULE, {}, member, { cost: 1 }), 'WRITE_REFUSED', /under creatable/));

    it('keeps a given key that is undefined from the body', () =>
      rejected(create(RULE, { title: undefined }, member, { title: 'a' }), 'WRITE_REFUSED', /server gives/));

    it('refuses a bad value as invalid', () => rejected(create(RULE, {}, member, { title: '' }), 'INVALID_VALUE'));

    it('asks a function under accepts', () => {
      const rule = { ...RULE, accepts: { title: (_, title) => title === 'a' } };
      return rejected(create(rule, {}, member, { title: 'b' }), 'WRITE_REFUSED', /accept/);
    });

    it('takes an empty body from a viewer who may give a key', async () => {
      expect(await create(RULE, { orgId: 1 }, member, {})).to.deep.equal({ orgId: 1 });
      expect(await create({ creatable: { 'meta.a': true } }, {}, member, {})).to.deep.equal({});
    });

    for (const body of [{}, { orgId: 1 }]) {
      it(`refuses ${JSON.stringify(body)} from a viewer who may give none`, async () => {
        await rejected(create(RULE, { orgId: 1 }, guest, body), 'WRITE_REFUSED', /none of its keys/);
        await rejected(create({ writable: { title: true } }, { orgId: 1 }, admin, body), 'WRITE_REFUSED');
      });
    }

    const isOwn = asked((viewer, task) => task.ownerId === viewer.id);

    it('gives a permission the new row', async () => {
      const rule = { creatable: { ownerId: isOwn, title: isOwn } };
      expect(await create(rule, {}, member, { ownerId: 1 })).to.deep.equal({ ownerId: 1 });
      expect(await create(rule, { ownerId: 1 }, member, { title: 'a' })).to.deep.equal({ ownerId: 1, title: 'a' });
      await rejected(create(rule, {}, member, { ownerId: 2 }), 'WRITE_REFUSED');
    });

    it('fails a permission that reads a column which the new row lacks', async () => {
      await rejected(create({ creatable: { title: isOwn } }, {}, member, { title: 'a' }), 'RULE_FAILED', /ownerId/);
      await rejected(create({ creatable: { title: isOwn } }, {}, member, {}), 'RULE_FAILED', /ownerId/);
    });

    it("gives a permission a schema's output, and not what was sent", async () => {
      const rule = { creatable: { role: asked((_, task) => task.role !== 'admin') }, accepts: { role: trimmed } };
      await rejected(create(rule, {}, member, { role: ' admin ' }), 'WRITE_REFUSED');
      const numeric = { creatable: { ownerId: isOwn }, accepts: { ownerId: schema((id) => ({ value: Number(id) })) } };
      expect(await create(numeric, {}, member, { ownerId: '1' })).to.deep.equal({ ownerId: 1 });
    });

    it('gives a permission a column that was sent in parts', async () => {
      const rule = { creatable: { 'meta.a': asked((_, task) => task.meta.a === 1) } };
      expect(await create(rule, {}, member, { 'meta.a': 1 })).to.deep.equal({ meta: { a: 1 } });
      await rejected(create(rule, {}, member, { 'meta.a': 2 }), 'WRITE_REFUSED');
      await rejected(create(rule, {}, member, { meta: { a: 1, b: 1 } }), 'WRITE_REFUSED', /meta.b/);
    });

    it('asks a schema once, and not at all for a viewer who may not', async () => {
      const inputs = [];
      const rule = {
        creatable: { title: asked(isStaff) },
        accepts: { title: schema((value) => inputs.push(value) && { value }) },
      };
      await create(rule, {}, member, { title: 'a' });
      await rejected(create(rule, {}, guest, { title: 'b' }), 'WRITE_REFUSED');
      expect(inputs).to.deep.equal(['a']);
    });

    it('refuses a related row', () => {
      const { policy, Task, as } = tasks({ creatable: { notes: true } });
      policy.rule(Task, { relations: { notes: Task } });
      return rejected((async () => policy[name]({}, member, { notes: [] }, as))(), 'WRITE_REFUSED', /own model/);
    });

    for (const [kind, type] of Object.entries({
      'a class': class extends Entity {},
      'a model without json': defineModel('Row'),
    })) {
      it(`takes an object for ${kind} only where dotted keys say that it is JSON`, async () => {
        const policy = strict().rule(type, { visible: { 'meta.*': true }, creatable: { meta: true, count: true } });
        const make = async (body) => policy[name]({}, member, body, { as: type });
        expect(await make({ meta: { a: 1 } })).to.deep.equal({ meta: { a: 1 } });
        await rejected(make({ count: { increment: 1 } }), 'WRITE_REFUSED');
      });
    }

    it('takes no slip for a yes', async () => {
      await rejected(create({ creatable: { title: () => isAdmin } }, {}, member, { title: 'a' }), 'RULE_FAILED');
      await rejected(create({ creatable: { title: () => ({ allowed: false }) } }, {}, member, {}), 'WRITE_REFUSED');
    });

    for (const body of [Promise.resolve({}), new FormData(), [], null]) {
      it(`refuses ${Object.prototype.toString.call(body)} as a body`, async () => {
        expect((await rejected(create(RULE, {}, member, body), 'INVALID_OPTION')).member).to.equal('patch');
      });
    }

    for (const given of [Promise.resolve({}), { org: Promise.resolve() }, undefined, []]) {
      it(`refuses ${Object.prototype.toString.call(given)} as the given columns`, async () => {
        expect((await rejected(create(RULE, given, member, {}), 'INVALID_TARGET')).member).to.equal('given');
      });
    }

    it('needs one model, and a strict policy', async () => {
      const { policy, Task } = tasks(RULE);
      const make = async (options, of = policy) => of[name]({}, member, {}, options);
      await rejected(make(), 'NO_RULE', /as: Model/);
      await rejected(make({ as: { items: Task } }), 'INVALID_OPTION', /as: Model/);
      await rejected(make({ as: Task }, definePolicy()), 'INVALID_OPTION', new RegExp(`strict policy has ${name}`));
    });
  });
}

describe('a new row', () => {
  const waiting = tasks({ ...RULE, accepts: { title: later(trimmed) } });

  it('has the viewer and its schemas awaited by newRowAsync', async () => {
    expect(await waiting.newRowAsync({}, Promise.resolve(member), { title: ' a ' })).to.deep.equal({ title: 'a' });
  });

  it('has neither awaited by newRow', () => {
    refused(() => waiting.newRow({}, Promise.resolve(member), {}), 'INVALID_OPTION', /viewer/);
    refused(() => waiting.newRow({}, member, { title: 'a' }), 'RULE_FAILED', /newRowAsync/);
  });

  for (const creatable of [{ '*': true }, { '*.a': true }, { title: 'yes' }, { 'a[0]': true }]) {
    it(`has no rule ${JSON.stringify(creatable)}`, () => {
      expect(refused(() => tasks({ creatable }), 'INVALID_RULE').member).to.equal(Object.keys(creatable)[0]);
    });
  }

  it('has no rule in an open policy', () => {
    refused(() => definePolicy().rule(Entity, { creatable: { title: true } }), 'INVALID_RULE', /creatable/);
  });
});
