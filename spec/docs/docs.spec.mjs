import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import ts from 'typescript';
import { node, program, root, scratch } from '../support/processes.mjs';
import { pages, samples } from '../support/samples.mjs';

const inLanguage = (...languages) => samples.filter(({ language, file }) => languages.includes(language) && file === undefined);
const read = (path) => readFileSync(join(root, path), 'utf8');

describe('the manual', () => {
  for (const { place, code } of inLanguage('js', 'ts')) {
    it(`${place} prints what its comments say`, () => {
      const { outputText } = ts.transpileModule(code, { compilerOptions: { target: 'es2022', module: 'esnext' } });
      const expected = [...code.matchAll(/\/\/ > (.*)/g)].map(([, line]) => line);
      expect(node(program(outputText)).trimEnd().split('\n')).to.deep.equal(expected);
    });
  }

  it('has TypeScript samples that compile', () => {
    const folder = scratch();
    try {
      const files = inLanguage('ts').map(({ code }, index) => {
        writeFileSync(join(folder, `${index}.mts`), code);
        return join(folder, `${index}.mts`);
      });
      expect(files).not.to.be.empty;
      node(['node_modules/typescript/bin/tsc', '--ignoreConfig', '--noEmit', '--strict', '--target', 'es2022', '--lib', 'esnext,dom', '--module', 'nodenext', ...files]);
    } finally {
      rmSync(folder, { recursive: true });
    }
  });

  it('has no sample in a language that no spec runs', () => {
    expect([...new Set(samples.map(({ language }) => language))]).to.have.members(['js', 'ts', 'sh', 'text']);
  });

  it('names only scripts and files that exist', () => {
    const { scripts } = JSON.parse(read('package.json'));
    for (const [page, text] of Object.entries(pages)) {
      for (const [, script] of text.matchAll(/npm (?:run |(?=start|test))([\w:]+)/g)) expect(scripts, page).to.have.property(script);
      for (const [, target] of text.matchAll(/\]\(([^)#]+)[^)]*\)/g)) expect(existsSync(join(root, dirname(page), target)), `${page}: ${target}`).to.equal(true);
    }
  });

  it('links only to headings that exist', () => {
    const anchorsOf = (text) => [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) => title.toLowerCase().replace(/[^\w -]/g, '').replaceAll(' ', '-'));
    for (const [page, text] of Object.entries(pages)) {
      for (const [, target, anchor] of text.matchAll(/\]\(([^)#]*)#([^)]+)\)/g)) expect(anchorsOf(target ? read(join(dirname(page), target)) : text), page).to.include(anchor);
    }
  });

  it('explains every error code', () => {
    const codes = (text, pattern) => [...text.matchAll(pattern)].map(([, code]) => code);
    expect(codes(pages['docs/api.md'], /^\| `([A-Z_]+)` \|/gm)).to.have.members(codes(read('lib/errors.ts'), /\| '([A-Z_]+)'/g));
  });
});
