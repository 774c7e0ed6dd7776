import { expect } from 'chai';
import { createView, explain, hidden, original, revoke } from 'selfview';
import { Account, labelled } from '../support/classes.mjs';
import { expectShape, forEachShape, refused, shapeOf, warm } from '../support/helpers.mjs';

forEachShape('a synchronous loan', (view) => {
  it('reaches overrides from private fields, methods and accessors, and restores the original', () => {
    const account = new Account();
    const fake = view(account, { ...labelled('fake'), round: Math.round });
    warm(() => fake.deposit(0));
    fake.balance = 7.6;
    expect(fake.deposit(1)).to.equal(fake);
    expect(fake.balance).to.equal(9);
    expect(fake.report()).to.equal('fake:9');
    expect(fake.rendered()).to.equal('fake');
    expect(fake.heading()).to.equal('fake');
    expect(account.report()).to.equal('real:9');
    expectShape(account, new Account());
  });

  it('runs a member once, and restores the original when it throws', () => {
    const account = new Account();
    expect(() => view(account, { ...labelled('fake'), owner: 'x' }).fail()).to.throw(RangeError);
    expect(account.balance).to.equal(8);
    expectShape(account, new Account());
  });

  it('shows masks, hidden fields and locals, and keeps writes to them in the view', () => {
    const account = new Account();
    const masked = view(account, { owner: 'Bob' });
    masked.rename('Cy');
    expect(masked.card()).to.equal('Cy:7');
    expect(view(account, { owner: hidden }).card()).to.equal('undefined:7');
    expect(view(account, {}, { locals: { guest: 'Di' } }).visit((self) => self.guest)).to.equal('Di');
    refused(() => view(account, { owner: hidden }).rename('x'), 'HIDDEN_KEY');
    expectShape(account, new Account());
  });

  it('runs an override on its view, outside the loan', () => {
    const fake = view(
      new Account(),
      {
        label() {
          return `${this.guest}/${super.label()}/${original(this).report()}`;
        },
        report() {
          return `(${super.report()})`;
        },
      },
      { locals: { guest: 'Bob' } },
    );
    expect(fake.report()).to.equal('(Bob/real/real:7:7)');
  });

  it('leaves other views their own behaviour', () => {
    const account = new Account();
    const [ann, ben, plain] = [{ ...labelled('ann'), owner: 'masked' }, labelled('ben'), {}].map((overrides) =>
      view(account, overrides),
    );
    const look = () => [
      ben.report(),
      plain.report(),
      plain.title(),
      plain.card(),
      plain.owner,
      Reflect.ownKeys(plain),
      plain instanceof Account,
    ];
    warm(look);
    expect(ann.visit(look)).to.deep.equal(['ben:7', 'real:7', '<real>', 'Ann:7', 'Ann', ['owner'], true]);
    ann.visit(() => {
      plain.owner = 'Di';
    });
    expect(account.owner).to.equal('Di');
    expect(ann.owner).to.equal('masked');
  });

  it('lends a view that is an argument too', () => {
    const [ann, ben] = ['ann', 'ben'].map((name) => view(new Account(), labelled(name)));
    expect(ann.deposit(1).compare(ben)).to.equal('ann/ben:1');
    expect(ann.compare(ann)).to.equal('ann/ann:0');
    expect(ann.compare(new Account())).to.equal('ann/real:1');
  });

  it('stores a view that is an argument, where the class never looks into others', () => {
    class Node {
      #children = [];
      add(child) {
        this.#children.push(child);
        return this.#children;
      }
    }
    const child = view(new Node());
    expect(view(new Node(), { extra: 1 }).add(child)[0]).to.equal(child);
  });

  it('is made for each step of a generator', () => {
    const account = new Account();
    const fake = view(account, labelled('fake'));
    const lines = fake.lines();
    expect(lines.next().value).to.equal('fake:7');
    expect(account.report()).to.equal('real:7');
    expect(lines.next().value).to.equal(fake);
    expectShape(account, new Account());
    lines.return();
    expect(account.owner).to.equal('fake');
  });

  it('is made for each call of a closure that a member returns', () => {
    const fake = view(new Account(), labelled('fake'));
    const print = fake.printer();
    expect(print()).to.equal('fake:7');
    revoke(fake);
    refused(print, 'REVOKED');
  });

  it('follows super and decorators into private state', () => {
    class Savings extends Account {
      report() {
        return `savings ${super.report()}`;
      }
      any(name) {
        return super[name]();
      }
      title() {
        return super.title();
      }
    }
    const { card } = Account.prototype;
    Savings.prototype.card = function (...args) {
      return `logged ${card.apply(this, args)}`;
    };
    const fake = view(new Savings(), { ...labelled('fake'), owner: 'Bob' });
    expect(fake.report()).to.equal('savings fake:7');
    expect(fake.any('rendered')).to.equal('fake');
    expect(fake.card()).to.equal('logged Bob:7');
    expect(fake.title).to.equal(Savings.prototype.title);
  });

  it('finds state in a WeakMap, also behind a helper', () => {
    const states = new WeakMap();
    const stateOf = (object) => states.get(object) ?? states.set(object, { n: 0 }).get(object);
    class Direct {
      constructor() {
        states.set(this, { n: 1 });
      }
      show() {
        return states.get(this).n + this.label();
      }
    }
    class Helped {
      constructor() {
        stateOf(this).n = 2;
      }
      show() {
        const state = stateOf(this);
        return state.n + this.label();
      }
    }
    class Lazy {
      grow() {
        stateOf(this).n++;
        return this;
      }
      show() {
        const { n } = stateOf(this);
        return n + this.label();
      }
    }
    const shown = [new Direct(), new Helped(), new Lazy().grow()].map((object) =>
      view(object, labelled('fake')).show(),
    );
    expect(shown).to.deep.equal(['1fake', '2fake', '1fake']);
  });

  it('reaches overrides from arrow fields, bound methods and closures, even when they are detached', () => {
    class Button {
      click = () => this.label();
      constructor() {
        this.press = this.press.bind(this);
      }
      press() {
        return this.label();
      }
      label() {
        return 'real';
      }
    }
    const self = {
      label: () => 'real',
      greet: () => self.label(),
      wave() {
        return helper();
      },
      both() {
        return this.label() + self.label();
      },
      get sign() {
        return self.label();
      },
    };
    const helper = () => self.label();
    const { click, press } = view(new Button(), labelled('fake'));
    const fake = view(self, labelled('fake'));
    expect(click()).to.equal('fake');
    expect(press()).to.equal('fake');
    expect(fake.greet()).to.equal('fake');
    expect(fake.wave()).to.equal('fake');
    expect(fake.both()).to.equal('fakefake');
    expect(fake.sign).to.equal('fake');
    expect(self.greet()).to.equal('real');
    expect(fake.greet === fake.greet).to.equal(true);
  });

  it('hands on the real listener, and stores no wrapper', () => {
    const listeners = new Set();
    class Widget {
      onTick = () => this.draw();
      spare = null;
      constructor() {
        listeners.add(this.onTick);
      }
      destroy() {
        listeners.delete(this.onTick);
      }
    }
    const widget = new Widget();
    const seen = view(widget, { draw() {} });
    seen.spare = seen.onTick;
    seen.destroy();
    expect(listeners.size).to.equal(0);
    expect(widget.spare).to.equal(widget.onTick);
  });

  it('leaves the original its own behaviour in a method that a member has stored', () => {
    class Memo {
      #bound;
      label() {
        return 'real';
      }
      show() {
        this.#bound ??= this.label.bind(this);
        return this.#bound();
      }
    }
    const memo = new Memo();
    expect(view(memo, labelled('ann')).show()).to.equal('ann');
    expect(memo.show()).to.equal('real');
    expect(view(memo, labelled('ben')).show()).to.equal('ben');
  });

  it('gives a member the callbacks and classes that the view has', () => {
    class Job {
      #runs = 0;
      run() {
        const { done } = this;
        this.done = null;
        return [done(++this.#runs), new this.Result(), new this.Legacy().legacy, this.log.level];
      }
      log() {}
      Legacy = function () {};
    }
    class Fake {}
    const overrides = {
      Result: Fake,
      Legacy: function () {
        this.legacy = true;
      },
      log: Object.assign(() => {}, { level: 2 }),
    };
    const [done, result, ...rest] = view(new Job(), overrides, { locals: { done: (runs) => `done ${runs}` } }).run();
    expect(done).to.equal('done 1');
    expect(result).to.be.instanceOf(Fake);
    expect(rest).to.deep.equal([true, 2]);
  });

  it('works on a subclass of a built-in', () => {
    class Tally extends Map {
      count(key) {
        return super.set(key, (this.get(key) ?? 0) + 1);
      }
    }
    const tally = new Tally();
    const seen = view(tally, {
      get() {
        return 10;
      },
    });
    expect(seen.count('a')).to.equal(seen);
    expect(tally.get('a')).to.equal(11);
  });

  it('is refused on a frozen original, only where an override could be missed', () => {
    const account = Object.freeze(new Account());
    const fake = view(account, labelled('fake'));
    expect(fake.deposit(1).balance).to.equal(8);
    expect(fake.title()).to.equal('<fake>');
    expect(fake.card()).to.equal('Ann:8');
    for (const key of ['report', 'rendered', 'heading', 'fail']) {
      expect(refused(() => fake[key](), 'LOAN_IMPOSSIBLE', /lend: 'never'/).member).to.equal(key);
    }
    expect(account.balance).to.equal(8);
    expect(view(account, labelled('fake'), { lend: 'never' }).report()).to.equal('real:8');
  });

  it('looks behind the bound functions of a frozen original', () => {
    class Button {
      constructor() {
        Object.freeze(
          Object.assign(this, { press: this.press.bind(this), ping: this.ping.bind(this), other: Math.abs.bind(null) }),
        );
      }
      press() {
        return this.label();
      }
      ping() {
        return 'pong';
      }
      label() {}
    }
    const fake = view(new Button(), labelled('fake'));
    refused(() => fake.press(), 'LOAN_IMPOSSIBLE');
    refused(() => fake.other(), 'LOAN_IMPOSSIBLE');
    expect(fake.ping()).to.equal('pong');
    expect(view(new Button(), { marker: 1 }).other(-1)).to.equal(1);
  });

  it('is not made for a member that freezes its object', () => {
    class Draft {
      #done;
      label() {}
      finish() {
        this.#done = String(1);
        Object.freeze(this);
        return this.#done;
      }
    }
    const draft = new Draft();
    expect(view(draft, labelled('fake')).finish()).to.equal('1');
    expectShape(draft, new Draft());
  });

  it("is not made with lend: 'never', which a view on top inherits", () => {
    const account = new Account();
    const never = view(view(account, labelled('fake'), { lend: 'never' }), {}, { runOn: { title: 'view' } });
    expect(never.visit(() => shapeOf(account))).to.deep.equal(shapeOf(new Account()));
    expect(never.report()).to.equal('real:7');
    expect(never.title()).to.equal('<fake>');
  });

  it('follows runOn, and explain tells', () => {
    const shop = {
      label: () => 'real',
      open() {
        return this.clerk.greet();
      },
      greet: () => shop.label(),
    };
    shop.clerk = { greet: () => shop.label() };
    const fake = view(shop, { ...labelled('fake'), price: 1 }, { runOn: { open: 'original', greet: 'view' } });
    expect(fake.open()).to.equal('fake');
    expect(fake.greet()).to.equal('real');
    expect(explain(fake)).to.deep.equal([
      { key: 'label', runsOn: 'view', why: 'it is an override' },
      { key: 'open', runsOn: 'original', why: 'runOn says so' },
      { key: 'greet', runsOn: 'view', why: 'runOn says so' },
    ]);
  });

  it('wraps a member under its own name and length, for any receiver', () => {
    const fake = view(new Account(), labelled('fake'));
    expect(fake.deposit.name).to.equal('deposit');
    expect(fake.deposit.length).to.equal(1);
    expect(fake.deposit === fake.deposit).to.equal(true);
    expect(fake.report.call(new Account())).to.equal('real:7');
    expect(fake.deposit.call(new Account(), 1).balance).to.equal(8);
    expect(Reflect.get(Object.getPrototypeOf(fake), 'report', fake).call(fake)).to.equal('fake:7');
  });
});

describe('a loan', () => {
  it('reaches private statics', () => {
    class Bank extends Account {}
    const Fake = createView(Account, { unit: () => '#' });
    expect(Fake.opened()).to.match(/^#\d+$/);
    expect(Fake.holds(createView(new Bank()))).to.equal(true);
    expect(Fake.holds({})).to.equal(false);
  });

  it('keeps what is defined and deleted through another view meanwhile', () => {
    const account = new Account();
    const other = createView(account);
    createView(account, { owner: 'masked', extra: 1, ...labelled('fake') }).visit(() => {
      expect('extra' in other).to.equal(false);
      expect(delete other.owner).to.equal(true);
      Object.defineProperty(other, 'extra', { value: 2, configurable: true });
      refused(() => Object.freeze(other), 'LOAN_IN_FLIGHT');
    });
    expect(Object.getOwnPropertyDescriptors(account)).to.deep.equal({
      extra: { value: 2, writable: false, enumerable: false, configurable: true },
    });
  });

  it('is refused by an original that is a Proxy and takes no changes', () => {
    const refuse = () => {
      throw new Error('no');
    };
    const self = new Proxy(
      { label: () => 'real', greet: () => self.label() },
      { defineProperty: refuse, setPrototypeOf: refuse },
    );
    refused(() => createView(self, labelled('fake')).greet(), 'LOAN_IMPOSSIBLE');
  });
});
