import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** Imports run one way: a folder may not import from the folders named for it. */
const above = {
  routing: ['lending', 'view', 'keys', 'testing', 'policy'],
  lending: ['routing', 'view', 'keys', 'testing', 'policy'],
  view: ['keys', 'testing', 'policy'],
};

export default defineConfig(
  { ignores: ['dist', 'coverage', '.scratch'] },
  js.configs.recommended,
  {
    files: ['**/*.{ts,mts,cts}'],
    extends: [ts.configs.recommended],
  },
  {
    files: ['lib/**'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // Taking functions off their objects, and choosing their `this`, is this library's job.
      '@typescript-eslint/unbound-method': 'off',
    },
  },
  ...Object.entries(above).map(([folder, others]) => ({
    files: [`lib/${folder}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns: others.map((other) => `../${other}/*`) }] },
  })),
  {
    files: ['**/*.{js,mjs,cjs}'],
    languageOptions: { globals: { ...globals.node, ...globals.mocha } },
  },
);
