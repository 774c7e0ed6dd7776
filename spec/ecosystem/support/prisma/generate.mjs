// Generates the Prisma client. It needs no schema engine, and downloads none if it is told that it has one.
import { execFileSync } from 'node:child_process';
import { ecosystem } from '../../../support/processes.mjs';

execFileSync(
  process.execPath,
  ['node_modules/prisma/build/index.js', 'generate', '--no-hints', '--schema', 'support/prisma/schema.prisma'],
  {
    cwd: ecosystem,
    stdio: 'inherit',
    env: { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' },
  },
);
