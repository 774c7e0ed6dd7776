import { expect } from 'chai';
import { defineModel, definePolicy } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';

const User = defineModel('User');
const Team = defineModel('Team');
const policyWith = (isSelf) =>
  definePolicy({ strict: true })
    .rule(Team, { visible: { id: true, name: true }, writable: { name: true } })
    .rule(User, {
      visible: { id: true, name: true, born: true, points: true, team: true, 'settings.theme': true },
      writable: { name: isSelf, born: isSelf, points: isSelf, 'settings.theme': isSelf },
      accepts: { name: (_, name) => name !== '' },
      relations: { team: Team },
    });
const policy = policyWith((viewer, user) => viewer.id === user.id);
const ann = () => ({
  id: 1,
  name: 'Ann',
  hash: 'SECRET',
  born: new Date(0),
  points: 1,
  settings: { theme: 'dark', token: 'SECRET' },
  team: { id: 1, name: 'T' },
});
const changes = (patch, row = ann()) => policy.changes(row, { id: 1 }, patch, { as: User });

describe('policy.changes', () => {
  it('gives only what differs from what the viewer saw', () => {
    const body = JSON.parse(JSON.stringify(policy.snapshot(ann(), { id: 1 }, { as: User })));
    expect(changes({ ...body, name: 'Amy' })).to.deep.equal({ name: 'Amy' });
  });

  it('gives a JSON column whole', () => {
    expect(changes({ settings: { theme: 'light' } })).to.deep.equal({ settings: { theme: 'light', token: 'SECRET' } });
  });

  it('leaves the row alone', () => {
    const row = ann();
    changes({ name: 'Amy', 'settings.theme': 'light' }, row);
    expect(row).to.deep.equal(ann());
  });

  const REFUSED = {
    'a hidden column, even with its present value': [{ hash: 'SECRET' }, /'hash' of User.*writable/],
    'a hidden part of a JSON column': [{ settings: { token: 'x' } }, /'settings.token' of User/],
    'a value that accepts does not take': [{ name: '' }, /'name' of User.*accepts/],
    "an ORM's operator": [{ points: { increment: 5 } }, /'points' of User.*plain value/],
    'a list in place of a text': [{ name: ['Amy'] }, /'name' of User.*plain value/],
    'a change to a related row': [{ team: { name: 'U' } }, /'team.name' of User.*related row/],
  };
  for (const [title, [patch, words]] of Object.entries(REFUSED)) {
    it(`refuses ${title}, and shows no hidden value`, () => {
      expect(refused(() => changes(patch), 'WRITE_REFUSED', words).message).not.to.include('SECRET');
    });
  }

  it('refuses a part of a JSON column that was not selected', () => {
    refused(() => changes({ settings: { theme: 'light' } }, { id: 1 }), 'WRITE_REFUSED', /Select/);
  });

  it('is not for an open policy', () => {
    refused(() => definePolicy().changes({}, {}, {}), 'INVALID_OPTION', /strict/);
  });
});

describe('policy.changesAsync', () => {
  const waiting = policyWith(async (viewer, user) => viewer.id === user.id);

  it('waits for a yes', async () => {
    expect(await waiting.changesAsync(ann(), { id: 1 }, { name: 'Amy' }, { as: User })).to.deep.equal({ name: 'Amy' });
  });

  it('waits for a no', async () => {
    const error = await waiting.changesAsync(ann(), { id: 2 }, { name: 'Amy' }, { as: User }).catch((each) => each);
    expect(error.code).to.equal('WRITE_REFUSED');
  });
});
