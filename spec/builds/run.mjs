// Puts the packed package through each production pipeline, and runs the behaviour specs on what comes out.
// The specs stay as written, since they check messages that name their own classes. Arguments pick pipelines by name.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect } from 'chai';
import { installPacked, newProject } from '../support/install.mjs';
import { node, root } from '../support/processes.mjs';
import { tool } from '../support/runners.mjs';
import { PIPELINES } from './pipelines.mjs';

const ENTRIES = { core: '.', testing: './testing', policy: './policy' };
const FOLDERS = 'api,calls,contract,keys,lending,overrides,policy,routing,shapes,source,testing,view';
const SLOW_FILES = '**/*{memory,node,property}.spec.mjs';
/** This one imports from `lib`, and not from the package. */
const READS_LIB = 'spec/source/functions.spec.mjs';

const project = newProject();
const require = createRequire(import.meta.url);

/** A package named `selfview` whose entries hand out the parts of its `bundle.cjs`. */
function wrapBundle(folder) {
  const bundle = require(join(folder, 'bundle.cjs'));
  const exports = {};
  for (const [name, path] of Object.entries(ENTRIES)) {
    const lines = Object.keys(bundle[name]).map((key) => `exports.${key} = ${name}.${key};`);
    writeFileSync(join(folder, `${name}.cjs`), [`const { ${name} } = require('./bundle.cjs');`, ...lines].join('\n'));
    exports[path] = `./${name}.cjs`;
  }
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ name: 'selfview', exports }));
}

async function checkLibrary(build, folder) {
  await build(join(project, 'library.mjs'), join(folder, 'bundle.cjs'));
  wrapBundle(folder);
  // Inside a package, its own name resolves to it.
  const filter = (path) => !/(builds|ecosystem|mutation)$/.test(path);
  cpSync(join(root, 'spec'), join(folder, 'spec'), { recursive: true, filter });
  cpSync(join(root, '.mocharc.json'), join(folder, '.mocharc.json'));
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction');
  const specs = [
    `spec/{${FOLDERS}}/**/*.spec.mjs`,
    '--ignore',
    SLOW_FILES,
    '--ignore',
    READS_LIB,
    '--fgrep',
    '(slow)',
    '--invert',
  ];
  const mocha = [tool('mocha'), ...specs, '--fail-zero', '--bail'];
  const { status } = spawnSync(process.execPath, mocha, { cwd: folder, stdio: 'inherit' });
  expect(status, 'the exit status of the specs').to.equal(0);
}

async function checkApp(build, folder) {
  await build(join(project, 'app.mjs'), join(folder, 'app.cjs'));
  expect(node([join(folder, 'app.cjs')])).to.equal('30 35 true true\n');
}

try {
  installPacked(project);
  cpSync(join(import.meta.dirname, 'app.mjs'), join(project, 'app.mjs'));
  const entries = Object.entries(ENTRIES).map(([name, path]) => `export * as ${name} from 'selfview${path.slice(1)}';`);
  writeFileSync(join(project, 'library.mjs'), entries.join('\n'));
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PIPELINES)) {
    const folder = join(project, name);
    mkdirSync(folder);
    console.log(name);
    for (const check of [checkLibrary, checkApp]) {
      try {
        await check(PIPELINES[name], folder);
      } catch (error) {
        console.error(`${name}: ${error.message.slice(-2000)}`);
        process.exitCode = 1;
      }
    }
  }
} finally {
  rmSync(project, { recursive: true });
}
