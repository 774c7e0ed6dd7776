import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './processes.mjs';

export const pages = Object.fromEntries(['README.md', ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`)]
  .map((page) => [page, readFileSync(join(root, page), 'utf8')]));

/** Every code block of the manual. One that begins with a comment naming a file is a recipe for a test runner. */
export const samples = Object.entries(pages).flatMap(([page, text]) => [...text.matchAll(/^```(\w*)\n(.*?)^```/gms)].map(({ 1: language, 2: code, index }) => ({
  language, code, place: `${page}:${text.slice(0, index).split('\n').length}`, file: /^\/\/ (\S+\.[cm]js)\n/.exec(code)?.[1],
})));
