// Bundles lib/, and runs the spec files that the arguments name.
import { spawnSync } from 'node:child_process';

const node = (...args) => spawnSync(process.execPath, args, { stdio: 'inherit' }).status;

process.exitCode =
  node('.ci/build.mjs', '--no-types') ||
  node('node_modules/mocha/bin/mocha.js', '--reporter=spec', ...process.argv.slice(2));
