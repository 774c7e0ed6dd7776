import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** The package that has other people's libraries. */
export const ecosystem = join(root, 'spec', 'ecosystem');

/** Runs a command that must succeed, and returns what it printed. */
export function run(command, args, options = {}) {
  const { status, stdout, stderr, error } = spawnSync(command, args, { cwd: root, encoding: 'utf8', ...options });
  expect(status, `${command} ${args.join(' ')}\n${error ?? ''}${stdout}${stderr}`).to.equal(0);
  return stdout;
}

export const node = (args, options) => run(process.execPath, args, options);

/** The arguments with which Node runs a program given as text. */
export const program = (text, ...flags) => [...flags, '--input-type=module', '--eval', text];

/** A new folder from which `selfview` and the libraries of a package resolve. The caller removes it. */
export function scratch(home = root) {
  mkdirSync(join(home, '.scratch'), { recursive: true });
  return mkdtempSync(join(home, '.scratch', 'spec-'));
}
