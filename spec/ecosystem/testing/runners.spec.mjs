import { mock } from 'node:test';
import { fn as vitestFn, spyOn as vitestSpyOn } from '@vitest/spy';
import { expect } from 'chai';
import { fn as jestFn, spyOn as jestSpyOn } from 'jest-mock';
import { revoke, runWith } from 'selfview';
import { createDouble, doubleClass, partial } from 'selfview/testing';
import sinon from 'sinon';
import { expectShape } from '../../support/helpers.mjs';
import { Outbox } from '../../support/outbox.mjs';
import { ecosystem, node, program } from '../../support/processes.mjs';
import { openPrisma } from '../support/prisma/open.mjs';

class Till {
  #rate = 2;
  ring = (amount) => this.tax(amount * this.#rate);
  tax(amount) {
    return amount;
  }
}

describe('the option spy', () => {
  const MAKERS = [(spy) => createDouble(new Till(), {}, { spy }), (spy) => new (doubleClass(Till, {}, { spy }))()];
  for (const make of MAKERS) {
    for (const [name, spy] of Object.entries({ Jest: jestFn, Vitest: vitestFn })) {
      it(`works with the stub builders of ${name}`, () => {
        const till = make(spy);
        till.tax.mockReturnValueOnce('once');
        expect(till.ring(1)).to.equal('once');
        expect(till.ring(2)).to.equal(4);
        expect(till.tax.mock.calls).to.deep.equal([[2], [4]]);
      });
    }

    it('works with the assertions of Sinon', () => {
      const till = make(sinon.spy);
      till.ring(1);
      sinon.assert.calledOnceWithExactly(till.tax, 2);
    });
  }
});

describe('a spy on an exclusive double', () => {
  const SPIES = {
    Sinon: (double, key) => sinon.spy(double, key).restore,
    Jest: (double, key) => jestSpyOn(double, key).mockRestore,
    Vitest: (double, key) => vitestSpyOn(double, key).mockRestore,
    'node:test': (double, key) => mock.method(double, key).mock.restore,
  };
  for (const [name, spyOn] of Object.entries(SPIES)) {
    for (const key of ['tax', 'ring']) {
      it(`by ${name} on ${key} can be restored after revoke`, () => {
        const till = new Till();
        const { ring } = till;
        const double = createDouble(till, {}, { lend: 'exclusive' });
        const restore = spyOn(double, key);
        const spy = double[key];
        revoke(double);
        restore.call(name === 'node:test' ? spy.mock : spy);
        expectShape(till, Object.assign(new Till(), { ring }));
      });
    }
  }
});

describe('under fake timers', () => {
  const CLOCKS = {
    Sinon() {
      const clock = sinon.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
      return { tick: () => clock.tick(2), restore: () => clock.restore() };
    },
    'node:test'() {
      mock.timers.enable({ apis: ['setTimeout'] });
      return { tick: () => mock.timers.tick(2), restore: () => mock.timers.reset() };
    },
  };
  for (const [name, install] of Object.entries(CLOCKS)) {
    it(`of ${name}, the work of each caller has its own stubs`, () => {
      const [real, heard, { setTimeout: realTimer }] = [new Outbox(), [], globalThis];
      const [one, two] = ['one', 'two'].map((text) => createDouble(real, { send: () => text }));
      const { tick, restore } = install();
      try {
        for (const subject of [one, real, two]) subject.target = (sent) => heard.push(sent);
        heard.push(real.send());
        tick();
      } finally {
        restore();
      }
      expect(heard).to.deep.equal(['real', 'one', 'real', 'two']);
      expect(globalThis.setTimeout).to.equal(realTimer);
    });
  }

  it('a timer that was set through a kept reference has the stubs if runWith moves the clock', () => {
    const clock = sinon.useFakeTimers({ toFake: ['setTimeout'] });
    const { setTimeout: later } = globalThis;
    class Alarm {
      #delay = 1;
      ring() {}
      set() {
        later(() => (this.heard = this.ring()), this.#delay);
      }
    }
    const alarm = createDouble(new Alarm(), { ring: () => 'stub' });
    try {
      alarm.set();
      runWith(alarm, () => clock.tick(1));
    } finally {
      clock.restore();
    }
    expect(alarm.heard).to.equal('stub');
  });
});

describe('a double', () => {
  it("leaves zone.js's promises as they are", () => {
    const code = `await import('zone.js/node');
      const { createDouble } = await import('selfview/testing');
      const api = createDouble({ get(wait) { return new Promise((done) => setTimeout(done, wait, wait)); } });
      api.get(1).then(() => console.log('once'));
      Promise.all([api.get(1), api.get(20)]).then((values) => console.log(...values));`;
    expect(node(program(code), { cwd: ecosystem })).to.equal('once\n1 20\n');
  });

  it("stubs one method of Prisma's client, and leaves the client whole", async () => {
    const db = await openPrisma();
    const double = createDouble(db, { post: partial({ count: async () => 99 }) });
    expect(await double.post.count()).to.equal(99);
    expect(await double.post.findMany()).to.have.length(2);
    expect(await double.$queryRaw`select 'a' as a`).to.deep.equal([{ a: 'a' }]);
    expect(await db.post.count()).to.equal(2);
    revoke(double);
    expect(await db.post.count()).to.equal(2);
    await db.$disconnect();
  });
});
