import { expect } from 'chai';
import { createView } from 'selfview';
import { assign } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';
import { Entity, strict } from '../../support/policies.mjs';
import { member, tasks, trimmed } from '../../support/tasks.mjs';

const all = (keys) => Object.fromEntries(keys.map((key) => [key, true]));

/** A view in which the keys of a patch are visible and writable. */
function viewFor(row, patch, rule) {
  const keys = all(Object.keys(patch));
  return strict()
    .rule(row.constructor, { visible: keys, writable: keys, ...rule })
    .view(row, member);
}

class Checked extends Entity {
  get age() {
    return 30;
  }
  set age(value) {
    throw new RangeError(`${value} is no age`);
  }
}

/** Its `age` throws too, and is private state, which is written after all public state. */
class PrivatelyChecked extends Entity {
  #age = 30;
  get age() {
    return this.#age;
  }
  set age(value) {
    if (value < 0) throw new RangeError(`${value} is no age`);
    this.#age = value;
  }
}

const fails = (row, patch, rule) =>
  expect(() => assign(viewFor(row, patch, rule), patch)).to.throw(RangeError, /no age/);

describe('assign, after a setter has thrown,', () => {
  const STORES = {
    'a plain object': [() => ({ name: 'Ann' }), (store, name) => (store.name = name)],
    'a nested object': [() => ({ data: { name: 'Ann' }, none: null }), (store, name) => (store.data.name = name)],
    'a new key of an object': [() => ({}), (store, name) => (store.name = name)],
    'an object that loses a key': [() => ({ isClean: true }), (store) => delete store.isClean],
    'an array': [() => ['Ann'], (store, name) => store.push(name)],
    'a Map': [() => new Map([['name', 'Ann']]), (store, name) => store.set('name', name)],
    'a Set': [() => new Set(['Ann']), (store, name) => store.add(name)],
  };
  for (const [title, [makeStore, write]] of Object.entries(STORES)) {
    it(`puts back what an earlier setter has kept in ${title}`, () => {
      class User extends Checked {
        get name() {
          return 'Ann';
        }
        set name(name) {
          write(this.store, name);
        }
      }
      const user = new User({ store: makeStore() });
      fails(user, { name: 'Amy', age: -1 });
      expect(user.store).to.deep.equal(makeStore());
    });
  }

  it('removes a field that the patch has added', () => {
    const user = new Checked({});
    fails(user, { nickname: 'A', age: -1 });
    expect(Object.keys(user)).to.deep.equal([]);
  });

  it('puts back an object whose data has a cycle', () => {
    const user = new Checked({ name: 'Ann', store: {} });
    user.store.self = user.store;
    fails(user, { name: 'Amy', age: -1 });
    expect(user.name).to.equal('Ann');
  });

  class Log {
    count = 0;
  }
  const SERVICES = { 'an instance': () => new Log(), 'a view': () => createView({ count: 0 }, {}) };
  for (const [title, makeLog] of Object.entries(SERVICES)) {
    it(`leaves alone ${title} that the object only refers to`, () => {
      class User extends Entity {
        set age(value) {
          this.log.count++;
          throw new RangeError(`${value} is no age`);
        }
      }
      const user = new User({ log: makeLog() });
      fails(user, { age: -1 });
      expect(user.log.count).to.equal(1);
    });
  }

  it("puts back what an override's setter has kept", () => {
    const user = new Checked({ data: { name: 'Ann' } });
    const overrides = {
      get name() {
        return this.data.name;
      },
      set name(name) {
        this.data.name = name;
      },
    };
    fails(user, { name: 'Amy', age: -1 }, { overrides });
    expect(user.data).to.deep.equal({ name: 'Ann' });
  });

  it('puts back a key that a Proxy keeps elsewhere', () => {
    const columns = new Map([['name', 'Ann']]);
    const user = new Proxy(new Checked({}), {
      get: (target, key) => columns.get(key) ?? target[key],
      set: (target, key, value) =>
        columns.has(key) ? Boolean(columns.set(key, value)) : Reflect.set(target, key, value),
    });
    fails(user, { name: 'Amy', age: -1 });
    expect(user.name).to.equal('Ann');
  });

  it('runs no setter again whose getter gives copies', () => {
    let calls = 0;
    class User extends Checked {
      get tags() {
        return [...this.list];
      }
      set tags(tags) {
        calls++;
        this.list = tags;
      }
    }
    fails(new User({ list: ['a'] }), { tags: ['b'], age: -1 });
    expect(calls).to.equal(1);
  });
});

describe('a failed assign and private state', () => {
  const withPassword = (Base) =>
    class extends Base {
      #hash = 'hash(old)';
      get password() {
        return this.#hash;
      }
      set password(text) {
        this.#hash = `hash(${text})`;
      }
    };

  class Range extends PrivatelyChecked {
    #min = 1;
    #max = 2;
    get min() {
      return this.#min;
    }
    set min(min) {
      if (min > this.#max) throw new Error('above max');
      this.#min = min;
    }
    get max() {
      return this.#max;
    }
    set max(max) {
      if (max < this.#min) throw new Error('below min');
      this.#max = max;
    }
  }

  it('assigns the old values in reverse order, so that each passes its setter', () => {
    const range = new Range({});
    fails(range, { max: 20, min: 10, age: -1 });
    expect([range.min, range.max]).to.deep.equal([1, 2]);
  });

  it('reports the first error if a setter refuses its old value', () => {
    class User extends PrivatelyChecked {
      #name;
      get name() {
        return this.#name;
      }
      set name(name) {
        this.#name = name.trim();
      }
    }
    fails(new User({}), { name: 'Amy', age: -1 });
  });

  for (const keys of [
    ['password', 'age'],
    ['age', 'password'],
  ]) {
    const patch = Object.fromEntries(keys.map((key) => [key, key === 'age' ? -1 : 'new']));

    it(`tries a public setter before a private one, for ${keys.join(' and ')}`, () => {
      const user = new (withPassword(Checked))({});
      fails(user, patch);
      expect(user.password).to.equal('hash(old)');
    });

    it(`tries a private setter before one without a getter, for ${keys.join(' and ')}`, () => {
      const saved = [];
      class User extends PrivatelyChecked {
        set password(text) {
          saved.push(text);
        }
      }
      fails(new User({}), patch);
      expect(saved).to.deep.equal([]);
    });
  }

  it('keeps the new value of a setter that hashes, and not a hash of the old hash', () => {
    const user = new (withPassword(PrivatelyChecked))({});
    fails(user, { password: 'new', age: -1 });
    expect(user.password).to.equal('hash(new)');
  });

  it('gives no undefined to a setter without a getter', () => {
    const saved = [];
    class User extends Entity {
      set password(text) {
        saved.push(text);
      }
      set age(value) {
        throw new RangeError(`${value} is no age`);
      }
    }
    fails(new User({}), { password: 'new', age: -1 });
    expect(saved).to.deep.equal(['new']);
  });
});

describe('the writes of one assign', () => {
  it('reach the plain fields before a setter that reads them', () => {
    class User extends Entity {
      set password(text) {
        this.hash = `${this.salt}:${text}`;
      }
    }
    const [user, patch] = [new User({ salt: 'old' }), { password: 'p', salt: 'new' }];
    assign(viewFor(user, patch), patch);
    expect(user.hash).to.equal('new:p');
  });

  it("do not walk the object's other data for a plain field", () => {
    let walks = 0;
    const cache = new Proxy({}, { ownKeys: () => (walks++, []) });
    assign(viewFor(new Entity({ name: 'Ann', cache }), { name: 'Amy' }), { name: 'Amy' });
    expect(walks).to.equal(0);
  });
});

describe('a patch that reaches one object by two ways', () => {
  function team() {
    class Team extends Entity {}
    class User extends Entity {}
    const user = new User({ id: 1, name: 'Ann', tags: [] });
    const policy = strict()
      .rule(Team, { visible: all(['lead', 'members']) })
      .rule(User, { visible: all(['id', 'name', 'tags']), writable: all(['name', 'tags']) });
    return { user, view: policy.view(new Team({ lead: user, members: [user] }), member) };
  }

  it('is refused if it has two values for one key', () => {
    const { user, view } = team();
    const patch = { lead: { name: 'Amy' }, members: [{ id: 1, name: 'Eve' }] };
    expect(refused(() => assign(view, patch), 'WRITE_REFUSED', /two different/).member).to.equal('name');
    expect(user.name).to.equal('Ann');
  });

  it('is taken if the values are equal', () => {
    const { user, view } = team();
    assign(view, { lead: { name: 'Amy', tags: ['a'] }, members: [{ id: 1, name: 'Amy', tags: ['a'] }] });
    expect({ ...user }).to.deep.equal({ id: 1, name: 'Amy', tags: ['a'] });
  });
});

describe('assign, with text for a value object,', () => {
  class Money extends Entity {
    toJSON() {
      return this.text;
    }
  }
  const patch = { name: 'Ham', price: '2.00' };
  function product(convert) {
    class Product extends Entity {
      get price() {
        return this.stored;
      }
      set price(text) {
        this.stored = convert(text);
      }
    }
    return new Product({ name: 'Eggs', stored: new Money({ text: '1.00' }) });
  }

  it('lets a setter convert it', () => {
    const row = product((text) => new Money({ text }));
    assign(viewFor(row, patch), patch);
    expect(row.price).to.deep.equal(new Money({ text: '2.00' }));
  });

  it('takes all back if the setter stores the text', () => {
    const row = product((text) => text);
    expect(refused(() => assign(viewFor(row, patch), patch), 'WRITE_REFUSED', /instance/).member).to.equal('price');
    expect({ ...row }).to.deep.equal({ name: 'Eggs', stored: new Money({ text: '1.00' }) });
  });

  it('does not tell what a hidden key holds', () => {
    class Product extends Entity {}
    const row = new Product({ name: 'Eggs', price: new Money({ text: '1.00' }) });
    const view = viewFor(row, patch, { visible: { name: true } });
    expect(refused(() => assign(view, patch), 'WRITE_REFUSED', /does not see/).member).to.equal('price');
    expect({ ...row }).to.deep.equal({ name: 'Eggs', price: new Money({ text: '1.00' }) });
  });
});

describe('a patch with two faults', () => {
  it('is refused for a value that a key cannot take, before one that a schema refuses', () => {
    const keys = all(['title', 'due']);
    const { view } = tasks({ visible: keys, writable: keys, accepts: { title: trimmed } });
    const row = { title: 'a', due: new Date(0) };
    const error = refused(() => assign(view(row, member), { title: '', due: 'soon' }), 'WRITE_REFUSED', /ISO/);
    expect(error.member).to.equal('due');
    expect(row).to.deep.equal({ title: 'a', due: new Date(0) });
  });

  it('is invalid, and not forbidden, if accepts would miss the part that a schema has refused', () => {
    const keys = all(['meta', 'meta.label']);
    const accepts = { meta: (_, meta) => meta.label !== undefined, 'meta.label': trimmed };
    const row = { meta: { size: 1 } };
    const view = tasks({ visible: keys, writable: keys, accepts }).view(row, member);
    expect(refused(() => assign(view, { meta: { size: 2, label: '' } }), 'INVALID_VALUE').member).to.equal(
      'meta.label',
    );
    expect(row).to.deep.equal({ meta: { size: 1 } });
  });
});
