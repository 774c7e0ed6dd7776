import type { Post as PostRow, Prisma } from '@prisma/client';
import type { LibSQLDatabase } from 'drizzle-orm/libsql';
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { defineModel, definePolicy } from 'selfview/policy';
import { db } from '#db';

type UserRow = Prisma.UserGetPayload<{ include: { posts: true } }>;
const User = defineModel<UserRow>('User');
const Post = defineModel<PostRow & { author: UserRow }>('Post');
const policy = definePolicy({ strict: true })
  .rule(User, { visible: { name: true, posts: true, 'settings.*': true }, relations: { posts: Post } })
  .rule(Post, { visible: { title: true, author: true }, relations: { author: User } });
declare const body: unknown;

const user = await db.user.findFirstOrThrow({ include: { posts: true } });
await db.user.update({ where: { id: 1 }, data: policy.changes(user, {}, body, { as: User }) });
const post = await db.post.findFirstOrThrow({ include: { author: true } });
await db.post.update({ where: { id: 1 }, data: await policy.changesAsync(post, {}, body, { as: Post }) });
// @ts-expect-error the columns of a user are not those of a post
await db.post.update({ where: { id: 1 }, data: { title: policy.changes(user, {}, body, { as: User }).joined } });

const notes = sqliteTable('notes', {
  id: integer().primaryKey(),
  text: text().notNull(),
  due: integer({ mode: 'timestamp' }),
  meta: text({ mode: 'json' }).$type<{ colour: string }>(),
});
const Note = defineModel<typeof notes.$inferSelect>('Note');
declare const drizzle: LibSQLDatabase;
const [note] = await drizzle.select().from(notes);
await drizzle.update(notes).set(policy.changes(note, {}, body, { as: Note }));
