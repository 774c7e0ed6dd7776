import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { root } from '../support/processes.mjs';
import { declareSampleSpecs, pages, samples } from '../support/samples.mjs';

const read = (path) => readFileSync(join(root, path), 'utf8');

describe('the manual', () => {
  declareSampleSpecs(
    samples.filter(({ needsLibraries }) => !needsLibraries),
    root,
  );

  it('has no sample in a language that no spec runs', () => {
    expect([...new Set(samples.map(({ language }) => language))]).to.have.members(['js', 'ts', 'sh', 'text']);
  });

  it('names only scripts and files that exist', () => {
    const { scripts } = JSON.parse(read('package.json'));
    for (const [page, text] of Object.entries(pages)) {
      for (const [, script] of text.matchAll(/npm (?:run |(?=start|test))([\w:]+)/g))
        expect(scripts, page).to.have.property(script);
      for (const [, target] of text.matchAll(/\]\((?!https:)([^)#]+)[^)]*\)/g))
        expect(existsSync(join(root, dirname(page), target)), `${page}: ${target}`).to.equal(true);
    }
  });

  it('links only to headings that exist', () => {
    const anchorsOf = (text) =>
      [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
    for (const [page, text] of Object.entries(pages)) {
      for (const [, target, anchor] of text.matchAll(/\]\(([^)#]*)#([^)]+)\)/g))
        expect(anchorsOf(target ? read(join(dirname(page), target)) : text), page).to.include(anchor);
    }
  });

  it('has no ragged table', () => {
    const width = (row) => row.replaceAll('\\|', '').split('|').length;
    const isRagged = (table) => new Set(table.trimEnd().split('\n').map(width)).size > 1;
    const raggedIn = (text) => (text.match(/(?:^\|.*\n)+/gm) ?? []).filter(isRagged);
    expect(raggedIn('| a | b |\n|---|---|\n| 1 | 2 | 3 |\n')).to.have.length(1);
    for (const [page, text] of Object.entries(pages)) expect(raggedIn(text), page).to.deep.equal([]);
  });

  it('explains every error code', () => {
    const codes = (text, pattern) => [...text.matchAll(pattern)].map(([, code]) => code);
    expect(codes(pages['docs/api.md'], /^\| `([A-Z_]+)` \|/gm)).to.have.members(
      codes(read('lib/errors.ts'), /\| '([A-Z_]+)'/g),
    );
  });
});
