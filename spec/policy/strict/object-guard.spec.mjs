import { expect } from 'chai';
import { createView, revoke } from 'selfview';
import { assign, can, defineModel } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';
import { Entity, strict } from '../../support/policies.mjs';

/** A row with a rule, and its view. `policy` may have other rules. */
function viewed(rule, fields, policy = strict()) {
  class Profile extends Entity {
    greet() {
      return 'hello';
    }
  }
  const row = new Profile(fields);
  return { row, Profile, view: policy.rule(Profile, rule).view(row, {}) };
}

/** Expects a write to be refused, and to leave the row as it was. */
function refusesWrite(row, write, member, words) {
  const before = JSON.stringify(row);
  expect(refused(write, 'WRITE_REFUSED', words).member).to.equal(member);
  expect(JSON.stringify(row)).to.equal(before);
}

describe('reflection on a strict view', () => {
  const ann = () => viewed({ visible: { name: true, settings: true } }, { name: 'Ann', hash: 'x1', settings: {} });

  it('finds a visible key, and no hidden one', () => {
    const { view } = ann();
    expect('name' in view).to.equal(true);
    expect('hash' in view).to.equal(false);
    expect(Object.getOwnPropertyDescriptor(view, 'hash')).to.equal(undefined);
  });

  it('finds no member of Object.prototype on data without a prototype', () => {
    const { view, row } = ann();
    row.settings = Object.create(null);
    expect('toString' in view.settings).to.equal(false);
    expect(view.settings.toString).to.equal(undefined);
    expect('toString' in view).to.equal(true);
  });

  it('has a toJSON that gives a plain copy', () => {
    const { view, row } = ann();
    const json = view.toJSON();
    row.name = 'Eve';
    expect(json).to.deep.equal({ name: 'Ann', settings: {} });
  });

  it("does not serialise by the row's own toJSON, though every method is callable", () => {
    const { view, Profile } = viewed({ visible: { name: true }, callable: { '*': true } }, { name: 'Ann', hash: 'x1' });
    Profile.prototype.toJSON = () => ({ hash: 'x1' });
    expect(JSON.stringify(view)).to.equal('{"name":"Ann"}');
  });

  it('serialises the overrides of a view on top', () => {
    const top = createView(ann().view, { name: 'Eve' });
    expect(JSON.parse(JSON.stringify(top))).to.deep.equal({ name: 'Eve', settings: {} });
  });

  it('serialises a plain object that was given its toJSON', () => {
    expect(JSON.stringify({ id: 1, toJSON: ann().view.toJSON })).to.equal('{"id":1}');
  });

  it('refuses a toJSON that was read before the view was revoked', () => {
    const { view } = ann();
    const { toJSON } = view;
    revoke(view);
    expect(refused(() => toJSON.call(view), 'REVOKED').member).to.equal('toJSON');
  });
});

const RULE = { visible: { name: true }, writable: { name: true }, callable: { greet: true } };
const isActive = (row) => row.banned === false;

for (const [what, policyOf] of Object.entries({
  'has become hidden': () => strict().rule(Object, { ...RULE, visibleIf: (viewer, row) => isActive(row) }),
  'no longer matches its ruleWhen': () => strict().ruleWhen(isActive, RULE),
})) {
  describe(`a strict view of a row that ${what}`, () => {
    function banned() {
      const row = { name: 'Ann', banned: false, greet: () => 'hello' };
      const view = policyOf().view(row, {});
      expect(view.name).to.equal('Ann');
      row.banned = true;
      return { row, view };
    }

    it('has no keys', () => {
      expect(Reflect.ownKeys(banned().view)).to.deep.equal([]);
    });

    it('has no data and no methods', () => {
      const { view } = banned();
      expect(view.name).to.equal(undefined);
      expect(view.banned).to.equal(undefined);
      expect(view.greet).to.equal(undefined);
    });

    it('says no to every can', () => {
      const { view } = banned();
      expect(can(view, 'read', 'name')).to.equal(false);
      expect(can(view, 'write', 'name')).to.equal(false);
      expect(can(view, 'call', 'greet')).to.equal(false);
    });

    it('refuses a write and a patch', () => {
      const { view, row } = banned();
      refusesWrite(row, () => (view.name = 'Eve'), 'name', /write 'name'/);
      refusesWrite(row, () => assign(view, { name: 'Eve' }), 'name', /write 'name'/);
    });
  });
}

describe('can on a strict view', () => {
  it('says no to a call of a member that the object lacks', () => {
    expect(can(viewed({ callable: { '*': true } }, {}).view, 'call', 'missing')).to.equal(false);
  });

  it('runs no getter to answer for a plain key', () => {
    const { view, row } = viewed({ visible: { total: true }, writable: { total: true } }, {});
    let reads = 0;
    Object.defineProperty(row, 'total', { get: () => ++reads, set() {} });
    expect(can(view, 'read', 'total')).to.equal(true);
    expect(can(view, 'write', 'total')).to.equal(true);
    view.total = 5;
    expect(reads).to.equal(0);
  });

  it('says yes to a read of a listed relation that was not selected', () => {
    const [Post, User] = [defineModel('Post', { json: [] }), defineModel('User', { json: [] })];
    const policy = strict()
      .rule(User, { visible: { name: true } })
      .rule(Post, { visible: { author: true }, relations: { author: User } });
    expect(can(policy.view({ id: 1 }, {}, { as: Post }), 'read', 'author')).to.equal(true);
  });

  it('says no to a read of text whose parts a dotted key hides', () => {
    const { view } = viewed({ visible: { meta: true, 'meta.token': false } }, { meta: '{"token":"t"}' });
    expect(can(view, 'read', 'meta')).to.equal(false);
  });

  it('follows a path into a value on the prototype only if a dotted key names it', () => {
    for (const [visible, expected] of [
      [{ 'defaults.theme': true }, true],
      [{ defaults: true }, false],
      [{ defaults: true, '*.token': false }, false],
    ]) {
      const { view, Profile } = viewed({ visible }, {});
      Profile.prototype.defaults = { theme: 'dark' };
      expect(can(view, 'read', 'defaults.theme')).to.equal(expected);
    }
  });
});

describe('the cause of a refused write to a strict view', () => {
  const fields = () => ({ name: 'Ann', settings: { theme: 'dark', plan: 'free' } });
  const visible = { '*': true };

  it('is the rule, for a key of the row', () => {
    const { view, row } = viewed({ visible }, fields());
    refusesWrite(row, () => (view.name = 'Eve'), 'name', /does not allow/);
    refusesWrite(row, () => delete view.name, 'name', /delete 'name'/);
    refusesWrite(row, () => Object.defineProperty(view, 'name', { value: 'Eve' }), 'name', /define 'name'/);
  });

  it("is a child's own rule, though its key is read-only too", () => {
    class Address extends Entity {}
    const policy = strict().rule(Address, { visible });
    const { view, row } = viewed({ visible }, { address: new Address({ city: 'Rome' }) }, policy);
    refusesWrite(row, () => (view.address.city = 'Oslo'), 'city', /does not allow/);
  });

  it('is the key above, for data under a read-only key', () => {
    const { view, row } = viewed({ visible }, fields());
    refusesWrite(row, () => (view.settings.theme = 'light'), 'theme', /reached through/);
  });

  it('is the rule, for a denied part of a writable key', () => {
    const { view, row } = viewed({ visible, writable: { settings: true, 'settings.plan': false } }, fields());
    refusesWrite(row, () => (view.settings.plan = 'pro'), 'plan', /does not allow/);
  });

  it('is that only parts are writable, for the whole value', () => {
    const { view, row } = viewed({ visible, writable: { 'settings.theme': true } }, fields());
    refusesWrite(row, () => (view.settings = {}), 'settings', /some of its parts/);
  });

  it('is that only parts are writable, though a dotted key from above reaches the value too', () => {
    class Member extends Entity {}
    const policy = strict().rule(Member, { visible, writable: { 'settings.theme': true } });
    const rule = { visible: { member: true, 'member.settings.token': false } };
    const { view, row } = viewed(rule, { member: new Member(fields()) }, policy);
    refusesWrite(row, () => (view.member.settings = {}), 'settings', /some of its parts/);
  });

  it('is accepts, for a part of a value that it judges whole', () => {
    const { view, row } = viewed(
      { visible, writable: { settings: true }, accepts: { settings: () => true } },
      fields(),
    );
    refusesWrite(row, () => (view.settings.theme = 'light'), 'theme', /accepts/);
  });

  it('is the dot, for a path that is used as one key', () => {
    const { view, row } = viewed({ visible, writable: { 'settings.theme': true } }, fields());
    refusesWrite(row, () => (view['settings.theme'] = 'light'), 'settings.theme', /is a path/);
  });
});

describe('a write to one key of a strict view', () => {
  it('takes a new key that only begins like another', () => {
    const { view, row } = viewed({ writable: { tags: true } }, { tag: 'a' });
    view.tags = 'a,b';
    expect(row.tags).to.equal('a,b');
  });

  it('takes a listed symbol', () => {
    const key = Symbol('note');
    const { view, row } = viewed({ writable: { [key]: true } }, {});
    view[key] = 1;
    expect(row[key]).to.equal(1);
  });

  it('takes a key with a dot in plain data', () => {
    const { view, row } = viewed({ visible: { hosts: true }, writable: { hosts: true } }, { hosts: { a: 1 } });
    view.hosts['a.test'] = 2;
    expect(row.hosts).to.deep.equal({ a: 1, 'a.test': 2 });
  });

  it('takes a key with a dot that the row has', () => {
    const { view, row } = viewed({ writable: { '*': true } }, { a: 1, 'a.test': 1 });
    view['a.test'] = 2;
    expect(row['a.test']).to.equal(2);
  });

  it("changes a child by the child's rule, though its key is under accepts", () => {
    class Address extends Entity {}
    const policy = strict().rule(Address, { writable: { city: true } });
    const rule = { visible: { address: true }, writable: { address: true }, accepts: { address: () => true } };
    const { view, row } = viewed(rule, { address: new Address({ city: 'Rome' }) }, policy);
    view.address.city = 'Oslo';
    expect(row.address.city).to.equal('Oslo');
  });

  it('does not clear a key that holds a hidden child', () => {
    class Note extends Entity {}
    const policy = strict().rule(Note, { visibleIf: () => false });
    const rule = { visible: { note: true }, writable: { note: true } };
    const { view, row } = viewed(rule, { note: new Note({ text: 'x' }) }, policy);
    refusesWrite(row, () => (view.note = null), 'note', /does not see/);
  });

  it('does not clear a write-only key that holds data with guarded parts', () => {
    const rule = { writable: { settings: true, 'settings.plan': false } };
    const { view, row } = viewed(rule, { settings: { plan: 'free' } });
    refusesWrite(row, () => (view.settings = null), 'settings', /^(?!.*plan).*does not see/);
  });

  it('does not put raw data in place of a child', () => {
    class Note extends Entity {}
    const policy = strict().rule(Note, { visible: { text: true } });
    const rule = { visible: { note: true }, writable: { note: true } };
    const { view, row } = viewed(rule, { note: new Note({ text: 'x' }) }, policy);
    refusesWrite(row, () => (view.note = { text: 'y' }), 'note', /raw data/);
  });

  it('does not tell that a write-only key holds a child', () => {
    class Note extends Entity {}
    const policy = strict().rule(Note, { visible: { text: true } });
    const { view, row } = viewed({ writable: { note: true } }, { note: new Note({ text: 'x' }) }, policy);
    refusesWrite(row, () => (view.note = { text: 'y' }), 'note', /does not see/);
  });

  it('deletes a key whose mask is undefined', () => {
    const rule = { visible: { pin: false }, masks: { pin: () => undefined }, writable: { pin: true } };
    const { view, row } = viewed(rule, { pin: '1234' });
    delete view.pin;
    expect(row).not.to.have.property('pin');
  });

  it('stores the text of a mask for a viewer who sees the real value', () => {
    const rule = { visible: { pin: true }, masks: { pin: () => '***' }, writable: { pin: true } };
    const { view, row } = viewed(rule, { pin: '1234' });
    view.pin = '***';
    expect(row.pin).to.equal('***');
  });

  it('computes no mask to answer can', () => {
    let calls = 0;
    const rule = { visible: { pin: false }, masks: { pin: () => `*${++calls}` }, writable: { pin: true } };
    expect(can(viewed(rule, { pin: '1234' }).view, 'write', 'pin')).to.equal(true);
    expect(calls).to.equal(0);
  });

  it('takes a definition that restricts nothing', () => {
    const { view, row } = viewed({ visible: { name: true }, writable: { name: true } }, { name: 'Ann' });
    Object.defineProperty(view, 'name', { value: 'Eve', writable: true, enumerable: true, configurable: true });
    expect(row.name).to.equal('Eve');
  });

  for (const attribute of ['writable', 'enumerable', 'configurable']) {
    it(`refuses a definition that is not ${attribute}`, () => {
      const { view, row } = viewed({ visible: { name: true }, writable: { name: true } }, { name: 'Ann' });
      const define = () => Object.defineProperty(view, 'name', { value: 'Eve', [attribute]: false });
      refusesWrite(row, define, 'name', /every viewer/);
    });
  }
});
