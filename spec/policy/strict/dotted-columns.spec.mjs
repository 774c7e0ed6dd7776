import { expect } from 'chai';
import { defineModel } from 'selfview/policy';
import { refused, rejected } from '../../support/helpers.mjs';
import { READS, WRITES, strict } from '../../support/policies.mjs';
import { member } from '../../support/tasks.mjs';

/** A policy for posts, in which the key `related` holds users. */
function posts(rule, related = 'author') {
  const [Post, User] = [defineModel('Post', { json: ['meta'] }), defineModel('User', { json: [] })];
  const policy = strict()
    .rule(Post, { ...rule, relations: { [related]: User } })
    .rule(User, { visible: { name: true } });
  return { policy, as: { as: Post } };
}

for (const [way, read] of Object.entries(READS)) {
  describe(`a key of the data that has dots, read by ${way}`, () => {
    function seen(row, rule, related) {
      const { policy, as } = posts(rule, related);
      return read(policy, row, member, as);
    }

    it("is hidden from '*' if it is a joined column of a related row", async () => {
      const row = { author: null, 'author.hash': 'x1', 'author.login.token': 't' };
      expect(await seen(row, { visible: { '*': true } })).to.deep.equal({ author: null });
    });

    it('is hidden from the key above if it is a joined column of a related row', async () => {
      const row = { meta: { 'owner.hash': 'x1', 'stats.likes': 2 } };
      expect(await seen(row, { visible: { meta: true } }, 'meta.owner')).to.deep.equal({ meta: { 'stats.likes': 2 } });
    });

    it('is shown if the rule spells out that joined column', async () => {
      const row = { 'author.name': 'Ann', 'author.hash': 'x1' };
      expect(await seen(row, { visible: { '*': true, 'author.name': true } })).to.deep.equal({ 'author.name': 'Ann' });
    });

    for (const path of ['author.*', '*.hash']) {
      it(`is hidden from ${path} if it is a joined column of a related row`, async () => {
        const row = { author: null, 'author.hash': 'x1' };
        expect(await seen(row, { visible: { '*': true, [path]: true } })).to.deep.equal({ author: null });
      });
    }

    it('is shown if a second rule spells out that joined column', async () => {
      const { policy, as } = posts({ visible: { '*': true } });
      policy.rule(as.as, { visible: { 'author.name': true } });
      const row = { 'author.name': 'Ann', 'author.hash': 'x1' };
      expect(await read(policy, row, member, as)).to.deep.equal({ 'author.name': 'Ann' });
    });

    it('is shown if a path spells out that joined column below a star', async () => {
      const row = { meta: { a: { 'owner.name': 'Ann', 'owner.hash': 'x1' } } };
      const rule = { visible: { meta: true, 'meta.*.owner.name': true } };
      expect(await seen(row, rule, 'meta.*.owner')).to.deep.equal({ meta: { a: { 'owner.name': 'Ann' } } });
    });

    for (const others of [{}, { meta: true, 'meta.*': false }]) {
      it(`is not shown by a key that it merely begins with, beside ${JSON.stringify(others)}`, async () => {
        const row = { meta: { mail: 1, 'mail.secret': 's' } };
        expect(await seen(row, { visible: { ...others, 'meta.mail': true } })).to.deep.equal({ meta: { mail: 1 } });
      });
    }

    it('is hidden with the key that it begins with', async () => {
      const row = { meta: { 'mail.secret': 's', 'a.test': 1 } };
      const rule = { visible: { meta: true, 'meta.mail': false } };
      expect(await seen(row, rule)).to.deep.equal({ meta: { 'a.test': 1 } });
    });

    it('gets the mask of its path', async () => {
      const rule = { visible: { '*': true, 'card.pin': false }, masks: { 'card.pin': () => '***' } };
      expect(await seen({ 'card.pin': '1234' }, rule)).to.deep.equal({ 'card.pin': '***' });
    });

    it('holds a related row where a star names the model', async () => {
      const row = { meta: { 'ann@a.test': { name: 'Ann', hash: 'x1' } } };
      const expected = { meta: { 'ann@a.test': { name: 'Ann' } } };
      expect(await seen(row, { visible: { meta: true } }, 'meta.*')).to.deep.equal(expected);
    });

    it('is refused if it holds text in place of a related row', async () => {
      const row = { a: null, 'a.test': '{"hash":"x1"}' };
      const error = await rejected(seen(row, { visible: { '*': true } }, '*'), 'NO_RULE');
      expect(error.member).to.equal('a.test');
    });

    it('is one key to a star, so the parts below it stay hidden', async () => {
      const row = { meta: { 'mail.a.test': { user: 'ann', token: 't' } } };
      const expected = { meta: { 'mail.a.test': { user: 'ann' } } };
      expect(await seen(row, { visible: { meta: true, 'meta.*.token': false } })).to.deep.equal(expected);
    });

    for (const path of ['*.token', 'login.last.token']) {
      it(`is refused if it holds JSON text that ${path} hides a part of`, async () => {
        const rule = { visible: { '*': true, [path]: false } };
        const error = await rejected(seen({ login: null, 'login.last': '{"token":"t"}' }, rule), 'NO_RULE');
        expect(error.member).to.equal('login.last');
      });
    }
  });
}

describe('a path with an escaped dot', () => {
  it('is refused, since it would hide nothing', () => {
    const path = String.raw`meta.db\.test`;
    expect(refused(() => posts({ visible: { meta: true, [path]: false } }), 'INVALID_RULE').member).to.equal(path);
  });
});

describe('a key of the data that has dots, written', () => {
  for (const [way, write] of Object.entries(WRITES)) {
    it(`by ${way} takes a value if the rule spells it out`, async () => {
      const { policy, as } = posts({ visible: { '*': true }, writable: { 'stats.likes': true } });
      const row = { 'stats.likes': 1 };
      await write(policy, row, member, { 'stats.likes': 2 }, as);
      expect(row).to.deep.equal({ 'stats.likes': 2 });
    });

    it(`by ${way} is closed to a star if it is a joined column of a related row`, async () => {
      const { policy, as } = posts({ visible: { '*': true }, writable: { '*': true, 'author.*': true } });
      const row = { 'author.role': 'guest' };
      const error = await rejected(write(policy, row, member, { 'author.role': 'admin' }, as), 'WRITE_REFUSED');
      expect(error.member).to.equal('author.role');
      expect(row).to.deep.equal({ 'author.role': 'guest' });
    });
  }

  it('inside a column is judged under accepts with the whole column', () => {
    const { policy, as } = posts({
      visible: { meta: true, 'meta.token': false },
      writable: { meta: true },
      accepts: { meta: (_, meta) => meta['a.test'] > 0 },
    });
    const changes = (value) => policy.changes({ meta: { 'a.test': 1 } }, member, { meta: { 'a.test': value } }, as);
    expect(changes(2)).to.deep.equal({ meta: { 'a.test': 2 } });
    expect(refused(() => changes(0), 'WRITE_REFUSED').member).to.equal('meta');
  });
});
