import { join } from 'node:path';
import { expect } from 'chai';
import { Linter } from 'eslint';
import ts from 'typescript-eslint';
import { layout } from '../../.ci/eslint-layout.mjs';
import { root } from '../support/processes.mjs';

const config = {
  files: ['**/*.ts'],
  languageOptions: { parser: ts.parser },
  plugins: { layout },
  rules: { 'layout/folder-order': 2, 'layout/no-circle': 2 },
};
const faultsOf = (file, code) =>
  new Linter({ cwd: root }).verify(code, config, join(root, 'lib', file)).map(({ ruleId }) => ruleId);

describe('the rules for the layout', () => {
  it('refuse an import from a later folder, or one that closes a circle, even of types', () => {
    expect(faultsOf('keys/same-value.ts', "import { partial } from '../testing/partial.js';")).to.deep.equal([
      'layout/folder-order',
    ]);
    expect(faultsOf('contract/members.ts', "import type { View } from './level.js';")).to.deep.equal([
      'layout/no-circle',
    ]);
    expect(faultsOf('view/view.ts', "import type { View } from '../contract/level.js';")).to.deep.equal([]);
  });

  it('keep the open kind of policy out of the strict one', () => {
    expect(faultsOf('policy/strict/place.ts', "import '../open/stores.js';")).to.include('layout/folder-order');
  });
});
