// What a permission is given, and what its answer means.
import { expect } from 'chai';
import { ViewError, createView } from 'selfview';
import { can, definePolicy } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';
import { Entity } from '../../support/policies.mjs';

const throwing = (error) => () => {
  throw error;
};

for (const strict of [false, true]) {
  const policyWith = (rule, type = Entity) => definePolicy({ strict }).rule(type, rule);
  const show = (permission) => policyWith({ visible: { a: permission } }).snapshot(new Entity({ a: 1 }), {});

  describe(`a permission of ${strict ? 'a strict' : 'an open'} policy`, () => {
    const ANSWERS = [
      ['null', null, false],
      ['an empty Set', new Set(), false],
      ['an empty Map', new Map(), false],
      ['a Set with an item', new Set(['admin']), true],
      ['a Map with an entry', new Map([['admin', 1]]), true],
      ['an object whose size is 0', { size: 0 }, true],
    ];
    for (const [title, answer, allows] of ANSWERS) {
      it(`says ${allows ? 'yes' : 'no'} by ${title}`, () =>
        void expect(show(() => answer)).to.deep.equal(allows ? { a: 1 } : {}));
    }

    it('is given a symbol key as text', () => {
      const tag = Symbol('tag');
      const policy = policyWith({ visible: { [tag]: (_viewer, _row, key) => key === 'Symbol(tag)' } });
      expect(policy.view(new Entity({ [tag]: 1 }), {})[tag]).to.equal(1);
    });

    it('is given no key under visibleIf', () => {
      const keys = new Set();
      policyWith({ visibleIf: (_viewer, _row, key) => keys.add(key) }).snapshot(new Entity(), {});
      expect([...keys]).to.deep.equal([undefined]);
    });

    it('hides the root by a no under visibleIf', () => {
      const error = refused(() => policyWith({ visibleIf: false }).view(new Entity(), {}), 'NOT_VISIBLE', /Entity/);
      expect(error.member).to.equal('visibleIf');
    });

    it('sees the original as it is, while another view has lent it overrides', () => {
      class Doc {
        #body = 'text';
        owner() {
          return 'Ann';
        }
        open(callback) {
          return callback(this.owner(), this.#body);
        }
      }
      const doc = new Doc();
      doc.title = 'plan';
      const policy = policyWith({ visible: { title: (name, row) => row.owner() === name } }, Doc);
      const lent = createView(doc, { owner: () => 'Bob' });
      const seen = lent.open(() => [doc.owner(), policy.snapshot(doc, 'Bob'), policy.snapshot(doc, 'Ann')]);
      expect(seen).to.deep.equal(['Bob', {}, { title: 'plan' }]);
    });

    const THROWN = {
      'an error': [new RangeError('down'), /'a' of Entity threw.*down/],
      text: ['down', /threw.*'down'/],
      null: [null, /threw.*null/],
      'an object without a message': [{ status: 500 }, /threw.*an object/],
      'a ViewError of another code': [new ViewError('NOT_VISIBLE', 'gone'), /threw.*gone/],
      "another library's error with the same code": [{ code: 'RULE_FAILED', message: 'down' }, /threw.*down/],
    };
    for (const [title, [thrown, words]] of Object.entries(THROWN)) {
      it(`fails with the cause if it throws ${title}`, () => {
        const error = refused(() => show(throwing(thrown)), 'RULE_FAILED', words);
        expect(error).to.include({ member: 'a', cause: thrown });
      });
    }

    it('passes on the failure of a policy that it asks', () => {
      const cause = new Error('down');
      const inner = policyWith({ visible: { b: throwing(cause) } });
      const error = refused(() => show(() => inner.snapshot(new Entity({ b: 1 }), {})), 'RULE_FAILED');
      expect(error).to.include({ member: 'b', cause });
    });

    it('is named by its class alone if it is a visibleIf that throws', () => {
      const policy = policyWith({ visibleIf: throwing(new Error('down')) });
      const error = refused(() => policy.snapshot(new Entity(), {}), 'RULE_FAILED', /for Entity threw/);
      expect(error.member).to.equal(undefined);
    });

    it('fails if it returns a lazy query, which is not started', () => {
      let started = 0;
      const query = { then: () => started++, catch: () => started++ };
      expect(refused(() => show(() => query), 'RULE_FAILED', /promise/).member).to.equal('a');
      expect(started).to.equal(0);
    });
  });

  describe(`callable, in ${strict ? 'a strict' : 'an open'} policy`, () => {
    class Account extends Entity {
      close() {
        return 'closed';
      }
      _reset() {}
      toJSON() {
        return {};
      }
    }

    it('needs a yes from every rule that lists a method', () => {
      const policy = policyWith({ callable: { close: true } }).rule(Account, { callable: { close: false } });
      expect(refused(() => policy.view(new Account(), {}).close(), 'CALL_REFUSED').member).to.equal('close');
    });

    it("asks '*' about a method that it does not name", () => {
      const policy = policyWith({ callable: { '*': (viewer, _, key) => viewer.may === key } });
      expect(policy.view(new Account(), { may: 'close' }).close()).to.equal('closed');
      expect(refused(() => policy.view(new Account(), {}).close(), 'CALL_REFUSED').member).to.equal('close');
    });

    it("prefers the method's own permission to '*'", () => {
      const policy = policyWith({ callable: { '*': true, close: false } });
      refused(() => policy.view(new Account(), {}).close(), 'CALL_REFUSED');
    });

    it("leaves a key that the object lacks undefined under '*'", () => {
      expect(policyWith({ callable: { '*': true } }).view(new Account(), {}).missing).to.equal(undefined);
    });

    const NO_PUBLIC_METHODS = ['_reset', 'constructor', 'toJSON', 'hasOwnProperty', 'balance'];
    for (const key of NO_PUBLIC_METHODS) {
      it(`does not ask '*' about ${key}, which is no public method`, () => {
        const asked = [];
        const policy = policyWith({ callable: { '*': (_viewer, _row, name) => asked.push(name) } });
        const seen = policy.view(new Account({ balance: 1 }), {});
        const answer = can(seen, 'call', key);
        expect(asked).to.deep.equal([]);
        expect(answer).to.equal(can(policyWith({}).view(new Account({ balance: 1 }), {}), 'call', key));
      });
    }
  });
}

describe('a permission that returns a function', () => {
  it('fails in a strict policy, which suggests to call it', () => {
    const hasRole = (role) => (viewer) => viewer.role === role;
    const policy = definePolicy({ strict: true }).rule(Entity, { visible: { a: hasRole } });
    const error = refused(() => policy.snapshot(new Entity({ a: 1 }), {}), 'RULE_FAILED', /function.*call it/);
    expect(error.member).to.equal('a');
  });
});

describe('can', () => {
  it('takes a symbol for a key', () => {
    const tag = Symbol('tag');
    const policy = definePolicy({ strict: true }).rule(Entity, { visible: { [tag]: true } });
    expect(can(policy.view(new Entity({ [tag]: 1 }), {}), 'read', tag)).to.equal(true);
  });

  it('needs a yes from each policy whose view is in the stack', () => {
    const lower = definePolicy().rule(Entity, { writable: { a: false } });
    const upper = definePolicy().rule(Entity, { writable: { b: false } });
    const seen = upper.view(lower.view(new Entity({ a: 1, b: 2, c: 3 }), {}), {});
    expect(['a', 'b', 'c'].filter((key) => can(seen, 'write', key))).to.deep.equal(['c']);
  });
});
