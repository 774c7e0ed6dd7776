// Prints the tables of docs/performance.md. An argument keeps only the races whose work contains it.
import { cpus } from 'node:os';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { ecosystem, node, root } from '../../support/processes.mjs';
import { races } from './works.mjs';

const ROUNDS = Number(process.env.ROUNDS ?? 5);
const [only] = process.argv.slice(2);
const take = (...args) => JSON.parse(node(['--expose-gc', 'spec/ecosystem/bench/measure.mjs', ...args]));
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
const head = (...cells) => {
  console.log();
  row(...cells);
  row(...cells.map(() => '---'));
};
const verdict = (ratio, target) => `${target ?? 'none'}${ratio > (target ?? Infinity) ? ' (missed)' : ''}`;
const figure = (value) => Number(value.toPrecision(3)).toLocaleString('en');

console.log(`Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0].model}`);

head('Work', 'selfview', 'ns', 'Peer', 'ns', 'Ratio', 'Target');
for (const [work, ours, theirs, target] of races.filter(([name]) => name.includes(only ?? ''))) {
  const rounds = Array.from({ length: ROUNDS }, () => [ours, theirs].map((contender) => take('time', work, contender)));
  if (rounds.some(([a, b]) => a.answer !== b.answer))
    throw new Error(`${work}: ${ours} and ${theirs} give different answers`);
  const [a, b] = [0, 1].map((side) => Math.min(...rounds.map((round) => round[side].ns)));
  row(work, ours, figure(a), theirs, figure(b), (a / b).toFixed(2), verdict(a / b, target));
}

if (only === undefined) {
  head('Bytes for each', 'New', 'After 20 calls');
  for (const contender of ['live', 'fixed', 'bare Proxy', 'proxy-extend'])
    row(contender, ...['0', '20'].map((calls) => figure(take('bytes', contender, calls).bytes)));

  head('Rows in a snapshot', 'ms', 'µs for each row', 'Bytes for each row');
  for (const count of [1000, 10_000, 100_000]) {
    const rounds = Array.from({ length: 3 }, () => take('snapshot', `${count}`));
    const [ns, bytes] = ['ns', 'bytes'].map((key) => Math.min(...rounds.map((round) => round[key])));
    row(figure(count), figure(ns / 1e6), figure(ns / 1e3 / count), figure(bytes / count));
  }

  head('Models in a policy', 'Seconds to check', 'ms for each model');
  for (const count of [10, 50, 100]) {
    const ms = Number(node(['spec/ecosystem/bench/compile.mjs', `${count}`]));
    row(count, figure(ms / 1000), figure(ms / count));
  }

  head('Recursion through', 'Depth');
  for (const [name, depth] of JSON.parse(node(['--no-opt', 'spec/ecosystem/bench/depth.mjs'])))
    row(name, figure(depth));

  head('Loading', 'ms', 'CASL, ms', 'Ratio', 'Target');
  const timeToLoad = (name) =>
    Number(
      node(['--print', `const start = performance.now(); require('${name}'); performance.now() - start`], {
        cwd: ecosystem,
      }),
    );
  for (const [entry, target] of Object.entries({ selfview: 2, 'selfview/testing': 2.2, 'selfview/policy': 3 })) {
    const rounds = Array.from({ length: 2 * ROUNDS }, () => [entry, '@casl/ability'].map(timeToLoad));
    const [a, b] = [0, 1].map((side) => Math.min(...rounds.map((round) => round[side])));
    row(entry, figure(a), figure(b), (a / b).toFixed(2), verdict(a / b, target));
  }

  head('In a new process', 'ms');
  const starts = Array.from({ length: ROUNDS }, () => JSON.parse(node(['spec/ecosystem/bench/start.mjs'])));
  for (const step of Object.keys(starts[0])) row(step, figure(Math.min(...starts.map((start) => start[step]))));

  const [{ contents }] = buildSync({
    entryPoints: [`${root}/dist/esm/index.mjs`],
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  }).outputFiles;
  console.log(
    `\nThe core, bundled with acorn: ${figure(contents.length / 1000)} kB minified, ${figure(gzipSync(contents).length / 1000)} kB gzipped`,
  );
}
