import { EventEmitter } from 'node:events';
import 'reflect-metadata';
import { expect } from 'chai';
import { calls, clearCalls, createDouble, doubleClass, formatCalls, partial, unusedStubs } from 'selfview/testing';
import { refused } from '../support/helpers.mjs';
import { node, program } from '../support/processes.mjs';

class Pump {
  static kind = 'pump';
  #litres;
  limit = 5;
  valve = { open: () => 'real', close: () => 'real' };
  label = () => `real ${this.#litres}`;
  constructor(litres, events = new EventEmitter()) {
    this.#litres = litres;
    this.port = this.connect();
    this.onDrip = this.onDrip.bind(this);
    events.on('drip', this.onDrip);
  }
  connect() {
    throw new Error('a real port was opened');
  }
  get level() {
    return this.#litres;
  }
  measure() {
    return this.#litres;
  }
  onDrip() {
    this.seen = this.measure();
  }
  report() {
    return [this.label(), this.limit, this.level, this.valve.open()];
  }
}
const connect = () => 'no port';

describe('doubleClass', () => {
  it('stubs what the constructor calls', () => {
    expect(new (doubleClass(Pump, { connect }))(1).port).to.equal('no port');
  });

  it('stubs for every caller, with super', () => {
    const events = new EventEmitter();
    const stubs = {
      connect,
      measure() {
        return -super.measure();
      },
    };
    const pump = new (doubleClass(Pump, stubs))(3, events);
    events.emit('drip');
    expect(pump.seen).to.equal(-3);
    expect(createDouble(pump).measure()).to.equal(-3);
  });

  it('stubs arrow functions, fields, getters and parts', () => {
    const Double = doubleClass(Pump, {
      connect,
      label: () => 'stub',
      limit: 9,
      level: 0,
      valve: partial({ open: () => 'stub' }),
    });
    const pump = new Double(1);
    expect(pump.report()).to.deep.equal(['stub', 9, 0, 'stub']);
    expect(calls(Double, 'valve.open')).to.have.length(1);
  });

  it("stubs a field that holds another object's bound method", () => {
    const mailer = { send: () => 'real' };
    class Shop {
      send = mailer.send.bind(mailer);
    }
    expect(new (doubleClass(Shop, { send: () => 'stub' }))().send()).to.equal('stub');
  });

  it('takes a mixin', () => {
    const mixin = (Base) =>
      class extends Base {
        connect() {
          return 'mixed';
        }
      };
    const pump = new (doubleClass(Pump, mixin))(1);
    expect(formatCalls(pump)).to.equal("connect() → 'mixed'");
  });

  it('takes another class of doubles', () => {
    const doubling = () => ({
      connect,
      measure() {
        return 2 * super.measure();
      },
    });
    expect(new (doubleClass(doubleClass(Pump, doubling()), doubling()))(1).measure()).to.equal(4);
  });

  it('stubs an abstract method', () => {
    class Report {
      print() {
        return this.rows();
      }
    }
    expect(new (doubleClass(Report, { rows: () => 'stub' }))().print()).to.equal('stub');
  });

  it('keeps the name, the statics and the metadata', () => {
    class Marked extends Pump {
      route() {}
    }
    Reflect.defineMetadata('mark', 'class', Marked);
    Reflect.defineMetadata('mark', 'method', Marked.prototype.route);
    const Double = doubleClass(Marked, { route() {} });
    expect(Double).to.include({ name: 'Marked', kind: 'pump' });
    expect(Reflect.getOwnMetadata('mark', Double)).to.equal('class');
    expect(Reflect.getMetadata('mark', Double.prototype.route)).to.equal('method');
  });

  describe('records', () => {
    let Double, first;
    beforeEach(() => {
      Double = doubleClass(Pump, { connect, label: () => 'stub' });
      first = new Double(1);
      new Double(2).measure();
      first.onDrip();
    });

    it('the calls of one instance', () => {
      expect(formatCalls(first)).to.equal("connect() → 'no port'\nonDrip() → undefined\n  measure() → 1");
    });

    it('the constructions, and the calls of all instances', () => {
      expect(calls(Double, 'new').map(({ args }) => args)).to.deep.equal([[1], [2]]);
      expect(calls(Double, 'measure').map(({ value }) => value)).to.deep.equal([2, 1]);
    });

    it('which stubs no instance used', () => {
      expect(unusedStubs(Double)).to.deep.equal(['label']);
    });

    it('nothing old for an instance once the class is cleared', () => {
      clearCalls(Double);
      expect(calls(first)).to.deep.equal([]);
    });
  });

  describe('refuses', () => {
    for (const value of [new Map(), () => {}, undefined]) {
      it(`${String(value)} for a class`, () =>
        void refused(() => doubleClass(value), 'INVALID_TARGET', /createDouble/));
    }

    it('a misspelt stub, at the first instance', () => {
      const Double = doubleClass(Pump, { connect, lable() {} });
      refused(() => new Double(1), 'UNKNOWN_MEMBER', /'lable'.*'label'/);
    });

    it('a misspelt stub, even if the real method then throws in the constructor', () => {
      refused(() => new (doubleClass(Pump, { conect() {} }))(1), 'UNKNOWN_MEMBER', /'connect'/);
    });

    it('an option of views', () => void refused(() => doubleClass(Pump, {}, { lend: 'call' }), 'INVALID_OPTION'));

    it('to stub a field that the constructor freezes', () => {
      class Frozen {
        size = 1;
        constructor() {
          Object.freeze(this);
        }
      }
      refused(() => new (doubleClass(Frozen, { size: 2 }))(), 'NOT_OVERRIDABLE', /'size'/);
    });
  });

  it('needs neither source nor an async context', () => {
    const code = `delete process.getBuiltinModule;
      const { doubleClass } = await import('selfview/testing');
      const { Outbox } = await import('./spec/support/outbox.mjs');
      new (doubleClass(Outbox, { send() { return 'not ' + super.send(); } }))().retry(console.log);`;
    expect(node(program(code, '--import', './spec/support/no-source.mjs'))).to.equal('not real\n');
  });
});
