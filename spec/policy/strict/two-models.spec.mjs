import { expect } from 'chai';
import { defineModel } from 'selfview/policy';
import { READS, strict } from '../../support/policies.mjs';

for (const [way, read] of Object.entries(READS)) {
  describe(`a relation for which two rules name different models, read by ${way}`, () => {
    const [Brief, Full, Post] = ['Brief', 'Full', 'Post'].map((name) => defineModel(name, { json: [] }));

    function seen(models, author) {
      const policy = strict()
        .rule(Brief, { visibleIf: (_, { isBanned }) => !isBanned, visible: { name: true } })
        .rule(Full, { visible: { name: true, email: true } });
      for (const model of models) policy.rule(Post, { visible: { author: true }, relations: { author: model } });
      return read(policy, { author }, {}, { as: Post });
    }

    for (const [order, models] of Object.entries({ first: [Brief, Full], last: [Full, Brief] })) {
      it(`has only the keys that both list, if the narrower comes ${order}`, async () => {
        const author = { name: 'Ann', email: 'a@a.test', isBanned: false };
        expect(await seen(models, author)).to.deep.equal({ author: { name: 'Ann' } });
      });

      it(`leaves out a row that one of them hides, if that comes ${order}`, async () => {
        expect(await seen(models, { name: 'Ann', isBanned: true })).to.deep.equal({});
      });
    }
  });
}
