// A schema on a JSON column knows nothing of the keys in it that the viewer does not see.
import { expect } from 'chai';
import { defineModel } from 'selfview/policy';
import { z } from 'zod';
import { rejected } from '../../support/helpers.mjs';
import { PATCHES, strict } from '../../support/policies.mjs';

const Row = defineModel('Row', { json: ['data'] });
const as = { as: Row };
const MASK = '****AB';
const HIDDEN = ['data.key', 'data.pin', 'data.left.key', 'data.right.key', 'data.items.key'];
const byPath = (value) => Object.fromEntries(HIDDEN.map((path) => [path, value]));

const lowerCase = z.json().transform((data) => JSON.parse(JSON.stringify(data).toLowerCase()));
const policyWith = (schema, masks) =>
  strict().rule(Row, {
    visible: { data: true, ...byPath(false) },
    masks,
    writable: { data: true, ...byPath(true) },
    accepts: { data: schema },
  });
const masked = (schema = lowerCase) =>
  policyWith(
    schema,
    byPath(() => MASK),
  );

/** Each row has the stored data, the sent data, and the data afterwards. */
const WITH_MASKS = {
  'stores its output for a new value of a masked key': [{ key: 'OLD' }, { key: 'NEW' }, { key: 'new' }],
  'keeps a masked key beside another that is new': [
    { key: 'OLD', pin: 'PIN' },
    { key: 'NEW', pin: MASK },
    { key: 'new', pin: 'PIN' },
  ],
  'keeps a masked key whose namesake is new': [
    { left: { key: 'LEFT' }, right: { key: 'RIGHT' } },
    { left: { key: 'NEW' }, right: { key: MASK } },
    { left: { key: 'new' }, right: { key: 'RIGHT' } },
  ],
};

for (const [way, write] of Object.entries(PATCHES)) {
  describe(`a schema that changes every text, by ${way},`, () => {
    async function after(policy, stored, sent) {
      const row = { data: structuredClone(stored) };
      await write(policy, row, {}, { data: sent }, as);
      return row.data;
    }

    for (const [what, [stored, sent, expected]] of Object.entries(WITH_MASKS)) {
      it(what, async () => expect(await after(masked(), stored, sent)).to.deep.equal(expected));
    }

    it('stores its output for a hidden key that has no mask', async () => {
      expect(await after(policyWith(lowerCase), { key: 'OLD' }, { key: 'NEW' })).to.deep.equal({ key: 'new' });
    });

    const items = (...keys) => ({ items: keys.map((key, id) => ({ id, key })) });

    it('is refused for a list with a mask beside a new value', () =>
      rejected(after(masked(), items('ONE', 'TWO'), items('NEW', MASK)), 'WRITE_REFUSED', /masks beside new values/));

    it('differs in that from a schema that changes nothing', async () => {
      expect(await after(masked(z.json()), items('ONE', 'TWO'), items('NEW', MASK))).to.deep.equal(items('NEW', 'TWO'));
    });
  });
}
