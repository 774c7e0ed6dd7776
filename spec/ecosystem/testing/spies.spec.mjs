import 'reflect-metadata';
import { mock } from 'node:test';
import { fn as vitestFn, spyOn as vitestSpyOn } from '@vitest/spy';
import { expect } from 'chai';
import { ModuleMocker } from 'jest-mock';
import { createView, revoke } from 'selfview';
import { calls, createDouble } from 'selfview/testing';
import sinon from 'sinon';
import { Account } from '../../support/classes.mjs';
import { shapeOf } from '../../support/helpers.mjs';

const jest = new ModuleMocker(globalThis);
const jestLike = (make, spyOn) => ({
  stub: (value) => make().mockReturnValue(value),
  count: (spy) => spy.mock.calls.length,
  spyOn(object, key) {
    const spy = spyOn(object, key);
    return [spy, () => spy.mockRestore()];
  },
});
const tools = {
  sinon: {
    stub: (value) => sinon.stub().returns(value),
    count: (spy) => spy.callCount,
    spyOn(object, key) {
      const spy = sinon.spy(object, key);
      return [spy, () => spy.restore()];
    },
  },
  Jest: jestLike(
    () => jest.fn(),
    (object, key) => jest.spyOn(object, key),
  ),
  Vitest: jestLike(vitestFn, vitestSpyOn),
  'node:test': {
    stub: (value) => mock.fn(() => value),
    count: (spy) => spy.mock.callCount(),
    spyOn(object, key) {
      const spy = mock.method(object, key);
      return [spy, () => spy.mock.restore()];
    },
  },
};

/** In each, `outer` calls `inner`. */
const subjects = {
  'a method with private state': () =>
    new (class extends Account {
      #n;
      inner() {
        return this.report();
      }
      outer() {
        return this.#n ?? this.inner();
      }
    })(),
  'a method that needs the original': () =>
    new (class {
      #n = 'real:7';
      inner() {
        return this.#n;
      }
      outer() {
        return this.inner();
      }
    })(),
  'an arrow field': () =>
    new (class {
      word = 'real:7';
      inner = () => this.word;
      outer = () => this.inner();
    })(),
  "a plain object's method": () => ({
    inner() {
      return 'real:7';
    },
    outer() {
      return this.inner();
    },
  }),
};

for (const [name, { stub, count, spyOn }] of Object.entries(tools)) {
  describe(name, () => {
    for (const [kind, make] of Object.entries(subjects)) {
      it(`makes a stub for ${kind}, to be asserted on as usual`, () => {
        const inner = stub('stubbed');
        const double = createDouble(make(), { inner });
        expect(double.outer()).to.equal('stubbed');
        expect(count(inner)).to.equal(1);
        expect(count(double.inner)).to.equal(1);
        expect(calls(double, 'inner').length).to.equal(1);
      });

      for (const [sort, wrap] of Object.entries({
        view: createView,
        double: createDouble,
        'view that overrides it': (real) =>
          createView(real, {
            inner() {
              return super.inner();
            },
          }),
      })) {
        it(`spies on ${kind} through a ${sort}, unnoticed by the original`, () => {
          const real = make();
          const before = shapeOf(real);
          const view = wrap(real);
          const [spy, restore] = spyOn(view, 'inner');
          expect(view.outer()).to.equal('real:7');
          expect(real.outer()).to.equal('real:7');
          expect(createView(real).outer()).to.equal('real:7');
          expect(count(spy)).to.equal(1);
          expect(shapeOf(real)).to.deep.equal(before);
          restore();
          const counted = count(spy);
          expect(view.outer()).to.equal('real:7');
          expect(count(spy)).to.deep.equal(counted);
          expect(shapeOf(real)).to.deep.equal(before);
          if (sort === 'double') expect(calls(view, 'inner')).to.have.length(2);
        });
      }
    }
  });
}

describe('a double', () => {
  class Courier {
    #trips = 0;
    onRing = () => this.deliver();
    deliver() {
      return 'real';
    }
    after(ms) {
      return new Promise((done) => {
        this.#trips++;
        setTimeout(async () => {
          await null;
          done(this.deliver());
        }, ms);
      });
    }
    atOnce(ms) {
      return new Promise((done) => {
        this.#trips++;
        setTimeout(() => done(this.deliver()), ms);
      });
    }
  }
  const clocks = {
    sinon() {
      const clock = sinon.useFakeTimers({ toFake: ['setTimeout'] });
      return [(ms) => clock.tick(ms), () => clock.restore()];
    },
    'node:test'() {
      mock.timers.enable({ apis: ['setTimeout'] });
      return [(ms) => mock.timers.tick(ms), () => mock.timers.reset()];
    },
  };

  for (const [name, install] of Object.entries(clocks)) {
    it(`keeps its stubs under the fake timers of ${name}, where two have calls in flight too`, async () => {
      const real = new Courier();
      const [ann, bob] = ['ann', 'bob'].map((id) =>
        createDouble(real, {
          deliver() {
            return `${id}, not ${super.deliver()}`;
          },
        }),
      );
      const [tick, restore] = install();
      try {
        const pending = [ann.after(500), ann.atOnce(400)];
        tick(500);
        expect(await Promise.all(pending)).to.deep.equal(['ann, not real', 'ann, not real']);
        expect(real.deliver()).to.equal('real');
        const both = [ann, bob].map((double) => double.atOnce(5));
        tick(5);
        expect(await Promise.all(both)).to.deep.equal(['ann, not real', 'bob, not real']);
      } finally {
        [ann, bob].forEach(revoke);
        restore();
      }
    });
  }

  it('keeps what sinon.replace puts over an arrow field', () => {
    const real = new Courier();
    const [double, sandbox] = [createDouble(real), sinon.createSandbox()];
    sandbox.replace(double, 'onRing', () => 'stub');
    expect(double.onRing()).to.equal('stub');
    expect(real.onRing()).to.equal('real');
    sandbox.restore();
    expect(double.onRing()).to.equal('real');
  });

  it('keeps the metadata of its methods, stubbed or not', () => {
    class Admin extends Account {
      wipe() {}
    }
    for (const key of ['wipe', 'report', 'title']) Reflect.defineMetadata('guard', key, Admin.prototype[key]);
    const double = createDouble(new Admin(), { title: () => '' });
    expect(['wipe', 'report', 'title'].map((key) => Reflect.getOwnMetadata('guard', double[key]))).to.deep.equal([
      'wipe',
      'report',
      'title',
    ]);
  });
});
