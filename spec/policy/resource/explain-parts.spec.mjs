import { expect } from 'chai';
import { defineModel } from 'selfview/policy';
import { Entity, strict } from '../../support/policies.mjs';
import { tasks } from '../../support/tasks.mjs';

const answersFor = (entries, name) => entries.find(({ key }) => key === name);

describe('policy.explain, for keys that hold no plain column', () => {
  it('leaves out a symbol that a rule names', () => {
    const tag = Symbol('tag');
    const { explain } = tasks({ visible: { title: true, [tag]: true } });
    expect(explain({ title: 'a', [tag]: 1 }, {}).map(({ key }) => key)).to.deep.equal(['title']);
  });

  it('calls a method unlisted, though visible names it', () => {
    const policy = strict().rule(Entity, { visible: { save: true } });
    expect(answersFor(policy.explain(new Entity({ save() {} }), {}), 'save').read).to.equal('unlisted');
  });

  it('calls a part unlisted that no rule lets be written, even in a hidden row', () => {
    const { explain } = tasks({ visibleIf: false, visible: { 'meta.a': true } });
    expect(answersFor(explain({ meta: { a: 1 } }, {}), 'meta.a')).to.include({ read: 'denied', write: 'unlisted' });
  });

  const HOLDERS = {
    'a list that begins with null': (row) => [null, row],
    'a Map': (row) => new Map([['first', row]]),
    "an ORM's collection": (row) =>
      new (class Collection {
        *[Symbol.iterator]() {
          yield row;
        }
      })(),
  };
  for (const [title, hold] of Object.entries(HOLDERS)) {
    it(`answers for a dotted key by the first row in ${title}`, () => {
      const Note = defineModel('Note', { json: [] });
      const { explain, policy } = tasks({ visible: { 'notes.text': true }, relations: { notes: Note } });
      policy.rule(Note, { visible: { text: (_, note) => note.isPublic } });
      const read = (isPublic) => answersFor(explain({ notes: hold({ text: 'a', isPublic }) }, {}), 'notes.text').read;
      expect([true, false].map(read)).to.deep.equal(['allowed', 'denied']);
    });
  }
});
