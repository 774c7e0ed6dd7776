import { expect } from 'chai';
import { createView, isView, original, revoke } from 'selfview';
import { definePolicy, viewerOf, visibleTo } from 'selfview/policy';
import { Employee, Manager, makeCompany, policy } from '../../support/company.mjs';
import { refused, warm } from '../../support/helpers.mjs';

const [no, yes] = [() => false, () => true];
const [guest, hr] = [{ name: 'Gus' }, { name: 'Hal', hr: true }];

describe("a policy's view", () => {
  it('hides a key from reads, reflection and the methods of its object', () => {
    const { ann } = policy.view(makeCompany(), guest);
    expect(ann.salary).to.equal(undefined);
    expect('salary' in ann).to.equal(false);
    expect(Object.getOwnPropertyDescriptor(ann, 'salary')).to.equal(undefined);
    expect(ann.monthly).to.deep.equal(NaN);
    expect(ann.badge()).to.equal('hello Gus, I am Ann on undefined');
    expect(ann.review()).to.equal('1 hello Gus undefined undefined');
    expect(JSON.stringify(original(ann))).to.match(/salary/);
    expect(JSON.stringify(ann)).not.to.match(/salary/);
    expect(policy.view(makeCompany(), hr).ann.review()).to.equal('1 hello Hal 9001 7002');
  });

  it('gives one view of an object, by every way to it', async () => {
    const seen = policy.view(makeCompany(), guest);
    const ways = [
      seen.staff[1],
      seen.byName.get('Ben'),
      [...seen.byName][0][1],
      [...seen.team][0],
      await seen.later,
      seen.finder()(),
      seen.ann.reports[0],
      seen.staff.filter(yes)[1],
      Object.getOwnPropertyDescriptor(seen, 'ben').value,
    ];
    seen.byName.forEach((employee) => ways.push(employee));
    seen.ann.each((employee) => ways.push(employee));
    try {
      seen.ann.blame();
    } catch (error) {
      ways.push(error.culprit);
    }
    expect(ways.map((way) => way === seen.ben)).to.deep.equal(Array(12).fill(true));
    expect(seen.team.has(seen.ben)).to.equal(true);
    expect(seen.staff.indexOf(seen.ben)).to.equal(1);
    expect(viewerOf(seen.ben)).to.equal(guest);
  });

  it('asks at each access, also of a frozen object', () => {
    const user = { ...guest };
    const seen = policy.view(Object.freeze([Object.freeze(new Employee('Ann', 1))]), user);
    const look = () => [Object.isFrozen(seen[0]), { ...seen[0] }.salary, Object.keys(seen)];
    warm(look);
    const before = look();
    user.hr = true;
    expect(before).to.deep.equal([false, undefined, ['0']]);
    expect(look()).to.deep.equal([false, 1, ['0']]);
  });

  it('touches only what is reached', () => {
    let asked = 0;
    const counting = definePolicy().ruleWhen(() => {
      asked++;
      return false;
    }, {});
    const rows = Array.from({ length: 10_000 }, (_, id) => ({ id, next: null }));
    rows.forEach((row, id) => {
      row.next = rows[id + 1];
    });
    const seen = counting.view(rows, guest);
    seen[5].next = seen[0];
    expect(rows[5].next).to.equal(rows[0]);
    expect(asked < 30).to.equal(true);
  });

  it('refuses a write, a delete and a definition, by name, and changes nothing', () => {
    const company = makeCompany();
    const { ann, ben } = policy.view(company, { name: 'Ann' });
    const changes = [
      () => {
        ann.salary = 1;
      },
      () => delete ann.salary,
      () => Object.defineProperty(ann, 'salary', { value: 1 }),
      () => ann.raise(),
      () => ann.promote(),
    ];
    for (const change of changes) refused(change, 'WRITE_REFUSED', /'salary' of Manager/);
    for (const change of [
      () => {
        ben.extra = 1;
      },
      () => Object.freeze(ben),
      () => Object.setPrototypeOf(ben, null),
    ])
      refused(change, 'WRITE_REFUSED', /Employee/);
    ann.title = 'chief';
    expect(company.ann.salary).to.equal(9001);
    expect(company.ann.title).to.equal('chief');
    expect(company.ben).to.deep.equal(new Employee('Ben', 7002));
  });

  it('needs every rule that applies to allow, and never lets a hidden key be written', () => {
    const layered = definePolicy()
      .rule(Employee, { visible: { name: yes, salary: no } })
      .rule(Manager, { visible: { name: no, salary: yes } });
    const { ann, ben } = layered.view(makeCompany(), guest);
    expect(ann.name).to.equal(undefined);
    expect(ann.salary).to.equal(undefined);
    expect(ben.name).to.equal('Ben');
    refused(() => {
      ben.salary = 1;
    }, 'WRITE_REFUSED');
  });

  it('makes all beneath a key that may not be written read-only', () => {
    class Wallet {
      #coins = 0;
      #log = [];
      pay() {
        this.#coins++;
      }
      note() {
        this.#log.push(1);
      }
      get coins() {
        return this.#coins;
      }
    }
    const make = () =>
      Object.assign(new Employee('Ann', 1), {
        map: new Map([['k', { n: 1 }]]),
        set: new Set(),
        date: new Date(0),
        bytes: new Uint8Array(1),
        query: new URLSearchParams(),
        wallet: new Wallet(),
      });
    const ann = make();
    const seen = policy.view(ann, guest);
    const changes = [
      () => seen.roles.push(1),
      () => seen.roles.sort().pop(),
      () => seen.map.clear(),
      () => {
        seen.map.get('k').n = 2;
      },
      () => {
        [...seen.map.values()][0].n = 2;
      },
      () =>
        seen.map.forEach((item) => {
          item.n = 2;
        }),
      () => seen.set.add(1),
      () => seen.date.setTime(1),
      () => seen.bytes.fill(1),
      () => {
        seen.bytes[0] = 1;
      },
      () => {
        seen.bytes.subarray()[0] = 1;
      },
      () => seen.query.append('a', 1),
      () => seen.wallet.pay(),
      () => seen.wallet.note(),
    ];
    for (const change of changes) refused(change, 'WRITE_REFUSED');
    expect(ann).to.deep.equal(make());
    expect(seen.roles.slice().sort()).to.deep.equal(['staff']);
    expect(seen.date.getTime()).to.equal(0);
    expect(seen.wallet.coins).to.equal(0);
    expect(seen.query.get('a')).to.equal(null);
  });

  describe('beneath a key that may not be written, with a helper that is given this and a constant', () => {
    const RULES = {};
    const checks = { check: (value, rules, name) => name in rules };
    class Purse {
      #coins = 3;
      count() {
        checks.check(this, RULES, 'count');
        return this.#coins;
      }
      spend() {
        checks.check(this, RULES, 'spend');
        this.#coins--;
      }
    }
    const seenPurse = () => policy.view(Object.assign(new Employee('Ann', 1), { purse: new Purse() }), guest).purse;

    it('runs a method that only reads', () => {
      expect(seenPurse().count()).to.equal(3);
    });

    it('refuses a method that writes', () => {
      refused(() => seenPurse().spend(), 'WRITE_REFUSED');
    });
  });

  it('stores originals, however deep in the value the views are', () => {
    class Pair {
      constructor(first) {
        this.first = first;
      }
    }
    const company = makeCompany();
    const seen = policy.view(company, hr);
    const given = {
      list: [seen.ben],
      map: new Map([[seen.ben, new Set([seen.ben])]]),
      pair: new Pair(seen.ben),
      note: {},
    };
    given.self = given;
    seen.box = given;
    seen.staff = seen.staff.filter((employee) => employee.name === 'Ben');
    seen.byName.set('Boss', [seen.ben]);
    seen.ann.hire(seen.ben);
    Object.defineProperty(seen, 'defined', { value: seen.ben });
    const { box, ben } = company;
    const stored = [
      box.list[0],
      [...box.map.get(ben)][0],
      box.pair.first,
      company.staff[0],
      company.byName.get('Boss')[0],
      company.ann.reports[1],
      company.defined,
    ];
    expect(stored.map((value) => value === ben)).to.deep.equal(Array(7).fill(true));
    expect(box.self === box).to.equal(true);
    expect(box.note === given.note).to.equal(true);
    expect(isView(given.list[0])).to.equal(true);
    refused(
      () => {
        seen.frozen = Object.freeze(new Pair(seen.ben));
      },
      'WRITE_REFUSED',
      /first/,
    );
  });

  it('stores one object in two places as one', () => {
    class Ring {
      head = {};
      constructor() {
        this.head.next = this.head.prev = this.head;
      }
      push(value) {
        const node = { value, next: this.head, prev: this.head.prev };
        this.head.prev.next = node;
        this.head.prev = node;
      }
    }
    const ring = new Ring();
    const seen = definePolicy().view(ring, guest);
    for (const value of [1, 2, 3]) seen.push(value);
    const walk = (way) => [ring.head[way], ring.head[way][way], ring.head[way][way][way]];
    expect(walk('next').map((node) => node?.value)).to.deep.equal([1, 2, 3]);
    expect(walk('prev').reverse()).to.have.ordered.members(walk('next'));
  });

  it('stores what an object holds now, where it has changed at any depth since it was last stored', () => {
    const shelf = { ann: new Employee('Ann', 1) };
    const seen = policy.view(shelf, guest);
    const inner = { who: seen.ann, count: 0 };
    const outer = { inner };
    seen.first = outer;
    inner.count = 1;
    seen.second = outer;
    inner.count = 2;
    seen.part = inner;
    seen.third = outer;
    expect([shelf.first, shelf.second, shelf.third].map((one) => one.inner.count)).to.deep.equal([0, 1, 2]);
    expect(shelf.third.inner).to.equal(shelf.part);
    expect(shelf.part.who).to.equal(shelf.ann);
    expect(inner.who).to.equal(seen.ann);
  });

  it('gives listeners views, and lets them be removed', () => {
    class Bus {
      listeners = new Set();
      on(fn) {
        this.listeners.add(fn);
      }
      off(fn) {
        this.listeners.delete(fn);
      }
      emit(x) {
        this.listeners.forEach((fn) => fn(x));
      }
    }
    const bus = new Bus();
    const seen = policy.view(bus, guest);
    const heard = [];
    const listener = (employee) => heard.push(employee.salary);
    seen.on(listener);
    bus.emit(new Employee('Ann', 1));
    seen.off(listener);
    expect(heard).to.deep.equal([undefined]);
    expect(bus.listeners.size).to.equal(0);
  });

  it("lets '*' cover fields and getters, but not methods, nor the store behind a named accessor", () => {
    class Row {
      _doc = { name: 'Ann', hash: 'h' };
      pin = 1234;
      get name() {
        return this._doc.name + (this.pin ?? '');
      }
      set name(name) {
        this._doc.name = name;
      }
      get hash() {
        return this._doc.hash;
      }
      peek() {
        return this._doc;
      }
      toJSON() {
        return { ...this._doc };
      }
    }
    const seen = definePolicy()
      .rule(Row, { visible: { '*': no, name: yes }, writable: { '*': no, name: yes } })
      .view(new Row(), guest);
    seen.name = 'Ben';
    expect(seen.name).to.equal('Ben');
    expect(seen.hash).to.equal(undefined);
    expect(seen._doc).to.equal(undefined);
    expect(seen.peek()).to.equal(undefined);
    expect(JSON.stringify(seen)).to.equal('{"name":"Ben"}');
    Row.prototype.toJSON = function () {
      return `${this._doc?.hash}`;
    };
    expect(JSON.stringify(seen)).to.equal('"undefined"');
  });

  it('filters the plain copies that a toJSON makes of objects with rules', () => {
    class Team {
      #staff = [new Employee('Ann', 1)];
      get staff() {
        return this.#staff;
      }
      toJSON() {
        return { staff: this.#staff.map((one) => ({ ...one })) };
      }
    }
    expect(JSON.stringify(policy.view(new Team(), guest))).to.equal(
      '{"staff":[{"name":"Ann","title":"engineer","roles":["staff"]}]}',
    );
  });

  it('guards the private field that a writable rule names', () => {
    class Safe {
      #code = 1;
      get code() {
        return this.#code;
      }
      reset() {
        this.#code = 0;
      }
    }
    const seen = definePolicy()
      .rule(Safe, { writable: { code: no } })
      .view(new Safe(), guest);
    refused(() => seen.reset(), 'WRITE_REFUSED', /'code'/);
  });

  it('leaves alone the service that a class keeps under a symbol, and no data', () => {
    class Driver {}
    class Row {}
    const [service, ruled, list, own] = ['service', 'ruled', 'list', 'own'].map(Symbol);
    Object.assign(Row.prototype, {
      [service]: new Driver(),
      [ruled]: new Employee('Ann', 1),
      [list]: [],
      named: new Driver(),
    });
    const seen = policy.view(Object.assign(new Row(), { [own]: new Driver() }), guest);
    expect([service, ruled, list, own, 'named'].map((key) => isView(seen[key]))).to.deep.equal([
      false,
      true,
      true,
      true,
      true,
    ]);
    expect(isView(policy.view(Object.create({ [service]: new Driver() }), guest)[service])).to.equal(true);
  });

  it('guards own accessors, and what constructors make', () => {
    const employee = new Employee('Ann', 1);
    const seen = policy.view(
      {
        get boss() {
          return employee;
        },
        set boss(value) {
          this.kept = value;
        },
        Maker: function () {
          this.boss = employee;
        },
      },
      guest,
    );
    const { get, set } = Object.getOwnPropertyDescriptor(seen, 'boss');
    set(get());
    const made = new seen.Maker();
    expect(get().salary).to.equal(undefined);
    expect(original(seen).kept).to.equal(employee);
    expect(made.boss.salary).to.equal(undefined);
    expect(made instanceof seen.Maker).to.equal(true);
  });

  it('holds beneath a view on top, and beneath another policy', () => {
    const seen = policy.view(makeCompany(), guest);
    const upper = createView(
      seen.ben,
      {
        pay() {
          return super.salary;
        },
      },
      { shape: 'fixed' },
    );
    expect(upper.pay()).to.equal(undefined);
    expect(upper.salary).to.equal(undefined);
    expect(policy.view(seen, hr).ben.salary).to.equal(undefined);
    refused(() => {
      upper.name = 'x';
    }, 'WRITE_REFUSED');
  });

  it('fails closed', () => {
    const view = (rule) => definePolicy().rule(Employee, rule).view(new Employee('Ann', 1), guest);
    const cause = new Error('broken');
    const broken = () => {
      throw cause;
    };
    expect(
      refused(() => view({ visible: { salary: broken } }).salary, 'RULE_FAILED', /'salary' of Employee.*broken/).cause,
    ).to.equal(cause);
    refused(
      () => {
        view({ writable: { salary: async () => broken() } }).salary = 2;
      },
      'RULE_FAILED',
      /promise/,
    );
    refused(
      () =>
        definePolicy()
          .ruleWhen(async () => true, {})
          .view({}, guest),
      'RULE_FAILED',
    );
  });

  it('ends every view reached from the root when that is revoked', () => {
    const company = makeCompany();
    const [seen, other] = [guest, hr].map((user) => policy.view(company, user));
    const {
      ben,
      staff,
      ann: { badge },
    } = seen;
    revoke(seen);
    for (const use of [() => ben.name, () => staff.length, () => badge(), () => viewerOf(ben)]) refused(use, 'REVOKED');
    expect(other.ben.salary).to.equal(7002);
  });

  it('refuses bad input', () => {
    const rules = [null, { visibel: {} }, { visible: { salary: 1 } }, { visible: ['salary'] }, { writable: new Map() }];
    for (const rule of rules) refused(() => definePolicy().rule(Employee, rule), 'INVALID_RULE');
    refused(() => definePolicy().rule(yes, {}), 'INVALID_RULE', /ruleWhen/);
    refused(() => definePolicy().ruleWhen(Employee, {}), 'INVALID_RULE', /rule\(\)/);
    refused(() => definePolicy().rule(Employee, { overrides: 5 }), 'INVALID_OVERRIDES');
    refused(() => policy.view(5, guest), 'INVALID_TARGET');
    refused(() => viewerOf(createView({})), 'NOT_A_VIEW');
    refused(() => visibleTo('yes'), 'INVALID_RULE');
    refused(() => visibleTo(yes)(Employee, 'count'), 'INVALID_RULE', /instance member/);
    refused(
      () => visibleTo(yes)(undefined, { kind: 'field', name: '#x', private: true, metadata: {} }),
      'INVALID_RULE',
    );
  });
});
