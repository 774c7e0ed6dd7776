// Builds dist/ from lib/. `--no-types` keeps the type declarations as they are, which saves most of the time.
// In each build the three entries share their code, so a program has one registry of views.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'rolldown';
import { intrinsics, smallAcorn } from './build-plugins.mjs';

const DEPENDENCIES = ['acorn', 'fastest-levenshtein', 'reflect-metadata'];

const bundle = (extension, output, options) => ({
  platform: 'neutral',
  external: DEPENDENCIES,
  transform: { target: 'es2022', inject: intrinsics.inject },
  plugins: [intrinsics.plugin],
  output: { dir: 'dist', entryFileNames: `[name].${extension}`, chunkFileNames: `engine.${extension}`, ...output },
  ...options,
});

const entries = (extension) =>
  Object.fromEntries(['index', 'testing/index', 'policy/index'].map((name) => [name, `lib/${name}.${extension}`]));

/** A .cts file calls `require` on demand, which an ES module cannot do. So it stays a CommonJS file of its own. */
const keepCommonJS = {
  name: 'keep-commonjs',
  resolveId: (id) => (id.endsWith('.cjs') ? { id, external: true } : null),
};

const fileByFile = { dir: 'dist/esm', preserveModules: true, preserveModulesRoot: 'lib' };

const withTypes = !process.argv.includes('--no-types');
if (withTypes) rmSync('dist', { recursive: true, force: true });

await build([
  // Node and Jest load CommonJS. One chunk loads fastest. The source maps point into lib/, which is published too.
  bundle(
    'js',
    { format: 'cjs', strict: true, esModule: true, sourcemap: true, sourcemapExcludeSources: true },
    { input: entries('ts') },
  ),
  // Under Node, `import` reaches that same build through three small wrappers.
  bundle('mjs', { format: 'esm' }, { input: entries('mts'), external: ['./index.js'] }),
  // Bundlers take ES modules. They leave out whole files best, so each file of lib/ stays a file.
  bundle(
    'mjs',
    { format: 'esm', ...fileByFile },
    // An inlined constant would leave a bare import behind, of which esbuild warns.
    {
      input: entries('ts'),
      plugins: [intrinsics.plugin, smallAcorn, keepCommonJS],
      optimization: { inlineConst: false },
    },
  ),
  bundle('cjs', { format: 'cjs', ...fileByFile }, { input: ['lib/policy/rules/reflect-metadata.cts'] }),
]);

if (withTypes) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  process.exitCode = spawnSync(process.execPath, [tsc, '--emitDeclarationOnly'], { stdio: 'inherit' }).status;
}
