import { expect } from 'chai';
import { createView, explain, isView, original } from 'selfview';
import { expectShape, forEachShape, refused, sleep, warm } from '../support/helpers.mjs';

class Branch {
  parent = null;
  kids = [];
  who() {
    return 'real';
  }
  add(kid) {
    kid.parent = this;
    this.kids.push(kid);
    return kid;
  }
  drop(kid) {
    this.kids.splice(this.kids.indexOf(kid), 1);
  }
  remove() {
    this.parent.kids.splice(this.parent.kids.indexOf(this), 1);
  }
  leave() {
    const { parent } = this;
    parent.drop(this);
  }
  is(other) {
    return other === this;
  }
  ask() {
    return this.kids.map((kid) => kid.parent.who()).join();
  }
  signed(kid) {
    kid.parent = this;
    return this.who();
  }
}

class Bus {
  listeners = [];
  on(listener) {
    this.listeners.push(listener);
  }
  off(listener) {
    this.listeners = this.listeners.filter((other) => other !== listener);
  }
  emit() {
    return this.listeners.map((listener) => listener());
  }
}

forEachShape('a member to which it matters what this is', (view) => {
  const as = (name, object, options) => view(object, { who: () => name }, options);

  it('finds itself, directly or through its parent', () => {
    const root = new Branch();
    const [first, second, third] = [0, 1, 2].map(() => root.add(new Branch()));
    as('ann', first).remove();
    as('ann', second).leave();
    expect(root.kids).to.have.ordered.members([third]);
    const seen = as('ann', root);
    expect(seen.is(seen)).to.equal(true);
    expect(seen.is(root)).to.equal(true);
    expect(seen.is(as('bob', root))).to.equal(true);
    expect(seen.is(third)).to.equal(false);
  });

  it('leaves no view in shared state, and still reaches the overrides from what it left there', () => {
    const [root, kid] = [new Branch(), new Branch()];
    expect(as('bob', root).add(kid)).to.equal(kid);
    expect(kid.parent === root).to.equal(true);
    expect(root.ask()).to.equal('real');
    expect(as('ann', root).ask()).to.equal('ann');
  });

  it('shares what it makes lazily, and each caller gets its own answer from that', () => {
    const speaker = (owner) => ({ say: () => owner.who() });
    class Lazy {
      made = {};
      #kid;
      who() {
        return 'real';
      }
      get kid() {
        return (this.#kid ??= { say: () => this.who() });
      }
      helped() {
        return (this.made.helped ??= speaker(this)).say();
      }
      bound() {
        if (!this.made.bound) this.made.bound = this.helped.bind(this);
        return this.made.bound();
      }
    }
    const lazy = new Lazy();
    const answers = [as('ann', lazy), lazy, as('bob', lazy)].map((subject) =>
      [subject.kid.say(), subject.helped(), subject.bound()].join(),
    );
    expect(answers).to.deep.equal(['ann,ann,ann', 'real,real,real', 'bob,bob,bob']);
  });

  it('is found behind super, a borrowed method and a decorator', () => {
    class Twig extends Branch {
      is(other) {
        return super.is(other);
      }
      same(other) {
        return Branch.prototype.is.call(this, other);
      }
      logged(other) {
        return other === this;
      }
    }
    const { logged } = Twig.prototype;
    Twig.prototype.logged = function (...args) {
      return logged.apply(this, args);
    };
    const twig = new Twig();
    expect(['is', 'same', 'logged'].map((key) => as('ann', twig)[key](twig))).to.deep.equal([true, true, true]);
  });

  it('runs on the view where no loan is possible and an override could be missed', () => {
    const frozen = Object.freeze(new Branch());
    for (const seen of [as('ann', frozen), as('ann', new Branch(), { lend: 'never' })]) {
      expect(seen.signed({})).to.equal('ann');
      expect(seen.is(original(seen))).to.equal(true);
      expect(explain(seen).find(({ key }) => key === 'signed')).to.include({ runsOn: 'view' });
    }
  });

  it('shares a method that the object replaces', () => {
    class Gate {
      enter() {
        return 'open';
      }
      shut() {
        this.enter = () => 'shut';
      }
    }
    const gate = new Gate();
    const seen = as('ann', gate);
    seen.shut();
    expect(gate.enter()).to.equal('shut');
    expect(seen.enter()).to.equal('shut');
  });

  it('compares and removes the real function, under any name', () => {
    const bus = new Bus();
    class Widget {
      #size;
      listener = () => this;
      constructor() {
        bus.on(this.listener);
      }
      size() {
        return this.#size;
      }
      isStock() {
        return this.size === Widget.prototype.size;
      }
      stop() {
        const { listener: ear } = this;
        bus.off(ear);
      }
    }
    const seen = as('ann', new Widget());
    seen.stop();
    expect([...bus.listeners]).to.deep.equal([]);
    expect(seen.isStock()).to.equal(true);
    expect(view(new Widget(), { size() {} }).isStock()).to.equal(false);
  });
});

forEachShape('code that was given the original earlier', (view) => {
  const as = (name, object) => view(object, { who: () => name });

  it('reaches the overrides during a call through the view', () => {
    const once = (fn) =>
      function (...args) {
        return fn.apply(this, args);
      };
    class Kid {
      constructor(owner) {
        this.owner = owner;
      }
      get name() {
        return this.owner.who();
      }
    }
    class Door {
      bus = new Bus();
      kid = new Kid(this);
      table = { knock: () => this.who() };
      open = once(() => this.who());
      constructor() {
        this.bus.on(() => this.who());
      }
      who() {
        return 'real';
      }
      name() {
        return this.kid.name;
      }
      visit() {
        return [...this.bus.emit(), this.table.knock(), this.name(), this.open(), isView(this)];
      }
    }
    const door = new Door();
    const seen = as('ann', door);
    warm(() => seen.visit());
    expect(seen.visit()).to.deep.equal(['ann', 'ann', 'ann', 'ann', true]);
    expect(seen.name()).to.equal('ann');
    expect(seen.open()).to.equal('ann');
    expect(door.visit()).to.deep.equal(['real', 'real', 'real', 'real', false]);
    expect(Reflect.ownKeys(door)).to.deep.equal(['bus', 'kid', 'table', 'open']);
  });

  it('does so from a closure that passes its object on as the this of a callback', () => {
    const object = {
      who: () => 'real',
      run() {
        return [0].map(function () {
          return this.who();
        }, object)[0];
      },
    };
    expect(as('ann', object).run()).to.equal('ann');
  });

  it('does so where other code wired the two together', () => {
    class Service {
      who() {
        return 'real';
      }
      run() {
        return this.partner.ask();
      }
    }
    const service = new Service();
    service.partner = {
      service,
      ask() {
        return this.service.who();
      },
    };
    const shop = {
      who: () => 'real',
      clerk: { greet: () => shop.who() },
      open() {
        return this.clerk.greet();
      },
    };
    expect(as('ann', service).run()).to.equal('ann');
    expect(as('ann', shop).open()).to.equal('ann');
  });

  it("leaves an override that calls the original the original's behaviour", () => {
    class Host {
      table = { ask: () => this.who() };
      who() {
        return 'real';
      }
      run() {
        return [this.who(), this.table.ask()];
      }
    }
    const seen = view(new Host(), {
      who() {
        return `${original(this).who()}!`;
      },
    });
    warm(() => seen.who());
    expect(seen.run()).to.deep.equal(['real!', 'real!']);
  });

  it('is refused on a frozen original, where a private closure would miss the override', () => {
    class Asker {
      #ask;
      constructor() {
        this.#ask = () => this.who();
        Object.freeze(this);
      }
      who() {}
      run() {
        return [1].map(this.#ask);
      }
    }
    refused(() => as('ann', new Asker()).run(), 'LOAN_IMPOSSIBLE');
  });
});

forEachShape('an override in a lent call', (view) => {
  class Shelf {
    #items = ['jar'];
    who() {
      return 'real';
    }
    each(visit) {
      return [0].map(visit);
    }
    list() {
      return this.each((index) => `${this.who()} ${this.#items[index]}`);
    }
  }

  it('leaves the other overrides in force for a callback, by super or by itself', () => {
    const ways = [
      {
        each(...args) {
          return super.each(...args);
        },
      },
      { each: (visit) => [visit(0)] },
    ];
    const shelf = new Shelf();
    expect(ways.map((overrides) => view(view(shelf, overrides), { who: () => 'ann' }).list())).to.deep.equal([
      ['ann jar'],
      ['ann jar'],
    ]);
    expectShape(shelf, new Shelf());
  });

  it('is bound where the original binds the method', () => {
    class Clicker {
      clicks = 0;
      constructor() {
        this.click = this.click.bind(this);
      }
      click() {
        return ++this.clicks;
      }
    }
    const seen = view(new Clicker(), {
      click() {
        return super.click() * 10;
      },
    });
    warm(() => seen.click);
    const { click } = seen;
    expect(click()).to.equal(10);
    expect(click === seen.click).to.equal(true);
  });
});

describe('an ordinary class', () => {
  it('keeps its very functions, and its deferred work gets the view', async () => {
    const later = (owner) => sleep().then(() => owner.who());
    class Bell {
      who() {
        return 'real';
      }
      start(hear) {
        this.timer = setTimeout(() => hear(this.who()));
      }
      ask() {
        return { answer: later(this) };
      }
      print(printer) {
        return printer.print(this);
      }
    }
    const seen = createView(new Bell(), { who: () => 'ann' });
    for (const key of ['start', 'ask', 'print']) expect(seen[key]).to.equal(Bell.prototype[key]);
    expect(
      await new Promise((hear) => {
        seen.start(hear);
      }),
    ).to.equal('ann');
    expect(await seen.ask().answer).to.equal('ann');
  });
});
