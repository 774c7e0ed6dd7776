import { cpSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { installPacked, newProject } from '../../support/install.mjs';
import { ecosystem, root } from '../../support/processes.mjs';
import { RUNNERS } from '../../support/runners.mjs';

describe('the table of cases for doubles', () => {
  let cwd;
  before(() => {
    cwd = newProject();
    installPacked(cwd);
    symlinkSync(join(ecosystem, 'node_modules', 'sinon'), join(cwd, 'node_modules', 'sinon'));
    cpSync(join(ecosystem, 'testing', 'runners'), cwd, { recursive: true });
    cpSync(join(root, 'spec', 'support', 'clock.mjs'), join(cwd, 'clock.mjs'));
  });
  after(() => rmSync(cwd, { recursive: true }));

  for (const [name, runFile] of Object.entries(RUNNERS)) {
    it(`passes under ${name}`, () =>
      expect(runFile(`${name}.test.${name === 'jest' ? 'cjs' : 'mjs'}`, cwd)).to.equal('15'));
  }
});
