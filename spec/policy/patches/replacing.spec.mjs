import { expect } from 'chai';
import { assign } from 'selfview/policy';
import { ALL, Person, documentWith } from '../../support/documents.mjs';
import { refused } from '../../support/helpers.mjs';
import { member, schema, tasks, trimmed } from '../../support/tasks.mjs';

const doc = (...args) => documentWith({ name: true }, ...args);

const ISO = '2030-01-31T12:00:00.000Z';
const ann = () => new Person({ name: 'Ann' });

describe('a patch that replaces a write-only value', () => {
  const secret = (value, rule) => doc({ visible: {}, writable: { value: true }, ...rule }, { value });

  for (const [what, old, value, stored = value] of [
    ['null for text', 'a', null],
    ['ISO text for text as text', 'a', ISO],
    ['ISO text for plain data as text', { a: 1 }, ISO],
    ['ISO text for a date as a date', new Date(0), ISO, new Date(ISO)],
    ['a date for a date', new Date(0), new Date(ISO)],
  ]) {
    it(`stores ${what}`, () => expect(secret(old).patch({ value }).value).to.deep.equal(stored));
  }

  it('stores an instance for a child', () => {
    const value = new Person({ name: 'Bo' });
    expect(secret(ann()).patch({ value }).value).to.equal(value);
  });

  for (const [what, make, value] of [
    ['other text for a date', () => new Date(0), 'soon'],
    ['a list with ISO text for a date', () => new Date(0), [ISO]],
    ['text for a Map', () => new Map(), 'a'],
    ['null for data that holds a child', () => ({ by: [ann()] }), null],
  ]) {
    it(`refuses ${what}`, () => secret(make()).refuses({ value }, 'value', /does not see/));
  }

  it('stores a real value for a mask', () => {
    const { patch } = secret('a', { visible: { value: false }, masks: { value: () => '***' } });
    expect(patch({ value: 'b' }).value).to.equal('b');
  });

  it('fills null by a dotted key', () => {
    expect(secret(null, { writable: { 'value.a': true } }).patch({ 'value.a': 1 }).value).to.deep.equal({ a: 1 });
  });

  it('refuses a dotted key, which would lose the other parts', () => {
    secret({ a: 1, b: 1 }, { writable: { value: true, 'value.a': true } }).refuses(
      { 'value.a': 2 },
      'value',
      /not see/,
    );
  });

  it('refuses an object from a viewer who may write only a part', () => {
    secret({ a: 1 }, { writable: { 'value.a': true } }).refuses({ value: { a: 2 } }, 'value', /does not see/);
  });

  it('passes each part through its schema once', () => {
    const hashed = schema((value) => ({ value: `#${value}` }));
    const { patch } = secret({ pin: '#1' }, { accepts: { 'value.pin': hashed } });
    expect(patch({ value: { pin: '2' } }).value).to.deep.equal({ pin: '#2' });
  });
});

describe('a patch that replaces a child', () => {
  it('stores an instance, and leaves the old child alone', () => {
    const [old, author] = [ann(), new Person({ name: 'Bo' })];
    expect(doc({ writable: ALL }, { author: old }).patch({ author }).author).to.equal(author);
    expect(old.name).to.equal('Ann');
  });

  it('stores the original of a view', () => {
    const { row, view, patch } = doc({ writable: ALL }, { author: ann(), editor: new Person({ name: 'Bo' }) });
    expect(patch({ author: view.editor }).author).to.equal(row.editor);
  });

  it('stores null', () => {
    expect(doc({ writable: ALL }, { author: ann() }).patch({ author: null }).author).to.equal(null);
  });

  it('refuses an id', () => {
    doc({ writable: ALL }, { author: ann() }).refuses({ author: 2 }, 'author', /instance or a view/);
  });

  it('refuses null for a list of children', () => {
    doc({ writable: ALL }, { team: [ann()] }).refuses({ team: null }, 'team');
  });

  it('refuses an instance of which a schema would change a part', () => {
    const { refuses } = doc({ writable: ALL, accepts: { 'author.name': trimmed } }, { author: ann() });
    refuses({ author: new Person({ name: ' Bo ' }) }, 'author', /name.*schema/);
  });

  it('stores a promise for a lazy relation', () => {
    const author = Promise.resolve(ann());
    expect(doc({ writable: ALL }, { author: Promise.resolve(null) }).patch({ author }).author).to.equal(author);
  });

  it('refuses text for a lazy relation', () => {
    doc({ writable: ALL }, { author: Promise.resolve(null) }).refuses({ author: 'Bo' }, 'author');
  });
});

describe('a patch that replaces a value without parts', () => {
  for (const [what, value] of Object.entries({ 'a date': new Date(0), null: null })) {
    it(`refuses a dotted key into ${what}`, () => {
      doc({ writable: ALL }, { value }).refuses({ 'value.a': 1 }, 'value', /no object there/);
    });
  }

  const text = (writable) => doc({ writable: { meta: true, ...writable } }, { meta: '{"a":1,"b":1}' });

  it('does not merge an object into JSON text that dotted keys reach', () => {
    text({ 'meta.a': true }).refuses({ meta: { a: 2 } }, 'meta', /JSON text/);
  });

  it('stores other JSON text where dotted keys allow every part', () => {
    expect(text({ 'meta.a': true }).patch({ meta: '{}' }).meta).to.equal('{}');
  });

  it('stores an object for JSON text that no dotted key reaches', () => {
    expect(text().patch({ meta: { a: 2 } }).meta).to.deep.equal({ a: 2 });
  });
});

describe('a patch that fills an empty key', () => {
  for (const [key, words] of [
    ['owner', /instance or a view/],
    ['count', /needs a rule/],
  ]) {
    it(`refuses a plain object for the ${key} of a model`, () => {
      const { view } = tasks({ visible: ALL, writable: ALL, relations: { owner: Person } });
      const row = { [key]: null };
      expect(refused(() => assign(view(row, member), { [key]: { a: 1 } }), 'WRITE_REFUSED', words).member).to.equal(
        key,
      );
      expect(row[key]).to.equal(null);
    });
  }

  it('passes the items of a list through the schemas of their parts', () => {
    const { patch } = doc({ writable: ALL, accepts: { 'lines.text': trimmed } }, { lines: null });
    expect(patch({ lines: [{ text: ' a ' }] }).lines).to.deep.equal([{ text: 'a' }]);
  });

  it('stores the original of a view of a list', () => {
    const { row, view, patch } = doc(
      { writable: { lines: true, 'lines.text': true } },
      { lines: null, old: [{ text: 'a' }] },
    );
    expect(patch({ lines: view.old }).lines).to.equal(row.old);
  });

  it('takes a value of 256 levels, and no more', () => {
    const nested = (levels) => (levels === 0 ? 1 : { a: nested(levels - 1) });
    const { patch, refuses } = doc({ writable: ALL }, { meta: null });
    refuses({ meta: nested(257) }, 'meta', /256/);
    const meta = nested(256);
    expect(patch({ meta }).meta).to.equal(meta);
  });
});
