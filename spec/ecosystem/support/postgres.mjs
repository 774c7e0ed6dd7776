import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { run } from '../../support/processes.mjs';

/** PostgreSQL refuses to run as root. */
function ownerFor(folder) {
  if (process.getuid?.() !== 0) return {};
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(run('id', [flag, 'nobody'])));
  chownSync(folder, uid, gid);
  return { uid, gid };
}

/** A port of the loopback that nothing listens on. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Starts an empty PostgreSQL server on the loopback, from a folder of its programs. Gives pg's `config`, and `stop()`. */
export async function startPostgres(programs) {
  const [folder, port] = [mkdtempSync(join(tmpdir(), 'postgres-')), await freePort()];
  const options = { cwd: folder, ...ownerFor(folder) };
  run(join(programs, 'initdb'), ['-D', 'data', '-U', 'spec', '-A', 'trust', '--no-sync'], options);
  const flags = `-h 127.0.0.1 -p ${port} -k '' -F`;
  run(join(programs, 'pg_ctl'), ['start', '-D', 'data', '-l', 'log', '-t', '600', '-o', flags], options);
  return {
    config: { host: '127.0.0.1', port, user: 'spec', database: 'postgres' },
    stop() {
      spawnSync(join(programs, 'pg_ctl'), ['stop', '-D', 'data', '-m', 'immediate'], options);
      rmSync(folder, { recursive: true });
    },
  };
}
