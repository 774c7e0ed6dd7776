// Prints how long TypeScript takes to check a policy of so many models, each with 30 columns and one snapshot.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { scratch } from '../../support/processes.mjs';

const models = Array.from({ length: Number(process.argv[2]) }, (_, at) => at);
const columnsOf = (at) => Array.from({ length: 30 }, (_, column) => `m${at}c${column}`);
const declare = (at) => `
  interface Row${at} { ${columnsOf(at).map((key) => `${key}: string`)}; next: Row${(at + 1) % models.length} }
  const Model${at} = defineModel<Row${at}>('Model${at}', { json: [] });`;
const permission = (key, column) => `${key}: ${column % 3 ? 'true' : `(viewer, row) => viewer === row.${key}`}`;
const rule = (at) => `
  .rule(Model${at}, { visible: { ${columnsOf(at).map(permission)}, next: true }, relations: { next: Model${(at + 1) % models.length} } })`;
const use = (at) => `
  export const use${at} = (row: Row${at}): string => policy.snapshot(row, '', { as: Model${at} }).m${at}c1;`;

const folder = scratch();
const file = join(folder, 'policy.mts');
writeFileSync(
  file,
  `import { defineModel, definePolicy } from 'selfview/policy'; ${models.map(declare).join('')}
  const policy = definePolicy<string>({ strict: true })${models.map(rule).join('')}; ${models.map(use).join('')}`,
);
const program = ts.createProgram([file], { strict: true, module: ts.ModuleKind.NodeNext, types: [] });
rmSync(folder, { recursive: true });
program.getTypeChecker();
const start = performance.now();
const [fault] = program.getSemanticDiagnostics(program.getSourceFile(file));
if (fault) throw new Error(ts.flattenDiagnosticMessageText(fault.messageText, '\n'));
console.log(performance.now() - start);
