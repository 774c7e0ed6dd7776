// Runs Stryker on one folder of lib/, and prints its score. A later run tests only the mutants that a change affects.
import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, normalize } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Stryker } from '@stryker-mutator/core';

process.chdir(fileURLToPath(new URL('../..', import.meta.url)));
const folder = normalize(process.argv[2] ?? '').replace(/\/$/, '');
if (!/^lib(\/|$)/.test(folder) || !existsSync(folder)) {
  console.error('Name a folder of lib, as in: npm run test:mutation -- lib/lending');
  process.exit(2);
}

/** These run other programs, in which no mutant is active. */
const SLOW_SUITES = ['docs', 'ecosystem', 'examples', 'package', 'runtimes', 'types'].map((name) => `spec/${name}/**`);
const results = join('spec/mutation/results', folder.replaceAll('/', '-'));

await new Stryker({
  mutate: [`${folder}/**/*.ts`, ...(folder.includes('open') ? [] : ['!lib/policy/open/**'])],
  // Stryker's runner does not load the root's mocha, so this package has an older one.
  plugins: [import.meta.resolve('@stryker-mutator/mocha-runner')],
  testRunner: 'mocha',
  mochaOptions: { spec: ['spec/**/*.spec.mjs'], ignore: SLOW_SUITES },
  buildCommand: 'node .ci/build.mjs --no-types',
  coverageAnalysis: 'perTest',
  ignorePatterns: ['/dist', '/coverage', '/examples', '/spec/ecosystem', '/spec/mutation', '.scratch'],
  tempDirName: '.scratch/stryker',
  // Stryker would rewrite tsconfig.json, for which it needs a TypeScript of its own. The build checks no types.
  tsconfigFile: 'none',
  disableTypeChecks: false,
  concurrency: availableParallelism(),
  dryRunTimeoutMinutes: 15,
  incremental: true,
  incrementalFile: `${results}.json`,
  reporters: ['progress-append-only', 'clear-text', 'html'],
  clearTextReporter: { reportTests: false, reportMutants: false },
  htmlReporter: { fileName: `${results}.html` },
}).runMutationTest();
