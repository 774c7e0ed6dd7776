// Builds lib/ twice: as CommonJS with types, which Node and Jest load, and as ES modules, which bundlers take.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { leanAcorn } from './lean-acorn.mjs';

const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const tsc = (...flags) => execFileSync(process.execPath, [compiler, ...flags], { stdio: 'inherit' });

rmSync('dist', { recursive: true, force: true });
try {
  tsc();
  tsc('--module', 'preserve', '--outDir', 'dist/esm', '--declaration', 'false', '--sourceMap', 'false', '--noCheck');
} catch {
  // The compiler has said what is wrong.
  process.exit(1);
}
writeFileSync('dist/esm/package.json', JSON.stringify({ type: 'module', sideEffects: false }));

const parser = 'dist/esm/source/syntax/parse.js';
writeFileSync('dist/esm/acorn.js', leanAcorn());
writeFileSync(parser, readFileSync(parser, 'utf8').replace("from 'acorn'", "from '../../acorn.js'"));
