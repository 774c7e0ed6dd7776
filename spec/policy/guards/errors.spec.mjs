// Errors that keep their state where a copy cannot have it.
import { expect } from 'chai';
import { definePolicy } from 'selfview/policy';

let makeError;

class User {
  name = 'Ann';
  hash = 'SECRET';
  fail() {
    throw makeError(this);
  }
}

class Refusal extends Error {
  #status = 403;
  get status() {
    return this.#status;
  }
  set status(status) {
    this.#status = status;
  }
}

class Denial extends Refusal {
  #user;
  constructor(user) {
    super('denied');
    this.#user = user;
  }
  get user() {
    return this.#user;
  }
  whose() {
    return [this.#user];
  }
}

for (const strict of [true, false]) {
  describe(`an error that passes ${strict ? 'a strict' : 'an open'} policy`, () => {
    const policy = definePolicy({ strict }).rule(User, {
      visible: { name: true, hash: false },
      callable: { fail: true },
    });
    function caught(make) {
      makeError = make;
      try {
        policy.view(new User(), {}).fail();
      } catch (error) {
        return error;
      }
    }

    it('is itself where it holds no object', () => {
      for (const error of [new Refusal('no'), new DOMException('no', 'AbortError')])
        expect(caught(() => error)).to.equal(error);
    });

    it('keeps its private state beside the views that it holds', () => {
      const error = caught((user) => Object.assign(new Refusal('no'), { user }));
      expect(error instanceof Refusal).to.equal(true);
      expect(error.status).to.equal(403);
      expect({ ...error.user }).to.deep.equal({ name: 'Ann' });
      expect(Object.keys(error)).to.deep.equal(['user']);
      error.status = 404;
      expect(error.status).to.equal(404);
    });

    it("keeps the members of the platform's own errors", () => {
      const error = caught((user) => Object.assign(new DOMException('late', 'TimeoutError'), { user }));
      expect(error.name).to.equal('TimeoutError');
      expect(error.message).to.equal('late');
      expect(error.code).to.equal(23);
      expect(error.user.hash).to.equal(undefined);
    });

    it('gives views of the objects in its private state', () => {
      const error = caught((user) => new Denial(user));
      expect(JSON.stringify([error.message, error.user, error.whose()])).to.equal(
        '["denied",{"name":"Ann"},[{"name":"Ann"}]]',
      );
    });

    it('shows views to a member that also uses private state', () => {
      class Report extends Error {
        #code = 7;
        toJSON() {
          return { code: this.#code, ...this.user };
        }
      }
      expect(JSON.stringify(caught((user) => Object.assign(new Report(), { user })))).to.equal(
        '{"code":7,"name":"Ann"}',
      );
    });

    it('does not give way to what one of its getters throws', () => {
      class Lazy extends Error {
        #body;
        get body() {
          return JSON.parse(this.#body);
        }
      }
      const error = caught(() => new Lazy('first'));
      expect(error.message).to.equal('first');
      expect(() => error.body).to.throw(SyntaxError);
    });
  });
}
