// Runs suite.mjs against the packed package in each runtime, and compiles the types with each TypeScript.
// Arguments pick some of them by name. CHROMIUM names the browser, if it is not `chromium` on the PATH.
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { installPacked, newProject } from '../support/install.mjs';
import { root, run } from '../support/processes.mjs';
import { npx as runFromNpm } from '../support/runners.mjs';

const cwd = newProject();
const suite = 'spec/runtimes/suite.mjs';
const npx = (pack, ...command) => runFromNpm(pack, command, cwd);

function inChromium() {
  const [{ text }] = buildSync({
    entryPoints: [join(cwd, suite)],
    bundle: true,
    format: 'esm',
    platform: 'browser',
    write: false,
  }).outputFiles;
  writeFileSync(join(cwd, 'page.html'), `<meta charset="utf-8"><body><script type="module">${text}</script>`);
  const page = run(
    process.env.CHROMIUM ?? 'chromium',
    [
      '--headless',
      '--disable-gpu',
      '--disable-quic',
      '--no-first-run',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
      ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
      `--user-data-dir=${join(cwd, 'profile')}`,
      '--virtual-time-budget=60000',
      '--dump-dom',
      pathToFileURL(join(cwd, 'page.html')).href,
    ],
    { timeout: 900_000 },
  );
  return /<body>(.*)<\/body>/s.exec(page)[1];
}

/** workerd runs the suite in a worker's `test` handler, and fails it for an error that nobody handles. */
function inWorkerd() {
  const worker = `export default { async test() {
    addEventListener('error', ({ message }) => void console.log('unhandled:', message));
    await import('./${suite}');
    await new Promise((done) => setTimeout(done, 50));
  } };`;
  buildSync({
    stdin: { contents: worker, resolveDir: cwd },
    bundle: true,
    format: 'esm',
    outfile: join(cwd, 'worker.js'),
  });
  const config = `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (services = [(name = "suite", worker = (
      modules = [(name = "worker.js", esModule = embed "worker.js")],
      compatibilityDate = "2025-09-15",
      compatibilityFlags = ["nodejs_compat"],
    ))]);`;
  writeFileSync(join(cwd, 'config.capnp'), config);
  const output = npx('workerd@1', 'sh', '-c', 'workerd test config.capnp 2>&1');
  return output.replace(/^.*\[ (?:TEST|PASS) \].*\n|^.*console warning.*\n/gm, '');
}

function compile(version) {
  npx(
    `typescript@${version}`,
    'tsc',
    '--noEmit',
    '--strict',
    '--target',
    'es2022',
    '--module',
    'nodenext',
    '--declaration',
    'spec/types/usage.mts',
    'spec/types/resource.mts',
  );
  return '1 passed, 0 failed';
}

const checks = {
  node22: () => npx('node@22', 'node', suite),
  node24: () => npx('node@24', 'node', suite),
  node26: () => npx('node@26', 'node', suite),
  bun: () => npx('bun@1', 'bun', suite),
  deno: () => npx('deno@2', 'deno', 'run', '--allow-read', '--allow-env', suite),
  workerd: inWorkerd,
  chromium: inChromium,
  typescript5: () => compile(5),
  typescript6: () => compile(6),
  typescript7: () => compile(7),
};

try {
  installPacked(cwd);
  cpSync(join(root, 'spec'), join(cwd, 'spec'), {
    recursive: true,
    filter: (path) => !/(builds|ecosystem|mutation)$/.test(path),
  });
  cpSync(join(root, 'node_modules', 'chai'), join(cwd, 'node_modules', 'chai'), { recursive: true });
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(checks)) {
    let report;
    try {
      report = checks[name]().trim();
    } catch (error) {
      report = error.message;
    }
    console.log(`${name}: ${report.slice(-8000)}`);
    if (!/^[1-9]\d* passed, 0 failed$/.test(report)) process.exitCode = 1;
  }
} finally {
  rmSync(cwd, { recursive: true });
}
