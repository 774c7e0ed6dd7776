import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ecosystem, scratch } from '../../support/processes.mjs';
import { samples } from '../../support/samples.mjs';

/** Writes the files of the guide to views into a folder, for the specs of the calling suite. Gives that folder. */
export function guideFolder() {
  const folder = { path: undefined };
  before(() => {
    folder.path = scratch(ecosystem);
    for (const { place, file, code } of samples) {
      if (file && place.startsWith('docs/views.md')) writeFileSync(join(folder.path, file), code);
    }
  });
  after(() => rmSync(folder.path, { recursive: true }));
  return folder;
}
