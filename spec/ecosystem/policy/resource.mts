// Compiled, never run.
import type { Post as PostRow, User as UserRow } from '@prisma/client';
import { createTRPCClient } from '@trpc/client';
import { initTRPC } from '@trpc/server';
import { type } from 'arktype';
import type { LibSQLDatabase } from 'drizzle-orm/libsql';
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { defineModel, definePolicy } from 'selfview/policy';
import * as v from 'valibot';
import { z } from 'zod';
import { db } from '#db';

const notes = sqliteTable('notes', {
  id: integer().primaryKey(),
  ownerId: integer().notNull(),
  kind: text({ enum: ['plain', 'urgent'] }).notNull(),
  text: text().notNull(),
  due: integer({ mode: 'timestamp' }),
  meta: text({ mode: 'json' }).notNull(),
});
const User = defineModel<UserRow & { posts: PostRow[] }>('User', { json: ['settings'] });
const Post = defineModel<PostRow>('Post', { json: [] });
const Note = defineModel<typeof notes.$inferSelect>('Note', { json: ['meta'] });
const policy = definePolicy<{ id: number }>({ strict: true })
  .rule(User, {
    visible: { id: true, email: (viewer, user) => viewer.id === user.id, settings: true, posts: true },
    creatable: { name: true, email: true, joined: true, settings: true },
    accepts: { name: z.string(), email: v.string(), joined: type('string.date.parse') },
    relations: { posts: Post },
  })
  .rule(Post, { visible: { title: true } })
  .rule(Note, { creatable: { text: true, due: true, meta: true } });
declare const body: unknown;
declare const drizzle: LibSQLDatabase;
const viewer = { id: 1 };

await db.user.create({ data: policy.newRow({ hash: 'h' }, viewer, body, { as: User }) });
// @ts-expect-error neither the server nor the body gives the hash
await db.user.create({ data: policy.newRow({}, viewer, body, { as: User }) });
await drizzle.insert(notes).values(await policy.newRowAsync({ ownerId: 1, kind: 'plain' }, viewer, body, { as: Note }));

const t = initTRPC.create();
export const router = t.router({
  me: t.procedure.query(async () =>
    policy.snapshot(await db.user.findFirstOrThrow({ include: { posts: true } }), viewer, { as: User }),
  ),
});
const me = await createTRPCClient<typeof router>({ links: [] }).me.query();
export const id: number = me.id;
export const titles: string[] = me.posts.map(({ title }) => title);
export const email: string | undefined = me.email;
// @ts-expect-error it depends on the viewer
export const sure: string = me.email;
// @ts-expect-error no rule lists it
export const hash: unknown = me.hash?.length;
