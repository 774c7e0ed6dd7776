// The row that a model's permission gets, which notices a column that was not selected.
import { expect } from 'chai';
import { defineModel } from 'selfview/policy';
import { refused, rejected } from '../../support/helpers.mjs';
import { Entity } from '../../support/policies.mjs';
import { tasks } from '../../support/tasks.mjs';

/** A policy whose one permission gives its row to `look`. The rows under `project` and `notes` have a model. */
function looking(look, options) {
  const Related = defineModel('Related', options);
  const relations = { project: Related, notes: Related };
  const made = tasks({ visible: { id: (_, task) => look(task) }, relations }, options);
  made.policy.rule(Related, {});
  return made;
}

/** What `look` finds in a row, as a permission. */
function found(row, look, options) {
  let result;
  looking((task) => void (result = look(task)), options).snapshot(row, {});
  return result;
}

const lacks = (row, look, words) => refused(() => found(row, look), 'RULE_FAILED', words).member;

describe("the row in a model's permission", () => {
  it('names the model and the column that it lacks', () => {
    expect(lacks({ id: 1 }, (task) => task.draft, /^A rule read 'draft' of a Task row.*Select/)).to.equal('draft');
  });

  it('notices a missing column if it is frozen, and in its related rows', () => {
    const row = Object.freeze({ id: 1, project: Object.freeze({ name: 'a' }) });
    expect(found(row, (task) => task.project.name)).to.equal('a');
    expect(lacks(row, (task) => task.draft)).to.equal('draft');
    expect(lacks(row, (task) => task.project.private)).to.equal('private');
  });

  it('has a column that is null or undefined', () => {
    const row = { id: 1, project: null, due: undefined };
    expect(found(row, (task) => [task.project, task.due])).to.deep.equal([null, undefined]);
  });

  it('tells by in which columns it has', () => {
    const look = (task) => ['id', 'due', 'draft'].filter((key) => key in task);
    expect(found({ id: 1, due: undefined }, look)).to.deep.equal(['id', 'due']);
    expect(found(new Entity({ id: 1, due: undefined }), look)).to.deep.equal(['id']);
  });

  it('has a key that only a read of its Proxy reveals', () => {
    const row = new Proxy({ id: 1 }, { get: (target, key) => (key === 'draft' ? false : target[key]) });
    expect(found(row, (task) => task.draft)).to.equal(false);
  });

  it('can be turned into JSON or text', () => {
    const row = { id: 1, project: { name: 'a' }, notes: [{ text: 'b' }] };
    expect(found(row, JSON.stringify)).to.equal(JSON.stringify(row));
    expect(found(row, String)).to.equal('[object Object]');
  });
});

describe("a list of related rows in a model's permission", () => {
  const makeRow = () => ({ id: 1, notes: [{ text: 'a' }, { text: 'b' }] });

  it('has undefined beyond its end', () => {
    expect(found(makeRow(), ({ notes }) => notes[2])).to.equal(undefined);
  });

  it('keeps its primitives', () => {
    expect(found({ id: 1, notes: [1, null] }, ({ notes }) => [...notes])).to.deep.equal([1, null]);
  });

  it('is changed only in a copy', () => {
    const row = makeRow();
    const look = ({ notes }) => [notes.pop().text, notes.length];
    expect(found(row, look)).to.deep.equal(['b', 1]);
    expect(row).to.deep.equal(makeRow());
  });

  it('is not taken for a row', () => {
    expect(lacks(makeRow(), ({ notes }) => notes.private, /list in 'notes' of Task/)).to.equal('private');
  });

  it('has any other key as undefined for a model without json', () => {
    expect(found(makeRow(), ({ notes }) => notes.total, {})).to.equal(undefined);
  });
});

describe("a promise of a related row in a model's permission", () => {
  const show = (project, look) => looking((task) => look(task.project)).snapshotAsync({ id: 1, project }, {});

  it('can be caught', async () => {
    const project = Promise.reject(new Error('down'));
    expect(await show(project, (promise) => promise.catch(() => true))).to.deep.equal({ id: 1 });
  });

  it('gives a row that notices a missing column, after finally too', async () => {
    const look = async (promise) => !(await promise.finally(() => {})).private;
    expect(await show(Promise.resolve({ private: false }), look)).to.deep.equal({ id: 1 });
    await rejected(show(Promise.resolve({}), look), 'RULE_FAILED', /'private'/);
  });
});
