// Writes the benchmark's tables into docs/performance.md, each below a comment that names it.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../support/processes.mjs';

const PAGE = join(root, 'docs', 'performance.md');

const line = (cells) => `| ${cells.join(' | ')} |\n`;

/** A table in Markdown. */
export const table = (head, rows) => [head, head.map(() => '---'), ...rows].map(line).join('');

/** Replaces the table that follows `<!-- name -->`. */
export function writeTable(name, text) {
  const place = new RegExp(`(?<=^<!-- ${name} -->\\n)(?:\\|.*\\n)*`, 'm');
  const page = readFileSync(PAGE, 'utf8');
  if (!place.test(page)) throw new Error(`${PAGE} has no comment <!-- ${name} -->.`);
  writeFileSync(
    PAGE,
    page.replace(place, () => text),
  );
}
