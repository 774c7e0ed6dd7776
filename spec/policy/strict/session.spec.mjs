import { expect } from 'chai';
import { createView } from 'selfview';
import { defineModel } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';
import { Entity, READS, strict } from '../../support/policies.mjs';

const ALL = { '*': true };

class Team extends Entity {
  fail() {
    throw Object.assign(new Error('failed'), { detail: this.detail });
  }
}
class User extends Entity {}

const teams = (rule, userRule = { visible: { name: true } }) =>
  strict()
    .rule(Team, { visible: ALL, callable: { fail: true }, ...rule })
    .rule(User, userRule);

describe('a reference back to the root of a strict view', () => {
  function viewOfCycle(rule) {
    const [Node, Brief] = ['Node', 'Brief'].map((name) => defineModel(name, { json: ['meta'] }));
    const policy = strict()
      .rule(Node, rule({ Node, Brief }))
      .rule(Brief, { visible: { id: true } });
    const row = { id: 1, name: 'a', hash: 'h' };
    Object.assign(row, { parent: row, meta: { row } });
    return policy.view(row, {}, { as: Node });
  }

  it('is the root where a relation names the same model', () => {
    const view = viewOfCycle(({ Node }) => ({ visible: { 'parent.id': true, id: true }, relations: { parent: Node } }));
    expect(view.parent).to.equal(view);
  });

  it('is the root inside plain data', () => {
    const view = viewOfCycle(() => ({ visible: { meta: true } }));
    expect(view.meta.row).to.equal(view);
  });

  it('follows another model that a relation names', () => {
    const view = viewOfCycle(({ Brief }) => ({ visible: { name: true, parent: true }, relations: { parent: Brief } }));
    expect({ ...view.parent }).to.deep.equal({ id: 1 });
  });
});

describe('a strict view that the original has got hold of', () => {
  for (const [name, wrap] of Object.entries({ 'as it is': (view) => view, 'under another view': createView })) {
    it(`is not viewed again if it is kept ${name}`, () => {
      const team = new Team({ lead: new User({ name: 'Ann' }) });
      const view = teams().view(team, {});
      team.kept = wrap(view.lead);
      expect(view.kept).to.equal(team.kept);
    });
  }
});

describe('the values of a strict view that need no rule', () => {
  it('give a date that does not change the original', () => {
    const team = new Team({ founded: new Date(5) });
    const { founded } = teams().view(team, {});
    expect(founded).to.deep.equal(new Date(5));
    founded.setTime(9);
    expect(team.founded).to.deep.equal(new Date(5));
  });

  for (const [name, founded] of Object.entries({ always: true, 'to this viewer': () => true })) {
    it(`give a date that changes the original if its key is writable ${name}`, () => {
      const team = new Team({ founded: new Date(5) });
      teams({ writable: { founded } }).view(team, {}).founded.setTime(9);
      expect(team.founded).to.deep.equal(new Date(9));
    });
  }

  it('give a read-only list for an iterable, even under a writable key', () => {
    class Tags {
      *[Symbol.iterator]() {
        yield 'a';
      }
    }
    const { tags } = teams({ writable: ALL }).view(new Team({ tags: new Tags() }), {});
    expect(refused(() => tags.push('b'), 'WRITE_REFUSED').member).to.equal('push');
    expect([...tags]).to.deep.equal(['a']);
  });
});

for (const [way, read] of Object.entries(READS)) {
  describe(`an entity with a rule, read by ${way}`, () => {
    it('is a related row, though its toJSON gives only its id', async () => {
      class Lead extends User {
        toJSON() {
          return this.id;
        }
      }
      const team = new Team({ lead: new Lead({ id: 'u1', name: 'Ann' }) });
      expect(await read(teams({ relations: { lead: User } }), team, {})).to.deep.equal({ lead: { name: 'Ann' } });
    });

    it('has getters that see the overrides of the rule', async () => {
      class Guest {
        greeting() {
          return 'hello';
        }
        get badge() {
          return `${this.greeting()}!`;
        }
      }
      const policy = strict().rule(Guest, { visible: { badge: true }, overrides: { greeting: () => 'hi' } });
      expect(await read(policy, new Guest(), {})).to.deep.equal({ badge: 'hi!' });
    });
  });
}

describe('an error that is not thrown', () => {
  class Failure extends Error {
    status = 502;
    host = 'db1';
  }
  class Job extends Entity {
    lastFailure() {
      return this.failure;
    }
  }
  const jobs = () => strict().rule(Job, { visible: ALL, callable: { lastFailure: true } });
  const failed = () => new Job({ failure: new Failure() });

  it('needs a rule if a key holds it', () => {
    expect(refused(() => jobs().view(failed(), {}).failure, 'NO_RULE', /Failure/).member).to.equal('failure');
  });

  it('follows its rule if a method returns it', () => {
    const policy = jobs().rule(Failure, { visible: { status: true } });
    const failure = policy.view(failed(), {}).lastFailure();
    expect({ ...failure }).to.deep.equal({ status: 502 });
  });
});

describe('the details of an error from a strict view', () => {
  function errorWith(detail, policy = teams()) {
    try {
      return policy.view(new Team({ detail }), {}).fail();
    } catch (error) {
      return error;
    }
  }

  it('can be added to by the code that catches it', () => {
    const error = errorWith({ field: 'name' });
    error.detail.handled = true;
    expect({ ...error.detail }).to.deep.equal({ field: 'name', handled: true });
  });

  it('do not hide that a permission has failed', () => {
    const policy = teams({}, { visible: { name: (viewer) => viewer.roles.includes('hr') } });
    expect(errorWith(new User({ name: 'Ann' }), policy)).to.include({ code: 'RULE_FAILED', member: 'name' });
  });
});

describe('the row that changes is given', () => {
  it('may be a view that no policy has made', () => {
    const row = createView(new Team({ name: 'a' }), { name: 'b' });
    expect(teams({ writable: ALL }).changes(row, {}, { name: 'a' })).to.deep.equal({ name: 'a' });
  });

  it('may not be a list', () => {
    refused(() => teams().changes([new Team()], {}, {}), 'INVALID_TARGET', /row that has a rule/);
  });
});
