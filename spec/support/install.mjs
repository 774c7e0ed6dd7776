import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { run } from './processes.mjs';

/** A new project outside the checkout. The caller removes it. */
export function newProject() {
  const folder = mkdtempSync(join(tmpdir(), 'selfview-'));
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  return folder;
}

export const install = (folder, what) =>
  run('npm', ['install', '--no-audit', '--no-fund', '--prefer-offline', what], { cwd: folder });

/** Packs the present build and installs it in a project. Returns the tarball. */
export function installPacked(folder) {
  const tarball = join(
    folder,
    run('npm', ['pack', '--silent', '--ignore-scripts', '--pack-destination', folder]).trim().split('\n').at(-1),
  );
  install(folder, tarball);
  return tarball;
}
