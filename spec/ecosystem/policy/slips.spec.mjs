import { createClient } from '@libsql/client';
import { Prisma } from '@prisma/client';
import { expect } from 'chai';
import { sql } from 'drizzle-orm';
import { defineModel } from 'selfview/policy';
import { z } from 'zod';
import { refused, rejected } from '../../support/helpers.mjs';
import { READS, WRITES, strict } from '../../support/policies.mjs';
import { openPrisma } from '../support/prisma/open.mjs';

const User = defineModel('User');
const as = { as: User };

describe('a body for Prisma', () => {
  let db;
  beforeEach(async () => (db = await openPrisma()));
  afterEach(() => db.$disconnect());

  const load = () => db.user.findFirst({ include: { posts: true } });
  const update = (data) => db.user.update({ where: { id: 1 }, data });
  const patch = async (rule, body) =>
    update(
      strict()
        .rule(User, rule)
        .changes(await load(), {}, body, as),
    );
  const LOOSE = { visible: { id: true, name: true, 'posts.title': true, 'settings.*': true }, writable: { '*': true } };

  for (const body of [{ posts: { deleteMany: {} } }, { id: { increment: 5 } }, { name: { set: 'Eve' } }]) {
    it(`is refused with the operator ${JSON.stringify(body)}`, async () => {
      const before = await load();
      await rejected(patch(LOOSE, body), 'WRITE_REFUSED');
      expect(await load()).to.deep.equal(before);
    });
  }

  it('would delete the posts without the policy', async () => {
    await update({ posts: { deleteMany: {} } });
    expect(await db.post.count()).to.equal(0);
  });

  it('clears a JSON column with DbNull', async () => {
    expect((await patch(LOOSE, { settings: Prisma.DbNull })).settings).to.equal(null);
  });

  it('does not clear a hidden part with DbNull', () =>
    rejected(
      patch({ ...LOOSE, visible: { 'settings.theme': true } }, { settings: Prisma.DbNull }),
      'WRITE_REFUSED',
      /lose/,
    ));

  it('is refused after a failed parse', () => {
    const accepts = { name: (_, name) => z.string().min(1).safeParse(name) };
    return rejected(patch({ ...LOOSE, accepts }, { name: '' }), 'WRITE_REFUSED', /accept/);
  });
});

it("Drizzle's raw SQL is not merged into a JSON column", () => {
  const policy = strict().rule(User, {
    visible: { 'settings.*': true },
    writable: { 'settings.*': true, settings: true },
  });
  refused(() => policy.changes({ settings: {} }, {}, { settings: sql`null` }, as), 'WRITE_REFUSED', /instance/);
});

describe('a driver that gives JSON as text', () => {
  const policy = strict().rule(User, {
    visible: { '*': true, 'settings.token': false },
    writable: { 'settings.theme': true, settings: true },
  });
  let row;
  beforeEach(async () => {
    const client = createClient({ url: ':memory:' });
    [row] = (await client.execute("select 1 as id, json_object('theme', 'dark', 'token', 'SECRET') as settings")).rows;
    client.close();
  });

  for (const [way, read] of Object.entries(READS)) {
    it(`has the column refused by ${way}`, () =>
      rejected(read(policy, row, {}, as), 'NO_RULE', /'settings' of User.*JSON text/));

    it(`has it shown by ${way} once it is parsed`, async () => {
      const parsed = { ...row, settings: JSON.parse(row.settings) };
      expect(await read(policy, parsed, {}, as)).to.deep.equal({ id: 1, settings: { theme: 'dark' } });
    });
  }

  for (const [way, write] of Object.entries(WRITES)) {
    it(`keeps the hidden part under ${way}`, async () => {
      await rejected(write(policy, row, {}, { settings: { theme: 'light' } }, as), 'WRITE_REFUSED');
      expect(row.settings).to.include('SECRET');
    });
  }
});
