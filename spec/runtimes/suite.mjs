// The specs that need nothing of Node, with just enough of a runner for any runtime. Prints one line of totals.
const specs = [];
let path = [];
globalThis.describe = (title, declare) => {
  const outer = path;
  path = [...outer, title];
  declare();
  path = outer;
};
globalThis.it = (title, body) => specs.push([[...path, title].join(' '), body]);

await import('../view/behaviour.spec.mjs');
await import('../overrides/overrides.spec.mjs');
await import('../shapes/live.spec.mjs');
await import('../shapes/fixed.spec.mjs');
await import('../shapes/values.spec.mjs');
await import('../api/errors.spec.mjs');
await import('../routing/route.spec.mjs');
await import('../calls/loans.spec.mjs');
await import('../calls/identity.spec.mjs');
await import('../calls/results.spec.mjs');
await import('../calls/exclusive.spec.mjs');
await import('../api/run-with.spec.mjs');
await import('../api/deep.spec.mjs');
await import('../lending/scopes/async.spec.mjs');
await import('../keys/key-map.spec.mjs');
await import('../testing/double.spec.mjs');
await import('../testing/daily.spec.mjs');
await import('../policy/open/view.spec.mjs');
await import('../policy/strict/view.spec.mjs');
await import('../policy/strict/models.spec.mjs');
await import('../policy/patches/changes.spec.mjs');
await import('../policy/resource/schemas.spec.mjs');
await import('../policy/resource/new-row.spec.mjs');
await import('../shapes/invariants.spec.mjs');
await import('../policy/both-kinds.spec.mjs');
await import('../policy/open/contents.spec.mjs');
await import('../policy/guards/errors.spec.mjs');

const failures = [];
for (const [title, body] of specs) {
  try {
    await body();
  } catch (error) {
    failures.push(`${title}\n  ${error}\n  ${String(error.stack).split('\n').slice(0, 4).join('\n  ')}`);
  }
}

const report = [...failures, `${specs.length - failures.length} passed, ${failures.length} failed`].join('\n');
if (globalThis.document === undefined) console.log(report);
else globalThis.document.body.textContent = report;
