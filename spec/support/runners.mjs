import { join } from 'node:path';
import { ecosystem, node, root, run } from './processes.mjs';

/** The path of a program that the ecosystem package, or for Mocha the root, has installed. */
export const tool = (name) => join(name === 'mocha' ? root : ecosystem, 'node_modules', '.bin', name);

/** Runs a program from an npm package that is not installed, such as another runtime. */
export const npx = (pack, command, cwd) =>
  run('npx', ['--yes', `--package=${pack}`, '--', ...command], {
    cwd,
    env: { ...process.env, DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1', NO_COLOR: '1' },
  });

const TIME = 600_000;
const inNode = (args, passed) => (file, cwd) => passed.exec(node([...args, file], { cwd }))?.[1];

/** For each runner: runs a file, which must pass, and gives the number of its tests as text. */
export const RUNNERS = {
  mocha: inNode([tool('mocha'), '--reporter=tap', `--timeout=${TIME}`], /# pass (\d+)/),
  jest: inNode(
    [tool('jest'), '--json', `--testTimeout=${TIME}`, '--testMatch=**/*.test.cjs', '--runTestsByPath'],
    /"numPassedTests":(\d+)/,
  ),
  vitest: inNode([tool('vitest'), 'run', '--reporter=tap-flat', `--testTimeout=${TIME}`], /^1\.\.(\d+)/m),
  node: inNode(['--test', '--test-reporter=tap'], /# pass (\d+)/),
  jasmine: inNode([tool('jasmine'), '--random=false', '--no-color'], /(\d+) specs?, 0 failures/),
  bun: (file, cwd) =>
    /(\d+) pass/.exec(npx('bun@1', ['sh', '-c', `bun test --timeout=${TIME} ./${file} 2>&1`], cwd))?.[1],
  deno: (file, cwd) =>
    /(\d+) passed/.exec(npx('deno@2', ['deno', 'test', '--no-check', '--allow-read', '--allow-env', file], cwd))?.[1],
};
