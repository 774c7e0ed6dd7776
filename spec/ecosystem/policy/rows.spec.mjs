import { createClient } from '@libsql/client';
import { expect } from 'chai';
import { eq, relations, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/libsql';
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import pino from 'pino';
import { defineModel, definePolicy } from 'selfview/policy';
import superjson from 'superjson';
import { refused } from '../../support/helpers.mjs';
import { node } from '../../support/processes.mjs';
import { openPrisma } from '../support/prisma/open.mjs';

const User = defineModel('User');
const Post = defineModel('Post');
const isSelf = (viewer, user) => viewer.id === user.id;
const policy = definePolicy({ strict: true })
  .rule(User, {
    visible: { name: true, shout: true, joined: true, posts: true, 'settings.theme': true },
    writable: { name: isSelf, joined: isSelf, 'settings.theme': isSelf },
    relations: { posts: Post },
  })
  .rule(Post, {
    visibleIf: (_, post) => !post.draft,
    visible: { title: true, author: true },
    relations: { author: User },
  });

const viewer = { id: 1 };
const ANN = { name: 'Ann', joined: new Date('2020-01-01'), settings: { theme: 'dark' } };

async function withPrisma() {
  const db = await openPrisma();
  const computed = { user: { shout: { needs: { name: true }, compute: ({ name }) => name.toUpperCase() } } };
  return {
    user: () => db.user.findFirst(),
    userWithPosts: () => db.user.findFirst({ include: { posts: true } }),
    postsWithAuthor: () => db.post.findMany({ include: { author: true } }),
    titles: () => db.post.findMany({ select: { title: true } }),
    computed: () => db.$extends({ result: computed }).user.findFirst(),
    update: (data) => db.user.update({ where: { id: 1 }, data }),
    close: () => db.$disconnect(),
  };
}

const users = sqliteTable('users', {
  id: integer().primaryKey(),
  name: text(),
  hash: text(),
  joined: integer({ mode: 'timestamp' }),
  settings: text({ mode: 'json' }),
});
const posts = sqliteTable('posts', {
  id: integer().primaryKey(),
  title: text(),
  draft: integer({ mode: 'boolean' }),
  authorId: integer(),
});
const schema = {
  users,
  posts,
  ofUsers: relations(users, ({ many }) => ({ posts: many(posts) })),
  ofPosts: relations(posts, ({ one }) => ({
    author: one(users, { fields: [posts.authorId], references: [users.id] }),
  })),
};

async function withDrizzle() {
  const client = createClient({ url: ':memory:' });
  await client.execute('create table users (id integer primary key, name, hash, joined, settings)');
  await client.execute('create table posts (id integer primary key, title, draft, authorId)');
  const db = drizzle(client, { schema });
  await db.insert(users).values({ ...ANN, hash: 'SECRET', settings: { theme: 'dark', token: 'SECRET' } });
  await db.insert(posts).values([
    { title: 'Hello', draft: false, authorId: 1 },
    { title: 'SECRET', draft: true, authorId: 1 },
  ]);
  return {
    user: () => db.query.users.findFirst(),
    userWithPosts: () => db.query.users.findFirst({ with: { posts: true } }),
    postsWithAuthor: () => db.query.posts.findMany({ with: { author: true } }),
    titles: () => db.select({ title: posts.title }).from(posts),
    computed: () => db.query.users.findFirst({ extras: { shout: sql`upper(name)`.as('shout') } }),
    joined: () => db.select().from(posts).innerJoin(users, eq(posts.authorId, users.id)),
    update: (data) => db.update(users).set(data).where(eq(users.id, 1)),
    close: () => client.close(),
  };
}

for (const [name, open] of Object.entries({ Prisma: withPrisma, Drizzle: withDrizzle })) {
  describe(`the rows of ${name}`, () => {
    let db;
    beforeEach(async () => (db = await open()));
    afterEach(() => db.close());

    it('give an included author its own rule', async () => {
      const rows = await db.postsWithAuthor();
      expect(policy.snapshot(rows, viewer, { as: Post })).to.deep.equal([{ title: 'Hello', author: ANN }]);
    });

    it('are awaited where the query is lazy', async () => {
      const user = await policy.snapshotAsync(db.userWithPosts(), viewer, { as: User });
      expect(user).to.deep.equal({ ...ANN, posts: [{ title: 'Hello' }] });
    });

    it('are refused where select left out a column that a permission reads', async () => {
      const rows = await db.titles();
      refused(() => policy.snapshot(rows, viewer, { as: Post }), 'RULE_FAILED', /'draft'/);
    });

    it('show a computed field', async () => {
      const row = await db.computed();
      expect(policy.snapshot(row, viewer, { as: User })).to.deep.equal({ ...ANN, shout: 'ANN' });
      expect(policy.view(row, viewer, { as: User }).shout).to.equal('ANN');
    });

    it('take an update from changes', async () => {
      const row = await db.userWithPosts();
      const body = JSON.parse(JSON.stringify(policy.snapshot(row, viewer, { as: User })));
      const edited = { ...body, joined: '2021-02-03T00:00:00.000Z', settings: { theme: 'light' } };
      await db.update(policy.changes(row, viewer, edited, { as: User }));
      expect(await db.user()).to.deep.include({
        hash: 'SECRET',
        joined: new Date('2021-02-03'),
        settings: { theme: 'light', token: 'SECRET' },
      });
    });

    it('go through superjson as a snapshot', async () => {
      const copy = policy.snapshot(await db.user(), viewer, { as: User });
      expect(superjson.parse(superjson.stringify(copy))).to.deep.equal(ANN);
    });

    it('are logged by pino as the viewer sees them', async () => {
      const lines = [];
      const log = pino({}, { write: (line) => lines.push(line) });
      const row = await db.userWithPosts();
      log.info({ row });
      log.info({ row: policy.view(row, viewer, { as: User }) });
      expect(lines[0]).to.include('SECRET');
      expect(lines[1]).not.to.include('SECRET');
      expect(lines[1]).to.include('Hello');
    });
  });
}

describe('plain rows', () => {
  it("take a shape for Drizzle's join", async () => {
    const db = await withDrizzle();
    const rows = policy.snapshot(await db.joined(), viewer, { as: { posts: Post, users: User } });
    db.close();
    expect(rows).to.deep.equal([{ posts: { title: 'Hello' }, users: ANN }, { users: ANN }]);
  });

  it("have types that fit both ORMs' updates with no cast", () => {
    const flags = ['--ignoreConfig', '--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext'];
    expect(node(['node_modules/typescript/bin/tsc', ...flags, 'spec/ecosystem/policy/rows.mts'])).to.equal('');
  });
});
