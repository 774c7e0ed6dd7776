// Installs the last commit from a git URL. npm builds it with all its tools, which is too slow for `npm test`.
import { rmSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { install, newProject } from '../support/install.mjs';
import { node, program, root } from '../support/processes.mjs';

const cwd = newProject();
try {
  install(cwd, `git+${pathToFileURL(root).href}`);
  const printed = node(
    program(`
    import { createRequire } from 'node:module';
    import { createView } from 'selfview';
    console.log(createRequire(import.meta.url)('selfview').isView(createView({})));`),
    { cwd },
  );
  expect(printed).to.equal('true\n');
  console.log('The package installs from a git URL, and loads by import and by require.');
} finally {
  rmSync(cwd, { recursive: true });
}
