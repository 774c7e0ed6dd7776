// Runs Stryker on one folder of lib/, and prints its score. A later run tests only the mutants that a change affects.
import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, normalize } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Stryker } from '@stryker-mutator/core';

process.chdir(fileURLToPath(new URL('../..', import.meta.url)));
const folder = normalize(process.argv[2] ?? '').replace(/\/$/, '');
if (!/^lib(\/|$)/.test(folder) || !existsSync(folder)) {
  console.error(`Found no folder '${folder}' in lib. Name one, as in: npm run test:mutation -- lib/lending`);
  process.exit(2);
}

/** `lib/policy/strict` is tested as a part of `policy`, with whose other folders it shares its results. */
const [, area = 'all'] = folder.split('/');
const results = join('spec/mutation/results', area);

/** These run other programs, in which no mutant is active. */
const IN_OTHER_PROGRAMS = 'spec/{docs,ecosystem,examples,package,runtimes,types}/**';

/** A mutant that survives runs each spec that reaches it, so one slow spec would add hours. */
const SLOW_FILES = 'spec/**/*{memory,node,property}.spec.mjs';
const NOT_SLOW = '^(?!.*\\(slow\\))';

/** These load the package anew. Stryker would take them for the only specs of all code that runs at load. */
const RELOADING = area === 'lending' ? [] : ['spec/lending/**/*.fresh.spec.mjs'];

const options = {
  mutate: [`${folder}/**/*.ts`, ...(folder.includes('open') ? [] : ['!lib/policy/open/**'])],
  // Stryker's runner does not load the root's mocha, so this package has an older one.
  plugins: [import.meta.resolve('./runner.mjs')],
  testRunner: 'mocha',
  mochaOptions: {
    // The folder's own specs come first, since a run stops at its first failure.
    spec: [`spec/${area}/**/*.spec.mjs`, 'spec/**/*.spec.mjs'],
    ignore: [IN_OTHER_PROGRAMS, SLOW_FILES, ...RELOADING],
    grep: NOT_SLOW,
  },
  buildCommand: 'node .ci/build.mjs --no-types',
  coverageAnalysis: 'perTest',
  ignorePatterns: ['/dist', '/coverage', '/examples', '/spec/{builds,ecosystem,mutation}', '.scratch'],
  tempDirName: '.scratch/stryker',
  // Stryker would rewrite tsconfig.json, for which it needs a TypeScript of its own. The build checks no types.
  tsconfigFile: 'none',
  disableTypeChecks: false,
  concurrency: availableParallelism(),
  dryRunTimeoutMinutes: 15,
  logLevel: 'warn',
  incremental: true,
  incrementalFile: `${results}.json`,
  clearTextReporter: { reportTests: false, reportMutants: false },
  htmlReporter: { fileName: `${results}.html` },
};

// Stryker starts a process and runs every spec for a mutant that is reached while the specs load. Most of those are also
// reached inside a spec, and the first pass tests them there, which is quick. The second pass tests the rest.
await new Stryker({ ...options, ignoreStatic: true, reporters: ['progress-append-only'] }).runMutationTest();
await new Stryker({ ...options, reporters: ['progress-append-only', 'clear-text', 'html'] }).runMutationTest();
