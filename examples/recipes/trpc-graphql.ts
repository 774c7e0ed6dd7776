// A procedure or a resolver returns a snapshot. '#db' is your module with a Prisma client.
import type { User as UserRow } from '@prisma/client';
import { TRPCError, initTRPC } from '@trpc/server';
import { buildSchema, graphql } from 'graphql';
import { ViewError } from 'selfview';
import { defineModel, definePolicy } from 'selfview/policy';
import { z } from 'zod';
import { db } from '#db';

interface Viewer {
  id: number;
}
const User = defineModel<UserRow>('User', { json: ['settings'] });
const isSelf = (viewer: Viewer, user: UserRow) => viewer.id === user.id;
const policy = definePolicy<Viewer>({ strict: true }).rule(User, {
  visible: { id: true, name: true, email: isSelf },
  writable: { name: isSelf },
  accepts: { name: z.string().min(1) },
});

const load = (id: number) => db.user.findUniqueOrThrow({ where: { id } });
const getUser = async (id: number, viewer: Viewer) => policy.snapshot(await load(id), viewer, { as: User });

const CODES = { WRITE_REFUSED: 'FORBIDDEN', NOT_VISIBLE: 'NOT_FOUND', INVALID_VALUE: 'UNPROCESSABLE_CONTENT' } as const;
const t = initTRPC.context<Viewer>().create();
const procedure = t.procedure.use(async ({ next }) => {
  const result = await next();
  const cause = result.ok ? undefined : result.error.cause;
  if (cause instanceof ViewError && cause.code in CODES)
    throw new TRPCError({ code: CODES[cause.code as keyof typeof CODES], cause });
  return result;
});
const router = t.router({
  get: procedure.input(z.number()).query(({ input, ctx }) => getUser(input, ctx)),
  update: procedure
    .input(z.object({ id: z.number(), patch: z.looseObject({}) }))
    .mutation(async ({ input: { id, patch }, ctx }) => {
      await db.user.update({ where: { id }, data: policy.changes(await load(id), ctx, patch, { as: User }) });
    }),
});

const bob = router.createCaller({ id: 2 });
console.log((await bob.get(1)).name.length); // > 3
await bob.update({ id: 1, patch: { name: 'Eve' } }).catch((error: TRPCError) => console.log(error.code)); // > FORBIDDEN

const schema = buildSchema('type User { name: String!, email: String } type Query { user(id: Int!): User }');
const rootValue = { user: ({ id }: { id: number }, viewer: Viewer) => getUser(id, viewer) };
const { data } = await graphql({
  schema,
  rootValue,
  contextValue: { id: 2 },
  source: '{ user(id: 1) { name email } }',
});
console.log(JSON.stringify(data)); // > {"user":{"name":"Ann","email":null}}
