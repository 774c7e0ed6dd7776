import { expect } from 'chai';
import { refused, rejected } from '../../support/helpers.mjs';
import { PATCHES, WRITES } from '../../support/policies.mjs';
import { guest, isStaff, later, member, schema, tasks, trimmed } from '../../support/tasks.mjs';

const editable = (accepts, more) =>
  tasks({ visible: { '*': true }, writable: { title: isStaff, due: isStaff, meta: isStaff }, accepts, ...more });
const never = schema(() => expect.fail('The schema was asked.'));
const noting = (inputs) => schema((value) => inputs.push(structuredClone(value)) && { value });

describe('a schema under accepts', () => {
  for (const [way, write] of Object.entries(WRITES)) {
    /** The row after a write. */
    async function written({ policy, as }, row, body, viewer = member) {
      await write(policy, row, viewer, body, as);
      return row;
    }

    it(`gives the value that ${way} stores`, async () => {
      expect(await written(editable({ title: trimmed }), { title: 'a' }, { title: ' b ' })).to.eql({ title: 'b' });
    });

    for (const title of ['', 5, { increment: 1 }]) {
      it(`refuses ${JSON.stringify(title)} to ${way} as invalid`, async () => {
        const row = { title: 'a' };
        const writing = written(editable({ title: trimmed }), row, { title });
        const error = await rejected(writing, 'INVALID_VALUE', /'title' of Task: not text/);
        expect(error.member).to.equal('title');
        expect(error.cause).to.deep.equal([{ message: 'not text' }]);
        expect(row).to.deep.equal({ title: 'a' });
      });
    }

    it(`is not asked by ${way} about a forbidden change`, async () => {
      await rejected(written(editable({ title: never }), { title: 'a' }, { title: '' }, guest), 'WRITE_REFUSED');
    });

    it(`gets the text of a date from ${way} as it was sent`, async () => {
      const due = schema((text) => ({ value: new Date(Number(text)) }));
      expect(await written(editable({ due }), { due: new Date(0) }, { due: '5' })).to.eql({ due: new Date(5) });
    });

    it(`hashes a write-only key once for ${way}`, async () => {
      const hashing = tasks({ writable: { hash: true }, accepts: { hash: schema((text) => ({ value: `#${text}` })) } });
      expect(await written(hashing, { hash: '#a' }, { hash: 'b' })).to.deep.equal({ hash: '#b' });
    });

    it(`feeds the schema and the function of another rule for ${way}`, async () => {
      const both = editable({ title: trimmed });
      both.policy.rule(both.Task, { accepts: { '*': schema((text) => ({ value: `${text}!` })) } });
      both.policy.rule(both.Task, { accepts: { title: (_, title) => title === 'b!' } });
      expect(await written(both, { title: 'a' }, { title: ' b ' })).to.deep.equal({ title: 'b!' });
    });

    const FAULTS = { throws: () => expect.fail('broken'), 'gives true': () => true, 'gives no value': () => ({}) };
    for (const [fault, validate] of Object.entries(FAULTS)) {
      it(`fails ${way} if it ${fault}`, async () => {
        const writing = written(editable({ title: schema(validate) }), { title: 'a' }, { title: 'b' });
        expect((await rejected(writing, 'RULE_FAILED')).member).to.equal('title');
      });
    }

    it(`names the full path of a part for ${way}`, async () => {
      const writing = written(editable({ 'meta.a': trimmed }), { meta: { a: 'a' } }, { meta: { a: 5 } });
      expect((await rejected(writing, 'INVALID_VALUE', /'meta.a' of Task/)).member).to.equal('meta.a');
    });

    it(`adds the path of the issue for ${way}`, async () => {
      const meta = schema(() => ({ issues: [{ message: 'no', path: [{ key: 'tags' }, 0] }] }));
      await rejected(written(editable({ meta }), { meta: {} }, { meta: [] }), 'INVALID_VALUE', /'meta.tags.0'/);
    });

    if (!(way in PATCHES)) continue;

    it(`is not asked by ${way} about what is unchanged`, async () => {
      const row = { title: 'a', due: new Date(0), meta: { a: 1 } };
      const body = JSON.parse(JSON.stringify(row));
      expect(await written(editable({ '*': never }), { ...row }, body, guest)).to.deep.equal(row);
    });

    it(`is not asked by ${way} about a mask that comes back`, async () => {
      const masking = editable({ title: never }, { visible: { title: false }, masks: { title: () => '*' } });
      expect(await written(masking, { title: 'a' }, { title: '*' })).to.deep.equal({ title: 'a' });
    });

    it(`gives way to a forbidden key later in the patch of ${way}`, async () => {
      const writing = written(editable({ title: trimmed }), { title: 'a', cost: 1 }, { title: '', cost: 2 });
      await rejected(writing, 'WRITE_REFUSED', /'cost'/);
    });

    it(`converts a part once for ${way}, whatever was there`, async () => {
      const rule = editable({ 'meta.a': schema((text) => ({ value: `${text}!` })) });
      for (const meta of [null, {}, 5, { a: 'a' }])
        expect(await written(rule, { meta }, { meta: { a: 'b' } })).to.deep.equal({ meta: { a: 'b!' } });
    });

    const parts = { visible: { 'meta.a': true, 'meta.b': true }, writable: { 'meta.a': true } };
    for (const body of [{ meta: { a: 2 } }, { 'meta.a': 2 }]) {
      it(`gets from ${way} the merged column without its hidden parts, for ${JSON.stringify(body)}`, async () => {
        const inputs = [];
        const row = await written(
          editable({ meta: noting(inputs) }, parts),
          { meta: { a: 1, b: 1, token: 't' } },
          body,
        );
        expect(inputs).to.deep.equal([{ a: 2, b: 1 }]);
        expect(row).to.deep.equal({ meta: { a: 2, b: 1, token: 't' } });
      });
    }

    it(`does not let ${way} put a default over a hidden part`, async () => {
      const fill = (item) => ({ token: '', b: 0, ...item });
      const meta = schema((value) => ({ value: Array.isArray(value) ? value.map(fill) : fill(value) }));
      const rule = editable({ meta }, { visible: { meta: true, 'meta.token': false } });
      const [old, sent, stored] = [
        { id: 1, a: 1, token: 't' },
        { id: 1, a: 2 },
        { id: 1, a: 2, b: 0, token: 't' },
      ];
      expect(await written(rule, { meta: { ...old } }, { meta: sent })).to.deep.equal({ meta: stored });
      expect(await written(rule, { meta: [{ ...old }] }, { meta: [sent] })).to.deep.equal({ meta: [stored] });
    });

    it(`is not asked by ${way} about a forbidden part`, async () => {
      await rejected(
        written(editable({ meta: never }, parts), { meta: { b: 1 } }, { meta: { b: 2 } }),
        'WRITE_REFUSED',
      );
    });

    it(`gets from ${way} a list with one item edited`, async () => {
      const inputs = [];
      await written(editable({ meta: noting(inputs) }), { meta: [{ a: 1 }, { a: 1 }] }, { 'meta.1.a': 2 });
      expect(inputs).to.deep.equal([[{ a: 1 }, { a: 2 }]]);
    });

    it(`does not let ${way} replace a write-only column by one part`, async () => {
      const rule = tasks({ writable: { meta: true }, accepts: { meta: noting([]) } });
      await rejected(written(rule, { meta: { a: 1, b: 1 } }, { 'meta.a': 2 }), 'WRITE_REFUSED');
    });
  }

  it('does not let its output be an operator', () => {
    const { changes } = editable({ title: schema((value) => ({ value })) });
    refused(() => changes({ title: 'a' }, member, { title: { set: 'b' } }), 'WRITE_REFUSED');
  });

  it('makes no change if its output is what is there', () => {
    expect(editable({ title: trimmed }).changes({ title: 'a' }, member, { title: ' a ' })).to.deep.equal({});
  });

  it('is not taken for a function if it is one', () => {
    const title = Object.assign(() => true, trimmed);
    refused(() => editable({ title }).changes({ title: 'a' }, member, { title: '' }), 'INVALID_VALUE');
  });

  it('judges a deletion through a view, and may give a default', () => {
    const row = { title: 'a', due: 1 };
    const view = editable({ title: trimmed, due: schema((value = 0) => ({ value })) }).view(row, member);
    refused(() => delete view.title, 'INVALID_VALUE');
    delete view.due;
    expect(row).to.deep.equal({ title: 'a', due: 0 });
  });

  it('refuses an object through a view if it would change one of its parts', () => {
    const row = { meta: { a: 'a' } };
    const view = editable({ 'meta.a': trimmed }).view(row, member);
    refused(() => (view.meta = { a: ' b ' }), 'WRITE_REFUSED', /assign/);
    view.meta = { a: 'b' };
    view.meta.a = ' c ';
    expect(row).to.deep.equal({ meta: { a: 'c' } });
  });

  for (const [fault, standard] of Object.entries({
    null: null,
    'version 2': { version: 2, validate() {} },
    'no validate': { version: 1 },
  })) {
    it(`is refused with ${fault}`, () => {
      expect(refused(() => editable({ title: { '~standard': standard } }), 'INVALID_RULE').member).to.equal('title');
    });
  }
});

describe('an async schema', () => {
  const { changes, changesAsync } = editable({ title: later(trimmed) });

  it('gives its output to changesAsync', async () => {
    expect(await changesAsync({ title: 'a' }, member, { title: ' b ' })).to.deep.equal({ title: 'b' });
  });

  it('gives its issues to changesAsync', () =>
    rejected(changesAsync({ title: 'a' }, member, { title: '' }), 'INVALID_VALUE'));

  it('fails changes', () => {
    refused(() => changes({ title: 'a' }, member, { title: 'b' }), 'RULE_FAILED', /changesAsync/);
  });

  it('waits for an async permission', () => {
    const rule = editable({ title: never }, { writable: { title: async () => false } });
    return rejected(rule.changesAsync({ title: 'a' }, member, { title: 'b' }), 'WRITE_REFUSED');
  });

  it('is waited for by the function of the column above', async () => {
    const seen = [];
    const rule = editable({ 'meta.a': later(trimmed), meta: (_, meta) => seen.push(meta) });
    await rule.changesAsync({ meta: { a: 'a', b: 1 } }, member, { meta: { a: ' b ', b: 2 } });
    expect(seen).to.deep.equal([{ a: 'b', b: 2 }]);
  });
});
