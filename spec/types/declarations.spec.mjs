import { cpSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import ts from 'typescript';
import { newProject } from '../support/install.mjs';
import { root } from '../support/processes.mjs';

const CONSUMERS = [
  ['an ES module', 'mts', { module: 'node16' }],
  ['CommonJS', 'cts', { module: 'node16' }],
  ['a bundled module', 'ts', { module: 'esnext', moduleResolution: 'bundler' }],
];

describe('a declaration file', () => {
  let cwd;
  before(() => {
    // Within this package the compiler could name any type, by a relative path.
    cwd = newProject();
    const installed = join(cwd, 'node_modules', 'selfview');
    mkdirSync(installed, { recursive: true });
    for (const name of ['package.json', 'dist']) cpSync(join(root, name), join(installed, name), { recursive: true });
  });
  after(() => rmSync(cwd, { recursive: true }));

  /** Compiles one file, writes its declarations, and returns the errors. */
  function compile(file, settings) {
    const common = { strict: true, lib: ['esnext'], types: [], declaration: true, emitDeclarationOnly: true };
    const { options } = ts.convertCompilerOptionsFromJson({ ...common, ...settings }, cwd);
    const program = ts.createProgram([file], options);
    const errors = [...program.getSemanticDiagnostics(program.getSourceFile(file)), ...program.emit().diagnostics];
    return errors.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' '));
  }

  // Each program has one entry, since the compiler finds a name only in the entries that a program imports.
  for (const entry of ['core', 'testing', 'policy']) {
    for (const [consumer, extension, settings] of CONSUMERS) {
      it(`of ${consumer} can name what ${entry} gives`, () => {
        const file = join(cwd, `${entry}.${extension}`);
        cpSync(join(root, 'spec', 'types', 'exports', `${entry}.mts`), file);
        expect(compile(file, settings)).to.deep.equal([]);
        expect(compile(join(cwd, `${entry}.d.${extension}`), settings)).to.deep.equal([]);
      });
    }
  }
});
