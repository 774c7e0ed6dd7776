// How the async functions of a policy wait for their answers.
import { expect } from 'chai';
import { definePolicy } from 'selfview/policy';
import { rejected } from '../../support/helpers.mjs';
import { Entity, strict } from '../../support/policies.mjs';
import { tasks } from '../../support/tasks.mjs';

describe('snapshotAsync', () => {
  it('runs no getter of a key that a pending permission then hides', async () => {
    let reads = 0;
    class Report {
      get total() {
        return ++reads;
      }
    }
    const policy = strict().rule(Report, { visible: { total: async () => false } });
    expect(await policy.snapshotAsync(new Report(), {})).to.deep.equal({});
    expect(reads).to.equal(0);
  });

  it('rejects with the very error of a promise in the data', async () => {
    const error = new RangeError('down');
    const policy = strict().rule(Entity, { visible: { later: true } });
    const snapshot = policy.snapshotAsync(new Entity({ later: Promise.reject(error) }), {});
    expect(await snapshot.catch((reason) => reason)).to.equal(error);
  });

  it('gives up where a getter makes new objects with async permissions each time, in an open policy', async () => {
    class Order {
      get buyer() {
        return new Entity({ name: 'Ann' });
      }
      toJSON() {
        return { name: this.buyer.name };
      }
    }
    const policy = definePolicy()
      .rule(Order, { visible: { '*': true } })
      .rule(Entity, { visible: { name: async () => true } });
    await rejected(policy.snapshotAsync(new Order(), {}), 'RULE_FAILED', /new objects.*strict policy/);
  });
});

describe('changesAsync', () => {
  it('asks about every key of a patch before it waits for an answer', async () => {
    const events = [];
    const permission = async (_viewer, _row, key) => {
      events.push(`ask ${key}`);
      await null;
      return events.push(`answer ${key}`);
    };
    const { changesAsync } = tasks({ writable: { a: permission, b: permission } });
    expect(await changesAsync({ a: 1, b: 1 }, {}, { a: 2, b: 2 })).to.deep.equal({ a: 2, b: 2 });
    expect(events).to.deep.equal(['ask a', 'ask b', 'answer a', 'answer b']);
  });
});
