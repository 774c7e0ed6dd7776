// A whole resource, with real schema libraries and real ORMs.
import { type } from 'arktype';
import { expect } from 'chai';
import { drizzle } from 'drizzle-orm/libsql';
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import * as v from 'valibot';
import { z } from 'zod';
import { refused, rejected } from '../../support/helpers.mjs';
import { node } from '../../support/processes.mjs';
import { member, tasks } from '../../support/tasks.mjs';
import { openPrisma } from '../support/prisma/open.mjs';

const LIBRARIES = {
  Zod: {
    title: z.string().trim().min(1),
    due: z.iso.datetime().transform((iso) => new Date(iso)),
    meta: z.object({ tags: z.array(z.string()) }),
  },
  Valibot: {
    title: v.pipe(v.string(), v.trim(), v.minLength(1)),
    due: v.pipe(
      v.string(),
      v.isoTimestamp(),
      v.transform((iso) => new Date(iso)),
    ),
    meta: v.object({ tags: v.array(v.string()) }),
  },
  ArkType: {
    title: type('string.trim').to('string > 0'),
    due: type('string.date.iso.parse'),
    meta: type({ tags: 'string[]' }),
  },
};
const ALL = { title: true, due: true, meta: true };

for (const [name, accepts] of Object.entries(LIBRARIES)) {
  describe(`the schemas of ${name}`, () => {
    const { changes, newRow, changesAsync } = tasks({ visible: ALL, writable: ALL, creatable: ALL, accepts });
    const row = { title: 'a', due: new Date(0), meta: { tags: [] } };
    const body = { title: ' b ', due: '2030-01-31T00:00:00.000Z', meta: { tags: ['t'] } };
    const parsed = { title: 'b', due: new Date('2030-01-31'), meta: { tags: ['t'] } };

    it('give their outputs to a patch', () => expect(changes(row, member, body)).to.deep.equal(parsed));

    it('give their outputs to a new row', () => expect(newRow({}, member, body)).to.deep.equal(parsed));

    for (const [path, wrong] of Object.entries({
      title: { title: ' ' },
      due: { due: 'soon' },
      'meta.tags.1': { meta: { tags: ['t', 1] } },
    })) {
      it(`refuse a bad ${path}, with their issues`, async () => {
        const { cause } = refused(() => changes(row, member, wrong), 'INVALID_VALUE', new RegExp(`'${path}' of Task`));
        expect(cause[0].message).to.be.a('string');
        refused(() => newRow({}, member, wrong), 'INVALID_VALUE');
        await rejected(changesAsync(row, member, wrong), 'INVALID_VALUE');
      });
    }

    it('neither see nor strip a hidden part', () => {
      const parts = { 'meta.tags': true };
      const hiding = tasks({ visible: parts, writable: parts, accepts });
      const stored = { meta: { tags: [], token: 'SECRET' } };
      expect(hiding.changes(stored, member, { meta: body.meta })).to.eql({ meta: { tags: ['t'], token: 'SECRET' } });
      const { cause } = refused(() => hiding.changes(stored, member, { meta: { tags: 5 } }), 'INVALID_VALUE');
      expect(JSON.stringify(cause)).to.not.include('SECRET');
    });
  });
}

describe('a new row', () => {
  const keys = { name: true, joined: true, settings: true };
  const rule = { visible: keys, creatable: keys, writable: keys, accepts: { joined: z.coerce.date() } };
  const { newRow, changes } = tasks(rule, { json: ['settings'] });
  const body = { name: 'Bo', joined: '2030-01-31', settings: { set: 1, theme: 'dark' } };
  const stored = { ...body, joined: new Date('2030-01-31'), hash: 'h' };

  it('is created by Prisma, and then loses a key of its JSON', async () => {
    const db = await openPrisma();
    const user = await db.user.create({ data: newRow({ hash: 'h', email: 'e' }, member, body) });
    const data = changes(user, member, { settings: { set: 2 } });
    const { settings } = await db.user.update({ where: { id: user.id }, data });
    await db.$disconnect();
    expect(user).to.deep.equal({ ...stored, id: 2, email: 'e' });
    expect(settings).to.deep.equal({ set: 2 });
  });

  it('is inserted by Drizzle', async () => {
    const columns = {
      name: text(),
      hash: text(),
      joined: integer({ mode: 'timestamp' }),
      settings: text({ mode: 'json' }),
    };
    const db = drizzle(':memory:');
    await db.run('create table users (name text, hash text, joined integer, settings text)');
    const inserted = await db
      .insert(sqliteTable('users', columns))
      .values(newRow({ hash: 'h' }, member, body))
      .returning();
    expect(inserted).to.deep.equal([stored]);
  });

  it('has a type that both take, and a snapshot one that a tRPC client can use', () => {
    const flags = ['--ignoreConfig', '--noEmit', '--strict', '--skipLibCheck', '--declaration', '--module', 'nodenext'];
    expect(node(['node_modules/typescript/bin/tsc', ...flags, 'spec/ecosystem/policy/resource.mts'])).to.equal('');
  });
});
