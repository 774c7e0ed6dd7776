import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

/** Starts an empty MongoDB server that listens only on a socket in its own folder. Gives its `url`, and `stop()`. */
export async function startMongod(program) {
  const folder = mkdtempSync(join(tmpdir(), 'mongod-'));
  const socket = join(folder, 'db.sock');
  const server = spawn(program, ['--dbpath', folder, '--bind_ip', socket, '--nounixsocket'], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const ended = once(server, 'exit').finally(() => rmSync(folder, { recursive: true }));
  const log = [];
  const ready = new Promise((resolve) =>
    createInterface(server.stdout).on('line', (line) => {
      log.push(line);
      if (line.includes('Waiting for connections')) resolve(true);
    }),
  );
  if ((await Promise.race([ready, ended])) !== true)
    throw new Error(`${program} did not start:\n${log.slice(-10).join('\n')}`);
  return {
    url: `mongodb://${encodeURIComponent(socket)}/spec`,
    stop() {
      server.kill('SIGKILL');
      return ended;
    },
  };
}
