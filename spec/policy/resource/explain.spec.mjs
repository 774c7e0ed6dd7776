import { expect } from 'chai';
import fc from 'fast-check';
import { defineModel, definePolicy } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';
import { Entity, strict } from '../../support/policies.mjs';
import { admin, guest, isAdmin, isStaff, member, tasks, trimmed } from '../../support/tasks.mjs';

const table = (entries) => Object.fromEntries(entries.map(({ key, read, write }) => [key, `${read} ${write}`]));

describe('policy.explain', () => {
  const { explain, view, policy } = tasks({
    visibleIf: (_, task) => !task.deleted,
    visible: { title: true, cost: isAdmin, email: isAdmin, notes: true, owner: true, rank: (_, task) => task.level },
    masks: { email: () => 'SECRET' },
    writable: { title: isStaff, cost: isAdmin, pin: async () => true },
    creatable: { slug: true },
  });
  const row = { title: 'SECRET', cost: 1, email: 'e', hash: 'SECRET', owner: { a: 'SECRET' }, rank: 1, deleted: false };

  it('answers for each key of the row, and each that a rule names', () => {
    expect(table(explain(row, member))).to.deep.equal({
      title: 'allowed allowed',
      cost: 'denied denied',
      email: 'masked unlisted',
      hash: 'unlisted unlisted',
      owner: 'failed unlisted',
      rank: 'failed unlisted',
      deleted: 'unlisted unlisted',
      notes: 'unselected unlisted',
      pin: 'unlisted failed',
      slug: 'unlisted unlisted',
    });
  });

  it('has the error of a failed answer, and of no other', () => {
    const failed = explain(row, member).filter((entry) => 'error' in entry);
    expect(failed.map(({ key, error }) => `${key} ${error.code}`)).to.eql([
      'owner NO_RULE',
      'rank RULE_FAILED',
      'pin RULE_FAILED',
    ]);
  });

  it('shows no value', () => {
    const text = (value) => JSON.stringify(value, (_, part) => (part instanceof Error ? part.message : part));
    expect(text(row)).to.include('SECRET');
    expect(text(explain(row, member))).to.not.include('SECRET');
  });

  it('denies all that is listed of a hidden row', () => {
    const answers = table(explain({ ...row, deleted: true }, admin));
    expect(answers).to.include({ title: 'denied denied', email: 'denied unlisted', hash: 'unlisted unlisted' });
  });

  it('does not throw where visibleIf fails', () => {
    expect(table(explain({ title: 'a' }, admin))).to.include({ title: 'failed failed', slug: 'unlisted unlisted' });
  });

  it('explains the row behind a view', () => {
    expect(table(explain(view(row, guest), guest))).to.deep.equal(table(explain(row, guest)));
  });

  it('answers for dotted keys, and for the column above them', () => {
    const dotted = tasks({
      visible: { 'meta.a': true, 'meta.b': isAdmin, 'meta.c': true, 'meta.list.x': true },
      writable: { 'meta.a': isStaff, 'meta.b': isAdmin },
    });
    const meta = { a: 1, b: 1, list: [{ x: 1 }] };
    expect(table(dotted.explain({ meta }, member))).to.deep.equal({
      meta: 'allowed allowed',
      'meta.a': 'allowed allowed',
      'meta.b': 'denied denied',
      'meta.c': 'unselected unlisted',
      'meta.list.x': 'allowed unlisted',
    });
    expect(table(dotted.explain({}, guest))).to.include({ meta: 'unselected denied', 'meta.a': 'unselected denied' });
  });

  it("takes '*' for no key, and lets it cover no internal one", () => {
    const starred = tasks({ visible: { '*': true }, writable: { '*': true, 'meta.*': true } });
    expect(table(starred.explain({ a: 1, _b: 1, meta: {} }, member))).to.deep.equal({
      a: 'allowed allowed',
      _b: 'unlisted unlisted',
      meta: 'allowed allowed',
    });
  });

  it('denies a key that holds a hidden row', () => {
    const Note = defineModel('Note');
    const related = tasks({ visible: { note: true }, relations: { note: Note } });
    related.policy.rule(Note, { visibleIf: false });
    expect(table(related.explain({ note: {} }, member))).to.deep.equal({ note: 'denied unlisted' });
  });

  it('explains an entity by the rule of its class, narrowed by a model', () => {
    const Brief = defineModel('Brief');
    const both = strict()
      .rule(Entity, { visible: { a: true, b: true } })
      .rule(Brief, { visible: { a: true } });
    const answers = table(both.explain(new Entity({ a: 1, b: 1 }), member, { as: Brief }));
    expect(answers).to.deep.equal({ a: 'allowed unlisted', b: 'unlisted unlisted' });
  });

  it('refuses what is not one row, with its model, for a viewer, in a strict policy', () => {
    refused(() => explain([row], member), 'INVALID_TARGET', /explain\(\) takes one row/);
    refused(() => explain(Promise.resolve(row), member), 'INVALID_TARGET', /await/);
    refused(() => explain(row, Promise.resolve(member)), 'INVALID_OPTION', /viewer/);
    refused(() => policy.explain(row, member), 'NO_RULE');
    refused(() => definePolicy().explain(row, member), 'INVALID_OPTION', /strict/);
  });
});

describe('for any rule and row', () => {
  const KEYS = ['a', 'b', 'c', 'd'];
  const byKey = (value, keys = KEYS) => fc.dictionary(fc.constantFrom(...keys), value, { noNullPrototype: true });
  const failing = () => expect.fail('broken');
  const permission = fc.constantFrom(true, true, false, isStaff, isAdmin, failing, (_, row) => row.a !== 'x');
  const permissions = byKey(permission, [...KEYS, '*']);
  const rows = byKey(fc.constantFrom('x', 'y', 1, null));
  const viewers = fc.constantFrom(member, admin, guest);
  const check = (...args) => fc.assert(fc.property(...args), { seed: 27, numRuns: 400 });

  function outcome(action) {
    try {
      return action();
    } catch (error) {
      return error.code;
    }
  }

  it('explain agrees with snapshot', () => {
    check(permissions, fc.boolean(), rows, viewers, (listed, hasMask, row, viewer) => {
      const masks = hasMask && 'b' in listed ? { b: () => 'mask' } : {};
      const { explain, snapshot } = tasks({ visible: listed, masks });
      const answers = explain(row, viewer);
      const shown = answers.filter(({ read }) => read === 'allowed' || read === 'masked');
      const expected = Object.fromEntries(shown.map(({ key, read }) => [key, read === 'masked' ? 'mask' : row[key]]));
      const fails = answers.some(({ read }) => read === 'failed');
      expect(outcome(() => snapshot(row, viewer))).to.deep.equal(fails ? 'RULE_FAILED' : expected);
    });
  });

  it('explain agrees with changes (slow)', () => {
    check(permissions, rows, viewers, (writable, row, viewer) => {
      const { explain, changes } = tasks({ visible: { a: true }, writable });
      for (const { key, write } of explain(row, viewer)) {
        const expected = { allowed: { [key]: 'new' }, failed: 'RULE_FAILED' }[write] ?? 'WRITE_REFUSED';
        expect(outcome(() => changes(row, viewer, { [key]: 'new' }))).to.deep.equal(expected);
      }
    });
  });

  it('newRow judges a body as changes does for an empty row (slow)', () => {
    const granted = byKey(fc.constantFrom(true, true, true, false, isStaff, isAdmin, failing), [
      ...KEYS,
      'meta',
      'meta.a',
    ]);
    const accepts = byKey(
      fc.constantFrom(trimmed, (_, value) => value !== 1),
      [...KEYS, 'meta.a'],
    );
    const values = fc.constantFrom(' x ', '', 1, ['t'], { a: ' y ' }, { b: 1 });
    const bodies = byKey(values, [...KEYS, 'meta']).filter((body) => Object.keys(body).length > 0);
    check(granted, accepts, bodies, viewers, (writable, accepts, body, viewer) => {
      const { newRow, changes } = tasks({ writable, creatable: writable, accepts });
      expect(outcome(() => newRow({}, viewer, body))).to.eql(outcome(() => changes({ meta: null }, viewer, body)));
    });
  });
});
