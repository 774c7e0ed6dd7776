// ESLint rules for the layout of lib/. The usual plugins pass over imports of types, which count here.
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

/** A folder imports only from those before it. The last three do not import each other. */
const RANKS = {
  source: 1,
  lending: 2,
  contract: 3,
  routing: 4,
  overrides: 5,
  calls: 6,
  view: 7,
  shapes: 8,
  api: 9,
  keys: 10,
  testing: 10,
  policy: 10,
  'index.ts': 11,
  'index.mts': 12,
};
/** The same for lib/policy. `strict` and `patches` come before `open`, so their reader never meets it. */
const POLICY_RANKS = { types: 0, 'types.ts': 0, rules: 1, guards: 2, snapshots: 3, strict: 4, patches: 5, open: 6 };
const MAX_FILES = 12;
const lib = fileURLToPath(new URL('../lib', import.meta.url));

const foldersOf = (file) => relative(lib, file).split(sep);
const fileOf = (specifier, importer) => resolve(dirname(importer), specifier).replace(/js$/, 'ts');

function importsOf(file) {
  const { importedFiles } = ts.preProcessFile(existsSync(file) ? readFileSync(file, 'utf8') : '');
  return importedFiles.filter(({ fileName }) => fileName.startsWith('.')).map(({ fileName }) => fileOf(fileName, file));
}

function leadsTo(start, goal) {
  const reached = new Set([start]);
  for (const file of reached) importsOf(file).forEach((next) => reached.add(next));
  return reached.has(goal);
}

/** A rule that asks, of each import of a file of ours, what is wrong with it. */
const importRule = (faultOf) => ({
  create: (context) => ({
    'ImportDeclaration, ExportNamedDeclaration[source], ExportAllDeclaration'(node) {
      const specifier = node.source.value;
      const message = specifier.startsWith('.') && faultOf(context.filename, fileOf(specifier, context.filename));
      if (message) context.report({ node, message });
    },
  }),
});

export const layout = {
  rules: {
    'folder-order': importRule((importer, imported) => {
      const [[from, fromPart], [to, toPart]] = [importer, imported].map(foldersOf);
      if (from === 'policy' && to === 'policy') {
        const [above, below] = [fromPart, toPart].map((part) => POLICY_RANKS[part] ?? Infinity);
        return below > above && `policy/${fromPart} may not import from policy/${toPart}.`;
      }
      const [above, below] = [from, to].map((folder) => RANKS[folder] ?? 0);
      return below > 0 && from !== to && below >= above && `${from} may not import from ${to}.`;
    }),
    'no-circle': importRule((importer, imported) => leadsTo(imported, importer) && 'This import closes a circle.'),
    'folder-size': {
      create: (context) => ({
        Program(node) {
          const files = readdirSync(dirname(context.filename), { withFileTypes: true }).filter((entry) =>
            entry.isFile(),
          );
          if (files.length > MAX_FILES)
            context.report({ node, message: `This folder has more than ${MAX_FILES} files.` });
        },
      }),
    },
  },
};
