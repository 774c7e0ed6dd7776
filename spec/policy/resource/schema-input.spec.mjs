import { expect } from 'chai';
import { assign } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';
import { Entity, strict } from '../../support/policies.mjs';
import { member, schema, tasks } from '../../support/tasks.mjs';

/** A schema that takes everything, with the values that it was given. */
function recording(convert = (value) => value) {
  const inputs = [];
  const check = schema((value) => {
    inputs.push(value);
    return { value: convert(value) };
  });
  return { inputs, check };
}

/** Patches `meta`, a JSON column that a dotted key reaches. */
function patchMeta(old, meta, accepts) {
  const { changes } = tasks({ visible: { meta: true }, writable: { meta: true, 'meta.a': true }, accepts });
  return changes({ meta: old }, member, { meta });
}

describe('the input of a schema for a merged column', () => {
  for (const [what, old, sent, input = sent] of [
    ['null as it is', { a: 1 }, null],
    ['a list as it is', { a: 1 }, [{ a: 2 }]],
    ['an object that replaces a list as it is', [{ a: 1 }], { a: 2 }],
    ['an object that replaces null as it is', null, { a: 2 }],
    ['an object that replaces text as it is', 'text', { a: 2 }],
    ['the stored value of a part that is undefined', { a: 1, b: 1 }, { a: 2, b: undefined }, { a: 2, b: 1 }],
    ['a part that no dotted key enters as it was sent', { a: 1, b: { x: 1 } }, { b: { y: 1 } }, { a: 1, b: { y: 1 } }],
  ]) {
    it(`has ${what}`, () => {
      const { inputs, check } = recording();
      patchMeta(old, sent, { meta: check });
      expect(inputs).to.deep.equal([input]);
    });
  }
});

describe('the output of a schema for a column that dotted keys reach', () => {
  it('may be an object for text', () => {
    const meta = recording(JSON.parse).check;
    expect(patchMeta({ a: 1 }, '{"a":2}', { meta })).to.deep.equal({ meta: { a: 2 } });
  });

  it('may be null for an object', () => {
    expect(patchMeta({ a: 1 }, { a: 2 }, { meta: recording(() => null).check })).to.deep.equal({ meta: null });
  });

  it('may be a copy of a date', () => {
    const accepts = { due: recording((date) => new Date(date)).check };
    const { changes } = tasks({ visible: { '*': true, '*.token': false }, writable: { due: true }, accepts });
    expect(changes({ due: new Date(0) }, member, { due: new Date(5) })).to.deep.equal({ due: new Date(5) });
  });

  it('is all that a function under accepts judges of a part', () => {
    const meta = recording(({ a }) => ({ a: a.trim() })).check;
    const accepts = { meta, 'meta.a': (_, a) => a === 'x' };
    expect(patchMeta({ a: '' }, { a: ' x ' }, accepts)).to.deep.equal({ meta: { a: 'x' } });
  });
});

describe('a schema for a key that holds a child', () => {
  class Post extends Entity {}
  class Author extends Entity {}

  function patchAuthor(author) {
    const { inputs, check } = recording();
    const policy = strict()
      .rule(Post, { visible: { author: true }, accepts: { author: check } })
      .rule(Author, { visible: { id: true, name: true }, writable: { name: true } });
    const post = new Post({ author: new Author({ id: 1, name: 'Ann' }) });
    assign(policy.view(post, member), { author });
    return { inputs, name: post.author.name };
  }

  it("judges an edit that only the child's rule allows", () => {
    expect(patchAuthor({ name: 'Bo' })).to.deep.equal({ inputs: [{ name: 'Bo' }], name: 'Bo' });
  });

  it('is not asked about a part that is sent back unchanged', () => {
    expect(patchAuthor({ name: 'Ann' })).to.deep.equal({ inputs: [], name: 'Ann' });
  });
});

describe('a schema for a key whose value the viewer does not see', () => {
  it('gets a real value that is sent for a mask', () => {
    const accepts = { pin: recording((pin) => `#${pin}`).check };
    const { changes } = tasks({
      visible: { pin: false },
      masks: { pin: () => '***' },
      writable: { pin: true },
      accepts,
    });
    expect(changes({ pin: '#1' }, member, { pin: '2' })).to.deep.equal({ pin: '#2' });
  });

  it('does not confirm a guess at JSON text with a hidden part', () => {
    const { changes } = tasks({ visible: { meta: true, 'meta.pin': false }, accepts: { meta: recording().check } });
    for (const meta of ['{"pin":1}', '{"pin":2}']) {
      expect(refused(() => changes({ meta: '{"pin":1}' }, member, { meta }), 'WRITE_REFUSED').member).to.equal('meta');
    }
  });
});
