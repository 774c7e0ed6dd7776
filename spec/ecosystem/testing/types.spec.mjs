import { expect } from 'chai';
import { node } from '../../support/processes.mjs';

const flags = [
  '--ignoreConfig',
  '--noEmit',
  '--strict',
  '--skipLibCheck',
  '--types',
  'node',
  '--target',
  'es2022',
  '--module',
  'nodenext',
];

describe('the published types', () => {
  it("take Vitest's mocks as stubs, and keep their types", () => {
    expect(node(['node_modules/typescript/bin/tsc', ...flags, 'spec/ecosystem/testing/mocks.mts'])).to.equal('');
  });
});
