import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import { createView, defineView } from 'selfview';
import { definePolicy } from 'selfview/policy';
import { createDouble } from 'selfview/testing';
import { Account, Basket } from '../support/classes.mjs';
import { Client } from '../support/clients.mjs';
import { forEachShape, sleep, warm } from '../support/helpers.mjs';

setFlagsFromString('--expose-gc');
const gc = runInNewContext('gc');

async function collect() {
  for (let round = 0; round < 4; round++) {
    await sleep(1);
    gc();
  }
}

/** `use` returns what must die. The engine's inline caches may pin a few. */
async function expectCollected(use) {
  const references = [];
  for (let count = 0; count < 100; count++) references.push(new WeakRef(await use()));
  await collect();
  expect(references.filter((reference) => reference.deref()).length).to.be.at.most(5);
}

describe('a part of a deep view', () => {
  it('is collected with its view, while the original lives', async () => {
    const client = new Client();
    await expectCollected(async () => {
      const { refunds } = createView(client, { user: () => 'Ann' }, { deep: true });
      await refunds.create();
      return refunds;
    });
    expect(await client.refunds.create()).to.equal('/refunds nobody');
  });
});

/** Fills every cache that a view can touch. */
async function exercise(view) {
  warm(() => view.report());
  Object.getPrototypeOf(view);
  await view.opened();
  return view;
}

const account = new Account();
const overrides = {
  label() {
    return `${super.label()}!`;
  },
};
const mixin = (Base) =>
  class extends Base {
    label() {
      return 'mixed';
    }
  };

forEachShape('collection', (view) => {
  it('takes a view whose original and overrides live', () => expectCollected(() => exercise(view(account, overrides))));

  it('takes overrides, and their layer, whose original lives', async () => {
    await expectCollected(async () => {
      const inline = {
        label() {
          return super.label();
        },
      };
      await exercise(view(account, inline));
      return inline;
    });
    await expectCollected(async () =>
      Object.getPrototypeOf(await exercise(view(account, (Base) => class extends Base {}))),
    );
  });

  it('takes locals', () =>
    expectCollected(async () => (await exercise(view(account, overrides, { locals: { user: {} } }))).user));

  it('takes an original whose overrides live', () =>
    expectCollected(async () => {
      const dropped = new Account();
      await exercise(view(dropped, overrides));
      return dropped;
    }));

  it('takes a class whose overrides or mixin live', () =>
    expectCollected(async () => {
      class Temporary extends Account {}
      for (const lasting of [overrides, mixin]) await exercise(view(new Temporary(), lasting));
      return Temporary;
    }));

  it('takes a view whose call left a timer and a bound method on the original', async () => {
    class Clock {
      #kept = [];
      label() {}
      start() {
        this.#kept.push(
          setTimeout(() => {}, 1e6),
          this.label.bind(this),
        );
      }
      stop() {
        this.#kept.forEach(clearTimeout);
      }
    }
    const clock = new Clock();
    try {
      await expectCollected(() => {
        const seen = view(clock, overrides);
        seen.start();
        return seen;
      });
    } finally {
      clock.stop();
    }
  });
});

describe('collection', () => {
  it("takes a double's record with the double", () =>
    expectCollected(() => {
      const argument = {};
      createDouble(account).label(argument);
      return argument;
    }));

  it("takes a viewer with the viewer's views", () => {
    const policy = definePolicy().rule(Account, { visible: { owner: () => true } });
    return expectCollected(() => {
      const viewer = {};
      policy.view([account], viewer)[0].report();
      return viewer;
    });
  });

  const Shared = defineView({ hello: () => 1 });
  const makers = {
    shared: (basket) => Shared(basket),
    inline: (basket, id) => createView(basket, { hello: () => id }),
  };
  for (const [name, make] of Object.entries(makers)) {
    it(`leaves the heap flat after a million views with ${name} overrides`, async () => {
      const basket = new Basket();
      const heapAfter = async (count) => {
        for (let id = 0; id < count; id++) make(basket, id).hello();
        await collect();
        return process.memoryUsage().heapUsed;
      };
      const before = await heapAfter(50_000);
      // Two bytes for each view: far less than any object that might have been kept.
      expect((await heapAfter(1_000_000)) - before).to.be.below(2_000_000);
    });
  }
});

describe('a loan', () => {
  class Job {
    #runs = 0;
    name() {
      return 'real';
    }
    run(step) {
      this.#runs++;
      step(() => this.name());
    }
  }
  const fake = { name: () => 'fake' };

  it("is not kept by a stranger's timer that began in its call", async () => {
    const timers = [];
    const startTimer = () => timers.push(setInterval(() => {}, 1e6));
    await expectCollected(() => {
      const job = new Job();
      createView(job, fake).run(startTimer);
      return job;
    }).finally(() => timers.forEach(clearInterval));
  });

  it('for a lifetime serves the work of a dropped view', async () => {
    let proceed;
    const gate = new Promise((resolve) => (proceed = resolve));
    const name = new Promise((resolve) => {
      createView(new Job(), fake, { lend: 'lifetime' }).run((ask) => gate.then(ask).then(resolve));
    });
    await collect();
    proceed();
    expect(await name).to.equal('fake');
  });

  it('for a lifetime ends once its view is dropped', async () => {
    const job = new Job();
    (() => createView(job, fake, { lend: 'lifetime' }).run(Boolean))();
    expect(Reflect.ownKeys(job)).to.deep.equal(['name']);
    for (let round = 0; round < 20 && Reflect.ownKeys(job).length > 0; round++) await collect();
    expect(Reflect.ownKeys(job)).to.deep.equal([]);
  });

  it('for a lifetime does not keep an original that holds its view', () =>
    expectCollected(() => {
      const job = new Job();
      job.views = [createView(job, fake, { lend: 'lifetime' })];
      job.views[0].run(Boolean);
      return job;
    }));

  it('of a double that left work behind does not keep the double', () => {
    const job = new Job();
    return expectCollected(async () => {
      const double = createDouble(job, fake);
      await new Promise((resolve) => double.run(() => setTimeout(resolve)));
      return double;
    });
  });

  it('takes linear memory where loans of many originals are nested', async () => {
    class Link {
      #next;
      constructor(next) {
        this.#next = next;
      }
      name() {}
      async end() {
        await this.name();
        return this.#next === undefined ? heapUsed() : await this.#next.end();
      }
    }
    const heapUsed = () => (gc(), process.memoryUsage().heapUsed);
    const before = heapUsed();
    let view;
    for (let count = 0; count < 2000; count++) view = createView(new Link(view), fake);
    // A copy of the chain for each link would be two million scopes.
    expect((await view.end()) - before).to.be.below(30e6);
  });
});
