import { expect } from 'chai';
import fc from 'fast-check';
import { ViewError } from 'selfview';
import { assign, can, defineModel } from 'selfview/policy';
import { z } from 'zod';
import { refused, rejected } from '../../support/helpers.mjs';
import { PATCHES, WRITES, strict } from '../../support/policies.mjs';

const Row = defineModel('Row', { json: ['data'] });
const as = { as: Row };
const policyOf = (rule) => strict().rule(Row, rule);

describe('a write with a schema and a mask, on random bodies,', () => {
  const mapItems = (change) => (data) => (Array.isArray(data?.items) ? { ...data, items: change(data.items) } : data);
  const SCHEMAS = [
    (data) => data,
    (data) => ({ key: 'default', ...data }),
    (data) => ({ ...data, key: String(data?.key).toLowerCase() }),
    (data) => Object.assign(data ?? {}, { key: '' }),
    mapItems((items) => items.toReversed()),
    mapItems((items) => items.map((item) => ({ ...item, key: String(item?.key).toLowerCase() }))),
  ];
  const isAdmin = (viewer) => viewer.isAdmin;
  const rowOf = () => ({
    data: { theme: 'a', key: 'KEY', box: { key: 'BOX' }, items: [1, 2].map((id) => ({ id, key: `ITEM${id}` })) },
  });
  const HIDDEN = ['data.key', 'data.box.key', 'data.items.key'];
  const byPath = (value) => Object.fromEntries(HIDDEN.map((path) => [path, value]));
  const EDITS = [
    { theme: 'b' },
    { box: 'text' },
    { box: [1] },
    { box: null },
    { items: ['text'] },
    { other: { a: 1 } },
  ];

  it('keeps what is hidden, and leaves a row that every viewer can read', async () => {
    let taken = 0;
    async function holds(transform, isMasked, isAsAdmin, edit, way) {
      const policy = policyOf({
        visible: { data: true, ...byPath(isAdmin) },
        masks: isMasked ? byPath(() => '****AB') : {},
        writable: { data: true },
        accepts: { data: z.any().transform(isAsAdmin ? SCHEMAS[0] : transform) },
      });
      const [row, viewer] = [rowOf(), { isAdmin: isAsAdmin }];
      const body = { data: { ...policy.snapshot(row, viewer, as).data, ...edit } };
      const error = await WRITES[way](policy, row, viewer, body, as).catch((cause) => cause);
      if (error instanceof ViewError && error.code === 'WRITE_REFUSED') return void expect(row).to.deep.equal(rowOf());
      if (error instanceof Error) throw error;
      taken++;
      expect(() => policy.snapshot(row, {}, as)).not.to.throw();
      if (isAsAdmin) return;
      const keys = [
        row.data.key,
        row.data.box.key,
        ...row.data.items.toSorted((a, b) => a.id - b.id).map(({ key }) => key),
      ];
      expect(keys).to.deep.equal(['KEY', 'BOX', 'ITEM1', 'ITEM2']);
    }
    const choices = [SCHEMAS, [false, true], [false, true], EDITS, Object.keys(WRITES)].map((list) =>
      fc.constantFrom(...list),
    );
    await fc.assert(fc.asyncProperty(...choices, holds), { seed: 36, numRuns: 500 });
    expect(taken).to.be.above(100);
  });
});

describe('the mask of an earlier value', () => {
  const last = (text) => `****${text.slice(-4)}`;
  const RULES = {
    'a column': [
      { visible: { iban: false }, masks: { iban: (_, { iban }) => last(iban) }, writable: { iban: true } },
      (iban) => ({ iban }),
    ],
    'a column with a schema': [
      {
        visible: { iban: false },
        masks: { iban: (_, { iban }) => last(iban) },
        writable: { iban: true },
        accepts: { iban: z.string().transform((text) => `${text}!`) },
      },
      (iban) => ({ iban }),
    ],
    'a part': [
      {
        visible: { data: true, 'data.iban': false },
        masks: { 'data.iban': (_, { data }) => last(data.iban) },
        writable: { data: true },
      },
      (iban) => ({ data: { iban } }),
    ],
  };
  for (const [where, [rule, rowWith]] of Object.entries(RULES)) {
    for (const [way, write] of Object.entries(WRITES)) {
      it(`is not stored in ${where} by ${way}`, async () => {
        const row = rowWith('XX002222');
        await write(policyOf(rule), row, {}, rowWith('****1111'), as).catch(() => {});
        expect(JSON.stringify(row)).not.to.include('****');
      });
    }

    it(`leaves ${where} open to a real value`, () => {
      expect(JSON.stringify(policyOf(rule).changes(rowWith('XX002222'), {}, rowWith('XX003333'), as))).to.include(
        'XX003333',
      );
    });
  }
});

describe('a write', () => {
  it('stores no related row in a column of text', () => {
    const User = defineModel('User', { json: [] });
    const rule = { visible: { title: true, author: true }, writable: { title: true }, relations: { author: User } };
    const view = policyOf(rule)
      .rule(User, { visible: { name: true } })
      .view({ title: '', author: { name: 'Ann' } }, {}, as);
    refused(() => assign(view, { title: view.author }), 'WRITE_REFUSED', /could not show/);
  });

  for (const [way, write] of Object.entries(WRITES)) {
    it(`by ${way} puts no null in place of a method`, async () => {
      class Job {
        run() {}
      }
      await rejected(
        write(strict().rule(Job, { writable: { run: true } }), new Job(), {}, { run: null }),
        'WRITE_REFUSED',
      );
    });
  }

  for (const [way, write] of Object.entries(PATCHES)) {
    it(`by ${way} fills no JSON column that is undefined`, async () => {
      const policy = policyOf({ visible: { data: true }, writable: { 'data.theme': true } });
      await rejected(write(policy, { data: undefined }, {}, { 'data.theme': 'dark' }, as), 'WRITE_REFUSED', /Select/);
    });
  }

  it('is the same by changesAsync, where one path is parsed twice', async () => {
    const accepts = { data: z.array(z.object({ a: z.string().default('d') })), 'data.a': z.string().optional() };
    const args = [{ data: [{ a: 'x' }] }, {}, { data: [{}] }, as];
    const policy = policyOf({ visible: { data: true }, writable: { data: true }, accepts });
    expect(await policy.changesAsync(...args)).to.deep.equal(policy.changes(...args));
  });
});

describe('a row', () => {
  it('shows no mask for a field that is not set', () => {
    class User {
      hash;
    }
    expect(
      strict()
        .rule(User, { visible: { hash: false }, masks: { hash: () => '*' } })
        .snapshot(new User(), {}),
    ).to.deep.equal({});
  });

  it("has a join's flat column for nobody, unless its rule has a star", () => {
    const [policy, row] = [policyOf({ visible: { 'author.name': true } }), { 'author.name': 'Ann' }];
    const answers = [policy.explain(row, {}, as)[0].read, can(policy.view(row, {}, as), 'read', 'author.name')];
    expect(answers).to.deep.equal(['denied', false]);
  });

  it('is explained without the internals of its ORM', () => {
    class User {
      dataValues = { name: 'Ann' };
      get name() {
        return this.dataValues.name;
      }
      toJSON() {
        return this.dataValues;
      }
    }
    expect(
      strict()
        .rule(User, {})
        .explain(new User(), {})
        .map(({ key }) => key),
    ).to.deep.equal(['name']);
  });

  it('is told from a page, with the shape to use', () => {
    const show = () => policyOf({ visible: { name: true } }).snapshot({ count: 0, rows: [] }, {}, as);
    refused(show, 'NO_RULE', /\{ rows: Row \}/);
  });

  it('shows no decimal as {}', () => {
    class Decimal128 {
      toJSON() {
        return { $numberDecimal: '1' };
      }
    }
    refused(
      () => policyOf({ visible: { 'amount.*': true } }).snapshot({ amount: new Decimal128() }, {}, as),
      'NO_RULE',
    );
  });
});

describe('a value for which the rule would throw afterwards', () => {
  const masked = policyOf({
    visible: { card: false },
    masks: { card: (_, row) => `****${row.card.slice(-4)}` },
    writable: { card: true },
    creatable: { card: true },
  });

  for (const [way, write] of Object.entries(WRITES)) {
    it(`is refused by ${way}, for a mask`, () =>
      rejected(write(masked, { card: '41111111' }, {}, { card: null }, as), 'WRITE_REFUSED', /its rule throws/));

    it(`is refused by ${way}, for visibleIf`, () => {
      const policy = policyOf({
        visibleIf: (_, row) => row.data.shared,
        visible: { data: true },
        writable: { data: true },
      });
      return rejected(
        write(policy, { data: { shared: true } }, {}, { data: null }, as),
        'WRITE_REFUSED',
        /its rule throws/,
      );
    });
  }

  it('is refused in a new row', () => refused(() => masked.newRow({}, {}, { card: null }, as), 'WRITE_REFUSED'));

  const rule = {
    visible: { card: false },
    masks: { card: (_, row) => `${row.holder.name}: ${row.card.slice(-4)}` },
    creatable: { card: true },
  };

  it('is taken in a new row of a model, where the mask only lacks a column', () => {
    expect(policyOf(rule).newRow({}, {}, { card: '4111' }, as)).to.deep.equal({ card: '4111' });
  });

  it('is taken in a new row of a class, where a missing column cannot be told from a fault', () => {
    class Card {}
    const policy = strict().rule(Card, rule);
    expect(policy.newRow({}, {}, { card: '4111' }, { as: Card })).to.deep.equal({ card: '4111' });
  });

  it('is taken if the rule throws for the stored row too', () => {
    const policy = policyOf({
      visibleIf: () => true,
      visible: { card: true },
      masks: { card: (_, row) => row.card.slice(-4) },
      writable: { card: true },
    });
    expect(policy.changes({ card: null }, {}, { card: 1 }, as)).to.deep.equal({ card: 1 });
  });

  it("is refused for an entity's mask", () => {
    class Card {
      card = '4111';
    }
    const masks = { card: (_, row) => `****${row.card.slice(-4)}` };
    const policy = strict().rule(Card, { visible: { card: false }, masks, writable: { card: true } });
    refused(() => policy.changes(new Card(), {}, { card: null }), 'WRITE_REFUSED', /its rule throws/);
  });
});

describe('a number that is its own mask', () => {
  it('is refused', () => {
    const masks = { pay: (_, row) => Math.round(row.pay / 1000) * 1000 };
    const policy = policyOf({ visible: { pay: false }, masks, writable: { pay: true } });
    refused(() => policy.changes({ pay: 7456 }, {}, { pay: 5000 }, as), 'WRITE_REFUSED', /mask/);
  });
});

describe('a schema that is sent a day', () => {
  const dayAfter = (schema) =>
    policyOf({ visible: { day: true }, writable: { day: true }, accepts: { day: schema } }).changes(
      { day: new Date('2020-01-01T12:00Z') },
      {},
      { day: '2021-06-15' },
      as,
    ).day;

  it('has its own date stored, if that is another moment', () => {
    const noon = z.string().transform((text) => new Date(`${text}T12:00Z`));
    expect(dayAfter(noon).toISOString()).to.equal('2021-06-15T12:00:00.000Z');
  });
});

describe('a day that replaces midnight', () => {
  it('is midnight too', () => {
    const policy = policyOf({ visible: { day: true }, writable: { day: true } });
    expect(policy.changes({ day: new Date(2020, 6, 1) }, {}, { day: '2021-06-15' }, as).day).to.deep.equal(
      new Date(2021, 5, 15),
    );
  });
});
