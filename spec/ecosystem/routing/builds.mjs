// The compilers and minifiers that users' classes go through.
import { mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import babel from '@babel/core';
import swc from '@swc/core';
import esbuild from 'esbuild';
import { build as rolldown } from 'rolldown';
import { minify_sync as terser } from 'terser';
import { build as tsup } from 'tsup';
import ts from 'typescript';
import { ecosystem, scratch } from '../../support/processes.mjs';

/** A compiler writes `main.mjs` or `main.cjs` into a folder, with any chunks that it needs. */
const oneFile =
  (compile, name = 'main.mjs') =>
  (source, folder) =>
    writeFileSync(join(folder, name), compile(source));

const tsc = (options) => (source) =>
  ts.transpileModule(source, { compilerOptions: { module: 'esnext', ...options } }).outputText;
const byBabel =
  (targets, modules = false, plugins = []) =>
  (source) =>
    babel.transformSync(source, { cwd: ecosystem, plugins, presets: [['@babel/preset-env', { targets, modules }]] })
      .code;
const bySwc =
  (jsc, type = 'es6') =>
  (source) =>
    swc.transformSync(source, { jsc, module: { type } }).code;
const byEsbuild = (options) => (source) => esbuild.transformSync(source, options).code;

/** Two entries with the same code make a bundler move its helpers into a chunk. */
const twoEntries = (bundle) => async (source, folder) => {
  const input = ['main', 'other'].map((name) => join(folder, 'src', `${name}.js`));
  mkdirSync(join(folder, 'src'));
  for (const file of input) writeFileSync(file, source);
  await bundle(input, folder);
  rmSync(join(folder, 'src'), { recursive: true });
};
const CHUNKS = { format: 'cjs', entryFileNames: '[name].cjs', chunkFileNames: '[name].cjs' };
const byRolldown = (minify) =>
  twoEntries((input, dir) =>
    rolldown({ input, transform: { target: 'es2016' }, logLevel: 'silent', output: { ...CHUNKS, dir, minify } }),
  );
const SPLIT = { format: 'cjs', splitting: true, config: false, silent: true, outExtension: () => ({ js: '.cjs' }) };

const COMPILERS = {
  'no compiler': oneFile((source) => source),
  'tsc for ES2021': oneFile(tsc({ target: 'es2021' })),
  'tsc for ES2015': oneFile(tsc({ target: 'es2015' })),
  'tsc with tslib': oneFile(tsc({ target: 'es2016', module: 'commonjs', importHelpers: true }), 'main.cjs'),
  'esbuild for ES2021': oneFile(byEsbuild({ target: 'es2021' })),
  'esbuild for ES2016': oneFile(byEsbuild({ target: 'es2016' })),
  "esbuild with Angular's options": oneFile(
    byEsbuild({ supported: { 'async-await': false, 'object-rest-spread': false } }),
  ),
  'Babel for Node 10': oneFile(byBabel('node 10')),
  'Babel for ES5': oneFile(byBabel('ie 11')),
  'Babel with its runtime': oneFile(
    byBabel('node 6', 'commonjs', [['@babel/plugin-transform-runtime', { version: '7.29.0' }]]),
    'main.cjs',
  ),
  'SWC for ES2020': oneFile(bySwc({ target: 'es2020' })),
  'SWC for ES5': oneFile(bySwc({ target: 'es5' })),
  'SWC with external helpers': oneFile(bySwc({ target: 'es2016', externalHelpers: true }, 'commonjs'), 'main.cjs'),
  'rolldown with two entries': byRolldown(false),
  'rolldown with two entries and its own minifier': byRolldown(true),
  'tsup with splitting': twoEntries((entry, outDir) => tsup({ ...SPLIT, entry, outDir, target: 'es2020' })),
};

const MINIFIERS = {
  '': (code) => code,
  ', minified by esbuild': (code, module) =>
    esbuild.transformSync(code, { minify: true, format: module ? 'esm' : 'cjs' }).code,
  ', minified by SWC': (code, module) =>
    swc.minifySync(code, { module, toplevel: true, compress: true, mangle: true }).code,
  ', minified by terser': (code, module) => terser(code, { module, toplevel: true, compress: { passes: 2 } }).code,
};

async function load(source, compile, minify) {
  const folder = scratch(ecosystem);
  try {
    await compile(source, folder);
    const files = readdirSync(folder).map((name) => join(folder, name));
    for (const file of files) writeFileSync(file, minify(readFileSync(file, 'utf8'), file.endsWith('.mjs')));
    const main = files.find((file) => /main\.[cm]js$/.test(file));
    return main.endsWith('.mjs') ? await import(pathToFileURL(main)) : createRequire(import.meta.url)(main);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Declares the same specs for each build of a module. They get an object that has its exports once they run. */
export function forEachBuild(title, urlOrSource, specs) {
  const source = urlOrSource instanceof URL ? readFileSync(urlOrSource, 'utf8') : urlOrSource;
  for (const [compiler, compile] of Object.entries(COMPILERS)) {
    for (const [minifier, minify] of Object.entries(MINIFIERS)) {
      describe(`${title} from ${compiler}${minifier}`, () => {
        const exports = {};
        before(async () => Object.assign(exports, await load(source, compile, minify)));
        specs(exports);
      });
    }
  }
}
