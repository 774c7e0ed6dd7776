import { readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import ts from 'typescript';
import { node, program, root, scratch } from './processes.mjs';

export const pages = Object.fromEntries(
  ['README.md', ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`)].map((page) => [
    page,
    readFileSync(join(root, page), 'utf8'),
  ]),
);

const sampleOf = (language, code, place) => ({
  language,
  code,
  place,
  file: /^\/\/ (\S+\.[cm]js)\n/.exec(code)?.[1],
  needsLibraries: /^import (?:.* from )?'(?!node:|selfview)/m.test(code),
});

const blocks = Object.entries(pages).flatMap(([page, text]) =>
  [...text.matchAll(/^```(\w*)\n(.*?)^```/gms)].map(({ 1: language, 2: code, index }) =>
    sampleOf(language, code, `${page}:${text.slice(0, index).split('\n').length}`),
  ),
);

const filesIn = (folder) =>
  readdirSync(join(root, folder)).map((name) => ({
    ...sampleOf(name.slice(-2), readFileSync(join(root, folder, name), 'utf8'), `${folder}/${name}`),
    file: name.includes('.test.') ? name : undefined,
  }));

/** Every code block of the manual, and the recipes that it links to. One with a `file` is run by another spec. */
export const samples = [...blocks, ...filesIn('examples/recipes'), ...filesIn('examples/runners')];

/** NestJS still uses TypeScript's own decorators. */
const needsOldDecorators = (code) => code.includes("'@nestjs/");
const OLD_DECORATORS = { experimentalDecorators: true, emitDecoratorMetadata: true };

/** Declares a spec that runs each sample in the package at `cwd`, and one that compiles those in TypeScript. */
export function declareSampleSpecs(chosen, cwd) {
  const inLanguage = (...languages) =>
    chosen.filter(({ language, file }) => languages.includes(language) && file === undefined);

  for (const { place, code } of inLanguage('js', 'ts')) {
    it(`${place} prints what its comments say`, () => {
      const compilerOptions = { target: 'es2022', module: 'esnext', ...(needsOldDecorators(code) && OLD_DECORATORS) };
      const { outputText } = ts.transpileModule(code, { compilerOptions });
      const expected = [...code.matchAll(/\/\/ > (.*)/g)].map(([, line]) => line);
      expect(node(program(outputText), { cwd }).trimEnd().split('\n')).to.deep.equal(expected);
    });
  }

  it('has TypeScript samples that compile', () => {
    const folder = scratch(cwd);
    try {
      const files = inLanguage('ts').map(({ code }, index) => {
        writeFileSync(join(folder, `${index}.mts`), code);
        return join(folder, `${index}.mts`);
      });
      if (files.length === 0) return;
      node([
        'node_modules/typescript/bin/tsc',
        '--ignoreConfig',
        '--noEmit',
        '--strict',
        '--skipLibCheck',
        ...(chosen.some(({ code }) => needsOldDecorators(code)) ? ['--experimentalDecorators'] : []),
        '--target',
        'es2022',
        '--lib',
        'esnext,dom',
        '--module',
        'nodenext',
        ...files,
      ]);
    } finally {
      rmSync(folder, { recursive: true });
    }
  });
}
