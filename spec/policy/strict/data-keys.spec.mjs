import { expect } from 'chai';
import { assign, can } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';
import { Entity, READS, strict } from '../../support/policies.mjs';

/** A row whose `toJSON` is `jsonOf`, and a policy that shows `'*'` of it. */
function starred(fields, jsonOf, rule) {
  const calls = { toJSON: 0 };
  class Account extends Entity {
    lock() {
      this.locked = true;
    }
    toJSON() {
      calls.toJSON++;
      return jsonOf(this);
    }
  }
  const policy = strict().rule(Account, { visible: { '*': true }, ...rule });
  return { policy, row: new Account(fields), calls };
}

const fieldsOf = (length) => Object.fromEntries(Array.from({ length }, (_, at) => [`k${at}`, 'old']));

class Id {
  toJSON() {
    return 'id-1';
  }
}

// The real value, what `toJSON` gives for it, and what the viewer gets if that is not the real value.
const REDACTED = {
  'text as stars': () => ['x1', '***'],
  'text as undefined': () => ['x1', undefined],
  'text as null': () => ['x1', null],
  'text as an object that prints like it': () => ['x1', ['x1']],
  'a number as another': () => [1234, 1200],
  'a number as stars': () => [1234, '**34'],
  'zero as null': () => [0, null],
  'zero as empty text': () => [0, ''],
  'a date as undefined': () => [new Date(5), undefined],
  'a date as null': () => [new Date(5), null],
  'a date as empty text': () => [new Date(5), ''],
  'a list as its length': () => [['a'], 1],
  'plain data as text': () => [{ token: 't' }, '[hidden]'],
};
const GIVEN_OUT = {
  'text as itself': () => ['Ann', 'Ann'],
  'empty text as itself': () => ['', ''],
  'null as itself': () => [null, null],
  'null as a default': () => [null, 'none'],
  'undefined as null': () => [undefined, null],
  'a number as padded text': () => [5, '5.00'],
  'a bigint as text': () => [5n, '5'],
  'a boolean as text': () => [true, 'true'],
  'a date as text': () => [new Date(5), new Date(5).toISOString()],
  'a list as a copy': () => [['a'], ['a']],
  'plain data as a copy': () => [{ theme: 'dark' }, { theme: 'dark' }],
};

describe("'*' on an object with a toJSON", () => {
  for (const [what, pair] of Object.entries(REDACTED)) {
    it(`leaves out a key for which toJSON gives ${what}`, async () => {
      const [value, given] = pair();
      const { policy, row } = starred({ id: 1, value }, () => ({ id: 1, value: given }));
      expect(policy.view(row, {}).value).to.equal(undefined);
      for (const read of Object.values(READS)) expect(await read(policy, row, {})).to.deep.equal({ id: 1 });
    });
  }

  for (const [what, pair] of Object.entries(GIVEN_OUT)) {
    it(`shows the real value of a key for which toJSON gives ${what}`, async () => {
      const [value, given] = pair();
      const { policy, row } = starred({ value }, () => ({ value: given }));
      expect('value' in policy.view(row, {})).to.equal(true);
      for (const read of Object.values(READS)) expect(await read(policy, row, {})).to.deep.equal({ value });
    });
  }

  it('shows an id that toJSON gives as text', () => {
    const { policy, row } = starred({ id: new Id() }, () => ({ id: 'id-1' }));
    expect(policy.snapshot(row, {})).to.deep.equal({ id: 'id-1' });
  });

  it('leaves out a key that toJSON omits, even while it is null', () => {
    const { policy, row } = starred({ id: 1, hash: 'x1', resetToken: null }, ({ id }) => ({ id }));
    const view = policy.view(row, {});
    expect(view.hash).to.equal(undefined);
    expect(view.resetToken).to.equal(undefined);
  });

  it('leaves out the internal keys that toJSON gives', () => {
    const { policy, row } = starred({ id: 1, _rev: 2, $loaded: true }, (account) => ({ ...account }));
    expect(policy.snapshot(row, {})).to.deep.equal({ id: 1 });
  });

  it('leaves out what the toJSON of a part redacts, where a dotted key ends in it', async () => {
    class Card {
      toJSON() {
        return { ...this, number: '***' };
      }
    }
    const policy = strict().rule(Entity, { visible: { 'card.*': true } });
    const row = new Entity({ card: Object.assign(new Card(), { brand: 'Visa', number: '4111' }) });
    for (const read of Object.values(READS))
      expect(await read(policy, row, {})).to.deep.equal({ card: { brand: 'Visa' } });
  });

  it('calls toJSON no more often to explain many keys that it omits than one', () => {
    const callsFor = (length) => {
      const { policy, row, calls } = starred(fieldsOf(length), () => ({}));
      policy.explain(row, {});
      return calls.toJSON;
    };
    expect(callsFor(6)).to.equal(callsFor(1));
  });

  it('does not let a patch write a key that toJSON omits', () => {
    const { policy, row } = starred({ id: 1, hash: 'x1' }, ({ id }) => ({ id }), { writable: { '*': true } });
    expect(refused(() => assign(policy.view(row, {}), { hash: 'x2' }), 'WRITE_REFUSED').member).to.equal('hash');
    expect(row.hash).to.equal('x1');
  });

  for (const [what, use] of Object.entries({
    'a snapshot': (policy, row) => policy.snapshot(row, {}),
    'a spread of a view': (policy, row) => ({ ...policy.view(row, {}) }),
    'a patch': (policy, row) => policy.changes(row, {}, { ...row, k0: 'new' }),
  })) {
    it(`calls toJSON no more often for many keys than for one in ${what}`, () => {
      const callsFor = (length) => {
        const fields = fieldsOf(length);
        const { policy, row, calls } = starred(fields, (account) => ({ ...account }), { writable: { '*': true } });
        use(policy, row);
        return calls.toJSON;
      };
      expect(callsFor(6)).to.equal(callsFor(1));
    });
  }
});

describe("'*' on a view whose toJSON starts to redact a key", () => {
  /** A view whose keys were just listed. Its phone is redacted while it is locked. */
  function listedView(fields) {
    const jsonOf = ({ phone, locked, open }) => ({ phone: locked || !open ? '***' : phone });
    const rule = { writable: { locked: true, open: true }, callable: { lock: true } };
    const { policy, row } = starred({ phone: '555', locked: false, open: true, ...fields }, jsonOf, rule);
    const view = policy.view(row, {});
    expect(Object.keys(view)).to.deep.equal(['phone']);
    return { view, row };
  }

  for (const [what, change] of Object.entries({
    'a write': (view) => (view.locked = true),
    'a delete': (view) => delete view.open,
    'a patch': (view) => assign(view, { locked: true }),
    'a call': (view) => view.lock(),
  })) {
    it(`hides it at once after ${what} through the view`, () => {
      const { view } = listedView();
      change(view);
      expect(view.phone).to.equal(undefined);
      expect(can(view, 'read', 'phone')).to.equal(false);
    });
  }

  it('hides it after a change to the original and an await', async () => {
    const { view, row } = listedView();
    row.lock();
    await null;
    expect(view.phone).to.equal(undefined);
  });

  it('hides it at once after a change to the original, if only that key was read', () => {
    const { policy, row } = starred({ phone: '555' }, ({ phone, locked }) => ({ phone: locked ? '***' : phone }));
    const view = policy.view(row, {});
    expect(view.phone).to.equal('555');
    row.lock();
    expect(view.phone).to.equal(undefined);
  });
});

describe("'*' on an object without a toJSON", () => {
  function withGetter() {
    const calls = { total: 0 };
    class Cart {
      id = 1;
      get secret() {
        return 'x1';
      }
    }
    const row = Object.defineProperties(new Cart(), {
      total: { enumerable: true, get: () => ++calls.total },
      salt: { value: 's' },
    });
    return { row, calls, policy: strict().rule(Cart, { visible: { '*': (viewer, cart, key) => key !== 'total' } }) };
  }

  it('covers neither an inherited getter nor a key that is not enumerable', () => {
    const { policy, row } = withGetter();
    const view = policy.view(row, {});
    expect(view.secret).to.equal(undefined);
    expect(view.salt).to.equal(undefined);
  });

  it('does not run the getter of a key that it denies', () => {
    const { policy, row, calls } = withGetter();
    expect({ ...policy.view(row, {}) }).to.deep.equal({ id: 1 });
    expect(policy.view(row, {}).total).to.equal(undefined);
    expect(calls.total).to.equal(0);
  });

  it('leaves out at once a key that stops being enumerable', () => {
    const { policy, row } = withGetter();
    const view = policy.view(row, {});
    expect(Object.keys(view)).to.deep.equal(['id']);
    Object.defineProperty(row, 'id', { enumerable: false });
    expect(view.id).to.equal(undefined);
  });
});
