// A fifth of acorn checks regular expressions, which lib/source/syntax/parse.ts switches off. That part hangs on the
// parser's prototype, where no bundler can drop it, so the build for bundlers gets a copy of acorn without it.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parse, tokTypes, tokenizer } from 'acorn';

const OPTIONS = { ecmaVersion: 'latest', sourceType: 'module' };
const CHECKS_PATTERNS = /^(?:pp\$\d+\.(?:regexp_|validateRegExp)|(?:var )?(?:RegExpValidationState|BranchID)\b|for .*\{[^}]*buildUnicodeData)/;

/** The source of acorn's `Parser`, with its licence. */
export function leanAcorn() {
  const url = import.meta.resolve('acorn');
  const source = readFileSync(fileURLToPath(url), 'utf8');
  const all = parse(source, OPTIONS).body.filter(({ type }) => type !== 'ExportNamedDeclaration').map((node) => {
    const text = source.slice(node.start, node.end);
    const names = [...tokenizer(text, OPTIONS)].filter(({ type }) => type === tokTypes.name).map(({ value }) => value);
    const declared = node.declarations?.map(({ id }) => id.name) ?? (node.id && [node.id.name]);
    return { text, names, declared };
  });
  const wanted = all.filter(({ text }) => !CHECKS_PATTERNS.test(text));
  if (wanted.length === all.length) throw new Error('acorn has changed: its checks of regular expressions were not found.');

  // Every statement stays, and of the declarations those that are still used.
  const kept = new Set(wanted.filter(({ declared }) => declared === undefined));
  for (const { names } of kept) {
    for (const other of wanted) if (other.declared?.some((name) => names.includes(name))) kept.add(other);
  }
  const licence = readFileSync(new URL('../LICENSE', url), 'utf8');
  const code = wanted.filter((statement) => kept.has(statement)).map(({ text }) => text);
  return [`/* acorn, less its checks of regular expressions.\n\n${licence}*/`, ...code, 'export { Parser };\n'].join('\n');
}
