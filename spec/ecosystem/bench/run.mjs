// Measures the tables of docs/performance.md, and writes them there.
// The targets are only printed. With an argument, it only prints the races whose work contains that word.
import { cpus } from 'node:os';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { ecosystem, node, root } from '../../support/processes.mjs';
import { table, writeTable } from './tables.mjs';
import { races } from './works.mjs';

const ROUNDS = Number(process.env.ROUNDS ?? 3);
const [only] = process.argv.slice(2);

const run = (file, ...args) => JSON.parse(node(['--expose-gc', `spec/ecosystem/bench/${file}.mjs`, ...args]));
const repeat = (count, take) => Array.from({ length: count }, take);
const lowest = (rounds, key) => Math.min(...rounds.map((round) => round[key]));
const figure = (value) => Number(value.toPrecision(3)).toLocaleString('en');
const verdict = (ratio, target) => [ratio.toFixed(2), `${target ?? ''}${ratio > target ? ' (missed)' : ''}`];

function race([work, ours, theirs, target]) {
  const rounds = repeat(ROUNDS, () => [ours, theirs].map((contender) => run('measure', 'time', work, contender)));
  if (rounds.some(([a, b]) => a.answer !== b.answer)) throw new Error(`${work}: ${ours} and ${theirs} disagree`);
  const times = rounds.map((round) => round.map(({ ns }) => ns));
  const [a, b] = [lowest(times, 0), lowest(times, 1)];
  return [work, ours, figure(a), theirs, figure(b), ...verdict(a / b, target)];
}

/** A table whose last column has the targets. The manual gets it without them. */
function withTargets(head, rows) {
  console.log(table(head, rows));
  return table(
    head.slice(0, -1),
    rows.map((row) => row.slice(0, -1)),
  );
}

const racing = (list) => withTargets(['Work', 'selfview', 'ns', 'Peer', 'ns', 'Ratio', 'Target'], list.map(race));

function snapshotOf(count) {
  const rounds = repeat(3, () => run('measure', 'snapshot', `${count}`));
  const ns = lowest(rounds, 'ns');
  return [count, ns / 1e6, ns / 1e3 / count, lowest(rounds, 'bytes') / count].map(figure);
}

function compiling(count) {
  const ms = run('compile', `${count}`);
  return [count, ms / 1000, ms / count].map(figure);
}

function timeToLoad(name) {
  const code = `const start = performance.now(); require('${name}'); performance.now() - start`;
  return Number(node(['--print', code], { cwd: ecosystem }));
}

function sizesOf(entry) {
  const stdin = { contents: `export * from '${entry}'`, resolveDir: root };
  const [{ contents }] = buildSync({ stdin, bundle: true, minify: true, format: 'esm', write: false }).outputFiles;
  return [contents, gzipSync(contents)].map(({ length }) => figure(length / 1000));
}

function loading([entry, target]) {
  const rounds = repeat(10, () => [entry, '@casl/ability'].map(timeToLoad));
  const [a, b] = [lowest(rounds, 0), lowest(rounds, 1)];
  return [entry, ...sizesOf(entry), figure(a), figure(b), ...verdict(a / b, target)];
}

function starting() {
  const rounds = repeat(ROUNDS, () => run('start'));
  return Object.keys(rounds[0]).map((step) => [step, figure(lowest(rounds, step))]);
}

function depths() {
  const found = JSON.parse(node(['--no-opt', 'spec/ecosystem/bench/depth.mjs']));
  return found.map(([name, depth]) => [name, figure(depth)]);
}

const weighing = (name) => [name, ...['0', '20'].map((calls) => figure(run('measure', 'bytes', name, calls).bytes))];

const LOAD_TARGETS = { selfview: 1.5, 'selfview/testing': 1.8, 'selfview/policy': 2.5 };

const TABLES = {
  machine: () => table(['Node', 'Cores', 'Processor'], [[process.versions.node, cpus().length, cpus()[0].model]]),
  ...Object.fromEntries(Object.entries(races).map(([name, list]) => [name, () => racing(list)])),
  snapshots: () =>
    table(
      ['Rows in a snapshot', 'ms', 'µs for each row', 'Bytes for each row'],
      [1000, 10_000, 100_000].map(snapshotOf),
    ),
  types: () => table(['Models', 'Seconds', 'ms for each model'], [10, 50, 100].map(compiling)),
  recursion: () => table(['Recursion through', 'Depth'], depths()),
  loading: () =>
    withTargets(
      ['Entry', 'kB minified', 'kB gzipped', 'ms', 'CASL, ms', 'Ratio', 'Target'],
      Object.entries(LOAD_TARGETS).map(loading),
    ),
  start: () => table(['In a new process', 'ms'], starting()),
  memory: () =>
    table(['Bytes for each', 'New', 'After 20 calls'], ['live', 'fixed', 'bare Proxy', 'proxy-extend'].map(weighing)),
};

if (only === undefined) {
  for (const [name, measure] of Object.entries(TABLES)) writeTable(name, measure());
} else {
  const all = Object.values(races).flat();
  racing(all.filter(([work]) => work.includes(only)));
}
