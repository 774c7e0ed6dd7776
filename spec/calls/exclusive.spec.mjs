import { expect } from 'chai';
import { createView, hidden, revoke } from 'selfview';
import { Account, labelled } from '../support/classes.mjs';
import { expectShape, forEachShape, refused, warm } from '../support/helpers.mjs';

const dispose = Symbol.dispose ?? Symbol.for('Symbol.dispose');

forEachShape('an exclusive loan', (make) => {
  const view = (object, overrides, options) => make(object, overrides, { ...options, lend: 'exclusive' });

  it('gives every caller the overrides, even from a timer, and then restores the original', async () => {
    const account = new Account();
    const fake = view(
      account,
      {
        label() {
          return `${super.label()} ${this.user}`;
        },
        owner: 'Bob',
      },
      { locals: { user: 'ann' } },
    );
    const answers = [
      account.report(),
      await account.slow(),
      await fake.slow(),
      await new Promise((done) => fake.remind(done)),
    ];
    expect(answers).to.deep.equal(Array(4).fill('real ann:7'));
    expect(account.card()).to.equal('Bob:7');
    expect(Object.keys(account)).to.deep.equal(['owner']);
    expect(fake.deposit(0) === fake).to.equal(true);
    expect(new Account().label()).to.equal('real');
    revoke(fake);
    expectShape(account, new Account());
  });

  it('is seen by other views, by what inherits from the original and through a Proxy', () => {
    const account = new Account();
    const others = [make(account), Object.create(account), new Proxy(account, {})];
    warm(() => others[0].title() + others[0].owner);
    const fake = view(account, {
      label() {
        return `${super.label()}!`;
      },
      owner: 'Bob',
    });
    expect(others.map((other) => other.title() + other.owner)).to.deep.equal(Array(3).fill('<real!>Bob'));
    expect(make(account, labelled('own')).report()).to.equal('own:7');
    expect(make(fake, { round: 1 }).report()).to.equal('real!:7');
    revoke(fake);
    expect(others[0].title() + others[0].owner).to.equal('<real>Ann');
  });

  it('follows what is replaced in the view, and keeps writes to a mask there', () => {
    const row = {
      name: 'Ann',
      pin: 1,
      greet() {
        return `hi ${this.name}`;
      },
    };
    const account = new Account();
    const [masked, fake] = [view(row, { name: 'Bob', pin: hidden }), view(account)];
    row.name = 'Cy';
    fake.label = () => 'late';
    expect(row.greet()).to.equal('hi Cy');
    expect(row.pin).to.equal(undefined);
    expect(Object.keys(row)).to.deep.equal(['name', 'greet']);
    expect(Object.getPrototypeOf(row)).to.deep.equal(Object.prototype);
    expect(account.report()).to.equal('late:7');
    [masked, fake].forEach(revoke);
    expect(row.greet()).to.equal('hi Ann');
    expect(row.pin).to.equal(1);
    expect(account.report()).to.equal('real:7');
  });

  it("is disposed of once, after the original's own disposal", () => {
    const closed = [];
    class File extends Account {
      [dispose]() {
        closed.push(this.label());
      }
    }
    const file = new File();
    const fake = view(file, labelled('fake'));
    const end = fake[dispose];
    file[dispose]();
    end();
    end();
    expect(closed).to.deep.equal(['fake', 'fake']);
    expect(file.label()).to.equal('real');
  });

  it('is refused when it is made, and changes nothing then', () => {
    const account = new Account();
    const first = view(account, labelled('first'));
    refused(() => view(account, labelled('second')), 'ALREADY_LENT', /Account.*Revoke/);
    expect(account.label()).to.equal('first');
    revoke(first);
    const sealed = Object.preventExtensions(account);
    refused(() => view(sealed, { owner: 'Bob', ...labelled('fake') }), 'LOAN_IMPOSSIBLE', /'label'/);
    expectShape(sealed, new Account());
    for (const closed of [Object.freeze({}), 5]) refused(() => view(closed), 'LOAN_IMPOSSIBLE');
  });
});

describe('an exclusive loan', () => {
  it('waits for an asynchronous disposal', async () => {
    const asyncDispose = Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose');
    const pool = {
      label: () => 'real',
      async [asyncDispose]() {
        await null;
        return this.label();
      },
    };
    expect(await createView(pool, labelled('fake'), { lend: 'exclusive' })[asyncDispose]()).to.equal('fake');
    expect(pool.label()).to.equal('real');
  });
});

describe('another view of an original that is lent exclusively', () => {
  const reflect = (view, key) => [view[key], key in view, Object.getOwnPropertyDescriptor(view, key), { ...view }];
  const CHANGES = {
    adds: { extra: 5 },
    replaces: { owner: 'Bob' },
    hides: { owner: hidden },
  };
  for (const [verb, overrides] of Object.entries(CHANGES)) {
    for (const make of [() => new Account(), () => ({ owner: 'Ann' })]) {
      it(`agrees with the lender about a key that the loan ${verb}, on an ${make().constructor.name}`, () => {
        const [object, [key]] = [make(), Object.keys(overrides)];
        const [other, lender] = [createView(object), createView(object, overrides, { lend: 'exclusive' })];
        const [seen, lent] = [reflect(other, key), reflect(lender, key)];
        revoke(lender);
        expect(seen).to.deep.equal(lent);
      });
    }
  }
});
