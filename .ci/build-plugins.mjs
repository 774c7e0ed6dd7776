// Two things that the build does besides bundling.
import { readFileSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const sourcesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => readFileSync(`${folder}/${name}`, 'utf8'));
const matches = (texts, pattern) =>
  new Set(texts.flatMap((text) => [...text.matchAll(pattern)].map(([, name]) => name)));

const INTRINSICS = '\0intrinsics';
const statics = [...matches(sourcesIn('lib'), /\b((?:Object|Reflect|Array|JSON)\.[a-z]\w+)/g)].filter((name) => {
  const [holder, key] = name.split('.');
  return typeof globalThis[holder][key] === 'function';
});
const variableOf = (name) => name.replace('.', '_');

/** A test may remove or fake a function such as `Object.keys`. So the library takes each one as it loads. */
export const intrinsics = {
  inject: Object.fromEntries(statics.map((name) => [name, [INTRINSICS, variableOf(name)]])),
  plugin: {
    name: 'intrinsics',
    resolveId: (id) => (id === INTRINSICS ? { id, moduleSideEffects: false } : null),
    load(id) {
      if (id !== INTRINSICS) return null;
      // `globalThis` keeps these very reads from being replaced.
      return statics
        .map((name) => `export const ${variableOf(name)} = /* @__PURE__ */ (() => globalThis.${name})();`)
        .join('\n');
    },
  },
};

const acornFolder = dirname(createRequire(import.meta.url).resolve('acorn/package.json'));

/** The statements from acorn's Unicode tables to the end of its check of regular expressions. */
const REGEXP_CHECK = /^var scriptValuesAddedInUnicode\b.*?^(?=var Token\b)/ms;

/**
 * For bundlers: acorn without its check of regular expressions. lib/source/syntax/parse.ts switches that off, but no
 * bundler can drop it, since it is on the parser's prototype.
 */
export const smallAcorn = {
  name: 'small-acorn',
  resolveId: (id) => (id.endsWith('/acorn.cjs') ? `${process.cwd()}/lib/source/syntax/acorn.js` : null),
  load(id) {
    if (!id.endsWith('/lib/source/syntax/acorn.js')) return null;
    const [source, licence] = ['dist/acorn.mjs', 'LICENSE'].map((name) =>
      readFileSync(join(acornFolder, name), 'utf8'),
    );
    if (!REGEXP_CHECK.test(source)) throw new Error('acorn has moved its check of regular expressions.');
    const parser = source.replace(REGEXP_CHECK, '').replace(/^export .*/m, 'return Parser;');
    return `/*! acorn\n${licence}*/\nexport function loadAcorn() {\n${parser}\n}`;
  },
};
