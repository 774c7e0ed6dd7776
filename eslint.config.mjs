import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';
import { layout } from './.ci/eslint-layout.mjs';

export default defineConfig(
  { ignores: ['dist', 'coverage', '**/.scratch'] },
  js.configs.recommended,
  {
    files: ['**/*.{ts,mts,cts}'],
    extends: [ts.configs.recommended],
  },
  {
    files: ['lib/**/*.{ts,mts,cts}'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { layout },
    rules: {
      'layout/folder-order': 'error',
      'layout/no-circle': 'error',
      'layout/folder-size': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // Taking functions off their objects, and choosing their `this`, is this library's job.
      '@typescript-eslint/unbound-method': 'off',
    },
  },
  {
    files: ['{lib,examples}/**/*.{ts,mts,cts}'],
    // Prettier leaves comments and strings as long as they are.
    rules: { 'max-len': ['error', { code: 120 }] },
  },
  {
    files: ['**/*.{js,mjs,cjs}'],
    languageOptions: { globals: { ...globals.node, ...globals.mocha } },
  },
  {
    files: ['spec/**'],
    // To use a private name at all is what sends a member to the original.
    rules: { 'no-unused-private-class-members': 'off' },
  },
);
