// What a viewer catches: the errors of an object's own code, and a guard's refusals.
import { expect } from 'chai';
import { isView } from 'selfview';
import { definePolicy } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';

class User {
  name = 'Ann';
  hash = 'SECRET';
  fail() {}
}

class Refusal extends Error {
  #status = 403;
  get status() {
    return this.#status;
  }
  set status(status) {
    throw new RangeError(`Cannot change the status to ${status}`);
  }
  toJSON() {
    return { status: this.#status, reason: this.reason };
  }
}

const HOOK = Symbol('hook');

/** Like an error of another realm: a real one that is no instance of this realm's Error. */
const foreignError = () => Object.setPrototypeOf(new Error('no'), { name: 'Error' });

for (const strict of [true, false]) {
  const kind = strict ? 'a strict' : 'an open';
  const see = (user, fail = true) =>
    definePolicy({ strict })
      .rule(User, { visible: { name: true, hash: false }, writable: { name: true }, callable: { fail } })
      .view(user, {});

  /** Gives a function that catches, from one view, what a method throws. */
  function catcher(thrown) {
    class Failing extends User {
      fail() {
        throw thrown;
      }
    }
    const view = see(new Failing());
    return () => {
      try {
        view.fail();
      } catch (error) {
        return error;
      }
    };
  }
  const caught = (error, fields) => catcher(Object.assign(error, fields))();

  describe(`what a method throws under ${kind} policy`, () => {
    it('is itself if it is an error of another realm', () => {
      const error = foreignError();
      expect(caught(error)).to.equal(error);
    });

    it('keeps its stack when it is copied', () => {
      const error = new Error('no');
      expect(caught(error, { user: new User() }).stack).to.equal(error.stack);
    });

    it('is the same copy each time', () => {
      const next = catcher(Object.assign(new Error('no'), { user: new User() }));
      expect(next()).to.equal(next());
    });

    it('keeps a cycle of causes', () => {
      const error = new Error('no');
      const seen = caught(error, { cause: error });
      expect(seen.cause).to.equal(seen);
    });

    it('has details that a handler may add to', () => {
      const { details } = caught(new Error('no'), { details: { tries: 1 } });
      details.tries++;
      expect(details.tries).to.equal(2);
    });

    it('may be a plain object, which a handler may add to', () => {
      const thrown = caught({ user: new User() });
      thrown.isHandled = true;
      expect(JSON.stringify(thrown)).to.equal('{"user":{"name":"Ann"},"isHandled":true}');
    });

    it('gives a view of an object under a symbol', () => {
      expect({ ...caught(new Error('no'), { [HOOK]: new User() })[HOOK] }).to.deep.equal({ name: 'Ann' });
    });

    const HOLDERS = [
      ['a name', () => new Error('no'), 'retry'],
      ["a symbol of the program's own class", () => new (class Failure extends Error {})(), HOOK],
      ['a symbol of a class that is named like a global', () => new (class TypeError extends Error {})(), HOOK],
      ['a symbol of an error with no prototype', () => Object.setPrototypeOf(new Error('no'), null), HOOK],
    ];
    for (const [title, make, key] of HOLDERS)
      it(`views the result of a function under ${title}`, () => {
        expect({ ...caught(make(), { [key]: () => new User() })[key]() }).to.deep.equal({ name: 'Ann' });
      });

    it("is itself if a runtime's error only has a function under a symbol", () => {
      const error = new TypeError('no');
      expect(caught(error, { [HOOK]() {} })).to.equal(error);
    });

    it("is itself if a runtime's class only has a method under a symbol", () => {
      globalThis.HostError = class HostError extends Error {
        #code = 7;
        [HOOK]() {
          return this.#code;
        }
      };
      try {
        const error = new globalThis.HostError();
        expect(caught(error)).to.equal(error);
      } finally {
        delete globalThis.HostError;
      }
    });

    it('reads private state by a getter whose setter needs none', () => {
      expect(caught(new Refusal(), { user: new User() }).status).to.equal(403);
    });

    it('lets a handler redefine a getter of private state', () => {
      const error = caught(new Refusal(), { user: new User() });
      expect(Object.defineProperty(error, 'status', { value: 500 }).status).to.equal(500);
    });

    it("keeps a field that shadows its class's getter", () => {
      const error = Object.defineProperty(new Refusal(), 'status', { value: 404, enumerable: true });
      expect({ ...caught(error, { user: new User() }) }).to.include({ status: 404 });
    });

    it('shows its own getters to a member that uses private state', () => {
      const error = Object.defineProperty(new Refusal(), 'reason', { get: () => 'late' });
      expect(JSON.stringify(caught(error, { user: new User() }))).to.equal('{"status":403,"reason":"late"}');
    });

    it('views what a getter gives later, though it threw at first', () => {
      let isLoaded = false;
      class Lazy extends Error {
        #user = new User();
        get user() {
          if (!isLoaded) throw new Error('not loaded');
          return this.#user;
        }
      }
      const error = caught(new Lazy());
      isLoaded = true;
      expect({ ...error.user }).to.deep.equal({ name: 'Ann' });
    });

    it('is a real error if it comes from another realm and holds an object', () => {
      expect(isView(caught(foreignError(), { user: new User() }))).to.equal(false);
    });
  });

  describe(`the refusals of a guard under ${kind} policy`, () => {
    it('tell how to ask about a call, and how to allow it', () => {
      const view = see(new User(), false);
      expect(refused(() => view.fail(), 'CALL_REFUSED', /can\(.*callable/).member).to.equal('fail');
    });

    it('name the class and the way out for a freeze', () => {
      const user = new User();
      const error = refused(() => Object.freeze(see(user)), 'WRITE_REFUSED', /redefine User\b.*original\(view\)/);
      expect(error.member).to.equal(undefined);
      expect(Object.isExtensible(user)).to.equal(true);
    });

    it('name the key that would become permanent', () => {
      const user = new User();
      const define = () => Object.defineProperty(see(user), 'name', { value: 'Bob', configurable: false });
      expect(refused(define, 'WRITE_REFUSED', /'name' of User/).member).to.equal('name');
      expect(user.name).to.equal('Ann');
    });

    it('spare a change to the prototype that is already there', () => {
      expect(Reflect.setPrototypeOf(see(new User()), User.prototype)).to.equal(true);
    });
  });
}

describe('a method of a frozen object under an open policy', () => {
  it('is refused with a way out if it could read a hidden field', () => {
    class Till {
      #coins = 3;
      float = 5;
      total() {
        return this.#coins + this.float;
      }
    }
    const policy = definePolicy().rule(Till, { visible: { float: false } });
    const view = policy.view(Object.freeze(new Till()), {});
    expect(refused(() => view.total(), 'LOAN_IMPOSSIBLE', /'total' under callable/).member).to.equal('total');
  });
});
