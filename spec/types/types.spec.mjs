import { readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import ts from 'typescript';
import { node, root, scratch } from '../support/processes.mjs';

const strict = ['--ignoreConfig', '--noEmit', '--strict', '--target', 'es2022', '--module', 'nodenext'];
const compile = (name, ...flags) =>
  node(['node_modules/typescript/bin/tsc', ...strict, ...flags, `spec/types/${name}.mts`]);

describe('the published types', () => {
  for (const flags of [[], ['--experimentalDecorators', '--exactOptionalPropertyTypes']]) {
    it(`accept right use and refuse wrong use ${flags.join(' ')}`, () => {
      expect(compile('usage', ...flags)).to.equal('');
    });
  }

  it('take a stub for one overload, and a class of doubles', () => {
    expect(compile('doubles')).to.equal('');
  });

  for (const flags of [[], ['--exactOptionalPropertyTypes']]) {
    it(`follow the rules of a policy ${flags.join(' ')}`, () => {
      expect(compile('resource', '--declaration', ...flags)).to.equal('');
    });
  }

  it('let using take an exclusive view, and no other', () => {
    expect(compile('using', '--lib', 'esnext')).to.equal('');
  });

  it('name a misspelt stub first, in a short error', () => {
    const folder = scratch();
    try {
      const file = join(folder, 'misspelt.mts');
      writeFileSync(
        file,
        "import { createDouble } from 'selfview/testing'; class Till { charge(): void {} refund(): void {} } createDouble(new Till(), { refund() {}, chrage() {} });",
      );
      const program = ts.createProgram([file], {
        strict: true,
        target: ts.ScriptTarget.ES2022,
        module: ts.ModuleKind.NodeNext,
        types: [],
      });
      const messages = program
        .getSemanticDiagnostics(program.getSourceFile(file))
        .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' '));
      expect(messages).to.have.length(1);
      expect(messages[0])
        .to.match(/^[^']*'chrage'/)
        .and.have.length.below(260);
    } finally {
      rmSync(folder, { recursive: true });
    }
  });

  it('have no any', () => {
    const hasAny = (syntax) => syntax.kind === ts.SyntaxKind.AnyKeyword || ts.forEachChild(syntax, hasAny);
    const files = readdirSync(join(root, 'dist'), { recursive: true }).filter((name) => /\.d\.m?ts$/.test(name));
    expect(files).not.to.be.empty;
    expect(
      files.filter((name) =>
        hasAny(ts.createSourceFile(name, readFileSync(join(root, 'dist', name), 'utf8'), 'latest')),
      ),
    ).to.deep.equal([]);
  });
});
