import { expect } from 'chai';
import { createView } from 'selfview';
import { refused } from '../../support/helpers.mjs';
import { member, tasks, trimmed } from '../../support/tasks.mjs';

function refuses(action, key, words, code = 'WRITE_REFUSED') {
  expect(refused(action, code, words).member).to.equal(key);
}

describe('the arguments of newRow', () => {
  const titled = () => tasks({ creatable: { title: true } });

  it('may have undefined in the body for a given key', () => {
    expect(titled().newRow({ by: 1 }, member, { by: undefined, title: 'a' })).to.deep.equal({ by: 1, title: 'a' });
  });

  it('may not change a given key, which the refusal names', () => {
    refuses(() => titled().newRow({ ownerId: 1 }, member, { ownerId: 2 }), 'ownerId', /ownerId.*Task/);
  });

  for (const [what, make, words] of [
    ['a view', () => createView({ by: 1 }), /plain object/],
    ["a policy's view", () => tasks({ visible: { by: true } }).view({ by: 1 }, member), /plain object/],
    ['a promise', () => Promise.resolve({}), /await/],
  ]) {
    it(`may not have ${what} for the given columns`, () => {
      refuses(() => titled().newRow(make(), member, {}), 'given', words, 'INVALID_TARGET');
    });
  }

  it('must name a model', () => {
    refuses(() => titled().policy.newRow({}, member, {}, {}), 'as', /as: Model/, 'NO_RULE');
  });
});

describe('the permissions of a new row', () => {
  const isNotAdmin = (_, row) => row.role !== 'admin';

  it('refuse a viewer who may give no key', () => {
    refuses(() => tasks({ creatable: { title: false } }).newRow({}, member, {}), 'creatable', /create.*Task/);
  });

  it("must hold for a schema's output, though another key is allowed", () => {
    const { newRow } = tasks({ creatable: { title: true, role: isNotAdmin }, accepts: { role: trimmed } });
    refuses(() => newRow({}, member, { title: 'a', role: ' admin ' }), 'role', /creatable/);
  });

  it("include a function under accepts that reads another schema's output", () => {
    const accepts = { role: trimmed, title: (viewer, _, row) => isNotAdmin(viewer, row) };
    const { newRow } = tasks({ creatable: { title: true, role: true }, accepts });
    refuses(() => newRow({}, member, { title: 'a', role: ' admin ' }), 'title', /accepts/);
  });

  it('must hold for the output of the schema of a part', () => {
    const creatable = { meta: (viewer, row) => isNotAdmin(viewer, row.meta) };
    const { newRow } = tasks({ creatable, accepts: { 'meta.role': trimmed } });
    refuses(() => newRow({}, member, { meta: { role: ' admin ' } }), 'meta', /creatable/);
  });

  it('are asked once where no schema can change the row', () => {
    let calls = 0;
    const { newRow } = tasks({ creatable: { meta: true }, accepts: { 'meta.a': () => ++calls } });
    newRow({}, member, { meta: { a: 1 } });
    expect(calls).to.equal(1);
  });
});

describe('a JSON column of a new row', () => {
  const create = (visible) =>
    tasks({ visible, creatable: { 'meta.a': true, meta: true } }, {}).newRow({}, member, { meta: { a: 1 } });

  it('is known to a model without json by a dotted key that shows a part', () => {
    expect(create({ '*.a': true })).to.deep.equal({ meta: { a: 1 } });
  });

  it('is not made by a dotted key that hides a part of every column', () => {
    refuses(() => create({ '*.token': false }), 'meta', /json/);
  });

  it("takes an ORM's value for NULL, though dotted keys reach it", () => {
    const meta = new (class DbNull {})();
    expect(tasks({ creatable: { meta: true, 'meta.a': true } }).newRow({}, member, { meta }).meta).to.equal(meta);
  });
});
