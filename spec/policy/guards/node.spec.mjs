// What only Node shows of a policy's view: how it prints, and which rejections go unhandled.
import { inspect } from 'node:util';
import { expect } from 'chai';
import { definePolicy } from 'selfview/policy';
import { Entity } from '../../support/policies.mjs';

class Note extends Entity {}

class Desk extends Entity {
  async fail() {
    throw new Error('failed');
  }
}

const notes = () => [true, false].map((isHidden, id) => new Note({ id, isHidden, secret: 'SECRET' }));

function deskOf(strict, fields) {
  return definePolicy({ strict })
    .rule(Note, { visibleIf: (_, { isHidden }) => !isHidden, visible: { id: true, isHidden: false, secret: false } })
    .rule(Desk, { visible: { '*': true }, callable: { fail: true } })
    .view(new Desk(fields), {});
}

/** The messages of the rejections that an action leaves unhandled. */
async function unhandledBy(action) {
  const [others, messages] = [process.listeners('unhandledRejection'), []];
  process.removeAllListeners('unhandledRejection').on('unhandledRejection', ({ message }) => messages.push(message));
  try {
    action();
    await new Promise(setImmediate);
    return messages;
  } finally {
    process.removeAllListeners('unhandledRejection');
    for (const listener of others) process.on('unhandledRejection', listener);
  }
}

for (const strict of [true, false]) {
  describe(`a view of ${strict ? 'a strict' : 'an open'} policy in Node`, () => {
    for (const [what, make, text] of [
      ['keys of a row', (rows) => rows[1], 'Note { id: 1 }'],
      ['rows of a list', (rows) => rows, '[ Note { id: 1 } ]'],
      ['rows of a Map', (rows) => new Map(rows.entries()), 'Map(1) { 1 => Note { id: 1 } }'],
      ['rows of a Set', (rows) => new Set(rows), 'Set(1) { Note { id: 1 } }'],
    ])
      it(`prints only the visible ${what}`, () => {
        expect(inspect(deskOf(strict, { value: make(notes()) }).value)).to.equal(text);
      });

    it('prints a value object as the original prints', () => {
      class Money {
        cents = 500;
        toJSON() {
          return '5.00';
        }
      }
      expect(inspect(deskOf(strict, { price: new Money() }).price)).to.equal('Money { cents: 500 }');
    });

    it('leaves unhandled the rejection of a call that the viewer ignores', async () => {
      expect(await unhandledBy(() => deskOf(strict).fail())).to.deep.equal(['failed']);
    });
  });
}

describe("a promise in a field of a strict policy's view", () => {
  it('reports no rejection if it was only read', async () => {
    const loading = Promise.reject(new Error('failed'));
    loading.catch(() => {});
    expect(await unhandledBy(() => deskOf(true, { loading }).loading)).to.deep.equal([]);
  });
});
