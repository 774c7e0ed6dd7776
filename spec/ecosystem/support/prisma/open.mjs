import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PrismaLibSql } from '@prisma/adapter-libsql';
import { PrismaClient } from '@prisma/client';

const TABLES = [
  'create table User (id integer primary key, name text, email text, hash text, joined datetime, settings jsonb)',
  'create table Post (id integer primary key, title text, draft boolean, authorId integer, version integer not null default 0)',
];

// A database in memory would be lost at the first transaction, which opens a second connection.
const folder = mkdtempSync(join(tmpdir(), 'selfview-prisma-'));
process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
let count = 0;

/** A Prisma client on a new SQLite database: the user Ann, with one post and one draft. */
export async function openPrisma() {
  const db = new PrismaClient({ adapter: new PrismaLibSql({ url: `file:${join(folder, `${count++}.db`)}` }) });
  for (const table of TABLES) await db.$executeRawUnsafe(table);
  await db.user.create({
    data: {
      name: 'Ann',
      email: 'ann@example.com',
      hash: 'SECRET',
      joined: new Date('2020-01-01'),
      settings: { theme: 'dark', token: 'SECRET' },
      posts: {
        create: [
          { title: 'Hello', draft: false },
          { title: 'SECRET', draft: true },
        ],
      },
    },
  });
  return db;
}
