// A join gives one key for each table, so it takes a result shape.
import { eq } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/libsql';
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { defineModel, definePolicy } from 'selfview/policy';

const users = sqliteTable('users', { id: integer().primaryKey(), name: text(), hash: text() });
const posts = sqliteTable('posts', { id: integer().primaryKey(), title: text(), authorId: integer() });
const db = drizzle(':memory:');
await db.run("create table users as select 1 as id, 'Ann' as name, 'x1' as hash");
await db.run("create table posts as select 1 as id, 'Eggs' as title, 1 as authorId");

const User = defineModel<typeof users.$inferSelect>('User', { json: [] });
const Post = defineModel<typeof posts.$inferSelect>('Post', { json: [] });
const policy = definePolicy<{ id: number }>({ strict: true })
  .rule(User, { visible: { name: true } })
  .rule(Post, { visible: { title: true }, writable: { title: (viewer, post) => viewer.id === post.authorId } });

const [post] = await db.select().from(posts);
const changes = policy.changes(post, { id: 1 }, { title: 'Ham' }, { as: Post });
// Drizzle throws for an update without columns.
if (Object.keys(changes).length > 0) await db.update(posts).set(changes).where(eq(posts.id, post.id));

const rows = await db.select().from(posts).innerJoin(users, eq(posts.authorId, users.id));
console.log(JSON.stringify(policy.snapshot(rows, { id: 2 }, { as: { posts: Post, users: User } })));
// > [{"posts":{"title":"Ham"},"users":{"name":"Ann"}}]
