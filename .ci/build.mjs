// Builds dist/ from lib/. `--no-types` keeps the type declarations as they are, which saves most of the time.
// In each build the three entries share one chunk, so a program has one registry of views.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename } from 'node:path';
import { build } from 'rolldown';

const DEPENDENCIES = ['acorn', 'fastest-levenshtein', 'reflect-metadata'];

const bundle = (extension, output, options) => ({
  platform: 'neutral',
  external: DEPENDENCIES,
  transform: { target: 'es2022' },
  output: { dir: 'dist', entryFileNames: `[name].${extension}`, chunkFileNames: `engine.${extension}`, ...output },
  ...options,
});

const entries = (extension) =>
  Object.fromEntries(['index', 'testing/index', 'policy/index'].map((name) => [name, `lib/${name}.${extension}`]));

/** A .cts file calls `require` on demand, which an ES module cannot do. So it stays a CommonJS file of its own. */
const keepCommonJS = {
  name: 'keep-commonjs',
  resolveId: (id) => (id.endsWith('.cjs') ? { id: `./${basename(id)}`, external: true } : null),
};

const withTypes = !process.argv.includes('--no-types');
if (withTypes) rmSync('dist', { recursive: true, force: true });

await build([
  // Node and Jest load CommonJS. The source maps are for coverage, and are not published.
  bundle('js', { format: 'cjs', strict: true, esModule: true, sourcemap: true }, { input: entries('ts') }),
  // Under Node, `import` reaches that same build through three small wrappers.
  bundle('mjs', { format: 'esm' }, { input: entries('mts'), external: ['./index.js'] }),
  // Bundlers take ES modules, which they can shake out.
  bundle(
    'mjs',
    { format: 'esm', dir: 'dist/esm' },
    {
      input: { index: 'lib/index.ts', testing: 'lib/testing/index.ts', policy: 'lib/policy/index.ts' },
      plugins: [keepCommonJS],
    },
  ),
  bundle(
    'cjs',
    { format: 'cjs', dir: 'dist/esm' },
    { input: ['lib/source/syntax/acorn.cts', 'lib/policy/rules/reflect-metadata.cts'] },
  ),
]);

if (withTypes) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  process.exitCode = spawnSync(process.execPath, [tsc, '--emitDeclarationOnly'], { stdio: 'inherit' }).status;
}
