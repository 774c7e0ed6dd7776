// Each pipeline makes one minified CommonJS file of an entry, with the tool's settings for production.
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { promisify } from 'node:util';
import commonjs from '@rollup/plugin-commonjs';
import { nodeResolve } from '@rollup/plugin-node-resolve';
import { minify as swc } from '@swc/core';
import { build as esbuild } from 'esbuild';
import { rollup } from 'rollup';
import { minify as terser } from 'terser';
import { build as vite } from 'vite';
import webpack from 'webpack';

async function withWebpack(entry, file, options) {
  const stats = await promisify(webpack)({
    mode: 'production',
    target: 'node',
    context: dirname(entry),
    entry,
    output: { path: dirname(file), filename: basename(file), library: { type: 'commonjs2' } },
    ...options,
  });
  if (stats.hasErrors() || stats.hasWarnings()) throw new Error(stats.toString('errors-warnings'));
}

const withVite = (entry, file) =>
  vite({
    root: dirname(entry),
    configFile: false,
    logLevel: 'warn',
    build: {
      lib: { entry, formats: ['cjs'], fileName: () => basename(file) },
      outDir: dirname(file),
      emptyOutDir: false,
    },
  });

const withEsbuild = (entry, outfile) =>
  esbuild({ entryPoints: [entry], outfile, bundle: true, minify: true, platform: 'node' });

const withWebpackAlone = (entry, file) => withWebpack(entry, file, { optimization: { minimize: false } });

async function withRollup(input, file) {
  const bundle = await rollup({ input, treeshake: 'smallest', plugins: [nodeResolve(), commonjs()] });
  await bundle.write({ file, format: 'cjs' });
  await bundle.close();
}

const minified = (bundle, minify, options) => async (entry, file) => {
  await bundle(entry, file);
  const { code } = await minify(readFileSync(file, 'utf8'), options);
  writeFileSync(file, code);
};

export const PIPELINES = {
  webpack: withWebpack,
  // The default of webpack before it had a minifier of its own.
  terser: minified(withWebpackAlone, terser, { compress: { passes: 2 } }),
  swc: minified(withWebpackAlone, swc, { compress: true, mangle: true }),
  vite: withVite,
  esbuild: withEsbuild,
  // For those who want the last byte, both tools take it that no read of a property has an effect.
  rollup: minified(withRollup, terser, { toplevel: true, compress: { passes: 3, pure_getters: true } }),
};
