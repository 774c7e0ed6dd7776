import { expect } from 'chai';
import { assign, defineModel } from 'selfview/policy';
import { refused, rejected } from '../../support/helpers.mjs';
import { Entity, readOut, strict } from '../../support/policies.mjs';
import { later, schema, tasks, trimmed } from '../../support/tasks.mjs';

const ALL = { '*': true };
const HIDDEN = /does not see/;

class Row extends Entity {}
class User extends Entity {}

/** A row whose key `data` is visible and writable, but for what the rule adds. A secret user is hidden. */
function holding(data, { visible, writable, ...rule } = {}, fields = {}) {
  const policy = strict()
    .rule(Row, { visible: { ...ALL, ...visible }, writable: { ...ALL, ...writable }, ...rule })
    .rule(User, { visibleIf: (_, user) => !user.secret, visible: ALL });
  const row = new Row({ data, ...fields });
  const view = policy.view(row, {});
  function refuses(action, member, words, code = 'WRITE_REFUSED') {
    const before = readOut(row);
    expect(refused(action, code, words).member).to.equal(member);
    expect(readOut(row)).to.deep.equal(before);
  }
  function takes(value, stored = value) {
    view.data = value;
    expect(row.data).to.deep.equal(stored);
  }
  const refusesValue = (value, words) => refuses(() => (view.data = value), 'data', words);
  return { policy, row, view, refuses, takes, refusesValue };
}

describe('the schema of a part of an object that is stored whole', () => {
  const parsedBy = (parse) => holding(null, { accepts: { 'data.part': schema((value) => ({ value: parse(value) })) } });

  it('may give an equal copy', () => parsedBy((part) => ({ ...part })).takes({ part: { a: 1 } }));

  for (const [name, parse, part] of [
    ['add a default', (given) => ({ b: 2, ...given }), { a: 1 }],
    ['turn text into a date', (text) => new Date(text), '2030-01-31T12:00:00.000Z'],
    ['turn a date into text', (date) => date.toJSON(), new Date(0)],
  ]) {
    it(`may not ${name}`, () => parsedBy(parse).refusesValue({ part }, /part.*another value/));
  }

  it('is asked about a part that a patch drops', () => {
    const { view, refuses } = holding({ text: 'a' }, { accepts: { 'data.text': trimmed } });
    refuses(() => assign(view, { data: null }), 'data.text', /not text/, 'INVALID_VALUE');
  });

  it('is not asked about a part that stays as it is', () => {
    holding({ text: '', n: 1 }, { accepts: { 'data.text': trimmed } }).takes({ text: '', n: 2 });
  });

  it('is asked about each item, though it answers later', async () => {
    const { policy, row } = holding(null, { accepts: { 'data.text': later(trimmed) } });
    const data = new Set([{ text: 'a' }, { text: '' }]);
    expect((await rejected(policy.changesAsync(row, {}, { data }), 'INVALID_VALUE')).member).to.equal('data.text');
  });
});

describe('the schemas of a write', () => {
  it('stop at the first that refuses', () => {
    const { policy, view, refuses } = holding('a', { accepts: { data: trimmed } });
    policy.rule(Row, { accepts: { data: schema((value) => ({ value })) } });
    policy.rule(Row, { accepts: { data: schema((value) => ({ value })) } });
    refuses(() => (view.data = ''), 'data', /not text/, 'INVALID_VALUE');
  });

  it('refuse a value even with an empty list of issues', () => {
    const { view, refuses } = holding('a', { accepts: { data: schema(() => ({ issues: [] })) } });
    refuses(() => (view.data = 'b'), 'data', /schema refuses/, 'INVALID_VALUE');
  });

  it('do not make a patch invalid that is also refused', () => {
    const { view, refuses } = holding(new Map(), { accepts: { title: trimmed } }, { title: 'a' });
    refuses(() => assign(view, { title: '', data: 5 }), 'data');
  });

  it('let the permissions of other keys be asked while they are pending', async () => {
    const log = [];
    const slow = schema(async (value) => {
      await Promise.resolve();
      log.push('parsed');
      return { value };
    });
    const { changesAsync } = tasks({
      visible: ALL,
      writable: { a: true, b: () => log.push('asked') },
      accepts: { a: slow },
    });
    await changesAsync({ a: 1, b: 1 }, {}, { a: 2, b: 2 });
    expect(log).to.deep.equal(['asked', 'parsed']);
  });
});

describe('a value for a key that the viewer sees as a mask', () => {
  const masked = (mask, key = 'data') => ({ visible: { [key]: false }, masks: { [key]: () => mask } });

  for (const [mask, value] of [
    ['***', { number: 5 }],
    [new Date(0), new Date(5)],
    [{ last: '**' }, 'none'],
  ]) {
    it(`may be ${JSON.stringify(value)} where the mask is ${JSON.stringify(mask)}`, () =>
      holding(null, masked(mask)).takes(value));
  }

  it('may be a real value inside a new object', () => {
    holding({ card: '1234' }, masked('****', 'data.card')).takes({ card: '5678' });
  });

  it('may not be an edit of the mask inside a new object', () => {
    const { refusesValue } = holding(null, masked({ number: '****' }, 'data.card'));
    refusesValue({ card: { number: '****', name: 'Ann' } }, /card.*mask/);
  });
});

describe('a child that a write replaces', () => {
  it('may give way to null', () => holding(new User({ name: 'Ann' })).takes(null));

  it('need not hold the same kinds of data as the new one', () => {
    const { takes } = holding(new User({ boss: new User() }), { relations: { data: User } });
    takes(new User({ boss: { id: 3 } }));
  });

  it('keeps a deep part that a dotted key protects', () => {
    const { refusesValue } = holding(new User({ job: { rank: 1 } }), { writable: { 'data.job.rank': false } });
    refusesValue(new User({ job: { rank: 9 } }), /rank/);
  });

  it('keeps a protected part even if it is a value object', () => {
    class Money extends Entity {
      toJSON() {
        return `${this.amount} ${this.currency}`;
      }
    }
    const money = (currency) => new Money({ amount: 1, currency });
    const { policy, refusesValue } = holding(money('EUR'), { writable: { 'data.currency': false } });
    policy.rule(Money, { visible: ALL });
    refusesValue(money('USD'), /currency/);
  });

  it('may be missing, and the new one be an instance that only the relation describes', () => {
    const Note = defineModel('Note', { json: [] });
    const { policy, takes } = holding(null, { relations: { data: Note } });
    policy.rule(Note, { visible: ALL });
    takes(new Entity({ text: 'a' }));
  });

  it('is not read further than dotted keys reach', () => {
    let reads = 0;
    const user = Object.defineProperty(new User(), 'posts', { enumerable: true, get: () => ++reads });
    holding(null).view.data = user;
    expect(reads).to.equal(0);
  });

  for (const [name, wrap] of Object.entries({
    'a list': (user) => [user],
    'plain data': (user) => ({ inner: { user } }),
  })) {
    for (const visible of [true, false]) {
      it(`is not dropped with ${name} by a patch (visible: ${visible})`, () => {
        const { view, refuses } = holding(wrap(new User()), { visible: { data: visible } });
        refuses(() => assign(view, { data: null }), 'data', HIDDEN);
      });
    }
  }

  it('is not taken for part of an edited item that has no id', () => {
    const { view, refuses } = holding([{ note: 'a', by: new User({ name: 'Ann' }) }]);
    refuses(() => assign(view, { data: [{ note: 'b', by: { name: 'Ann' } }] }), 'data', /cannot be matched/);
  });
});

describe('a collection that a write replaces', () => {
  const withTokens = { visible: { 'data.token': false } };
  const login = (id) => ({ id, token: 't' });

  for (const blank of [null, undefined]) {
    it(`may have ${blank} in place of an item with hidden parts`, () => holding([login(1)], withTokens).takes([blank]));
  }

  it('may have its items in another order, though they have read-only parts', () => {
    const { view, takes } = holding([{ id: 1 }, { id: 2 }], { writable: { 'data.id': false } });
    takes([view.data[1], view.data[0]], [{ id: 2 }, { id: 1 }]);
  });

  it('may lose an item of an inner list, with its hidden parts', () => {
    const { view, takes } = holding([[login(1), login(2)]], withTokens);
    takes([[view.data[0][1]]], [[login(2)]]);
  });

  it('may lose an item whose own list has hidden parts', () => {
    holding([{ logins: [login(1)] }], { visible: { 'data.logins.token': false } }).takes([]);
  });

  it('may gain an item whose read-only key is undefined', () => {
    holding([], { writable: { 'data.approved': false } }).takes([{ text: 'a', approved: undefined }]);
  });

  it('may be a Map with text for keys where a dotted key guards its values', () => {
    holding(null, { writable: { 'data.approved': false } }).takes(new Map([['first', { text: 'a' }]]));
  });

  it('may hold itself', () => {
    const list = [];
    list.push(list, [list]);
    const { row, view } = holding([]);
    view.data = list;
    expect(row.data).to.equal(list);
  });

  for (const guess of ['{"token":1}', '{"token":2}']) {
    it(`does not tell whether ${guess} is the hidden text that it holds`, () => {
      holding(['{"token":1}'], withTokens).refusesValue([guess], HIDDEN);
    });
  }

  it('is kept if a dotted key names one of its items', () => {
    holding(['a', 'b'], { writable: { 'data.0': false } }).refusesValue(null, /names one of its items/);
  });

  it('may not gain an inner Map of which a dotted key names an entry', () => {
    const { refusesValue } = holding([], { writable: { 'data.role': false } });
    refusesValue([new Map([['role', 'admin']])], /names one of its items/);
  });

  for (const [name, entry] of Object.entries({ key: (user) => [user, 1], value: (user) => [{}, user] })) {
    it(`is kept if it is a Map with a hidden row as a ${name}`, () => {
      holding(new Map([entry(new User({ secret: true }))])).refusesValue(new Map(), HIDDEN);
    });
  }

  it('tells nothing of its hidden rows to a viewer whose patch is forbidden anyway', () => {
    const { view, refuses } = holding([new User({ secret: true })], { writable: { owner: false } }, { owner: 1 });
    refuses(() => assign(view, { data: null, owner: 2 }), 'owner');
  });
});

describe('plain data that a write replaces', () => {
  it('may be given its own view, though it has a hidden row', () => {
    const data = { user: new User({ secret: true }) };
    const { row, view } = holding(data);
    Object.assign(view, { data: view.data });
    expect(row.data).to.equal(data);
  });

  it('is kept if it has a child where the view of other data has raw data', () => {
    const { view, refusesValue } = holding({ by: new User({ name: 'Ann' }) }, {}, { other: { by: { name: 'Bo' } } });
    refusesValue(view.other, /instance or a view/);
  });

  it('may be an instance that lacks the part which a dotted key hides', () => {
    holding(new Entity({ name: 'Ann' }), { visible: { 'data.name': true, 'data.token': false } }).takes(null);
  });

  it('may be a value object with a field that is named like a hidden part of every column', () => {
    class Id extends Entity {
      toJSON() {
        return this.token;
      }
    }
    holding(new Id({ token: 't' }), { visible: { '*.token': false } }).takes(null);
  });

  it('is judged at each key that has the same new object', () => {
    const { refusesValue } = holding(null, { writable: { 'data.open.note': true, 'data.locked.rank': false } });
    const shared = { rank: 9 };
    refusesValue({ open: shared, locked: shared }, /rank/);
  });

  it('is kept if it has a hidden row deep inside', () => {
    holding({ inner: { user: new User({ secret: true }) } }).refusesValue(null, HIDDEN);
  });

  it('is kept if it is an instance with a hidden part behind a getter', () => {
    class Login {
      get token() {
        return 't';
      }
    }
    holding(new Login(), { visible: { 'data.name': true, 'data.token': false } }).refusesValue(null, HIDDEN);
  });
});

describe('data that a write takes from another key', () => {
  const other = () => ({ name: 'Ann', token: 't' });

  for (const [where, visible] of Object.entries({
    'no dotted key reaches it': {},
    'dotted keys hide none of its parts': { 'other.pin': false },
    'both keys hide the same part': { 'other.token': false, 'data.token': false },
    'only the new key hides a part': { 'other.pin': false, 'data.token': false },
  })) {
    it(`is stored whole where ${where}`, () => {
      const { view, takes } = holding(null, { visible }, { other: other() });
      takes(view.other, other());
    });
  }

  it('is refused where the new key hides another part than the old one', () => {
    const visible = { 'other.token': false, 'data.name': false };
    const { view, refusesValue } = holding(null, { visible }, { other: other() });
    refusesValue(view.other, HIDDEN);
  });

  it('may hold a hidden row, which stays hidden', () => {
    const { view } = holding(null, {}, { other: [new User({ secret: true })] });
    view.data = view.other;
    expect(view.data).to.have.length(0);
  });
});

describe('a function under accepts, in a plain write through a view,', () => {
  const isSmall = (_, value) => value < 5;

  for (const [way, write] of Object.entries({
    'an assignment': (object, key, value) => (object[key] = value),
    'a definition': (object, key, value) => Object.defineProperty(object, key, { value }),
  })) {
    for (const visible of [true, false]) {
      it(`refuses ${way} of a value that it does not take (visible: ${visible})`, () => {
        const { view, refuses } = holding(1, { visible: { data: visible }, accepts: { data: isSmall } });
        refuses(() => write(view, 'data', 9), 'data', /under accepts/);
      });
    }

    it(`allows ${way} of a value that it takes`, () => {
      const { row, view } = holding(1, { accepts: { data: isSmall } });
      write(view, 'data', 2);
      expect(row.data).to.equal(2);
    });

    it(`refuses ${way} to a part that its dotted key names`, () => {
      const { view, refuses } = holding({ size: 1 }, { accepts: { 'data.size': isSmall } });
      refuses(() => write(view.data, 'size', 9), 'size', /under accepts/);
    });

    it(`refuses ${way} of an object with such a part`, () => {
      const { view, refuses } = holding({ size: 1 }, { accepts: { 'data.size': isSmall } });
      refuses(() => write(view, 'data', { size: 9 }), 'data', /size.*under accepts/);
    });
  }

  it('refuses a deletion if it does not take undefined', () => {
    const { view, refuses } = holding(1, { accepts: { data: isSmall } });
    refuses(() => delete view.data, 'data', /under accepts/);
  });

  it("judges a schema's output", () => {
    const { policy, refusesValue } = holding('guest', { accepts: { data: (_, role) => role !== 'admin' } });
    policy.rule(Row, { accepts: { data: trimmed } });
    refusesValue(' admin ', /under accepts/);
  });

  it('gets the original of a view', () => {
    const other = new User({ name: 'Ann' });
    const { view, takes } = holding(null, { accepts: { data: (_, user) => user === other } }, { other });
    takes(view.other, other);
  });
});
