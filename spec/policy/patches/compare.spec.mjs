import { expect } from 'chai';
import { assign } from 'selfview/policy';
import { ALL, Doc, Person, documentWith } from '../../support/documents.mjs';
import { refused } from '../../support/helpers.mjs';
import { Entity, strict } from '../../support/policies.mjs';
import { member, schema, tasks, trimmed } from '../../support/tasks.mjs';

class Money extends Entity {
  toJSON() {
    return this.amount;
  }
}

const doc = (...args) => documentWith({ name: true, tags: true }, ...args);

describe('assign on a view of a part of a row', () => {
  it('takes dotted keys', () => {
    const { row, view } = doc({ writable: ALL }, { meta: { ui: { a: 1, b: 1 } } });
    assign(view.meta, { 'ui.a': 2 });
    expect(row.meta).to.deep.equal({ ui: { a: 2, b: 1 } });
  });

  it('names the row and the full path in a refusal', () => {
    const { view, refuses } = doc({}, { meta: { a: 1 } });
    refuses({ a: 2 }, 'a', /meta\.a. of Doc/, view.meta);
  });

  it('refuses a list', () => {
    const { view, refuses } = doc({ writable: ALL }, { tags: ['a'] });
    refuses({ 0: 'b' }, 'patch', /tags/, view.tags);
  });

  it('refuses to change data in place that a function under accepts judges whole', () => {
    const { row, view } = doc({ writable: ALL, accepts: { meta: () => true } }, { meta: { a: 1 } });
    assign(view.meta, { a: 1 });
    refused(() => assign(view.meta, { a: 2 }), 'WRITE_REFUSED', /accepts/);
    expect(row.meta).to.deep.equal({ a: 1 });
  });

  it('changes a child by its own rule, though its key is under accepts', () => {
    const { row, view } = doc({ accepts: { author: () => false } }, { author: new Person({ name: 'Ann' }) });
    assign(view.author, { name: 'Bo' });
    expect(row.author.name).to.equal('Bo');
  });

  it('names a key of a page by itself', () => {
    const { policy, Task } = tasks({ visible: ALL });
    const page = { task: { title: 'a' } };
    const view = policy.view(page, member, { as: { task: Task } });
    const error = refused(() => assign(view, { 'task.title': 'b' }), 'WRITE_REFUSED', /write .task\.title/);
    expect(error.member).to.equal('title');
    expect(page.task.title).to.equal('a');
  });
});

describe('a patch that repeats what the viewer sees', () => {
  const due = () => new Date('2030-01-31T12:00:00Z');
  const map = () => new Map([['a', 1]]);
  for (const [what, make, send] of [
    ['undefined', () => 'a', () => undefined],
    ['a date as text in another zone', due, () => '2030-01-31T13:00:00+01:00'],
    ['an equal date', due, due],
    ['an equal Map', map, map],
    ['the entries of a Map', map, () => [['a', 1]]],
    ['the JSON of a Map', map, () => ({})],
    ['an equal Set', () => new Set([1]), () => new Set([1])],
    ['the very child', () => new Person({ name: 'Ann' }), (value) => value],
  ]) {
    it(`changes nothing with ${what}`, () => {
      const value = make();
      expect(doc({}, { value }).changes({ value: send(value) })).to.deep.equal({});
    });
  }

  for (const [what, value] of Object.entries({ Map: new Map([['a', 2]]), text: 'a', object: { a: 1 }, null: null })) {
    it(`does not take another ${what} for a Map`, () => doc({}, { value: map() }).refuses({ value }, 'value'));
  }

  it('asks no schema about undefined', () => {
    const { changes } = doc({ writable: ALL, accepts: { title: trimmed } }, { title: 'a' });
    expect(changes({ title: undefined })).to.deep.equal({});
  });

  it('does not take an empty list for a promise', () => {
    doc({}, { value: Promise.resolve() }).refuses({ value: [] }, 'value');
  });
});

describe('a patch of a collection that is no plain array', () => {
  class Page extends Array {}
  class Team extends Entity {
    *[Symbol.iterator]() {
      yield* this.people;
    }
  }
  const ann = () => new Person({ id: 1, name: 'Ann' });

  for (const [what, make] of [
    ["an ORM's collection", () => new Team({ people: [ann()] })],
    ['an array with a rule', () => Page.of(ann())],
  ]) {
    const team = () => {
      const made = doc({ writable: ALL }, { team: make() });
      made.policy.rule(Page, { visible: { total: true } });
      return made;
    };

    it(`edits the items of ${what}`, () => {
      const [person] = team().patch({ team: [{ id: 1, name: 'Bo' }] }).team;
      expect(person.name).to.equal('Bo');
    });

    it(`removes no item from ${what}`, () => team().refuses({ team: [] }, 'team', /own methods/));
  }

  it('writes a listed key of an array with a rule', () => {
    const page = Object.assign(new Page(), { total: 1 });
    assign(
      strict()
        .rule(Page, { visible: { total: true }, writable: { total: true } })
        .view(page, member),
      { total: 2 },
    );
    expect(page.total).to.equal(2);
  });
});

describe('data in a patch for a child with a rule', () => {
  it('may have dotted keys', () => {
    const { patch } = doc({}, { author: new Person({ tags: ['a', 'b'] }) });
    expect(patch({ author: { 'tags.1': 'c' } }).author.tags).to.deep.equal(['a', 'c']);
  });

  it('reaches each child for which one object is sent', () => {
    const same = { tags: ['new'] };
    const { patch } = doc({}, { author: new Person({ tags: [] }), editor: new Person({ tags: ['old'] }) });
    const { author, editor } = patch({ author: same, editor: same });
    expect([author.tags, editor.tags]).to.deep.equal([['new'], ['new']]);
  });

  it('reaches each item of a list for which one object is sent', () => {
    const same = { name: 'Cy' };
    const { patch } = doc({}, { team: [new Person({ name: 'Ann' }), new Person({ name: 'Bo' })] });
    expect(patch({ 'team.0': same, 'team.1': same }).team.map(({ name }) => name)).to.deep.equal(['Cy', 'Cy']);
  });
});

describe('plain data in a patch that no dotted key reaches', () => {
  for (const meta of [{ a: 1 }, { a: 2 }]) {
    it(`loses the keys that ${JSON.stringify(meta)} leaves out`, () => {
      expect(doc({ writable: ALL }, { meta: { a: 1, b: 1 } }).patch({ meta }).meta).to.deep.equal(meta);
    });
  }

  it('keeps a hidden row that it holds', () => {
    const spy = new Person({ isHidden: true });
    const { patch } = doc({ writable: ALL }, { meta: { a: 1, spy } });
    expect(patch({ meta: { a: 2 } }).meta).to.deep.equal({ a: 2, spy });
  });

  it('takes no text for a value object in it', () => {
    const { refuses } = doc({ writable: ALL }, { meta: { price: new Money({ amount: '1' }) } });
    refuses({ meta: { price: '2' } }, 'meta', /meta\.price.*instance of its class/);
  });
});

describe('a key that an edited item of a list leaves out', () => {
  const lines = (check) =>
    doc({ writable: ALL, accepts: { 'lines.note': check } }, { lines: [{ text: 'a', note: 'n' }] });

  it('is removed if accepts takes undefined', () => {
    expect(lines(() => true).patch({ lines: [{ text: 'b' }] }).lines).to.deep.equal([{ text: 'b' }]);
  });

  it('is refused if accepts does not take undefined', () => {
    lines((_, note) => note !== undefined).refuses({ lines: [{ text: 'b' }] }, 'note', /accepts/);
  });

  it('gets the default of its schema', () => {
    const { patch } = lines(schema((value = 'none') => ({ value })));
    expect(patch({ lines: [{ text: 'b' }] }).lines).to.deep.equal([{ text: 'b', note: 'none' }]);
  });
});

describe('a patch of data that dotted keys reach', () => {
  class Address extends Entity {}
  const rule = { visible: { 'address.city': true, 'address.zip': true }, writable: { 'address.city': true } };
  const home = () => new Address({ city: 'Rye', zip: 1 });

  for (const address of [null, undefined]) {
    it(`fills a key that is ${address} with the parts that the viewer may write`, () => {
      const { patch } = doc({ ...rule, visible: ALL }, { address });
      expect(patch({ 'address.city': 'Ely' }).address).to.deep.equal({ city: 'Ely' });
    });
  }

  it('stores no empty object for a viewer who may not write the key', () => {
    doc({ visible: rule.visible }, { address: null }).refuses({ address: {} }, 'address', /writable/);
  });

  it('names the part that is refused', () => {
    doc(rule, { address: { city: 'Rye', zip: 1 } }).refuses({ address: { zip: 2 } }, 'zip', /address\.zip/);
  });

  it('keeps the other parts of the very object', () => {
    const address = { city: 'Rye', zip: 1 };
    doc(rule, { address }).patch({ address: { city: 'Ely' } });
    expect(address).to.deep.equal({ city: 'Ely', zip: 1 });
  });

  it('changes an instance in place, even behind a setter', () => {
    const address = home();
    const { row, patch } = doc(rule, {});
    Object.defineProperty(row, 'address', {
      get: () => address,
      set() {
        expect.fail('The instance is replaced.');
      },
    });
    patch({ address: { city: 'Ely' } });
    expect(address.city).to.equal('Ely');
  });

  it('gives the whole column of an instance from changes, and leaves the instance alone', () => {
    const { row, changes } = doc(rule, { address: home() });
    expect(changes({ address: { city: 'Ely' } })).to.deep.equal({ address: { city: 'Ely', zip: 1 } });
    expect(row.address.city).to.equal('Rye');
  });

  for (const body of [{ address: { city: 'Ely' } }, { 'address.city': 'Ely' }]) {
    it(`takes ${JSON.stringify(body)} through the setter of a getter that gives a copy`, () => {
      class Stored extends Doc {
        get address() {
          return JSON.parse(this.text);
        }
        set address(value) {
          this.text = JSON.stringify(value);
        }
      }
      const { patch } = doc(rule, { address: { city: 'Rye', zip: 1 } }, Stored);
      expect(patch(body).address).to.deep.equal({ city: 'Ely', zip: 1 });
    });
  }
});

describe('a patch for a member of the class', () => {
  class Draft extends Doc {
    save() {}
    get meta() {
      return this.data;
    }
    set meta(value) {
      this.data = value;
    }
  }
  Draft.prototype.defaults = { a: 1 };

  it('does not replace a method', () => {
    doc({ writable: ALL }, {}, Draft).refuses({ save: 'x' }, 'save', /method/);
  });

  it('does not replace a method with text, though a rule names it under writable', () => {
    doc({ writable: { save: true } }, {}, Draft).refuses({ save: 'x' }, 'save');
  });

  it('fills a column that is named like a member of every object, if one of the rules names it', () => {
    const { policy, Task, changes } = tasks({ writable: { constructor: true } });
    policy.rule(Task, { visible: { driver: true } });
    expect(Object.entries(changes({}, member, { constructor: 'Lotus' }))).to.deep.equal([['constructor', 'Lotus']]);
  });

  it('takes a dotted key through an accessor', () => {
    const { patch } = doc({ visible: { meta: true }, writable: { meta: true } }, { meta: { a: 1, b: 1 } }, Draft);
    expect(patch({ 'meta.a': 2 }).meta).to.deep.equal({ a: 2, b: 1 });
  });

  it('gives one object its own value in place of a shared default', () => {
    const { patch } = doc({ visible: { defaults: true }, writable: { defaults: true } }, {}, Draft);
    expect(patch({ defaults: { a: 2 } }).defaults).to.deep.equal({ a: 2 });
    expect(new Draft().defaults).to.deep.equal({ a: 1 });
  });
});
